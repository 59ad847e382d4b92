"""Bounds on the mean of independent replicates, where Student's t cannot be trusted at 1e-8."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from .counts import Floats

# The best bet w on a squared normal of mean m is near (m - 1) / 3m. These cover m from 1.1 up.
_BETS = (0.03, 0.08, 0.2, 0.5)
# The best bet on a sum that lies z standard deviations out is z. These cover z from 2 to 16.
_SUM_BETS = (3, 6, 12)


def rms(values: Floats) -> float:
    """The root mean square, of values whose squares might overflow or underflow."""
    unit = float(np.abs(values).max())
    return unit * math.sqrt(np.mean((values / unit) ** 2)) if unit else 0.0


def skewness(deviations: Floats) -> float:
    scale = rms(deviations)
    return float(np.mean((deviations / scale) ** 3)) if scale else 0.0


def effective_count(deviations: Floats) -> float:
    """The count over the kurtosis: a third of it for normal values, the hits of a rare event."""
    scale = rms(deviations)
    return len(deviations) / float(np.mean((deviations / scale) ** 4)) if scale else 0.0


def positive_mean_pvalue(groups: Sequence[Floats]) -> float:
    """Evidence that the sum S of all the values has a positive expectation.

    For independent values that are symmetric about 0, on whatever scales, Hoeffding's inequality
    given their sizes bounds the tail by exp(-S^2 / 2V), where V is the sum of their squares.

    Skewed values can give a large S because their rare large negative ones did not occur, and then
    V is too small as well. So V is raised by S times `_jump_size`. That restores the variance
    under the null hypothesis of a Poisson count exactly, and of other exponential families to
    first order; their short tail is lighter than the normal one with that variance.
    """
    unit = max(float(np.abs(group).max()) for group in groups)
    if not unit:
        return 1.0
    scaled = [group / unit for group in groups]
    total = sum(float(group.sum()) for group in scaled)
    if total <= 0:
        return 1.0
    squares = sum(float(group @ group) for group in scaled)
    return math.exp(-(total**2) / (2 * (squares + total * max(0.0, -_jump_size(scaled)))))


def known_variance_pvalue(groups: Sequence[Floats], sds: Sequence[float]) -> float:
    """The same evidence for any tails, given a bound on the standard deviation in each group.

    The increasing function f(x) = sign(x) log(1 + |x| + x^2/2) has exp f(x) <= 1 + x + x^2/2
    (Catoni, 2012). So if no value has a positive expectation, exp(sum f(t x) - t^2 V / 2) is an
    e-value for each bet t, where V is the sum of the variances. So is its average over bets.
    """
    sd = math.hypot(*(s * math.sqrt(len(group)) for group, s in zip(groups, sds, strict=True)))
    x = np.outer(_SUM_BETS, np.concatenate(groups) / sd)
    gains = np.sign(x) * (2 * np.log(np.hypot(1, 1 + np.abs(x))) - math.log(2))
    logs = gains.sum(axis=1) - np.square(_SUM_BETS) / 2
    return math.exp(-max(0.0, special.logsumexp(logs) - math.log(len(_SUM_BETS))))


def sum_margin(groups: Sequence[Floats], alpha: float) -> float:
    """The half-width of a confidence interval for the sum, from the bound above."""
    deviations = np.concatenate([group - group.mean() for group in groups])
    level = math.log(2 / alpha)
    by_skew = level * abs(_jump_size(groups))
    return by_skew + math.hypot(by_skew, math.sqrt(2 * level * len(deviations)) * rms(deviations))


def mean_above_one_pvalue(values: Floats) -> float:
    """Evidence that independent values, none negative, have expectations above 1.

    Under the null hypothesis the product of 1 - w + w x over the values is an e-value: its
    expectation is at most 1, whatever their law. So is its average over several bets w. Markov's
    inequality then makes its reciprocal a p-value.
    """
    logs = [np.log1p(bet * (values - 1)).sum() for bet in _BETS]
    return math.exp(-max(0.0, special.logsumexp(logs) - math.log(len(_BETS))))


def _jump_size(groups: Sequence[Floats]) -> float:
    """The third central moment over the second: for a Poisson count, the size of one event."""
    deviations = np.concatenate([group - group.mean() for group in groups])
    return skewness(deviations) * rms(deviations)
