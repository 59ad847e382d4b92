"""A test on the mean of correlated draws, from the sums of their batches. It is asymptotic.

Batches several autocorrelation times long are nearly independent and nearly normal, which gives
Student's t. Three corrections keep it conservative far out in the tail:

- The variance allows for any correlation that is left between batches.
- Chains may depend on each other, as an ensemble's walkers do. The variance is the larger of that
  within chains and that of their sum, and the degrees of freedom shrink by as much.
- Skewed batches give a large t when their rare large values are absent. The exponent is cut as
  in Bernstein's inequality, by the observed skew plus its standard error.
"""

import math

import numpy as np
from scipy import special

from .autocorrelation import integrated_time, lagged_products
from .counts import Floats
from .means import skewness

# With a smaller t, no share of alpha could be reached, so the careful sums are not made.
_LEAST_T = 2.0


def batch_sums(values: Floats, batches: int) -> Floats:
    """Sums over `batches` equal stretches of the last axis, less a remainder at its start."""
    length = values.shape[-1] // batches
    kept = values[..., values.shape[-1] - batches * length :]
    return kept.reshape(*values.shape[:-1], batches, length).sum(axis=-1)


def normal_deviate(t: float, df: float) -> float:
    """The z whose normal tail equals Student's tail beyond |t|, on `df` degrees of freedom."""
    return -float(special.ndtri(max(special.stdtr(df, -abs(t)), 1e-300)))


def batch_mean_test(
    sums: Floats, inflation: float = 1.0, other_variance: float = 0.0
) -> tuple[float, float]:
    """The p-value and t for the null that `sums`, of shape ``(chains, batches)``, have mean 0.

    Their variance is multiplied by `inflation`. `other_variance` is that of an independent error in
    their total, such as a simulated expectation has.
    """
    total, gaps = float(sums.sum()), sums - sums.mean()
    plain = float(np.sum(gaps**2)) * sums.size / max(sums.size - 1, 1)
    if not plain > 0:
        return 1.0, 0.0
    variance = plain
    if total**2 > _LEAST_T**2 * (plain * inflation + other_variance):
        variance = max(plain, _long_run(gaps), _long_run(gaps.sum(axis=0, keepdims=True)))
    df = (sums.size - 1) * plain / variance
    t = total / math.sqrt(variance * inflation + other_variance)
    z = normal_deviate(t, df)
    skew = max(0.0, math.sqrt(6 / sums.size) - math.copysign(1, t) * skewness(gaps.ravel()))
    return float(2 * special.ndtr(-z / math.sqrt(1 + 2 * skew * z / (3 * math.sqrt(df))))), t


def _long_run(gaps: Floats) -> float:
    """The variance of the total of independent rows, each correlated along its length."""
    products = lagged_products(gaps).sum(axis=0)
    if not products[0] > 0:
        return 0.0
    time = max(1.0, integrated_time(products / products[0]))
    return float(products[0]) * time * gaps.size / max(gaps.size - time, 1)
