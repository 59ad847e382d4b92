"""Two tests of a kernel that claims detailed balance.

Both are false for a kernel that is merely invariant, such as a systematic Gibbs scan.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ...engine.outcome import Outcome, bonferroni
from ...stats.counts import Floats
from ...stats.multinomial import goodness_of_fit
from ...stats.paired import symmetric_pvalue
from ...words import percent
from .views import Scale

Columns = Mapping[str, Floats]
_MOST_STATISTICS = 12
_FEATURES = 36
# The features of this many chains stay in the processor's cache.
_PIECE = 512


def chosen(scales: Mapping[str, Scale]) -> list[Scale]:
    """A spread of the statistics, with the last, which is the log-density or the likelihood."""
    varied = [scale for scale in scales.values() if len(scale.scores)]
    places = np.linspace(0, len(varied) - 1, min(len(varied), _MOST_STATISTICS))
    return [varied[i] for i in places.round().astype(int)]


class Balance:
    """Null: a start and the state one step later are exchangeable.

    Then f(start) g(next) - g(start) f(next) is symmetric about 0 for any f and g. Those are the
    scores and coarse cells of each statistic, and the constant 1.
    """

    def __init__(self, scales: Sequence[Scale]) -> None:
        self._features: list[tuple[Scale, Floats]] = []
        self._names = [""]
        for scale in scales:
            cells = np.arange(len(scale.masses))
            room = _FEATURES // len(scales)
            steps = cells > scale.marks(max(0, room - len(scale.scores)) + 2)[1:-1, None]
            self._features.append((scale, np.vstack([scale.scores[:room], steps])))
            self._names += [scale.name] * len(self._features[-1][1])
        self._products = np.zeros((len(self._names),) * 2)
        self._squares = np.zeros_like(self._products)

    def add(self, before: Columns, after: Columns) -> None:
        start, end = (
            np.array([scale.cells(side[scale.name]) for scale, _ in self._features])
            for side in (before, after)
        )
        moved = np.flatnonzero((start != end).any(axis=0))
        for first in range(0, len(moved), _PIECE):
            f, g = (self._of(cells[:, moved[first : first + _PIECE]]) for cells in (start, end))
            both, squares = f * g, f**2 @ (g**2).T
            self._products += f @ g.T
            self._squares += squares + squares.T - 2 * (both @ both.T)

    def outcome(self) -> Outcome:
        totals = self._products - self._products.T
        # The sums of squares come from a difference, so allow for its rounding.
        squares = np.abs(self._squares) + 1e-9 * np.abs(self._products).max(initial=1)
        pvalues = symmetric_pvalue(totals, squares)
        i, j = np.unravel_index(np.argmax(totals**2 / squares), totals.shape)
        names = " and ".join(dict.fromkeys(filter(None, (self._names[i], self._names[j]))))
        text = (
            f"Moves and their reversals are not equally frequent, as seen in {names}: they differ "
            f"by {abs(totals[i, j]) / squares[i, j] ** 0.5:.3g} standard errors."
        )
        tests = max(1, len(totals) * (len(totals) - 1) // 2)
        return Outcome(min(1.0, float(pvalues[i, j]) * tests), text)

    def _of(self, cells: NDArray[np.intp]) -> Floats:
        pairs = zip(self._features, cells, strict=True)
        rows = [table.take(own, axis=1) for (_, table), own in pairs]
        return np.vstack([np.ones(cells.shape[1]), *rows])


class Ranks:
    """The rank test of Gandy and Scott (2020).

    An exact draw is put at a random position of a short chain, which is run both ways from there.
    Under detailed balance the chain's law does not depend on that position. So with ties broken at
    random, the draw's rank in the chain is uniform for any statistic. That is the state's cell, so
    that a state which is only computed again, with other rounding, ties with itself.
    """

    def __init__(self, scales: Sequence[Scale], length: int) -> None:
        self._scales = {scale.name: scale for scale in scales}
        self.counts = {scale.name: np.zeros(length, np.int64) for scale in scales}

    def add(self, start: Columns, others: Sequence[Columns], rng: np.random.Generator) -> None:
        for name, counts in self.counts.items():
            cells = self._scales[name].cells
            own, rest = cells(start[name]), np.array([cells(other[name]) for other in others])
            ranks = (rest < own).sum(axis=0) + rng.integers((rest == own).sum(axis=0) + 1)
            counts += np.bincount(ranks, minlength=len(counts))

    def outcome(self, rng: np.random.Generator, alpha: float) -> Outcome:
        return bonferroni(self._each(rng, alpha))

    def _each(self, rng: np.random.Generator, alpha: float) -> Iterator[Outcome]:
        for name, counts in self.counts.items():
            even = np.full(len(counts), 1 / len(counts))
            text = (
                f"In chains of {len(counts)} states run both ways from an exact draw, its ranks by "
                f"{name} have the shares {', '.join(map(percent, counts / counts.sum()))}. "
                "They should be equal."
            )
            yield Outcome(goodness_of_fit(counts, even, rng, alpha).pvalue, text)
