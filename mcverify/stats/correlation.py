"""A finite-sample test that two bounded scores are uncorrelated, whatever their laws.

Null: each `later` score is independent of all that precedes it, its `earlier` partner included,
and each sequence is identically distributed. The centred products then form a martingale, and
Freedman's inequality bounds their sum. Bernstein's inequality bounds the unknown means and the
martingale's variance, and Maurer and Pontil's the unknown variances of the scores. Those are nine
one-sided events, each given the chance e^-L. The p-value is 9 e^-L, at the largest L for which the
observed sum exceeds the bound.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# The values of L that are tried. A coarse grid only costs power; e^-700 is nearly the least double.
_EXPONENTS = np.geomspace(1, 700, 300)
_EVENTS = 9


class Moments(NamedTuple):
    """The sum and the sum of squares of a score, and the width of its range."""

    total: float
    squares: float
    width: float


def correlation_test(
    n: int, products: float, earlier: Moments, later: Moments
) -> tuple[float, float]:
    """The p-value and the correlation of `n` pairs whose products sum to `products`."""
    if math.isnan(products):
        return math.nan, math.nan
    if n < 2:
        return 1.0, 0.0
    spreads = [math.sqrt(max(0.0, m.squares / n - (m.total / n) ** 2)) for m in (earlier, later)]
    if not spreads[0] * spreads[1] > 0:
        return 1.0, 0.0
    centred = products - earlier.total * later.total / n
    sigmas, mean_errors = [], []
    for moments, spread in zip((earlier, later), spreads, strict=True):
        sigma = spread * math.sqrt(n / (n - 1)) + moments.width * np.sqrt(2 * _EXPONENTS / (n - 1))
        sigmas.append(np.minimum(sigma, moments.width / 2))
        mean_errors.append(
            sigmas[-1] * np.sqrt(2 * _EXPONENTS / n) + moments.width * _EXPONENTS / n
        )
    excess = np.maximum(abs(centred) - n * mean_errors[0] * mean_errors[1], 0)
    variance = n * (sigmas[1] * (sigmas[0] + earlier.width * np.sqrt(_EXPONENTS / (2 * n)))) ** 2
    attained = excess**2 / (2 * variance + 2 * earlier.width * later.width * excess / 3)
    exponent = float(_EXPONENTS[attained >= _EXPONENTS].max(initial=0))
    return min(1.0, _EVENTS * math.exp(-exponent)), centred / (n * spreads[0] * spreads[1])


def array_correlation_test(
    earlier: NDArray[Any], later: NDArray[Any], width: float
) -> tuple[float, float]:
    """`correlation_test` on two arrays of small whole numbers, whose range is `width`."""
    a, b = earlier.astype(np.float32), later.astype(np.float32)
    moments = (Moments(exact_dot(v, np.ones_like(v)), exact_dot(v, v), width) for v in (a, b))
    return correlation_test(len(a), exact_dot(a, b), *moments)


# Whole numbers up to 15 in size give products that float32 sums exactly over this many terms, so
# the result does not depend on the order in which a BLAS adds them.
EXACT_TERMS = 2**16


def exact_dot(a: NDArray[np.float32], b: NDArray[np.float32]) -> float:
    blocks = range(0, len(a), EXACT_TERMS)
    return sum(float(a[i : i + EXACT_TERMS] @ b[i : i + EXACT_TERMS]) for i in blocks)
