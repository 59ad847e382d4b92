"""How well a changed target fits the draws."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from ....stats.counts import Floats, deviance
from ...iid.histogram import Histogram

Cdf = Callable[..., Floats]
# Fewer draws can tell no fault model from another.
MIN_DRAWS = 30


@dataclass(frozen=True)
class Candidate:
    """A fault model before it is fitted: the `cdf` that the draws would follow under it."""

    id: str
    cdf: Cdf
    text: str
    penalty: float = 0.0


class Fit:
    """The `ordered` draws, counted in cells of their own, beside the target's CDF.

    Against a second sample, that CDF is an estimate, which inflates a deviance by `noise`.
    """

    def __init__(self, histogram: Histogram, ordered: Floats) -> None:
        self.histogram, self.axis, self.x = histogram, histogram.axis, ordered
        n, law = len(ordered), self.axis.law
        self.values = None if law is None else law.values
        self.steps = self.values is not None or self.axis.discrete
        tail = np.unique(np.rint(n / 32 / 2.0 ** np.arange(1, 20))).astype(int)
        places = np.concatenate(
            [np.arange(1, 32) * n // 32, tail[tail > 1], n - 1 - tail[tail > 1]]
        )
        gap = 0.5 if self.steps else max(np.ptp(ordered), abs(ordered[0]) * 1e-9) * 1e-12
        cuts = np.concatenate([ordered[places], ordered[[0, -1]] + [-gap, gap]])
        if self.steps:
            cuts = np.append(cuts, np.unique(ordered)[:: max(1, len(np.unique(ordered)) // 64)])
        elif self.axis.rounding.form != "double":
            cuts = self.axis.rounding.boundary(cuts)
        self.cuts = np.unique(cuts)
        self.counts = np.diff(np.searchsorted(ordered, self.cuts, "right"), prepend=0, append=n)
        self.below, trusted = histogram.best_estimate()
        self.noise = 1 + n / trusted

    def cdf(self, x: Floats) -> Floats:
        edges, below = self.histogram.edges, self.below
        if self.values is not None:
            return np.concatenate([[0], below, [1]])[
                np.searchsorted(self.values, x + 1e-9, "right")
            ]
        if self.steps:
            x = np.floor(x + 1e-9) + (0.5 if self.axis.law is None else 0)
        return np.interp(x, edges, below, left=0, right=1)

    def deviance_of(self, cdf: Cdf) -> float:
        masses = np.diff(np.clip(cdf(self.cuts), 0, 1), prepend=0, append=1)
        least = 1e-9 if self.axis.law else 0.5
        total = deviance(self.counts, np.maximum(len(self.x) * masses, least)).sum() / self.noise
        return float(total) if np.isfinite(total) else math.inf

    def best(self, family: Callable[..., Cdf], low: float, high: float) -> float:
        """The parameter of `family`, from `low` to `high`, with the least deviance."""
        grid = np.linspace(low, high, 21)
        at = int(np.argmin([self.deviance_of(family(value)) for value in grid]))
        return optimize.minimize_scalar(
            lambda value: min(self.deviance_of(family(value)), 1e300),
            bounds=(grid[max(at - 1, 0)], grid[min(at + 1, 20)]),
            options={"xatol": (high - low) * 1e-6},
        ).x

    def moved(self, shift: float, factor: float = 1.0, centre: float = 0.0) -> Cdf:
        return lambda x: self.cdf((x - shift - centre) / factor + centre)
