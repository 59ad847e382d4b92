"""With `reversible=`, moves that are more frequent than their reversals.

Null: an exact draw and the state one step later are exchangeable. A systematic Gibbs scan keeps its
target without that.

Statistic: the sum over the chains of f(start) g(next) - g(start) f(next), for each pair of
features: the scores and coarse cells of each statistic, and the constant 1.

Validity: each term is symmetric about 0, so given their sizes the signs are fair coins, and
Hoeffding's inequality applies. The pairs are combined by Bonferroni's bound.

Source: Hoeffding (1963); Efron (1969).
"""

import numpy as np
from numpy.typing import NDArray

from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats.counts import Floats
from ....stats.paired import symmetric_pvalue
from ...mcmc.statistics import Partition
from ..evidence import Accumulator, ShortChains, Transitions

_FEATURES = 36
# The features of this many chains stay in the processor's cache.
_PIECE = 512


class Balance(Accumulator):
    def __init__(self, chains: ShortChains) -> None:
        self._features: list[tuple[Partition, Floats]] = []
        self._names = [""]
        for partition in chains.chosen:
            cells = np.arange(len(partition.masses))
            room = _FEATURES // len(chains.chosen)
            steps = cells > partition.marks(max(0, room - len(partition.scores)) + 2)[1:-1, None]
            self._features.append((partition, np.vstack([partition.scores[:room], steps])))
            self._names += [partition.name] * len(self._features[-1][1])
        self._products = np.zeros((len(self._names),) * 2)
        self._squares = np.zeros_like(self._products)

    def add(self, batch: Transitions) -> None:
        if not batch.statistics:
            return
        start, end = (
            np.array([partition.cells(side[partition.name]) for partition, _ in self._features])
            for side in batch.statistics[:2]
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


ACCUMULATOR = Balance


def test(chains: ShortChains, look: Look) -> Outcome | None:
    return chains.counts(Balance).outcome() if chains.reversible else None
