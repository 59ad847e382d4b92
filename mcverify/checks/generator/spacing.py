"""How coarsely a stream may have been rounded, measured without its grid.

Rounding to a step leaves no two distinct values much closer than that step. So the least gap
between values bounds it, however many casts, divisions and printings there were.
"""

from dataclasses import dataclass

import numpy as np

from ...engine.seeding import NO_LUCK
from ...stats.counts import Floats
from .outcome import MIN_LEVELS

# Floats and significant digits have other steps in other places, so the least gap is taken in each
# of so many equal parts of the range. Wide parts give the sharper bound, and narrow ones find a
# coarse stretch that is short, as from 10^6 to 2^20 in six digits.
_WIDE, _NARROW = 8, 64


@dataclass(frozen=True)
class Spacing:
    """No rounding was coarser than `step`.

    Unless rounding was `seen`, that is only the gap that chance leaves, and more values lower it.
    Even the narrow parts each have two values as near as `closest`.
    """

    step: float
    seen: bool
    closest: float

    @property
    def error(self) -> float:
        """How far the CDF may be off. Tolerance: two truncations, or four roundings to nearest."""
        return 2 * self.step

    @classmethod
    def of(cls, u: Floats) -> "Spacing":
        ordered = np.sort(u)
        wide, surprisal = _least_gaps(ordered, _WIDE)
        narrow, local_surprisal = _least_gaps(ordered, _NARROW)
        beyond_chance = narrow[local_surprisal > NO_LUCK]
        step = max(wide.max(initial=0), beyond_chance.max(initial=0))
        seen = surprisal.sum() > NO_LUCK or len(beyond_chance) > 0
        step, closest = (min(float(g) or 1, 1 / MIN_LEVELS) for g in (step, narrow.max(initial=0)))
        return cls(step, bool(seen), closest)


def undisturbed_cells(error: float, n: int) -> float:
    """Into how many equal cells `n` values can be counted, if their CDF is off by `error`.

    Each cell's chance is off by the share 2 `error` cells at most. While n times the square of that
    is below 1, the likelihood ratio of all the counts has a second moment below e.
    """
    return 1 / (2 * error * n**0.5)


def _least_gaps(ordered: Floats, parts: int) -> tuple[Floats, Floats]:
    """The least gap g in each part, and -log of the chance of so large a one without rounding.

    Among m uniform values in a part of width w, that chance is about exp(-g m^2 / w).
    """
    gaps = np.diff(ordered, append=np.inf)
    gaps[gaps == 0] = np.inf
    pieces = np.split(gaps, np.searchsorted(ordered, np.arange(1, parts) / parts))
    least = np.array([piece.min(initial=np.inf) for piece in pieces])
    sizes, found = np.array(list(map(len, pieces)), float), np.isfinite(least)
    return least[found], (least * sizes**2 * parts)[found]
