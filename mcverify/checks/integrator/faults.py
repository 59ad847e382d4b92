"""The likely cause of a bias: from the routine's results on all integrands, or from its points."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...engine.faults import FaultModel, best_fit
from ...words import number
from ..estimator.assessment import assessment
from ..estimator.evidence import Regime
from ..estimator.report import Report
from .drivers import HEADROOM, Watched
from .integrands import Integrand
from .source import Case

_POINTS = 2**14
# The relative standard error of a wrong answer that is worked out from that many points.
_ACCURACY = 0.005
_CAUSES = {
    "no volume": "The mean of f is not multiplied by the width b - a, or the volume.",
    "over volume": "The mean of f is divided by the width or volume, not multiplied.",
    "volume twice": "The width or volume is applied twice.",
    "sign": "The sign is wrong. Is it a - b in place of b - a?",
    "abs of result": "The sign of the integral is lost. Is there an abs around the result?",
    "times b": "The mean of f is multiplied by b, not by b - a.",
    "sum of sides": "The volume is the sum of the sides, not their product.",
    "first side": "Only the first side of the box is used for its volume.",
    "positive part": "Negative values of f count as 0. If the routine is only meant for f >= 0, "
    "set positive.",
    "abs of f": "Negative values of f count as positive. Is there an abs, or are hits below the "
    "axis added?",
    "from minimum": "The area below the minimum of f is lost. The box of hit-or-miss must start at "
    "0, or that area be added.",
    "no height": "The height of the box is missing from the area.",
    "no fmax": "The height fmax of the box is missing from the area.",
    "cut at 1": "Values of f above 1 are cut off. The box must be as high as f.",
    "cut at b": "Values above f(b) are cut off. The maximum of f need not lie at b.",
    "cut at ends": "Values above those at the ends are cut off. The maximum of f may lie inside.",
}


def diagnose(results: Sequence[tuple[Case, Report]]) -> str:
    """Nothing, unless `bias` has failed."""
    biased = [(case, report) for case, report in results if "bias" in report.look.failures]
    if not biased:
        return ""
    estimates = [
        (case.integrand, estimate.measured, estimate.error or 0.0)
        for case, report in results
        if report.evidence.regime != Regime.HEAVY_TAILS
        if (estimate := assessment(report.look, "bias").compared)
    ]
    odd_points = (_explain_points(case.integrand, case.watched) for case, _ in biased)
    return _explain_values(estimates) or next(filter(None, odd_points), biased[0][1].diagnosis)


def _explain_points(integrand: Integrand, watched: Watched) -> str:
    """What is odd about the points at which one call evaluated the integrand."""
    points = watched["points"]
    if not watched["error"] and not len(points):
        return "The routine never calls f. Does it use a fixed function, such as a global one?"
    if len(points) < 100:
        return ""
    if np.all(points == np.round(points)):
        return "The routine evaluates f only at whole numbers. Is it randint in place of uniform?"
    for axis, (low, high) in enumerate(integrand.bounds):
        first, last = points[:, axis].min(), points[:, axis].max()
        # A grid of 3 midpoints on an axis keeps a sixth away from the ends.
        gap = (high - low) * max(0.03, 1.5 / len(np.unique(points[:, axis])))
        if max(abs(first - low), abs(last - high)) > gap:
            which = f" of axis {axis}" if integrand.dim > 1 else ""
            return (
                f"For the interval [{low:g}, {high:g}]{which}, the routine evaluates f from "
                f"{number(first)} to {number(last)}. A uniform u maps to a + (b - a) u, and the "
                "mirror image of x is a + b - x."
            )
    if integrand.dim > 1 and abs(np.corrcoef(points[:, 0], points[:, 1])[0, 1]) > 0.99:
        return "All points lie on a diagonal of the box. Each axis needs its own random number."
    return ""


def _explain_values(results: Sequence[tuple[Integrand, float, float]]) -> str:
    """The fault that would give every (integrand, estimate, standard error), if one does."""
    estimates, errors = (np.array([result[i] for result in results]) for i in (1, 2))
    answers = [_wrong_answers(integrand) for integrand, _, _ in results]

    def deviance(predicted: Sequence[float]) -> float:
        scale = errors + _ACCURACY * np.maximum(np.abs(predicted), np.abs(estimates))
        return float(np.nansum(((estimates - predicted) / scale) ** 2))  # 0/0 is a perfect fit.

    models = (FaultModel(k, text, deviance([a[k] for a in answers])) for k, text in _CAUSES.items())
    model = best_fit(models, deviance([f.integral for f, _, _ in results]), len(results))
    return model.text if model else ""


def _wrong_answers(integrand: Integrand) -> dict[str, float]:
    """What each of `_CAUSES` would give."""
    low, high = np.transpose(integrand.bounds)
    rng = np.random.default_rng(0)
    strata = (rng.permuted(np.tile(np.arange(_POINTS), (len(low), 1)), axis=1) + 0.5) / _POINTS
    f = integrand.function()
    values = f(low[:, None] + (high - low)[:, None] * strata)
    truth, volume, (least, most) = integrand.integral, integrand.volume, integrand.extremes

    def of(changed: Any) -> float:
        return volume * float(np.mean(changed))

    return {
        "no volume": truth / volume,
        "over volume": truth / volume**2,
        "volume twice": truth * volume,
        "sign": -truth,
        "abs of result": abs(truth),
        "times b": truth / volume * float(np.prod(high)),
        "sum of sides": truth / volume * sum(high - low),
        "first side": truth / volume * (high - low)[0],
        "positive part": of(np.maximum(values, 0)),
        "abs of f": of(np.abs(values)),
        "from minimum": truth - least * volume,
        "no height": truth / most,
        "no fmax": truth / most / HEADROOM,
        "cut at 1": of(np.minimum(values, 1)),
        "cut at b": of(np.minimum(values, f(high))),
        "cut at ends": of(np.minimum(values, max(f(low), f(high)))),
    }
