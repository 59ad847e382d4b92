"""The likely cause of each kind of failure. Nothing here affects a verdict.

A fault model predicts one or two measured figures. Where the prediction is only approximate, its
inaccuracy is added to the measurement's standard error.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from ...engine.faults import FaultModel, best_fit
from ...stats.counts import Floats
from ...words import number
from .claims import MONTE_CARLO_RATE, Claims
from .ladder import Rung

# The id and the text of a fault model, and the figure that it predicts.
Prediction = tuple[str, str, float]

# Factors that get lost, each with the relative error below which a match is no coincidence.
_FACTORS = {
    "2": (2, 0.02), "4": (4, 0.02), "pi": (math.pi, 0.0075), "2 pi": (2 * math.pi, 0.0075),
    "e": (math.e, 0.0075), "sqrt(2 pi)": (math.sqrt(2 * math.pi), 0.0075),
    **{str(whole): (whole, 0.0025) for whole in (3, *range(5, 17))},
    "pi/2": (math.pi / 2, 0.0025), "4/pi": (4 / math.pi, 0.0025), "sqrt(2)": (2**0.5, 0.0025),
    "sqrt(pi)": (math.sqrt(math.pi), 0.0025),
}  # fmt: skip
_MISSING = "Is the volume of the domain, the height of the box or a normalising constant"
_REVERSED = "Is the comparison the wrong way round?"
# There are some fifty wrong values, so one would often match a bias of fewer standard errors.
_PRECISE = 20
# The standard errors that are assumed for an exponent, and relative ones for a ratio of spreads and
# for the error bar at two sizes, of which the second has far fewer calls.
_EXPONENT_ERROR, _RATIO_ERROR, _BAR_ERRORS = 0.03, 0.0125, (0.025, 0.1)


def _named(measured: float, error: float, null: float, *predictions: Prediction) -> str:
    """The text of the prediction that explains why a figure is not `null`, if one does."""

    def deviance(predicted: float) -> float:
        return float(np.square(np.divide(measured - predicted, error)))

    models = (FaultModel(name, text, deviance(value)) for name, text, value in predictions)
    model = best_fit(models, deviance(null), 1)
    return model.text if model else ""


def explain_bias(
    means: Sequence[tuple[int, float, float]], claims: Claims, constant: bool = False
) -> str:
    """From (n, mean, standard error) at growing sizes."""
    (small, first, _), (large, value, se) = means[0], means[-1]
    truth = claims.truth
    if constant and value == 0:
        return "The estimate is always 0. Is it an integer division, or a test that is never true?"
    has_trend = large > small and first * value > 0 and abs(value) > 10 * se
    has_trend = has_trend and 0 < value / first < math.inf
    if has_trend and (trend := _trend(math.log(value / first, large / small))):
        return trend
    if not truth:
        return (
            f"The estimate is shifted by {number(value)}. Is the domain lopsided, or a term lost?"
        )
    error = se + 2.5e-7 * abs(value)  # Two roundings in single precision.
    if abs(value - truth) > _PRECISE * error and (
        cause := _named(value, error, truth, *_wrong_values(claims, value, error))
    ):
        return cause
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


def _wrong_values(claims: Claims, value: float, error: float) -> list[Prediction]:
    truth = claims.truth
    sign = "The sign is wrong. Are the limits, or the terms of a difference, swapped?"
    found = [("sign", sign, -truth)]
    if 0 < truth < 1:
        found.append(("complement", f"The estimate is 1 minus the truth. {_REVERSED}", 1 - truth))
    if claims.bounds is not None:
        text = f"The estimate counts the misses, not the hits. {_REVERSED}"
        found.append(("misses", text, sum(claims.bounds) - truth))
    text = "The estimate is 1 over the truth. Is a ratio upside down?"
    found.append(("reciprocal", text, 1 / truth))
    for name, (factor, precision) in _FACTORS.items():
        for scale, how, what in ((1 / factor, "small", "missing"), (factor, "large", "extra")):
            if error < precision * abs(value):
                text = f"The estimate is too {how} by a factor of {name}. {_MISSING} {what}?"
                found.append((f"{what} {name}", text, truth * scale))
    text = "The estimate is the square of the truth, or its root. Is a root missing, or extra?"
    root = math.sqrt(truth) if truth > 0 else math.inf
    return [*found, ("square", text, truth * truth), ("root", text, root)]


def _trend(power: float) -> str:
    """For an estimate that changes as n^power."""
    grows = (
        "The estimate grows in proportion to n. Is the sum not divided by n, or divided by the "
        "wrong count, such as a global one?"
    )
    falls = (
        "The estimate falls as 1/n. Is it divided by n twice, or does the loop run to the wrong "
        "count, such as a global one?"
    )
    changes = (
        f"The estimate changes as n^{power:.2f}. Is it divided by the wrong count, or is a total "
        "kept from one call to the next?"
    )
    cause = _named(power, _EXPONENT_ERROR, 0, ("sum", grows, 1), ("divided twice", falls, -1))
    return cause or (changes if abs(power) > 0.25 else "")


def explain_small_bias(scaled: float, error: float, truth: float) -> str:
    """From n times the bias, and its standard error. n / (n ± 1) is 1 ∓ 1/n to within 7%."""
    text = "Dividing by one more or less than the number of terms would give just this."
    return _named(abs(scaled), math.hypot(error, truth / 40), 0, ("off by one", text, abs(truth)))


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
    text = "The error falls only as in plain Monte Carlo. Are the points really stratified?"
    if cause := _named(measured, _EXPONENT_ERROR, claimed, ("plain", text, MONTE_CARLO_RATE)):
        return cause
    return "The error falls too slowly. Are samples repeated or correlated, or only some used?"


def explain_variance(ratio: float, error: float, variance: float, fast: bool) -> str:
    """`ratio` is the measured variance over that of theory."""
    if fast:
        return "The variance falls faster than 1/n, so this is another method than theory assumes."
    twice = (
        "The variance is twice that of theory. Is each sample used twice, or only half of them? If "
        "theory is per pair and n counts evaluations, double it."
    )
    half = "The variance is half that of theory. Does the subject use 2n samples, or n pairs?"
    root = "The given variance seems to be the standard deviation. Square it."
    predictions = ("twice", twice, 2), ("half", half, 0.5), ("not squared", root, variance)
    if cause := _named(ratio, error + 0.005 * ratio, 1, *predictions):  # Theory may be rounded.
        return cause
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
    cause = _wrong_formula(sizes[:2], truth) or _wrong_factor(bar / sd, fast)
    return f"The error bar is too {'wide' if bar > sd else 'narrow'}. {cause}"


def _wrong_formula(sizes: Sequence[tuple[int, float, float]], truth: float) -> str:
    """A formula may fit at one n by coincidence, so it must fit at the next as well."""
    n, sd, bar = np.transpose(sizes)
    v = n * sd * sd  # The variance of one sample.

    def deviance(predicted: Floats) -> float:
        return float(np.sum(((predicted / bar - 1) / _BAR_ERRORS[: len(n)]) ** 2))

    formulas = (
        ("sample sd", "It is the deviation of one sample. Divide it by sqrt(n).", sd * n**0.5),
        ("over n", "The deviation seems to be divided by n. Divide it by sqrt(n).", sd / n**0.5),
        ("variance", "It is the variance of the estimate. Take its square root.", sd * sd),
        ("sample variance", "It is the variance of one sample. Return sqrt(variance / n).", v),
        (
            "no root",
            "The variance seems to stand where the standard deviation belongs.",
            v / n**0.5,
        ),
        ("uncentred", "The squared mean seems not to be subtracted.", np.hypot(sd, truth / n**0.5)),
    )
    models = (FaultModel(name, text, deviance(value)) for name, text, value in formulas)
    model = best_fit(models, deviance(sd), len(n))
    return model.text if model else ""


def _wrong_factor(ratio: float, fast: bool) -> str:
    if ratio > 1 and fast:
        return "The formula for independent samples overstates the error of stratified ones."
    interval = "Is it the half-width of a 95% interval, or does it ignore the variance reduction?"
    pairs = "It is off by about sqrt(2). Is the count that of pairs, or of single samples?"
    predictions = ("95%", interval, 1.96), ("pairs", pairs, 2**0.5), ("singles", pairs, 2**-0.5)
    if cause := _named(ratio, _RATIO_ERROR * ratio, 1, *predictions):
        return cause
    if ratio < 1:
        return (
            "Is the volume or another factor of the estimate missing from its error bar, or are "
            "the samples correlated?"
        )
    return "Is a factor extra, or does the formula ignore the variance reduction?"


def explain_reduction(factor: float, error: float, claimed: float) -> str:
    none = "The variance is not reduced at all. Does the method's extra step take effect?"
    half = (
        "The reduction is half of that claimed. Was the variance of a pair compared with that of "
        "one evaluation? At equal n, a pair costs two."
    )
    predictions = ("no effect", none, 1), ("pairs", half, max(1, claimed / 2))
    if cause := _named(factor, error + _RATIO_ERROR * factor, claimed, *predictions):
        return cause
    if factor < 1:
        return (
            "The method adds variance. Has a control variate the wrong sign, is a pair correlated "
            "positively, or is the importance density small where the integrand is large?"
        )
    return "The method helps less than claimed. Is its coefficient or density the intended one?"


def explain_coverage(rung: Rung, confidence: float | None) -> str:
    if confidence is None:
        return "The error bar is right on average, but far too small in many calls."
    half = float(np.mean(rung.rows[:, 2] - rung.rows[:, 1])) / 2
    if half < 0:
        return "The ends of the interval are swapped. Return (estimate, low, high)."
    needed = float(special.ndtri((1 + confidence) / 2))
    if half >= needed * rung.sd:
        return "The interval is wide enough, but is not centred on the truth."
    return (
        f"The interval is too narrow: it reaches {number(half / rung.sd)} standard errors either "
        f"side, and even a normal law needs {number(needed)}. Is a scale factor missing, or is "
        "the quantile one-sided?"
    )
