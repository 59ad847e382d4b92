"""Correlation at lags 1 to 2,048.

Null: the values are independent and uniform on their grid.

Statistic: for each lag k, the sum S of y[i] y[i+k], where y = u - 1/2.

Validity: a centred uniform has E exp(t y) <= exp(t^2 / 24). So exp(t S - t^2 sum(y^2) / 24) is a
supermartingale with a mean of at most 1, and by Markov's inequality its reciprocal is a p-value.
Bonferroni's correction covers the lags and both signs.

Source: Knuth (1997), section 3.3.2, for the statistic; Ville (1939) for the bound.
"""

import math

import numpy as np
from scipy import fft

from .... import words
from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats.counts import Floats
from ..battery import Battery
from ..block import Block
from ..outcome import DEPENDENT, Harm, StreamOutcome

_MAX_LAG = 2048
# Faults sit mostly at the first few lags, so those get as much of alpha as all the others.
_NEAR = 4
# Tolerance: among 2,048 lags, every LCG of 31 bits has one with a correlation near 0.01. At level
# basic, a far lag fails only from this correlation on.
_VISIBLE = 0.05
_TRANSFORM = 2**14
# t is chosen to make the bound sharpest at this many standard errors, near where it must reject.
_TILT = 6.0


class Lags:
    """For each lag from 0, the sum of `products` and the number of `pairs` in it."""

    def __init__(self) -> None:
        self.n, self.products, self.pairs = 0, np.zeros(_MAX_LAG + 1), np.zeros(_MAX_LAG + 1)

    def add(self, block: Block) -> None:
        x = block.high
        self.n += len(x)
        # Rows are padded with zeros, so that no product wraps around.
        length = _TRANSFORM - _MAX_LAG
        full, rest = divmod(len(x), length)
        y = np.zeros((full + 1) * length, np.float32)
        y[: len(x)] = (x ^ np.uint32(2**31)).view(np.int32)
        for start in range(0, len(y), 16 * length):
            spectra = fft.rfft(y[start : start + 16 * length].reshape(-1, length), _TRANSFORM)
            power = (spectra.real**2 + spectra.imag**2).sum(axis=0, dtype=float)
            self.products += fft.irfft(power)[: _MAX_LAG + 1] / 2.0**64
        lags = np.arange(_MAX_LAG + 1)
        self.pairs += full * (length - lags) + np.maximum(rest - lags, 0)

    @property
    def correlations(self) -> Floats:
        """At lags 0, 1, 2, ..., as far as a quarter of the values."""
        lags = min(_MAX_LAG, self.n // 4) + 1
        return 12 * self.products[:lags] / self.pairs[:lags]


ACCUMULATOR = Lags


def test(battery: Battery, look: Look) -> Outcome | None:
    sums = battery.counts(Lags)
    tests = [_largest(sums, 1, _NEAR), _largest(sums, _NEAR + 1, len(sums.correlations) - 1)]
    return battery.combine("lags", look, tests, DEPENDENT)


def _largest(sums: Lags, first: int, last: int) -> StreamOutcome:
    lag = first + int(np.argmax(np.abs(sums.products[first : last + 1])))
    t = _TILT * 12 / math.sqrt(sums.n)
    exponent = t * abs(sums.products[lag]) - t**2 * sums.products[0] / 24
    pvalue = 2 * (last - first + 1) * math.exp(-max(exponent, 0))
    correlation = sums.correlations[lag]
    message = (
        f"u[i] and u[i+{lag}] have a correlation of {words.number(correlation)}, where chance "
        f"gives about {words.number(sums.pairs[lag] ** -0.5)} either way."
    )
    details = {"lag": lag, "correlation": correlation}
    harm: Harm = "basic" if lag <= _NEAR or abs(correlation) >= _VISIBLE else "standard"
    return StreamOutcome(pvalue, message, lag=lag, details=details, harm=harm)
