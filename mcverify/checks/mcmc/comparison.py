"""Compare chains with exact draws, within the region that the chains visit often.

This gives the checks ``fit`` and ``log-density``; the file of ``fit`` says why it is valid.
"""

import copy
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ...engine.outcome import NO_FINDING, Outcome, bonferroni
from ...stats.batches import batch_mean_test
from ...stats.counts import Floats
from ...stats.scores import hermite_scores
from ...words import number, percent
from .mixing import VISITED, Mixing, groups_of, visited_range
from .statistics import Columns, Partition

Mask = NDArray[np.bool_]
_REGION_EDGES = 13
# A region's share is tested if this many independent draws should lie, or do lie, within it.
_FEWEST = 20
# Tolerance: unvisited mass under this many standard errors is too little to bias other statistics.
_HARMLESS = 0.5
# Tolerance: the share of the target that may go unvisited in a pass, or its standard errors.
MISSED, _MISSED_ERRORS = 0.005, 6
# Tolerance: a rarely visited cell is left out if its share and its mass differ by this factor.
_MISMATCH = 1.5
_WRONG = (
    ("is too low", "is too high"),
    ("varies too little", "varies too much"),
    ("leans too far to the left", "leans too far to the right"),
    ("has too little in its tails and at its peak", "has too much in its tails and at its peak"),
)


@dataclass(frozen=True)
class _Counted:
    """One statistic's cells for the chains and the exact draws, and which are well visited."""

    partition: Partition
    observed: NDArray[np.intp]
    expected: NDArray[np.intp]
    observed_inside: Mask
    expected_inside: Mask

    @property
    def outside(self) -> tuple[float, float]:
        return 1 - float(self.observed_inside.mean()), 1 - float(self.expected_inside.mean())


class Comparison:
    """`effective` is the effective sample size of the difference between the two samples."""

    def __init__(
        self, partitions: Mapping[str, Partition], series: Columns, exact: Columns, mixing: Mixing
    ) -> None:
        self._mixing = mixing
        self._counted = [_count(s, series[name], exact[name]) for name, s in partitions.items()]
        self._exact_count = len(self._counted[0].expected)
        self.effective = 1 / (1 / mixing.effective + 1 / self._exact_count)
        # Where one statistic shows that mass is missing, the others must leave it out too.
        self._observed_inside = np.ones_like(self._counted[0].observed_inside)
        self._expected_inside = np.ones_like(self._counted[0].expected_inside)
        for counted in self._counted:
            observed, expected = counted.outside
            if abs(observed - expected) * math.sqrt(self.effective) > _HARMLESS:
                self._observed_inside &= counted.observed_inside
                self._expected_inside &= counted.expected_inside

    def within(self, observed: Mask, expected: Mask) -> Self:
        """The same comparison, of only the chosen states and exact draws."""
        narrower = copy.copy(self)
        vars(narrower).pop("outcomes", None)
        narrower._observed_inside = self._observed_inside & observed
        narrower._expected_inside = self._expected_inside & expected
        return narrower

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        """By statistic. Half of each one's share goes to its scores, and half to its regions."""
        return {
            counted.partition.name: bonferroni(map(bonferroni, self._tests(counted)))
            for counted in self._counted
        }

    def missed(self) -> str:
        """Where the target has mass that the chains seldom visit, if there is too much of that."""
        for counted in self._counted:
            observed, expected = counted.outside
            allowed = max(
                MISSED, _MISSED_ERRORS * math.sqrt(max(observed, expected) / self.effective)
            )
            if abs(observed - expected) > allowed:
                partition = counted.partition
                gaps = _shares(counted.expected, partition, ~counted.expected_inside)
                gaps -= _shares(counted.observed, partition, ~counted.observed_inside)
                first, last = _heaviest_run(gaps * math.copysign(1, expected - observed))
                shares = [
                    float(np.mean((first <= c) & (c < last)))
                    for c in (counted.observed, counted.expected)
                ]
                return (
                    f"The chain seldom or never enters the region where "
                    f"{partition.between(first, last)}: it spends {percent(shares[0])} of its "
                    f"time there, and the target has {percent(shares[1])}. It may be stuck in one "
                    "mode, or unable to propose those states. Try longer jumps, or other starts."
                )
        return ""

    def distance(self, names: list[str]) -> float:
        """The largest difference between the CDFs of these statistics, over all the states."""
        return max(
            float(
                np.abs(
                    np.cumsum(_shares(c.observed, c.partition) - _shares(c.expected, c.partition))
                ).max()
            )
            for c in self._counted
            if c.partition.name in names
        )

    def _tests(self, counted: _Counted) -> Iterator[list[Outcome]]:
        partition, size = counted.partition, len(counted.partition.masses)
        expected = np.bincount(
            counted.expected[counted.expected_inside & self._expected_inside], minlength=size
        )
        batches = self._mixing.batches
        chains, length = counted.observed.shape
        batch = np.arange(chains)[:, None] * batches + np.arange(length) * batches // length
        places = (batch * size + counted.observed)[counted.observed_inside & self._observed_inside]
        counts = np.bincount(places, minlength=chains * batches * size).reshape(chains, batches, -1)
        if min(expected.sum(), len(places)) < _FEWEST:
            return
        masses, shares = expected / expected.sum(), counts.sum(axis=(0, 1)) / len(places)
        effective = min(
            self._mixing.effective * len(places) / counted.observed.size, expected.sum()
        )

        def test(score: Floats) -> tuple[float, float]:
            gaps = score - masses @ score
            variance, found = masses @ gaps**2, shares @ (gaps - shares @ gaps) ** 2
            if not found > 1e-12:
                return 1.0, 0.0
            # As in Wilson's interval, a chain that varies too little gets the target's variance.
            error = len(places) ** 2 * max(variance, found) / expected.sum()
            return batch_mean_test(counts @ gaps, max(1.0, variance / found), error)

        yield [
            self._score_outcome(partition, order, *test(score))
            for order, score in enumerate(hermite_scores((masses + shares) / 2))
        ]
        marks, cells, regions = partition.marks(_REGION_EDGES) + 1, np.arange(size), []
        for low, high in (*((0, mark) for mark in marks), *pairwise(marks)):
            within = (low <= cells) & (cells < high)
            observed, wanted = shares @ within, masses @ within
            if max(observed * (1 - observed), wanted * (1 - wanted)) * effective < _FEWEST:
                regions.append(NO_FINDING)
                continue
            pvalue, _ = test(within.astype(float))
            if low == 0 and wanted > 0.5:
                low, high, observed, wanted = high, size, 1 - observed, 1 - wanted
            gap = 1000 * abs(observed - wanted) or None
            text = (
                f"The chain spends {number(100 * observed, gap)}% of its time where "
                f"{partition.between(low, high)}, not {number(100 * wanted, gap)}%"
                f"{self._among(expected.sum())}."
            )
            regions.append(Outcome(pvalue, text))
        yield regions

    def _score_outcome(self, partition: Partition, order: int, pvalue: float, t: float) -> Outcome:
        text = (
            f"In the chain, {partition.name} {_WRONG[order][t > 0]}, by {abs(t):.3g} standard "
            "errors that allow for its autocorrelation."
        )
        return Outcome(pvalue, text)

    def _among(self, inside: int) -> str:
        whole = inside > 0.98 * self._exact_count
        return "" if whole else ", counting only the region that it visits often"


def _count(partition: Partition, series: Floats, exact: Floats) -> _Counted:
    observed, expected = partition.cells(series), partition.cells(exact)
    low, high = visited_range(series)
    size = len(partition.masses)
    visits = np.mean(
        [np.bincount(group, minlength=size) > 0 for group in groups_of(observed)], axis=0
    )
    shares, masses = _shares(observed, partition), _shares(expected, partition)
    omitted = (visits < VISITED) & ((masses > _MISMATCH * shares) | (shares > _MISMATCH * masses))
    inside = (low <= series) & (series <= high) & ~omitted[observed]
    exact_inside = (low <= exact) & (exact <= high) & ~omitted[expected]
    return _Counted(partition, observed, expected, inside, exact_inside)


def _shares(cells: NDArray[np.intp], partition: Partition, chosen: Mask | None = None) -> Floats:
    """The share of all `cells` that lies in each cell, counting only those `chosen`."""
    counted = cells.ravel() if chosen is None else cells[chosen]
    return np.bincount(counted, minlength=len(partition.masses)) / cells.size


def _heaviest_run(gaps: Floats) -> tuple[int, int]:
    """The run of positive `gaps` with the largest sum: its first index, and one past its last."""
    runs = np.cumsum(gaps <= 0)
    cells = np.flatnonzero((runs == np.argmax(np.bincount(runs, np.maximum(gaps, 0)))) & (gaps > 0))
    return int(cells[0]), int(cells[-1]) + 1
