"""A target given by its distribution function alone."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import InputError
from ..stats.counts import Floats
from .functions import Pointwise
from .law import Univariate

# Tolerance: a formula may leave [0, 1], or decrease, by this much and still count as a CDF.
_NEAR = 1e-9
# Tolerance: it must start within this of 0, and end within this of 1.
_ENDS = 1e-6
# Tolerance: the CDF of a discrete law may rise by this much between two whole numbers.
_ROUNDING = 1e-13
_MAGNITUDES = np.concatenate([2.0 ** np.arange(-1000, -40, 20), 2.0 ** np.arange(-40, 64, 0.125)])
_MAGNITUDES = np.concatenate([_MAGNITUDES, 2.0 ** np.arange(64, 1000, 20)])
_SCAN = np.concatenate([-_MAGNITUDES[::-1], [0.0], _MAGNITUDES])
_LIMITS = (*2.0 ** np.arange(6, 21, 2), np.inf)
_LEVELS = np.array([1e-5, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 1 - 1e-5])


class FromCdf(Univariate):
    """People write ``x**2`` or ``1 - exp(-x)`` and mean only the stretch that rises from 0 to 1.

    That stretch is found here, and the function is taken as 0 before it and 1 after it.
    """

    # Tolerance: a formula near 1 loses some fifty last places to cancellation.
    absolute_error = 1e-14
    may_have_atoms = True

    def __init__(self, function: Callable[..., Any]) -> None:
        self.text = f"the CDF {getattr(function, '__name__', '')}".strip()
        self._function = Pointwise(function, "CDF")
        points, values = self._scan()
        # Each pass refines the grid 16-fold at the ends of the increasing runs: 16^14 > 2^53.
        for _ in range(14):
            runs = _increasing_runs(points, values)
            turns = np.unique([end for run in runs[:8] for end in run]).astype(int)
            around = points[np.clip([turns - 1, turns + 1], 0, len(points) - 1)]
            extra = np.setdiff1d(np.linspace(around[0], around[1], 33), points)
            points, order = np.unique(np.concatenate([points, extra]), return_index=True)
            values = np.concatenate([values, self._function(extra)])[order]
        # A step function may be undefined below its first step, and so never be near 0.
        from_zero = (values < _ENDS) | (
            np.roll(np.isnan(values), 1) & (points % 1 == 0) & (values < 1)
        )
        whole = [
            (a, b)
            for a, b in _increasing_runs(points, values)
            if from_zero[a] and values[b] > 1 - _ENDS
        ]
        if not whole:
            raise InputError(
                "A function of x as the target is taken for a CDF, but this one does not climb "
                "from 0 to 1. If its formula holds only on an interval, clip x to that. For a "
                "density, give mcverify.Density(pdf=..., support=...). For a trusted sampler, "
                "name its count n or size."
            )
        first, last = whole[0]
        self._span = points[first], points[last]
        inside = points[first : last + 1], values[first : last + 1]
        self._landmarks = inside[0][np.searchsorted(np.maximum.accumulate(inside[1]), _LEVELS)]
        self.support = (
            points[first - 1] if first and not values[first - 1] >= 0 else -np.inf,
            points[last + 1] if last + 1 < len(points) and values[last + 1] > 1 else np.inf,
        )
        self.discrete = self._steps_at_whole_numbers(inside[0])

    def _steps_at_whole_numbers(self, points: Floats) -> bool:
        """Whether it jumps at each of many quantiles, and is flat after those and the `points`."""
        k = np.floor(self.ppf(np.linspace(0.0005, 0.9995, 64)) + 1e-6)
        if not np.all(self.cdf(k - 0.01) < self.cdf(k + 0.01)):
            return False
        k = np.union1d(k, np.floor(points[np.abs(points) < 2**40]))
        start = np.where(k == -1, -0.99, k)  # A sum up to int(x) takes its first step early.
        return bool(np.all(self.cdf(k + 0.99) - self.cdf(start) < _ROUNDING))

    def _scan(self) -> tuple[Floats, Floats]:
        """Values at every scale, but none far beyond where the function settles at 1.

        A CDF that sums the masses up to x would never return for a huge x.
        """
        values = np.zeros(0)
        for limit in _LIMITS:
            points = _SCAN[: np.searchsorted(_SCAN, limit, "right")]
            values = np.append(values, self._function(points[len(values) :]))
            if abs(values[-1] - 1) < _NEAR and np.all(values[points >= limit / 2] == values[-1]):
                break
        return points, values

    def cdf(self, x: Floats) -> Floats:
        x = np.floor(x) if self.discrete else x
        low, high = self._span
        values = np.clip(self._function(np.clip(x, low, high).ravel()), 0, 1).reshape(np.shape(x))
        return np.where(x < low, 0.0, np.where(x > high, 1.0, values))

    def landmarks(self) -> Floats:
        return self._landmarks


def _increasing_runs(points: Floats, values: Floats) -> list[tuple[int, int]]:
    """The stretches in which the values rise within [0, 1]: the highest first, then the nearest."""
    held = np.clip(values, 0, 1)
    usable = (values >= -_NEAR) & (values <= 1 + _NEAR)
    rising = usable[:-1] & usable[1:] & (np.diff(held) >= -_NEAR)
    turns = np.flatnonzero(np.diff(rising, prepend=False, append=False))
    runs = [(int(a), int(b)) for a, b in zip(turns[::2], turns[1::2], strict=True)]
    # A rise may be so steep that it holds one point of the scan, or none.
    jumps = np.flatnonzero(
        (values[:-1] < values[1:]) & (values[:-1] < 1) & (values[1:] > 0) & ~rising
    )
    runs += [(int(a), int(a)) for a in jumps]

    def rank(run: tuple[int, int]) -> tuple[float, float, bool]:
        a, b = run
        return -round(held[b] - held[a], 1), max(points[a], -points[b], 0), points[b] <= 0

    return sorted(runs, key=rank)
