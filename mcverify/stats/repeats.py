"""Values and stretches of values that occur more than once."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .counts import Floats

# Tolerance: the chance that a bound on a value's mass is wrong, or that a stretch recurs by luck.
# It is far below any share of alpha that is in practical use, and it is added to the p-values.
NEGLIGIBLE = 1e-30
# Where only a longer stretch would be significant, none is looked for. This costs power alone.
_MAX_STRETCH = 4096
# The multiplier of Fibonacci hashing, 2^64 over the golden ratio.
_MIX = np.uint64(0x9E3779B97F4A7C15)


class Stretch(NamedTuple):
    """`length` draws from `first` on occur again from `second` on."""

    first: int
    second: int
    length: int


def ties(ordered: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """The values that occur more than once in a sorted array, and how often each does."""
    same = ordered[1:] == ordered[:-1]
    if not same.any():
        return ordered[:0], np.zeros(0, np.intp)
    turns = np.flatnonzero(np.diff(same, prepend=False, append=False))
    return ordered[turns[::2]], turns[1::2] - turns[::2] + 1


def heaviest_mass(largest_count: int, n: int) -> float:
    """An upper bound on the mass of any one value, if none occurred more often than this."""
    if largest_count >= n:
        return 1.0
    return float(special.betainccinv(largest_count + 1, n - largest_count, NEGLIGIBLE))


def neighbours_pvalue(count: int, n: int, pairs: float) -> float:
    """Bound the chance that `count` of `n` draws equal the one a fixed lag before them.

    The draws hold so many ordered `pairs` of equal values, and every order is equally likely. Any j
    such pairs are all neighbours with a chance of at most (n - j)!/n!. Markov's inequality on the
    number of ways to choose j neighbours then gives the bound, which is least near this j.
    """
    j = min(count, math.ceil((count * n - pairs) / (n + count)))
    if j <= 0:
        return 1.0
    falling = (math.lgamma(top + 1) - math.lgamma(top - j + 1) for top in (n, count))
    return math.exp(min(0.0, j * math.log(pairs) - sum(falling)))


def repeated_stretch(x: NDArray[Any], mass: float) -> Stretch | None:
    """A recurring stretch too long to be luck, for independent draws with no atom above `mass`.

    Each draw of the second copy must hit one given value, so k in a row have a chance of at most
    mass^k at each of fewer than n^2 pairs of places.
    """
    if mass >= 1:
        return None
    needed = math.log(NEGLIGIBLE / len(x) ** 2) / math.log(mass)
    if needed > min(_MAX_STRETCH, len(x) - 1):
        return None
    length, span = math.ceil(needed), 1
    hashes = (x + 0.0).view(np.uint64)
    while span < length:
        shift = min(span, length - span)
        mixed = _mix(hashes, 32)
        hashes = _mix(mixed[:-shift], 29)
        hashes += mixed[shift:]
        span += shift
    ordered = np.sort(hashes)
    twice = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(twice):
        return None
    first = int(np.argmax(np.isin(hashes, twice)))
    second = int(np.flatnonzero(hashes == hashes[first])[1])
    same = x[first : first + len(x) - second] == x[second:]
    run = len(same) if same.all() else int(np.argmin(same))
    return Stretch(first, second, run) if run >= length else None


def _mix(hashes: NDArray[np.uint64], shift: int) -> NDArray[np.uint64]:
    """One round of mixing, with a single new array, as allocating is most of the cost."""
    mixed = hashes >> np.uint64(shift)
    mixed ^= hashes
    mixed *= _MIX
    return mixed


def row_keys(x: Floats) -> NDArray[np.uint64]:
    """A 64-bit hash of each value, or of each row. Different rows all but never share one."""
    keys = np.zeros(len(x), np.uint64)
    for column in (x.reshape(len(x), -1) + 0.0).T:
        keys = _mix(_mix(keys, 29) + np.ascontiguousarray(column).view(np.uint64), 32)
    return keys


def count_among(distinct: NDArray[Any], ordered: NDArray[Any]) -> int:
    """How many of the sorted values `ordered` are among the `distinct` ones."""
    return int(np.sum(ordered.searchsorted(distinct, "right") - ordered.searchsorted(distinct)))
