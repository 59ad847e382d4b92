"""Count how chains move between the cells of a statistic, and test that the flows balance.

This gives the checks ``stationarity``, ``log-density`` and ``likelihood``.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...engine.outcome import NO_FINDING, Outcome, bonferroni
from ...stats.counts import Floats, binomial_pvalue
from ...stats.paired import zero_mean_pvalue
from ..mcmc.statistics import Partition

_REGION_EDGES = 17
# Below this z, no share of alpha could be reached, so the exact sum is not made.
_LEAST_Z = 2.0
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
        """The effective sample size: an independent draw changes a score by 2 in mean square."""
        return self.squares / 2


class Flow:
    """How many chains went from each cell of a statistic to each other cell."""

    def __init__(self, partition: Partition) -> None:
        self.partition, size = partition, len(partition.masses)
        self.table = np.zeros((size, size), np.int64)

    def add(self, before: Floats, after: Floats) -> None:
        size = len(self.table)
        moves = self.partition.cells(before) * size + self.partition.cells(after)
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
        return ((score[after] - score[before], counts) for score in self.partition.scores)

    def _scores(self) -> Iterator[Outcome]:
        for order, (drift, changes) in enumerate(zip(self.drifts(), self._changes(), strict=True)):
            if abs(drift.z) < _LEAST_Z:
                yield NO_FINDING
                continue
            text = (
                f"From exact draws of the target, {self.partition.name} "
                f"{_DRIFTS[order][drift.total > 0]} as the kernel steps, by {abs(drift.z):.3g} "
                "standard errors."
            )
            bound = float(np.ptp(self.partition.scores[order]))
            yield Outcome(zero_mean_pvalue(*changes, bound), text)

    def _regions(self) -> Outcome:
        marks = self.partition.marks(_REGION_EDGES) + 1
        if not len(marks):
            return NO_FINDING
        low, high = np.append(0 * marks, marks[:-1]), np.append(marks, marks[1:])
        entered, left = self.crossings(low, high)
        pvalues = binomial_pvalue(entered, entered + left, 0.5)
        at = int(np.argmin(pvalues))
        text = (
            f"From exact draws of the target, {entered[at]:,} chains enter the region where "
            f"{self.partition.between(low[at], high[at])} and {left[at]:,} leave it. The two "
            "should balance."
        )
        return Outcome(min(1.0, float(pvalues[at]) * len(low)), text)
