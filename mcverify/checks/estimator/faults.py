"""The likely slip behind each kind of failure. Nothing here affects a verdict."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from ...words import number
from .claims import MONTE_CARLO_RATE, Claims
from .ladder import Rung

# Factors that get lost, each with the precision at which a match is more than a coincidence.
_FACTORS = {
    "2": (2, 0.08), "4": (4, 0.08), "pi": (math.pi, 0.03), "2 pi": (2 * math.pi, 0.03),
    "e": (math.e, 0.03), "sqrt(2 pi)": (math.sqrt(2 * math.pi), 0.03),
    **{str(whole): (whole, 0.01) for whole in (3, *range(5, 17))},
    "pi/2": (math.pi / 2, 0.01), "4/pi": (4 / math.pi, 0.01), "sqrt(2)": (math.sqrt(2), 0.01),
    "sqrt(pi)": (math.sqrt(math.pi), 0.01),
}  # fmt: skip
_MISSING = "Is the volume of the domain, the height of the box or a normalising constant"


def explain_bias(
    means: Sequence[tuple[int, float, float]], claims: Claims, constant: bool = False
) -> str:
    """From (n, mean, standard error) at growing sizes."""
    (small, first, _), (large, value, se) = means[0], means[-1]
    truth = claims.truth
    if constant and value == 0:
        return "The estimate is always 0. Is it an integer division, or a test that is never true?"
    if large > small and first * value > 0 and abs(value) > 10 * se:
        trend = _trend(math.log(value / first, large / small))
        if trend:
            return trend

    slack = 4 * se + 1e-6 * abs(value)
    sharp = slack < abs(value - truth) / 5

    def gives(candidate: float) -> bool:
        return sharp and abs(value - candidate) <= slack

    if not truth:
        return (
            f"The estimate is shifted by {number(value)}. Is the domain lopsided, or a term lost?"
        )
    if gives(-truth):
        return "The sign is wrong. Are the limits, or the terms of a difference, swapped?"
    if 0 < truth < 1 and gives(1 - truth):
        return "The estimate is 1 minus the truth. Is the comparison the wrong way round?"
    if claims.bounds is not None and gives(sum(claims.bounds) - truth):
        return (
            "The estimate counts the misses, not the hits. Is the comparison the wrong way round?"
        )
    if gives(1 / truth):
        return "The estimate is 1 over the truth. Is a ratio upside down?"
    for name, (factor, precision) in _FACTORS.items():
        for scaled, how, slip in ((1 / factor, "small", "missing"), (factor, "large", "extra")):
            if gives(truth * scaled) and slack < precision * abs(value):
                return f"The estimate is too {how} by a factor of {name}. {_MISSING} {slip}?"
    if gives(truth * truth) or (truth > 0 and gives(math.sqrt(truth))):
        return "The estimate is the square of the truth, or its root. Is a root missing, or extra?"
    if constant:
        return "The result does not depend on n. Is a fixed count used, with a fixed seed or grid?"
    if truth % 1 and truth in (round(value, 2), round(value, 3)):
        return f"The estimate rounds to {truth:g}. If that is a rounded truth, give more digits."
    ratio = value / truth
    if abs(ratio - 1) < 0.1:
        return (
            f"The estimate is {number(ratio, ratio - 1)} times the truth. Is a constant or a limit "
            "slightly off, part of the domain left out, a weight wrong, or a fraction of the "
            "samples dropped or counted twice?"
        )
    if ratio > 0:
        how = f"small by a factor of {number(1 / ratio)}"
        how = f"large by a factor of {number(ratio)}" if ratio > 1 else how
        return (
            f"The estimate is too {how}. {_MISSING} wrong, is a term lost, or do the points come "
            "from the wrong range or density?"
        )
    return "The estimate has the wrong sign and size. Check the formula and the range sampled."


def _trend(power: float) -> str:
    if abs(power - 1) < 0.1:
        return (
            "The estimate grows in proportion to n. Is the sum not divided by n, or divided by "
            "the wrong count, such as a global one?"
        )
    if abs(power + 1) < 0.1:
        return (
            "The estimate falls as 1/n. Is it divided by n twice, or does the loop run to the "
            "wrong count, such as a global one?"
        )
    if abs(power) > 0.25:
        return (
            f"The estimate changes as n^{power:.2f}. Is it divided by the wrong count, or is a "
            "total kept from one call to the next?"
        )
    return ""


def explain_rate(measured: float, claimed: float, copies: bool = False) -> str:
    """`measured` and `claimed` are positive for a falling error."""
    if measured < 0.15:
        return (
            "The error has stopped falling. Is n ignored or capped, is one sample used again and "
            "again, or does the generator have a short cycle?"
        )
    if copies:
        return (
            "The error falls too slowly. A grid in d dimensions reaches n^(-2/d), and n^(-1/d) if "
            "its points are off centre or its end weights wrong. If that is meant, set the rate."
        )
    if claimed > MONTE_CARLO_RATE and abs(measured - MONTE_CARLO_RATE) < 0.12:
        return "The error falls only as in plain Monte Carlo. Are the points really stratified?"
    return "The error falls too slowly. Are samples repeated or correlated, or only some used?"


def explain_variance(ratio: float, error: float, variance: float, fast: bool) -> str:
    """`ratio` is the measured variance over that of theory."""
    slack = 4 * error + 0.02 * ratio
    if fast:
        return "The variance falls faster than 1/n, so this is another method than theory assumes."
    if abs(ratio - 2) < slack:
        return (
            "The variance is twice that of theory. Is each sample used twice, or only half of "
            "them? If theory is per pair and n counts evaluations, double it."
        )
    if abs(ratio - 0.5) < slack:
        return "The variance is half that of theory. Does the subject use 2n samples, or n pairs?"
    if abs(ratio - variance) < slack:
        return "The given variance seems to be the standard deviation. Square it."
    if ratio > 1:
        return (
            "The variance is larger than it should be. Does the variance reduction take effect, "
            "with the right sign and density? Are samples repeated or correlated?"
        )
    return "The variance is smaller than it should be. Is it another method, or more samples?"


def explain_error_bar(sizes: Sequence[tuple[int, float, float]], truth: float, fast: bool) -> str:
    """From (n, true error, reported error bar) at growing sizes. The first is the most precise."""
    _, sd, bar = sizes[0]
    if not bar:
        return "The error bar is 0. Is it computed from one value, or in whole numbers?"
    slip = _wrong_formula(sizes, truth) or _wrong_factor(bar / sd, fast)
    return f"The error bar is too {'wide' if bar > sd else 'narrow'}. {slip}"


def _wrong_formula(sizes: Sequence[tuple[int, float, float]], truth: float) -> str:
    """At one n, a formula may fit by coincidence. The next is 4 times larger, and tells."""
    slips: dict[str, Callable[[float, float], float]] = {
        "It is the deviation of one sample. Divide it by sqrt(n).": lambda n, sd: sd * n**0.5,
        "The deviation seems to be divided by n. Divide it by sqrt(n).": lambda n, sd: sd / n**0.5,
        "It is the variance of the estimate. Take its square root.": lambda n, sd: sd * sd,
        "It is the variance of one sample. Return sqrt(variance / n).": lambda n, sd: sd * sd * n,
        "The variance seems to stand where the standard deviation belongs.": (
            lambda n, sd: sd * sd * n**0.5
        ),
        "The squared mean seems not to be subtracted.": (
            lambda n, sd: math.hypot(sd, truth / n**0.5)
        ),
    }
    for slip, would_give in slips.items():
        pairs = zip(sizes, (0.1, 0.4), strict=False)
        if all(abs(would_give(n, sd) - bar) < slack * bar for (n, sd, bar), slack in pairs):
            return slip
    return ""


def _wrong_factor(ratio: float, fast: bool) -> str:
    if ratio > 1 and fast:
        return "The formula for independent samples overstates the error of stratified ones."
    if abs(ratio - 1.96) < 0.1:
        return "Is it the half-width of a 95% interval, or does it ignore the variance reduction?"
    if abs(max(ratio, 1 / ratio) - math.sqrt(2)) < 0.07:
        return "It is off by about sqrt(2). Is the count that of pairs, or of single samples?"
    if ratio < 1:
        return (
            "Is the volume or another factor of the estimate missing from its error bar, or are "
            "the samples correlated?"
        )
    return "Is a factor extra, or does the formula ignore the variance reduction?"


def explain_reduction(factor: float, error: float, claimed: float) -> str:
    slack = 4 * error + 0.05 * factor
    if abs(factor - 1) < slack:
        return "The variance is not reduced at all. Does the method's extra step take effect?"
    if factor < 1:
        return (
            "The method adds variance. Has a control variate the wrong sign, is a pair correlated "
            "positively, or is the importance density small where the integrand is large?"
        )
    if abs(factor - claimed / 2) < slack:
        return (
            "The reduction is half of that claimed. Was the variance of a pair compared with "
            "that of one evaluation? At equal n, a pair costs two."
        )
    return "The method helps less than claimed. Is its coefficient or density the intended one?"


def explain_coverage(rung: Rung, confidence: float | None) -> str:
    if confidence is None:
        return "The error bar is right on average, but far too small in many calls."
    half = float(np.mean(rung.rows[:, 2] - rung.rows[:, 1])) / 2
    if half < 0:
        return "The ends of the interval are swapped. Return (estimate, low, high)."
    needed = float(special.ndtri((1 + confidence) / 2))
    if not half < needed * rung.sd:
        return "The interval is wide enough, but is not centred on the truth."
    return (
        f"The interval is too narrow: it reaches {number(half / rung.sd)} standard errors either "
        f"side, and even a normal law needs {number(needed)}. Is a scale factor missing, or is "
        "the quantile one-sided?"
    )


def explain_small_bias(scaled: float, error: float, truth: float) -> str:
    """From n times the bias, and its standard error."""
    if truth and abs(abs(scaled / truth) - 1) < 0.1 + 3 * error / abs(truth):
        return "Dividing by one more or less than the number of terms would give just this."
    return ""
