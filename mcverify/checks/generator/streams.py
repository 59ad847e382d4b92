"""Search many seeds, near and far apart, for some that give the same stream.

The seeds are s + i and s + b j, for i and j up to b: Shanks's baby steps and giant steps. Their
differences cover every distance up to b^2. The seeds s + 2^k add those that differ in high bits.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from numpy.random import Generator

from .coincidences import Coincidences
from .forms import Values
from .outcome import MIN_PERIOD

# Seeds stay below this, so that a C int holds them.
_TOP = 2**31 - 1
# A distance must hold for so many fresh pairs. Two would do against chance. More tell a period from
# a bit that is dropped, as in ``seed | 1``.
PAIRS = 8
_POWERS = [2**k for k in range(31)]
# About so many seeds are tried besides the baby steps and the giant steps.
FURTHER_SEEDS = len(_POWERS) + 2 * PAIRS


@dataclass(frozen=True)
class Shared:
    """`ties` are those of the giant steps. Seeds a multiple of `period` apart share a stream."""

    ties: Coincidences
    period: int | None


def search(starts: Callable[[Sequence[int]], Values], side: int, rng: Generator) -> Shared:
    """``starts(seeds)`` gives a row of first values for each seed, and `side` is b."""
    base = int(rng.integers(1, _TOP // 2))
    giant = [side * j for j in range(1, side + 1)]
    offsets = sorted({*range(side), *giant, *_POWERS})
    first: dict[bytes, int] = {}
    rows = starts([base + offset for offset in offsets])
    # For each offset, the least one with the same stream.
    twin = {at: first.setdefault(row.tobytes(), at) for at, row in zip(offsets, rows, strict=True)}

    def is_period(distance: int) -> bool:
        multiples = distance * rng.integers(1, max(1, _TOP // 2 // distance) + 1, PAIRS)
        seeds = rng.integers(1, _TOP - multiples)
        rows = starts([*seeds.tolist(), *(seeds + multiples).tolist()])
        return rows[:PAIRS].tobytes() == rows[PAIRS:].tobytes()

    common = math.gcd(*(at - twin[at] for at in offsets))
    distances = sorted({common, *(power for power in _POWERS if twin[power] == 0)} - {0})
    what = f"Of {side:,} seeds in steps of {side:,}, those with the stream of an earlier one"
    observed, pairs = side - len({twin[at] for at in giant}), side * (side - 1) / 2
    ties = Coincidences(what, observed, pairs / MIN_PERIOD, harm="basic")
    return Shared(ties, next(filter(is_period, distances), None))
