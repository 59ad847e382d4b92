"""Stationarity: as much flows into every region as out of it.

Null: a chain starts at an exact draw, and the kernel keeps the target. Then f(end) - f(start) has
expectation 0 for every bounded f, and the chains are independent, so `stats.paired` applies. For a
region, the chains that enter and those that leave are equally likely, which is an exact sign test.

Pairing matters. A kernel with small steps ends near where it began, so its end points alone look
right whatever it does; the differences have a variance as small as the steps.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...engine.outcome import NO_FINDING, Outcome, bonferroni
from ...stats.counts import Floats, binomial_pvalue
from ...stats.paired import zero_mean_pvalue
from .views import Scale

_REGION_EDGES = 17
# Below this z, no share of alpha could be reached, so the exact sum is not worth its time.
_WORTH_TESTING = 2.0
_DRIFTS = (
    ("falls", "rises"),
    ("draws in toward its median", "spreads out"),
    ("becomes skewed to the left", "becomes skewed to the right"),
    ("loses its tails and its peak", "gains in its tails and at its peak"),
)


@dataclass(frozen=True)
class Drift:
    """The sum of a score's changes over the chains, and the sum of their squares."""

    total: float
    squares: float

    @property
    def z(self) -> float:
        return self.total / self.squares**0.5 if self.squares else 0.0

    @property
    def effective(self) -> float:
        """Worth in independent draws: a fresh draw changes a score by 2 in mean square."""
        return self.squares / 2


class Flow:
    """How many chains went from each cell of a statistic to each other cell."""

    def __init__(self, scale: Scale) -> None:
        self.scale, size = scale, len(scale.masses)
        self.table = np.zeros((size, size), np.int64)

    def add(self, before: Floats, after: Floats) -> None:
        size = len(self.table)
        moves = self.scale.cells(before) * size + self.scale.cells(after)
        self.table += np.bincount(moves, minlength=size * size).reshape(size, size)

    def drifts(self) -> list[Drift]:
        return [Drift(float(d @ n), float(d**2 @ n)) for d, n in self._changes()]

    def crossings(self, low: NDArray[np.intp], high: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """The chains that enter, and that leave, each run of cells from `low` up to `high`."""
        sums = np.pad(self.table.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        stay = sums[high, high] - sums[low, high] - sums[high, low] + sums[low, low]
        return sums[-1, high] - sums[-1, low] - stay, sums[high, -1] - sums[low, -1] - stay

    def outcome(self) -> Outcome:
        """Half of the share goes to the smooth scores, and half to the regions."""
        return bonferroni([bonferroni(self._scores()), self._regions()])

    def _changes(self) -> Iterator[tuple[Floats, Floats]]:
        before, after = np.nonzero(self.table)
        counts = self.table[before, after].astype(float)
        return ((score[after] - score[before], counts) for score in self.scale.scores)

    def _scores(self) -> Iterator[Outcome]:
        for order, (drift, changes) in enumerate(zip(self.drifts(), self._changes(), strict=True)):
            if abs(drift.z) < _WORTH_TESTING:
                yield NO_FINDING
                continue
            text = (
                f"From exact draws of the target, {self.scale.name} "
                f"{_DRIFTS[order][drift.total > 0]} as the kernel steps, by {abs(drift.z):.3g} "
                "standard errors."
            )
            bound = float(np.ptp(self.scale.scores[order]))
            yield Outcome(zero_mean_pvalue(*changes, bound), text)

    def _regions(self) -> Outcome:
        marks = self.scale.marks(_REGION_EDGES) + 1
        if not len(marks):
            return NO_FINDING
        low, high = np.append(0 * marks, marks[:-1]), np.append(marks, marks[1:])
        entered, left = self.crossings(low, high)
        pvalues = binomial_pvalue(entered, entered + left, 0.5)
        at = int(np.argmin(pvalues))
        text = (
            f"From exact draws of the target, {entered[at]:,} chains enter the region where "
            f"{self.scale.between(low[at], high[at])} and {left[at]:,} leave it. The two should "
            "balance."
        )
        return Outcome(min(1.0, float(pvalues[at]) * len(low)), text)
