"""Uneven counts in 2 to 65,536 equal cells and near both ends, and atoms at 0 and 1.

Null: the values are independent and uniform on their grid.

Statistic: the histogram; the counts within 2^-k of each end; and the count of 0 and 1.

Validity: the histogram is multinomial, and `Table.test` is exact. The other counts are binomial.
Where the range was estimated from these very values, its ends are not tested. Without the grid, the
chance of each interval is only known to within twice the error that rounding leaves in the CDF.

Source: Knuth (1997), section 3.3.2.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .... import words
from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats.counts import at_least, binomial_pvalue
from ....stats.rounding import TOLERANCE
from ..battery import Battery
from ..block import Block, Words
from ..forms import Values
from ..outcome import UNEVEN, StreamOutcome
from ..spacing import undisturbed_cells
from ..tables import Table, boxes, joined

# The ends are examined to within 2^-k of 0 and of 1, for these k.
_DEPTHS = np.arange(6, 31, 2)
# Tolerance: however fine the grid seems, 0 and 1 may each be as likely as on one of so many steps.
_FINEST = 2**32


class Ends:
    """The counts `near` each end at each depth, and `at` either end, whose `chance` is bounded."""

    def __init__(self) -> None:
        self.near = np.zeros((2, len(_DEPTHS)), np.int64)
        self.at, self.chance, self.estimated = 0, 0.0, False

    def add(self, block: Block) -> None:
        x, grid = block.high, block.grid
        for side, near in enumerate((x[x < 2**26], ~x[x >= 2**32 - 2**26])):
            self.near[side] += np.searchsorted(np.sort(near), 2 ** (32 - _DEPTHS))
        self.at += block.at_ends
        self.chance = max(self.chance, grid.closed * 2 / min(grid.steps, _FINEST))
        self.estimated |= grid.estimated


ACCUMULATOR = Ends


def test(battery: Battery, look: Look) -> Outcome | None:
    tests = [*_ends(battery.counts(Ends), battery.n), *battery.high.outcomes("uniformity", look)]
    return battery.combine("uniformity", look, tests, UNEVEN)


def confirm(battery: Battery, error: float, look: Look) -> Outcome | None:
    """Single intervals of every size, and the whole histogram in cells that are wide enough."""
    (table,), n = battery.high.totals["uniformity"].values(), battery.n
    error += TOLERANCE / 2

    def intervals(counts: Values, chances: Values | float, ends: int) -> StreamOutcome:
        """Each interval has so many `ends` inside (0, 1)."""
        pvalues = binomial_pvalue(counts, n, chances - ends * error, chances + ends * error)
        return StreamOutcome(pvalues.min() * pvalues.size, harm="basic")

    edges = joined(table.counts, 2**8).cumsum()
    tests = [
        intervals(battery.counts(Ends).near, 2.0**-_DEPTHS, 1),
        intervals(edges, np.arange(1, 2**8 + 1) / 2**8, 1),
    ]
    for cells in (2**k for k in range(1, len(table.counts).bit_length())):
        counts = joined(table.counts, cells)
        extremes = intervals(np.array([counts.min(), counts.max()]), 1 / cells, 2)
        tests.append(replace(extremes, pvalue=extremes.pvalue * cells))
    if (most := undisturbed_cells(error, n)) >= 2:
        tests.append(replace(table, counts=joined(table.counts, most)).test(look, fine=True))
    return battery.combine("uniformity", look, tests)


def count(x: Words) -> Iterator[Table]:
    yield boxes("values", x, 1, "basic")


def _ends(ends: Ends, n: int) -> Iterator[StreamOutcome]:
    if ends.chance:
        message = (
            f"{ends.at:,} of {n:,} values are 0 or 1, where at most "
            f"{words.amount(n * ends.chance)} were expected."
        )
        cause = "Values pile up at an end of the interval. Are they clipped?"
        yield StreamOutcome(at_least(ends.at, n, ends.chance), message, cause, harm="basic")
    if ends.estimated:
        return
    pvalues = binomial_pvalue(ends.near, n, 2.0**-_DEPTHS)
    side, at = np.unravel_index(np.argmin(pvalues), pvalues.shape)
    observed, width = int(ends.near[side, at]), 2.0 ** -int(_DEPTHS[at])
    message = (
        f"{observed:,} of {n:,} values lie within {words.number(width)} of {side}, "
        f"where {words.amount(n * width)} were expected."
    )
    cause = "An end of the interval is cut off. Is the divisor too large, or the range clipped?"
    pvalue = pvalues.min() * pvalues.size
    yield StreamOutcome(pvalue, message, "" if observed else cause, harm="basic")
