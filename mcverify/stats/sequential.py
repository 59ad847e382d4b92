"""Tests for dependent data, which hold for any start, any stopping rule and any sample size.

Each builds a test martingale: a product of bets against the null, which under the null is a
nonnegative supermartingale that starts at 1. By Ville's (1939) inequality it ever reaches 1/p with
a chance of at most p, so its reciprocal is a p-value. An average of test martingales is another, so
a test can mix bets on many sizes of fault (Robbins, 1970).
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from .counts import Floats

# Shifts of the log odds to bet on. Neighbours differ by 1.6, which loses at most 6% of the best
# bet's exponent; the smallest suits a billion trials.
_TILTS = np.geomspace(3e-4, 12, 24)
# The precisions of the normal mixtures in `MeanTest`. Each suits sums of about that variance, and
# being off by a factor of 4 lowers the martingale's logarithm by less than 1.
_SCALES = 16.0 ** np.arange(-4, 11)
# Tolerance: the rounding error of a chance that was computed in double precision.
_ROUNDING = 1e-12
_COINS_AT_ONCE = 2**12


def table_pvalue(counts: NDArray[Any], chances: Floats, tolerance: float = 0.0) -> float:
    """Test that each row of `counts` was drawn with the chances in that row of `chances`.

    Which row an observation goes to may depend on all earlier ones, as in a Markov chain. The true
    chance of any run of neighbouring columns may be off by `tolerance`.

    The columns are halved again and again, which makes each observation a series of coin tosses.
    The test martingale averages two bets: that a single coin is biased, and that all coins down to
    some depth are.
    """
    counts = np.atleast_2d(counts).astype(float)
    chances = np.broadcast_to(chances, counts.shape)
    if not tolerance and counts[chances == 0].any():
        return 0.0
    padding = ((0, 0), (0, (1 << (counts.shape[1] - 1).bit_length()) - counts.shape[1]))
    counts, chances = np.pad(counts, padding), np.pad(chances, padding)
    lone, together = [], []
    while counts.shape[1] > 1:
        k, left, right = counts[:, ::2], chances[:, ::2], chances[:, 1::2]
        counts, chances = k + counts[:, 1::2], left + right
        coins = (left > 0) & (right > 0)
        used = coins & (counts > 0)
        tossed = np.stack([k[used], counts[used], left[used], right[used]])
        # The martingale of a coin that was never tossed is still 1.
        total, product = math.log(max(1, coins.sum() - used.sum())), np.zeros(len(_TILTS))
        for at in range(0, tossed.shape[1], _COINS_AT_ONCE):
            logs = _log_martingales(tossed[:, at : at + _COINS_AT_ONCE], tolerance + _ROUNDING)
            total = np.logaddexp(total, _log_mean_exp(logs) + math.log(logs.shape[1]))
            product += logs.sum(axis=1)
        lone.append(total - math.log(coins.sum() + 1))
        together.append(product)
    if not lone:
        return 1.0
    bets = [_log_mean_exp(np.array(lone)), _log_mean_exp(np.cumsum(together[::-1], axis=0))]
    return math.exp(-max(0.0, _log_mean_exp(np.array(bets))))


def _log_martingales(coins: Floats, tolerance: float) -> Floats:
    """For each tilt and coin, the log of the mean of two likelihood ratios.

    One bets on a chance above the highest that the null allows, and one on less than the lowest.
    """
    k, n, left, right = coins
    least, most = np.maximum(left - tolerance, 0), left + tolerance
    low, high = (
        least / (least + right + tolerance),
        most / (most + np.maximum(right - tolerance, 0)),
    )
    tilts = _TILTS[:, None]
    more = tilts * k - n * np.log1p(high * np.expm1(tilts))
    fewer = -tilts * k - n * np.log1p(low * np.expm1(-tilts))
    return np.logaddexp(more, fewer) - math.log(2)


def _log_mean_exp(values: Floats) -> float:
    top = float(values.max())
    return top + math.log(float(np.exp(values - top).mean()))


class MeanTest:
    """Tests that terms z have mean 0 given the past, from a bound v on their variance given it.

    Since exp(x - x^2/6) <= 1 + x + x^2/3 for every x, the product of exp(t z - t^2 (z^2 + 2 v) / 6)
    is a supermartingale for every t, whatever the tails of z. A normal mixture over t has a closed
    form. The inequality is Delyon's (2009). The sums may be arrays, for several tests side by side.
    """

    def __init__(self) -> None:
        self.n = 0
        self.total: Any = 0.0
        self.squares: Any = 0.0
        self._variances: Any = 0.0
        self._errors: Any = 0.0

    def add(self, z: Floats, variance: ArrayLike, error: float = 0.0) -> None:
        """Count terms along axis 0, each of which rounding may have moved by `error`."""
        n = len(z)
        squares = np.einsum("i...,i...->...", z, z)
        self.add_sums(n, np.einsum("i...->...", z), squares, np.multiply(n, variance), error)

    def add_sums(self, n: int, total: Any, squares: Any, variances: Any, error: Any = 0.0) -> None:
        """The same from the sums of `n` terms, of their squares and of their variances."""
        self.n += n
        self.total = self.total + total
        self.squares = self.squares + (np.sqrt(squares) + math.sqrt(n) * error) ** 2
        self._variances = self._variances + variances
        self._errors = self._errors + n * error

    @property
    def mean(self) -> Any:
        return self.total / max(self.n, 1)

    @property
    def standard_error(self) -> Any:
        """That of `mean`, under the null."""
        return np.sqrt(self._variances) / max(self.n, 1)

    def pvalues(self) -> Floats:
        excess = np.atleast_1d(np.maximum(np.abs(self.total) - self._errors, 0))[:, None]
        spread = _SCALES + np.atleast_1d((self.squares + 2 * self._variances) / 3)[:, None]
        logs = excess**2 / (2 * spread) + np.log(_SCALES / spread) / 2
        return np.exp(-np.maximum(np.logaddexp.reduce(logs, axis=1) - math.log(len(_SCALES)), 0))


def association(counts: NDArray[Any]) -> tuple[float, tuple[int, ...]]:
    """Pearson's rough p-value that, in each ``counts[i]``, rows and columns are independent.

    Also the cell that departs most. The p-value is asymptotic: it may acquit, but never convict.
    """
    rows, columns = counts.sum(axis=2, keepdims=True), counts.sum(axis=1, keepdims=True)
    totals = np.maximum(rows.sum(axis=1, keepdims=True), 1)
    expected = rows / totals * columns
    squares = (counts - expected) ** 2 / np.maximum(expected, 1e-300)
    free = np.maximum((rows > 0).sum(axis=1) - 1, 0) * np.maximum((columns > 0).sum(axis=2) - 1, 0)
    residuals = squares / np.maximum((1 - rows / totals) * (1 - columns / totals), 1e-300)
    cell = np.unravel_index(np.argmax(special.kl_div(counts, expected)), counts.shape)
    if not free.sum():
        return 1.0, tuple(map(int, cell))
    spike = free.sum() * special.chdtrc(1, residuals.max())
    return float(min(special.chdtrc(free.sum(), squares.sum()), spike)), tuple(map(int, cell))
