"""Tests on the mean of a score that is constant within each cell, by Chernoff's bound.

The bound uses the score's exact moment generating function, so it holds for any number of draws
and costs only about a factor of 15 in the p-value against the normal approximation.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .counts import Floats
from .multinomial import SCREEN

# Normal scores are clipped here, at a tail of 3e-5, or a few draws would dominate the polynomials.
# Any score gives a valid test, so this affects power alone.
_CLIP = 4.0
# Chernoff's bound exp(K(t) - t s) holds for every t > 0. These multiples of the t that is best for
# a normal sum are tried.
_TILTS = np.array([0.02, 0.05, 0.12, 0.25, 0.4, 0.55, 0.7, 0.85, 1.0, 1.2, 1.6, 3.0])


def hermite_scores(masses: Floats, orders: int = 4) -> list[Floats]:
    """Orthonormal polynomials in the cells' normal scores: location, scale, skew, tail weight."""
    z = np.clip(special.ndtri(np.clip(np.cumsum(masses) - masses / 2, 0, 1)), -_CLIP, _CLIP)
    found = [np.ones_like(z)]
    for _ in range(orders):
        score = found[-1] * z
        for earlier in found:
            score = score - earlier * float(np.sum(masses * score * earlier))
        norm = math.sqrt(float(np.sum(masses * score**2)))
        if norm < 1e-6:  # There are too few cells for a polynomial of this degree.
            break
        found.append(score / norm)
    return found[1:]


def score_test(
    counts: NDArray[Any], masses: Floats, score: Floats, tolerance: Floats, alpha: float
) -> tuple[float, float]:
    """The p-value and z of a `score` with mean 0 and variance 1 under `masses`.

    The true cumulative probability at each inner edge may be off by its `tolerance`. Summation by
    parts bounds what that does to any mean.
    """
    n, total = float(counts.sum()), float(np.sum(counts * score))
    excess = max(0.0, abs(total) - n * float(np.sum(np.abs(np.diff(score)) * tolerance)))

    def cumulant(tilted: Floats) -> Floats:
        grown = np.expm1(tilted)
        error = np.sum(np.abs(np.diff(grown, axis=1)) * tolerance, axis=1)
        return n * np.log1p(np.sum(grown * masses, axis=1) + error)

    return _chernoff(total, excess, n, score, cumulant, alpha)


def two_sample_score_test(
    counts: NDArray[Any], other: NDArray[Any], score: Floats, alpha: float
) -> tuple[float, float]:
    """The same for two samples, given their pooled counts; `score` is standardised under those.

    Under the null each pooled draw is the first sample's by an independent coin, conditioned on
    the sample's size. Conditioning raises a chance by at most one over that size's own chance.
    """
    pooled, n, m = counts + other, float(counts.sum()), float(other.sum())
    share, total = n / (n + m), float(np.sum(counts * score))
    log_size_chance = (
        -math.log(n + m + 1) - special.betaln(n + 1, m + 1) + n * math.log(share)
    ) + m * math.log1p(-share)

    def cumulant(tilted: Floats) -> Floats:
        return np.sum(pooled * np.log1p(share * np.expm1(tilted)), axis=1) - log_size_chance

    return _chernoff(total, abs(total), n * (1 - share), score, cumulant, alpha)


def _chernoff(
    total: float,
    excess: float,
    variance: float,
    score: Floats,
    cumulant: Callable[[Floats], Floats],
    alpha: float,
) -> tuple[float, float]:
    z = math.copysign(excess / math.sqrt(variance), total)
    rough = float(2 * special.ndtr(-abs(z)))
    if rough > max(SCREEN, alpha):
        return rough, z
    # The cap keeps t times the score below 3 * 200, so that its exponential cannot overflow.
    tilts = _TILTS * min(excess / variance, 200 / float(np.abs(score).max()))
    exponents = cumulant(np.outer(math.copysign(1, total) * tilts, score)) - tilts * abs(total)
    return float(2 * np.exp(np.minimum(exponents.min(), -math.log(2)))), z
