"""Short vectors of integer lattices, and the spectral test that rests on them."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from flint import fmpz_mat

Vector = tuple[int, ...]

# Hermite's constant to the power t: no lattice of determinant m has |shortest|^2t above this * m^2.
_HERMITE = {2: 4 / 3, 3: 2, 4: 4, 5: 8, 6: 64 / 3, 7: 64, 8: 256}
# Tolerance: the search's bounds are floats, so they are widened by this. Lengths are exact.
_MARGIN = 1 + 1e-6


def reduce(rows: Sequence[Sequence[int]]) -> list[Vector]:
    """A basis of short vectors for the same lattice (Lenstra, Lenstra and Lovász 1982)."""
    return [tuple(map(int, row)) for row in fmpz_mat([list(r) for r in rows]).lll().tolist()]


def squared_length(vector: Sequence[int]) -> int:
    return sum(entry * entry for entry in vector)


def oriented(vector: Sequence[int]) -> Vector:
    """`vector` or its negative, whichever ends in a positive entry."""
    last = next(entry for entry in reversed(vector) if entry)
    return tuple(entry if last > 0 else -entry for entry in vector)


def shortest_vector(rows: Sequence[Sequence[int]]) -> Vector:
    """A shortest vector other than 0, exactly. Of equals, the one with the least sum of sizes."""
    basis = reduce(rows)
    found = (
        [sum(k * row[i] for k, row in zip(ks, basis, strict=True)) for i in range(len(basis[0]))]
        for ks in _within(basis, min(map(squared_length, basis)))
        if any(ks)
    )
    return min(
        map(oriented, found),
        key=lambda h: (squared_length(h), sum(map(abs, h)), [abs(k) for k in reversed(h)], h),
    )


def _within(basis: list[Vector], bound: int) -> Iterator[Vector]:
    """The coefficients of all vectors with |v|^2 up to `bound` (Fincke and Pohst 1985)."""
    mu, squared_norms = _gram_schmidt(basis)

    def extend(chosen: Vector, remaining: float) -> Iterator[Vector]:
        level = len(basis) - len(chosen) - 1
        if level < 0:
            yield chosen
            return
        centre = -sum(k * mu[level + 1 + j][level] for j, k in enumerate(chosen))
        radius = math.sqrt(max(remaining, 0) / squared_norms[level])
        for k in range(math.ceil(centre - radius), math.floor(centre + radius) + 1):
            yield from extend((k, *chosen), remaining - (k - centre) ** 2 * squared_norms[level])

    return extend((), bound * _MARGIN)


def _gram_schmidt(basis: list[Vector]) -> tuple[list[list[float]], list[float]]:
    mu: list[list[Fraction]] = []
    squared_norms: list[Fraction] = []
    for i, row in enumerate(basis):
        mu.append([])
        for j in range(i + 1):
            product = Fraction(sum(x * y for x, y in zip(row, basis[j], strict=True)))
            product -= sum(mu[i][k] * mu[j][k] * squared_norms[k] for k in range(j))
            if j < i:
                mu[i].append(product / squared_norms[j])
            else:
                squared_norms.append(product)
    return [[float(x) for x in row] for row in mu], [float(norm) for norm in squared_norms]


def spectral_vector(a: int, m: int, dim: int) -> Vector:
    """The shortest h other than 0 with h[0] + h[1] a + h[2] a^2 + ... = 0 modulo m."""
    rows = [[m] + [0] * (dim - 1)]
    rows += [[-pow(a, i, m)] + [int(j == i) for j in range(1, dim)] for i in range(1, dim)]
    return shortest_vector(rows)


def merit(nu2: int, m: int, dim: int) -> float:
    """The length nu as a share of the most that any lattice with `m` points could have."""
    return math.sqrt(nu2) / (_HERMITE[dim] ** (1 / (2 * dim)) * m ** (1 / dim))


def knuth_merit(nu2: int, m: int, dim: int) -> float:
    """Knuth's mu: the volume of the ball of radius nu, over `m`.

    A multiplier picked at random has mu below a small x with a chance of about x / 2.
    """
    return math.exp(dim / 2 * math.log(math.pi * nu2) - math.lgamma(dim / 2 + 1) - math.log(m))
