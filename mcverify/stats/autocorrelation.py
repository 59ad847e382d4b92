"""Autocorrelation, effective sample size and R-hat of arrays of shape ``(chains, steps)``.

The definitions are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), which Stan and
ArviZ use too. They are estimates, not tests.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft, special

from .counts import Floats

# Values transformed in one go. An FFT takes a dozen times the memory of its input.
_AT_ONCE = 2**20


def lagged_products(x: NDArray[Any]) -> Floats:
    """The sum of ``x[..., t] * x[..., t + lag]`` over t, for every lag."""
    steps = x.shape[-1]
    size = fft.next_fast_len(2 * steps, real=True)
    spectrum = fft.rfft(np.asarray(x, float), size)
    return fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[..., :steps]


def autocorrelation(chains: NDArray[Any]) -> Floats:
    """At every lag. Chains that disagree count as correlated at all lags; constant ones at none."""
    count, steps = chains.shape
    means = chains.mean(axis=1)
    parts = np.array_split(np.arange(count), min(count, 1 + chains.size // _AT_ONCE))
    covariance: Any = sum(lagged_products(chains[i] - means[i, None]).sum(axis=0) for i in parts)
    covariance /= chains.size
    variance = covariance[0] + (means.var(ddof=1) if count > 1 else 0.0)
    found = np.zeros(steps)
    if np.ptp(chains) > 0 and steps > 1:
        found = 1 - (covariance[0] * steps / (steps - 1) - covariance) / variance
    found[0] = 1
    return found


def integrated_time(correlations: Floats) -> float:
    """1 + 2 (rho_1 + rho_2 + ...), by Geyer's initial monotone sequence.

    For a reversible chain, the sums of neighbouring pairs are positive and falling. Where the
    estimates stop being so they are noise, and the sum ends.
    """
    count = max(1, (len(correlations) - 1) // 2)
    even = correlations[: 2 * count : 2]
    pairs = even + np.append(correlations, 0.0)[1 : 2 * count : 2]
    end = int(np.argmax(np.append(pairs[:-1] <= 0, True)))
    return float(2 * np.minimum.accumulate(pairs[:end]).sum() - 1 + max(even[end], 0))


def effective_size(chains: NDArray[Any]) -> float:
    """The effective sample size n / tau, at most n log10(n) as in Stan."""
    time = integrated_time(autocorrelation(chains))
    return chains.size / max(time, 1 / math.log10(max(chains.size, 10)))


def split(chains: NDArray[Any]) -> NDArray[Any]:
    """Each chain's halves as two chains, so that a trend shows as a disagreement."""
    half = chains.shape[1] // 2
    return np.concatenate([chains[:, :half], chains[:, chains.shape[1] - half :]])


def mean_ranks(x: NDArray[Any]) -> Floats:
    """Ranks from 1 among all of `x`; equal values share their mean rank."""
    _, index, counts = np.unique(x, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2)[index].reshape(x.shape)


def normal_scores(x: NDArray[Any]) -> Floats:
    """Blom's scores, which have a variance whatever the tails of `x`."""
    return special.ndtri((mean_ranks(x) - 3 / 8) / (x.size + 1 / 4))


def rhat(chains: NDArray[Any]) -> float:
    """The root of the overall variance over that within chains."""
    steps, within = chains.shape[1], float(chains.var(axis=1, ddof=1).mean())
    if not np.ptp(chains, axis=1).any():
        return math.inf if np.ptp(chains) else 1.0
    return math.sqrt((steps - 1) / steps + float(chains.mean(axis=1).var(ddof=1)) / within)


def bulk_size_and_rhat(chains: NDArray[Any]) -> tuple[float, float]:
    """The bulk effective sample size and the split rank R-hat, which covers spread as well."""
    halves = split(chains)
    of_spread = rhat(normal_scores(np.abs(halves - np.median(halves))))
    scores = normal_scores(halves)
    return effective_size(scores), max(rhat(scores), of_spread)
