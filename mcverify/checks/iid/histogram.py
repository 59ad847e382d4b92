"""Counts of draws in an axis's cells, and their p-values against a law or a second sample."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...stats import counts as exact
from ...stats.counts import Floats
from ...stats.multinomial import ChiSquare, contingency, goodness_of_fit
from ...stats.scores import hermite_scores, score_test, two_sample_score_test
from .axes import GRID_ATOM, Axis

Indices = NDArray[np.intp]
# The finest histogram has this many expected draws in a cell; finer ones have little power.
_PER_CELL = 8


def count_sorted(ordered: Floats, edges: Floats) -> NDArray[np.int64]:
    """The draws in each cell; a cell includes its upper edge."""
    return np.diff(np.searchsorted(ordered, edges, "right"), prepend=0, append=len(ordered))


def regroup(values: NDArray[Any], kept: Indices) -> NDArray[Any]:
    """Merge the cells between the `kept` edges."""
    return np.add.reduceat(values, np.append(0, kept + 1))


class Histogram(ABC):
    """Counts add up across batches, so memory does not grow with the draws.

    `masses` are what the target says of the cells; their running sum, `below`, may be off by
    `tolerance`, which is the mass that rounding could move across each edge.
    """

    masses: Floats
    below: Floats
    above: Floats

    def __init__(self, axis: Axis) -> None:
        self.axis, self.edges, self.tolerance = axis, axis.cells.edges, axis.cells.tolerance
        self.counts = np.zeros(len(self.edges) + 1, np.int64)
        self.n = 0

    def add(self, ordered: Floats) -> None:
        self.counts += count_sorted(ordered, self.edges)
        self.n += len(ordered)

    @property
    def observed(self) -> NDArray[np.int64]:
        """The draws at or below each edge."""
        return np.cumsum(self.counts[:-1])

    @property
    def effective(self) -> float:
        """The draws that would give this much evidence against a known law."""
        return self.n

    @property
    def largest_gap(self) -> float:
        """The Kolmogorov-Smirnov distance at the edges, before any allowance for rounding."""
        return float(np.abs(self.observed / self.n - self.below).max(initial=0))

    def show_edge(self, index: int) -> str:
        edge, axis = self.edges[index], self.axis
        return axis.show(np.floor(edge) if axis.discrete and not axis.law else edge)

    def finest_groups(self) -> Indices:
        return self.groups(2 ** int(np.clip(np.log2(max(self.effective, 1) / _PER_CELL), 1, 18)))

    def best_estimate(self) -> tuple[Floats, float]:
        """For a diagnosis: the target's CDF at the edges, and how many draws it rests on."""
        return self.below, math.inf

    def groups(self, most: int) -> Indices:
        """Edges that make at most about `most` cells of similar mass, whatever the draws are."""
        below = self.axis.cells.below
        if self.axis.discrete and len(below) <= 4 * most:
            return np.flatnonzero((below > 0) & (self.axis.cells.above > 0))
        # How many of the marks 1/most, 2/most, ... each cell holds.
        passed = np.minimum(np.floor((below + 1e-12) * most), most - 1)
        marks = np.diff(passed, prepend=0, append=most - 1)
        heavy = self.axis.discrete & (marks[1:] > 1)  # Such a value keeps a cell to itself.
        return np.flatnonzero((marks[:-1] > 0) | heavy)

    @abstractmethod
    def band(self, alpha: float) -> float:
        """The distance between the CDFs that chance exceeds with probability at most `alpha`."""

    @abstractmethod
    def distance_pvalue(self, distance: float) -> float: ...

    @abstractmethod
    def tail_pvalues(self, observed: Floats, mass: Floats, tolerance: Floats) -> Floats:
        """For sets of cells with these counts and masses."""

    @abstractmethod
    def chi_square(self, kept: Indices, rng: np.random.Generator, alpha: float) -> ChiSquare: ...

    @abstractmethod
    def score_tests(self, alpha: float) -> list[tuple[float, float]]:
        """The p-value and z of location, scale, skew and tail weight."""


class OneSample(Histogram):
    """Counts against a known law."""

    def __init__(self, axis: Axis) -> None:
        super().__init__(axis)
        self.masses = np.maximum(axis.cells.masses, 0)
        self.below, self.above = axis.cells.below, axis.cells.above
        self.extremes = np.array([np.inf, -np.inf])
        self._copies, self._at_ends = np.zeros(2, np.int64), np.zeros(2, np.int64)

    def add(self, ordered: Floats) -> None:
        super().add(ordered)
        if not len(ordered):
            return
        low, high = self.axis.inner_ends
        self._at_ends += (
            ordered.searchsorted(low, "right"),
            len(ordered) - ordered.searchsorted(high),
        )
        known = self.extremes
        self.extremes = np.array([np.fmin(known[0], ordered[0]), np.fmax(known[1], ordered[-1])])
        new = ordered.searchsorted(self.extremes, "right") - ordered.searchsorted(self.extremes)
        self._copies = new + self._copies * (self.extremes == known)

    def allow_uniform_grid(self, step: float) -> None:
        """Widen the null to draws made from uniforms that are up to `step` apart.

        Such a uniform is exactly 0 with the chance `step`: once in 16 default runs, for float32.
        An inverse CDF turns that into an end of the support or a huge number, always the same one.
        So each tail may be off by `step`, but by no more than its outermost value holds.
        """
        lower, upper = np.maximum(
            np.minimum(step, self._copies / self.n), np.minimum(GRID_ATOM, self._at_ends / self.n)
        )
        self.tolerance = self.axis.cells.tolerance + np.where(self.below < 0.5, lower, upper)

    def band(self, alpha: float) -> float:
        return exact.dkw_width(self.n, alpha)

    def distance_pvalue(self, distance: float) -> float:
        return exact.dkw_pvalue(distance, self.n)

    def tail_pvalues(self, observed: Floats, mass: Floats, tolerance: Floats) -> Floats:
        return exact.binomial_pvalue(observed, self.n, mass - tolerance, mass + tolerance)

    def chi_square(
        self, kept: Indices, rng: np.random.Generator, alpha: float, *, too_good: bool = False
    ) -> ChiSquare:
        counts, masses = regroup(self.counts, kept), regroup(self.masses, kept)
        return goodness_of_fit(counts, masses, rng, alpha, self.tolerance[kept], too_good=too_good)

    def score_tests(self, alpha: float) -> list[tuple[float, float]]:
        return [
            score_test(self.counts, self.masses, score, self.tolerance, alpha)
            for score in hermite_scores(self.masses)
        ]


class TwoSample(Histogram):
    """Every test is conditional on the pooled counts, so it needs no knowledge of the law."""

    def __init__(self, axis: Axis) -> None:
        super().__init__(axis)
        self.other = np.zeros_like(self.counts)
        self.m = 0

    def add_trusted(self, ordered: Floats) -> None:
        self.other += count_sorted(ordered, self.edges)
        self.m += len(ordered)
        self.masses, self.below = self.other / self.m, np.cumsum(self.other[:-1]) / self.m
        self.above = 1 - self.below

    @property
    def effective(self) -> float:
        return self.n * self.m / (self.n + self.m)

    def best_estimate(self) -> tuple[Floats, float]:
        pilot = self.axis.pilot_size
        return (self.m * self.below + pilot * self.axis.cells.below) / (
            self.m + pilot
        ), self.m + pilot

    def band(self, alpha: float) -> float:
        return exact.dkw_width(self.n, alpha / 2) + exact.dkw_width(self.m, alpha / 2)

    def distance_pvalue(self, distance: float) -> float:
        return min(1.0, 4 * math.exp(-2 * (distance / (self.n**-0.5 + self.m**-0.5)) ** 2))

    def tail_pvalues(self, observed: Floats, mass: Floats, tolerance: Floats) -> Floats:
        return exact.fisher_pvalue(observed, self.n, np.rint(mass * self.m), self.m)

    def chi_square(self, kept: Indices, rng: np.random.Generator, alpha: float) -> ChiSquare:
        table = np.array([regroup(self.counts, kept), regroup(self.other, kept)])
        return contingency(table, rng, alpha)

    def score_tests(self, alpha: float) -> list[tuple[float, float]]:
        pooled = (self.counts + self.other) / (self.n + self.m)
        return [
            two_sample_score_test(self.counts, self.other, score, alpha)
            for score in hermite_scores(pooled)
        ]
