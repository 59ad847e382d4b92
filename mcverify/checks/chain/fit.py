"""Do the chains fit exact draws of the target, where they have been often?

Null: the chains are stationary for the target. Watched only while it is in a region, such a chain
is stationary for the target within that region. So the comparison is made within the region that
most stretches of the chains visit. A mode that is never found, or a tail that is seldom entered and
then long held, cannot fail a correct chain; the mass that lies there is left to `Fit.missed`.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...engine.outcome import NO_FINDING, Outcome, bonferroni
from ...stats.batches import batch_mean_test
from ...stats.counts import Floats
from ...stats.scores import hermite_scores
from ...words import number, percent
from ..kernel.views import Scale
from .mixing import VISITED, Mixing, Series, groups_of, visited_range

Mask = NDArray[np.bool_]
_REGION_EDGES = 13
# A region's share is tested if this many independent draws should lie, or do lie, within it.
_FEWEST = 20
# Missing mass under this many standard errors cannot sway the other statistics.
_HARMLESS = 0.5
# A pass allows this much of the target to go unvisited, or this many standard errors of it.
_MISSED, _MISSED_ERRORS = 0.005, 6
_WRONG = (
    ("is too low", "is too high"),
    ("varies too little", "varies too much"),
    ("leans too far to the left", "leans too far to the right"),
    ("has too little in its tails and at its peak", "has too much in its tails and at its peak"),
)


@dataclass(frozen=True)
class _Counted:
    """One statistic's cells for the chains and the exact draws, and which are well visited."""

    scale: Scale
    seen: NDArray[np.intp]
    due: NDArray[np.intp]
    seen_inside: Mask
    due_inside: Mask

    @property
    def outside(self) -> tuple[float, float]:
        return 1 - float(self.seen_inside.mean()), 1 - float(self.due_inside.mean())


class Fit:
    def __init__(
        self, scales: Mapping[str, Scale], series: Series, exact: Series, mixing: Mixing
    ) -> None:
        self._mixing = mixing
        self._counted = [_count(s, series[name], exact[name]) for name, s in scales.items()]
        self._exact_count = len(self._counted[0].due)
        self.worth = 1 / (1 / mixing.effective + 1 / self._exact_count)
        # Where one statistic shows that mass is missing, the others must leave it out too.
        self._seen_inside = np.ones_like(self._counted[0].seen_inside)
        self._due_inside = np.ones_like(self._counted[0].due_inside)
        for counted in self._counted:
            seen, due = counted.outside
            if abs(seen - due) * math.sqrt(self.worth) > _HARMLESS:
                self._seen_inside &= counted.seen_inside
                self._due_inside &= counted.due_inside

    def outcomes(self) -> dict[str, Outcome]:
        """By statistic. Half of each one's share goes to its scores, and half to its regions."""
        return {
            counted.scale.name: bonferroni(map(bonferroni, self._tests(counted)))
            for counted in self._counted
        }

    def missed(self) -> str:
        """Where the target has mass that the chains seldom visit, if there is too much of that."""
        for counted in self._counted:
            seen, due = counted.outside
            allowed = max(_MISSED, _MISSED_ERRORS * math.sqrt(max(seen, due) / self.worth))
            if abs(seen - due) > allowed:
                size = len(counted.scale.masses)
                gaps = np.bincount(counted.due[~counted.due_inside], minlength=size) / len(
                    counted.due
                )
                gaps -= (
                    np.bincount(counted.seen[~counted.seen_inside], minlength=size)
                    / counted.seen.size
                )
                first, last = _heaviest_run(gaps * math.copysign(1, due - seen))
                shares = [
                    float(np.mean((first <= c) & (c < last))) for c in (counted.seen, counted.due)
                ]
                return (
                    f"The chain seldom or never enters the region where "
                    f"{counted.scale.between(first, last)}: it spends {percent(shares[0])} of its "
                    f"time there, and the target has {percent(shares[1])}. It may be stuck in one "
                    "mode, or unable to propose those states. Try longer jumps, or other starts."
                )
        return ""

    def distance(self, names: list[str]) -> float:
        """The largest difference between the CDFs of these statistics, over all the states."""
        return max(
            float(np.abs(np.cumsum(_shares(c.seen, c.scale) - _shares(c.due, c.scale))).max())
            for c in self._counted
            if c.scale.name in names
        )

    def _tests(self, counted: _Counted) -> Iterator[list[Outcome]]:
        scale, size = counted.scale, len(counted.scale.masses)
        due = np.bincount(counted.due[counted.due_inside & self._due_inside], minlength=size)
        batches = self._mixing.batches
        chains, length = counted.seen.shape
        batch = np.arange(chains)[:, None] * batches + np.arange(length) * batches // length
        places = (batch * size + counted.seen)[counted.seen_inside & self._seen_inside]
        counts = np.bincount(places, minlength=chains * batches * size).reshape(chains, batches, -1)
        if min(due.sum(), len(places)) < _FEWEST:
            return
        masses, shares = due / due.sum(), counts.sum(axis=(0, 1)) / len(places)
        worth = min(self._mixing.effective * len(places) / counted.seen.size, due.sum())

        def test(score: Floats) -> tuple[float, float]:
            gaps = score - masses @ score
            expected, found = masses @ gaps**2, shares @ (gaps - shares @ gaps) ** 2
            if not found > 1e-12:
                return 1.0, 0.0
            # As in Wilson's interval, a chain that varies too little gets the target's variance.
            error = len(places) ** 2 * max(expected, found) / due.sum()
            return batch_mean_test(counts @ gaps, max(1.0, expected / found), error)

        yield [
            self._score_outcome(scale, order, *test(score))
            for order, score in enumerate(hermite_scores((masses + shares) / 2))
        ]
        marks, cells, regions = scale.marks(_REGION_EDGES) + 1, np.arange(size), []
        for low, high in (*((0, mark) for mark in marks), *pairwise(marks)):
            within = (low <= cells) & (cells < high)
            seen, wanted = shares @ within, masses @ within
            if max(seen * (1 - seen), wanted * (1 - wanted)) * worth < _FEWEST:
                regions.append(NO_FINDING)
                continue
            pvalue, _ = test(within.astype(float))
            if low == 0 and wanted > 0.5:
                low, high, seen, wanted = high, size, 1 - seen, 1 - wanted
            gap = 1000 * abs(seen - wanted) or None
            text = (
                f"The chain spends {number(100 * seen, gap)}% of its time where "
                f"{scale.between(low, high)}, not {number(100 * wanted, gap)}%"
                f"{self._among(due.sum())}."
            )
            regions.append(Outcome(pvalue, text))
        yield regions

    def _score_outcome(self, scale: Scale, order: int, pvalue: float, t: float) -> Outcome:
        text = (
            f"In the chain, {scale.name} {_WRONG[order][t > 0]}, by {abs(t):.3g} standard errors "
            "that allow for its autocorrelation."
        )
        return Outcome(pvalue, text)

    def _among(self, inside: int) -> str:
        whole = inside > 0.98 * self._exact_count
        return "" if whole else ", counting only the region that it visits often"


def _count(scale: Scale, series: Floats, exact: Floats) -> _Counted:
    seen, due = scale.cells(series), scale.cells(exact)
    low, high = visited_range(series)
    size = len(scale.masses)
    visits = np.mean([np.bincount(group, minlength=size) > 0 for group in groups_of(seen)], axis=0)
    shares, masses = _shares(seen, scale), _shares(due, scale)
    # Among the cells that are rarely visited, only those that are far off are in doubt.
    doubted = (visits < VISITED) & ((masses > 1.5 * shares) | (shares > 1.5 * masses))
    return _Counted(
        scale, seen, due,
        (low <= series) & (series <= high) & ~doubted[seen],
        (low <= exact) & (exact <= high) & ~doubted[due],
    )  # fmt: skip


def _shares(cells: NDArray[np.intp], scale: Scale) -> Floats:
    return np.bincount(cells.ravel(), minlength=len(scale.masses)) / cells.size


def _heaviest_run(gaps: Floats) -> tuple[int, int]:
    """The run of positive `gaps` with the largest sum: its first index, and one past its last."""
    runs = np.cumsum(gaps <= 0)
    cells = np.flatnonzero((runs == np.argmax(np.bincount(runs, np.maximum(gaps, 0)))) & (gaps > 0))
    return int(cells[0]), int(cells[-1]) + 1
