"""Recover a linear recurrence on whole numbers from a few of its values."""

import math
from collections.abc import Sequence
from itertools import pairwise
from operator import mul
from typing import NamedTuple

from flint import fmpz, fmpz_mat, fmpz_mod_poly_ctx

from .congruence import Lcg

# Each further determinant halves the chance that a stray factor 2 is left in their divisor.
_DETERMINANTS = 40
MAX_ORDER = 8
NEEDED = _DETERMINANTS + 2 * MAX_ORDER + 2


class Recurrence(NamedTuple):
    """Each value is `weights` . (the values just before it, oldest first) + c, modulo m."""

    weights: list[int]
    c: int
    m: int

    def predicts(self, x: Sequence[int], i: int) -> bool:
        earlier = x[i - len(self.weights) : i]
        return (sum(map(mul, self.weights, earlier)) + self.c - x[i]) % self.m == 0


def _completed(weights: list[int], x: Sequence[int], m: int) -> Recurrence:
    return Recurrence(weights, (x[len(weights)] - sum(map(mul, weights, x))) % m, m)


def recover_modulo(x: Sequence[int], m: int) -> Recurrence | None:
    """The shortest recurrence modulo a prime `m`, of any order below half the values' number."""
    if not fmpz(m).is_probable_prime():
        return None
    differences = [(after - before) % m for before, after in pairwise(x)]
    *lower, _ = fmpz_mod_poly_ctx(m).minpoly(differences).coeffs()
    return _completed([-int(w) % m for w in lower], x, m) if 0 < len(lower) < len(x) // 2 else None


def recover(x: Sequence[int], order: int) -> Recurrence | None:
    """The recurrence of this `order`, whatever its modulus, or None.

    Differences obey the recurrence without c. A square matrix of `order` + 1 shifted rows of them
    is then singular modulo m, so m is the common divisor of such determinants.
    """
    differences = [after - before for before, after in pairwise(x[:NEEDED])]
    stride = math.gcd(*differences)
    if not stride:
        return None
    differences = [step // stride for step in differences]
    span, m = max(map(abs, differences)), 0
    for start in range(_DETERMINANTS):
        m = math.gcd(m, int(_hankel(differences, start, order + 1).det()))
        if 0 < m <= span:
            return None
    for start in range(_DETERMINANTS if m else 0):
        matrix = _hankel(differences, start, order)
        if math.gcd(int(matrix.det()), m) == 1:
            following = fmpz_mat(order, 1, differences[start + order : start + 2 * order])
            solved = matrix.solve(following).entries()
            weights = [int(w.p) * pow(int(w.q), -1, m) % m for w in solved]
            return _completed(weights, x, m * stride)
    return None


def _hankel(values: list[int], start: int, size: int) -> fmpz_mat:
    return fmpz_mat([values[start + row : start + row + size] for row in range(size)])


def recover_lcg(x: Sequence[int]) -> Lcg | None:
    """The LCG whose consecutive states are `x`, or None."""
    found = recover(x, 1)
    if found is None:
        return None
    (a,), c, m = found
    # States that share their low digits fix the multiplier only in part. Prefer no increment.
    if c and math.gcd(x[0], m) == 1:
        plain = Lcg(x[1] * pow(x[0], -1, m) % m, 0, m)
        if plain.step(x[1]) == x[2] % m:
            return plain
    return Lcg(a, c, m)
