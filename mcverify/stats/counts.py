"""Tests on counts that stay valid far into the tail."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]
# Tolerance: a tail's terms decrease, and are summed until one is below this share of the sum.
_LAST_TERM = 1e-14


def at_least(k: ArrayLike, n: ArrayLike, p: ArrayLike) -> Any:
    """P(Binomial(n, p) >= k), exactly."""
    k, n = np.asarray(k, float), np.asarray(n, float)
    tail = special.betainc(np.maximum(k, 1), np.maximum(n - k, 0) + 1, np.clip(p, 0, 1))
    return np.where(k <= 0, 1.0, np.where(k > n, 0.0, tail))[()]


def at_most(k: ArrayLike, n: ArrayLike, p: ArrayLike) -> Any:
    """P(Binomial(n, p) <= k), exactly."""
    k, n = np.asarray(k, float), np.asarray(n, float)
    tail = special.betaincc(np.maximum(k, 0) + 1, np.maximum(n - k, 1), np.clip(p, 0, 1))
    return np.where(k >= n, 1.0, np.where(k < 0, 0.0, tail))[()]


def binomial_pvalue(
    k: ArrayLike, n: ArrayLike, low: ArrayLike, high: ArrayLike | None = None
) -> Any:
    """The two-sided exact p-value of `k` in `n`, if the chance lies between `low` and `high`."""
    smaller = np.minimum(at_most(k, n, low), at_least(k, n, low if high is None else high))
    return np.minimum(1.0, 2 * smaller)


def dkw_pvalue(distance: float, n: int) -> float:
    """Massart's bound on P(sup |ECDF - CDF| >= distance), for any law and any `n`."""
    return float(np.minimum(1.0, 2 * np.exp(-2 * n * np.maximum(distance, 0.0) ** 2)))


def dkw_width(n: int, alpha: float) -> float:
    """The distance from the CDF that the ECDF exceeds with a chance of at most `alpha`."""
    return math.sqrt(math.log(2 / alpha) / (2 * n))


def hypergeometric_tail(k: ArrayLike, total: ArrayLike, marked: ArrayLike, drawn: ArrayLike) -> Any:
    """P(X = k), the chance of an X further out on the same side of the mean, and that side (+-1).

    X counts the marked among `drawn` items taken from `total` without replacement.
    """
    k, total, marked, drawn = np.broadcast_arrays(
        *(np.atleast_1d(np.asarray(v, float)) for v in (k, total, marked, drawn))
    )
    upper = k * total >= marked * drawn
    # Counting the unmarked instead makes every tail an upper one.
    k, marked = np.where(upper, k, drawn - k), np.where(upper, marked, total - marked)
    at = np.exp(
        _log_choose(marked, k) + _log_choose(total - marked, drawn - k) - _log_choose(total, drawn)
    )
    beyond, term = np.zeros_like(at), at.copy()
    active, steps = np.flatnonzero(at > 0), np.arange(64)
    while len(active):
        j, m, d, t = k[active, None] + steps, *(v[active, None] for v in (marked, drawn, total))
        ratios = np.maximum(m - j, 0) * np.maximum(d - j, 0) / ((j + 1) * (t - m - d + j + 1))
        terms = term[active, None] * np.cumprod(ratios, axis=1)
        beyond[active] += terms.sum(axis=1)
        term[active] = terms[:, -1]
        active, steps = active[terms[:, -1] > _LAST_TERM * beyond[active]], steps + len(steps)
    return at, beyond, np.where(upper, 1.0, -1.0)


def fisher_pvalue(k: ArrayLike, n: ArrayLike, other_k: ArrayLike, other_n: ArrayLike) -> Any:
    """The two-sided exact p-value of `k` in `n` and `other_k` in `other_n` sharing one chance."""
    at, beyond, _ = hypergeometric_tail(k, np.add(n, other_n), np.add(k, other_k), n)
    return np.minimum(1.0, 2 * (at + beyond))


def deviance(observed: ArrayLike, expected: ArrayLike) -> Any:
    """Poisson deviance: about z squared, and good for ranking surprises among small counts."""
    return 2 * special.kl_div(observed, np.maximum(expected, 1e-300))


def _log_choose(n: Floats, k: Floats) -> Floats:
    return special.gammaln(n + 1) - special.gammaln(k + 1) - special.gammaln(n - k + 1)
