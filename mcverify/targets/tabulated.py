"""Finite distributions over numbers or labels."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..stats.counts import Floats
from ..words import clip
from .law import Univariate

MAX_OUTCOMES = 2**20
# Tolerance: a draw within this share of an outcome is that outcome. Rounding to six significant
# digits moves a value by at most 5e-6 of itself.
_SAME = 5e-6


class Tabulated(Univariate):
    discrete = has_density = True
    absolute_error = 0.0
    values: Floats

    def __init__(self, weights: Mapping[Any, float] | Sequence[float] | NDArray[Any]) -> None:
        if not 1 <= len(weights) <= MAX_OUTCOMES:
            raise InputError(f"A table has 1 to {MAX_OUTCOMES:,} outcomes; got {len(weights):,}.")
        table = dict(weights) if isinstance(weights, Mapping) else dict(enumerate(weights))
        try:
            masses = np.array(list(table.values()), float).reshape(len(table))
        except (TypeError, ValueError):
            masses = np.full(1, np.nan)
        if not (np.all(masses >= 0) and 0 < masses.sum() < np.inf):
            raise InputError(
                f"A table's weights must be numbers, none negative and not all zero; "
                f"got {clip(repr(weights))}."
            )
        self.text = f"a table of {len(table):,} outcomes"
        if all(isinstance(outcome, Real | np.bool_) for outcome in table):
            values = np.array(list(table), float)
        else:
            self.labels, values = tuple(table), np.arange(len(table), dtype=float)
        order = np.argsort(values)
        self.values, self.masses = values[order], masses[order] / masses.sum()
        self.support = (float(self.values[0]), float(self.values[-1]))
        self._below = np.concatenate([[0], np.cumsum(self.masses)])
        self._above = np.concatenate([np.cumsum(self.masses[::-1])[::-1], [0]])
        self._whole = bool(np.all(self.values == np.rint(self.values)))

    def cdf(self, x: Floats) -> Floats:
        return np.minimum(self._below[np.searchsorted(self.values, x, "right")], 1)

    def sf(self, x: Floats) -> Floats:
        return np.minimum(self._above[np.searchsorted(self.values, x, "right")], 1)

    def ppf(self, q: Floats) -> Floats:
        return self.values[np.searchsorted(self._below[1:], q * self._below[-1])]

    def sample(self, rng: np.random.Generator, n: int) -> NDArray[Any]:
        draws = self.ppf(1 - rng.random(n))
        return draws.astype(np.int64) if self._whole else draws

    def logpdf(self, x: NDArray[Any]) -> Floats:
        index = np.minimum(np.searchsorted(self.values, x), len(self.values) - 1)
        with np.errstate(divide="ignore"):
            return np.log(np.where(self.values[index] == x, self.masses[index], 0))

    def landmarks(self) -> Floats:
        return self.values

    def canonical(self, x: NDArray[Any]) -> NDArray[Any]:
        if self._whole:
            return x
        nearest = self.values[np.searchsorted((self.values[:-1] + self.values[1:]) / 2, x)]
        near = np.abs(x - nearest) <= _SAME * np.abs(nearest) + 1e-15 * np.abs(self.values).max()
        return np.where(near, nearest, x)
