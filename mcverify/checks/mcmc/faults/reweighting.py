"""Faults that leave a chain right for another law: the target times some weight.

Each is fitted to the chain's histograms by weighting exact draws of the target.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ....engine.faults import FITTED, FaultModel, best_fit
from ....stats.autocorrelation import effective_size
from ....stats.counts import Floats
from ....targets.law import Law
from ..statistics import Partition, gap_edges, log_density, robust_units
from .moves import DENSITY_AS_LOG, REDRAWN, support_ends

_CELLS = 20
# Tolerance: the share of the misfit that a model may leave, as its parameter comes from a grid.
_INACCURACY = 0.08
# The penalty for a rarer fault; and for redrawn proposals, with and without rejections at the ends.
_RARER, _REDRAWN, _SURELY_REDRAWN = FITTED + 3, FITTED - 1.5, FITTED - 30
_EXPONENTS = 2.0 ** (np.arange(-80, 81) / 20)
# For each power of x in the weight: what is wrong with the Hastings term, and the weight in words.
_HASTINGS = {
    -1: ("is missing", "divided by x"),
    -2: ("is upside down", "divided by x^2"),
    1: ("is applied twice, or where none is due", "times x"),
}


class Reweighting:
    """Histograms of the first coordinates of `chains`, and for vectors of their log-density."""

    def __init__(self, chains: NDArray[Any], law: Law, exact: NDArray[Any]) -> None:
        self._law, self._x = law, exact.reshape(len(exact), -1).astype(float)
        states = chains.reshape(-1, self._x.shape[1])
        pairs = dict(enumerate(zip(self._x.T[:4], states.T, strict=False)))
        self._logs = log_density(law, exact) if law.has_density else None
        if self._logs is not None and law.shape:
            pairs[-1] = self._logs, log_density(law, states)
        self._histograms = []
        for expected, observed in pairs.values():
            partition = Partition("", expected, gap_edges(expected, _CELLS, computed=True))
            cells = partition.cells(observed)
            # Weights can tell nothing of places where there are no exact draws.
            counts = np.bincount(
                cells[(observed >= expected.min()) & (observed <= expected.max())],
                minlength=len(partition.masses),
            )
            if counts.any() and len(counts) > 1:
                size = min(effective_size(cells.reshape(chains.shape[:2])), counts.sum())
                effective = 1 / (1 / size + 1 / len(expected))
                self._histograms.append(
                    (partition.cells(expected), counts / counts.sum(), effective)
                )

    def best(self, *, boundary_accepts: bool) -> FaultModel | None:
        """`boundary_accepts` says that proposals are not rejected at the support's boundary."""
        models = (
            FaultModel(name, text, self._deviance(log_weight), penalty, _INACCURACY)
            for name, text, log_weight, penalty in self._weights(boundary_accepts)
        )
        df = sum(len(shares) - 1 for _, shares, _ in self._histograms)
        return best_fit(models, self._deviance(np.zeros(len(self._x))), df)

    def _deviance(self, log_weight: Floats) -> float:
        """The Freeman-Tukey statistic between the chain's histograms and the weighted draws'."""
        log_weight = np.nan_to_num(log_weight, nan=-np.inf)
        weights, total = np.exp(log_weight - log_weight.max()), 0.0
        for cells, shares, effective in self._histograms:
            expected = np.bincount(cells, weights, len(shares)) / weights.sum()
            total += 4 * effective * float(np.sum((np.sqrt(shares) - np.sqrt(expected)) ** 2))
        return total

    def _weights(self, boundary_accepts: bool) -> Iterator[tuple[str, str, Floats, float]]:
        """Each model's id, its words, its log weights at the exact draws, and its penalty."""
        x, logs, (centre, spread) = self._x, self._logs, robust_units(self._x)
        if logs is not None and np.ptp(logs) > 1e-9:
            for power in _EXPONENTS:
                yield "temperature", _temperature(power), (power - 1) * logs, FITTED
            height = np.exp(logs - np.quantile(logs, 0.99))
            text = f"{DENSITY_AS_LOG} The chain follows exp(density)."
            for size in np.geomspace(0.05, 20, 25):
                yield "density-as-log", text, size * height - logs, _RARER
        if x.min() > 0 and self._law.labels is None:
            for power, words in _HASTINGS.items():
                yield "jacobian", _hastings(*words), power * np.log(x).sum(axis=1), 0
        low, high = support_ends(self._law, x)
        for size in np.geomspace(0.02, 6, 24) if np.isfinite([low, high]).any() else ():
            # The weight is the chance that a normal proposal of this size falls inside.
            upper, lower = (special.ndtr((end - x) / spread / size) for end in (high, low))
            penalty = _SURELY_REDRAWN if boundary_accepts else _REDRAWN
            yield "redrawn", REDRAWN, np.log(upper - lower).sum(axis=1), penalty
        if x.shape[1] == 1 and self._law.labels is None:
            standard, slopes = np.clip((x - centre) / spread, -8, 8), np.geomspace(0.01, 4, 50)
            for slope in (*slopes, *-slopes):
                yield "tilt", _tilt(slope), slope * standard[:, 0], _RARER


def _temperature(power: float) -> str:
    size = {_EXPONENTS[0]: "at most", _EXPONENTS[-1]: "at least"}.get(power, "about")
    return (
        f"The temperature is wrong: the chain follows the target raised to a power of {size} "
        f"{power:.2g}, so it is too {'wide' if power < 1 else 'narrow'}. Look for a wrong factor "
        "in the log-density, such as a missing 1/2, or a variance taken for a standard deviation."
    )


def _hastings(fault: str, weight: str) -> str:
    return (
        f"The Hastings term {fault}: the chain follows the target {weight}. A "
        "multiplicative proposal y, or a step in log x, needs the factor q(x|y)/q(y|x) = y/x."
    )


def _tilt(slope: float) -> str:
    return (
        f"The chain is shifted toward {'high' if slope > 0 else 'low'} values. Is a location, a "
        "rate, a weight or the temperature wrong, or does the proposal drift, with no Hastings "
        "term to correct that?"
    )
