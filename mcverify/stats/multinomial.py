"""Chi-square tests that are exact at any level and for any expected counts.

Halve the cells again and again. Given the count of a group, the count of its left half is binomial
(hypergeometric in a table with fixed margins), independently of all earlier splits. Its randomised
probability transform, mapped to a normal score, is therefore exactly N(0, 1), and sums of squared
scores are exactly chi-square. Summing over the first few levels alone tests a coarser histogram,
and the largest single score finds a lone spike.

Exact scores are slow, so Pearson's are tried first. Their p-value is returned only when it is far
from rejecting; a rejection always rests on the exact scores.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .counts import Floats, at_least, at_most, hypergeometric_tail

# Tolerance: an approximate p-value above both this and alpha is returned as it is, and any other
# is computed again exactly. So the approximation can cost power, but cannot cause a rejection.
SCREEN = 0.01
# Added above and below in Pearson's (k - mean)^2 / variance. A split with no variance then gives 1,
# which is the mean of its squared exact score.
_SMOOTHING = 0.05
# Tolerance: the rounding error of a running sum of probabilities, a few last places of 1.
_SUM_ERROR = 1e-15
# The histograms tested have 2^(depth + 1) cells. Each of them costs a Bonferroni factor.
_DEPTHS = (1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18)


@dataclass(frozen=True)
class ChiSquare:
    """The p-value over all resolutions, with the statistic of the most significant one."""

    pvalue: float
    statistic: float
    df: int


def goodness_of_fit(
    counts: NDArray[Any],
    masses: Floats,
    rng: np.random.Generator,
    alpha: float,
    tolerance: Floats | None = None,
    *,
    too_good: bool = False,
) -> ChiSquare:
    """Test `counts` against cell probabilities; with `too_good`, for too little scatter.

    The true cumulative probability at each of the inner edges may be off by its `tolerance`.
    """
    low, mid, high, depth = _splits(len(counts))
    observed, mass = _running(counts), _running(masses)
    error = np.pad(np.zeros(len(counts) - 1) if tolerance is None else tolerance, 1) + _SUM_ERROR
    k, n = observed[mid] - observed[low], observed[high] - observed[low]
    left, left_error = mass[mid] - mass[low], error[low] + error[mid]
    right, right_error = mass[high] - mass[mid], error[mid] + error[high]
    least, most = np.maximum(left - left_error, 0), left + left_error
    chances = (
        least / (least + right + right_error),
        most / (most + np.maximum(right - right_error, 0)),
    )

    def squares(scores: list[Floats]) -> Floats:
        """A score falls as the chance rises, so the true one lies between these two."""
        if too_good:
            return np.maximum(scores[0] ** 2, scores[1] ** 2)
        return (np.minimum(scores[0], 0) + np.maximum(scores[1], 0)) ** 2

    def exact() -> Floats:
        u = rng.random(len(k))
        return squares([_binomial_score(k, n, chance, u) for chance in chances])

    chance = np.clip(left / np.maximum(left + right, 1e-300), 0, 1)
    gaps = squares([k - n * bound for bound in chances])
    return _decide(gaps, n * chance * (1 - chance), exact, depth, alpha, too_good)


def contingency(table: NDArray[Any], rng: np.random.Generator, alpha: float) -> ChiSquare:
    """Test that rows and columns are independent. With two rows, that is a two-sample test."""
    running = np.pad(np.cumsum(np.cumsum(table, axis=0, dtype=float), axis=1), ((1, 0), (1, 0)))
    top, across, bottom, row_depth = _splits(table.shape[0])
    low, mid, high, column_depth = _splits(table.shape[1])
    upper, both = running[across] - running[top], running[bottom] - running[top]
    k, drawn = (upper[:, mid] - upper[:, low]).ravel(), (upper[:, high] - upper[:, low]).ravel()
    marked, total = (both[:, mid] - both[:, low]).ravel(), (both[:, high] - both[:, low]).ravel()

    def exact() -> Floats:
        at, beyond, _ = hypergeometric_tail(k, total, marked, drawn)
        return _score(beyond + rng.random(len(k)) * at) ** 2

    mean = drawn * marked / np.maximum(total, 1)
    variance = mean * (total - marked) * (total - drawn) / np.maximum(total * (total - 1), 1)
    depth = np.add.outer(row_depth, column_depth).ravel()
    return _decide((k - mean) ** 2, variance, exact, depth, alpha, False)


def _decide(
    gaps: Floats,
    variance: Floats,
    exact: Callable[[], Floats],
    depth: NDArray[np.intp],
    alpha: float,
    too_good: bool,
) -> ChiSquare:
    if not len(gaps):
        return ChiSquare(1.0, 0.0, 0)
    rough = _combine((gaps + _SMOOTHING) / (variance + _SMOOTHING), depth, too_good)
    return rough if rough.pvalue > max(SCREEN, alpha) else _combine(exact(), depth, too_good)


def _combine(squares: Floats, depth: NDArray[np.intp], too_good: bool) -> ChiSquare:
    deepest = int(depth.max())
    levels = [level for level in _DEPTHS if level < deepest] + [deepest]
    sums, df = np.cumsum(np.bincount(depth, squares))[levels], np.cumsum(np.bincount(depth))[levels]
    pvalues = (special.chdtr if too_good else special.chdtrc)(df, sums)
    best = int(np.argmin(pvalues))
    spike = 1.0 if too_good else len(squares) * special.chdtrc(1, squares.max())
    pvalue = np.minimum(pvalues[best], spike) * (len(levels) + 1)
    return ChiSquare(float(np.minimum(1.0, pvalue)), float(sums[best]), int(df[best]))


def _running(values: NDArray[Any]) -> Floats:
    return np.concatenate([[0.0], np.cumsum(values, dtype=float)])


def _score(chance: Floats) -> Floats:
    return special.ndtri(np.clip(chance, 1e-300, 1 - 1e-16))


def _binomial_score(k: Floats, n: Floats, chance: Floats, u: Floats) -> Floats:
    below = (1 - u) * at_most(k - 1, n, chance) + u * at_most(k, n, chance)
    above = (1 - u) * at_least(k, n, chance) + u * at_least(k + 1, n, chance)
    return np.where(below < above, _score(below), -_score(above))


@functools.lru_cache(maxsize=32)
def _splits(cells: int) -> tuple[NDArray[np.intp], ...]:
    """The ends, the dividing edge and the depth of each of the ``cells - 1`` splits."""
    mid = np.arange(1, cells)
    half = mid & -mid
    depth = (cells - 1).bit_length() - 1 - np.log2(half).astype(np.intp)
    return mid - half, mid, np.minimum(mid + half, cells), depth
