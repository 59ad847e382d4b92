"""Linear algebra on bits, where addition is XOR."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_FULL = math.prod(1 - 2.0**-i for i in range(1, 65))
# The chances that a random 64 x 64 matrix has full rank, one less, and any lower rank.
RANK_CHANCES = np.array([_FULL, 2 * _FULL, 1 - 3 * _FULL])


def ranks(matrices: NDArray[np.uint64]) -> NDArray[np.intp]:
    """The rank of each matrix, whose rows are words, by elimination."""
    rows = matrices.T.copy()
    for i, pivot in enumerate(rows):
        later = rows[i + 1 :]
        later ^= pivot * (later & (pivot & -pivot) != 0)
    return np.count_nonzero(rows, axis=0)


def as_integer(bits: NDArray[Any]) -> int:
    """The integer whose bit i is ``bits[i]``."""
    return int.from_bytes(np.packbits(bits.astype(bool), bitorder="little").tobytes(), "little")


def linear_complexity(bits: NDArray[Any]) -> int:
    """The length of the shortest linear recurrence that gives `bits` (Berlekamp-Massey).

    In place of the two polynomials this keeps their products with the sequence, shifted so that
    the next discrepancy is the lowest bit. A step is then one or two operations on integers.
    """
    current = as_integer(bits)
    previous, length = current << 1, 0
    for done in range(len(bits)):
        if current & 1:
            corrected = current ^ previous
            if 2 * length <= done:
                previous, length = current, done + 1 - length
            current = corrected
        current >>= 1
    return length


def express(target: int, columns: Sequence[int]) -> list[int] | None:
    """The places of `columns` whose XOR is `target`, preferring early ones; None if none do."""
    basis: dict[int, tuple[int, int]] = {}

    def reduced(vector: int, used: int) -> tuple[int, int]:
        while vector and vector.bit_length() in basis:
            other, its = basis[vector.bit_length()]
            vector, used = vector ^ other, used ^ its
        return vector, used

    for place, column in enumerate(columns):
        vector, used = reduced(column, 1 << place)
        if vector:
            basis[vector.bit_length()] = vector, used
    rest, used = reduced(target, 0)
    return None if rest else [place for place in range(len(columns)) if used >> place & 1]
