"""Location, scale, skew and tail weight, measured in a way that suits every law.

Null: the draws are independent draws of the target.

Statistic: the first four components of Neyman's smooth test: the mean of each Hermite polynomial of
the draws' normal scores. These exist for every law, the Cauchy too.

Validity: Chernoff's bound with the score's exact moment generating function, and Bonferroni's
correction over the four; see `stats.scores`.

Source: Neyman (1937); Chernoff (1952).
"""

from enum import Enum

import numpy as np
from scipy import special

from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ....words import number
from ..histogram import Histogram
from ..sample import Sample

# With fewer outcomes than this, words such as skew and tail mean little.
_FEW_OUTCOMES = 8


class Moment(Enum):
    """What is wrong. The first four are the components, in their order."""

    LOCATION = 0
    SCALE = 1
    SKEW = 2
    TAIL_WEIGHT = 3
    PROPORTIONS = 4


def test(sample: Sample, look: Look) -> Outcome:
    alpha = look.largest_share
    return sample.over_axes(on_histogram(each, look.rng, alpha) for each in sample.histograms)


def on_histogram(histogram: Histogram, rng: np.random.Generator, alpha: float) -> Outcome:
    return bonferroni(
        _component(histogram, Moment(order), pvalue, z > 0)
        for order, (pvalue, z) in enumerate(histogram.score_tests(alpha))
    )


def _component(histogram: Histogram, moment: Moment, pvalue: float, high: bool) -> Outcome:
    axis = histogram.axis
    if moment in (Moment.LOCATION, Moment.SCALE):
        meaningless = bool(axis.law and axis.law.labels)
    else:
        meaningless = axis.discrete and len(histogram.counts) < _FEW_OUTCOMES
    moment = Moment.PROPORTIONS if meaningless else moment
    return Outcome(pvalue, lambda: _message(histogram, moment, high), tags=frozenset({moment}))


def _message(histogram: Histogram, moment: Moment, high: bool) -> str:
    if moment == Moment.PROPORTIONS:
        return "The outcomes do not come in the target's proportions."
    if moment in (Moment.LOCATION, Moment.SCALE):
        how = (("low", "high"), ("narrow", "wide"))[moment.value][bool(high)]
        name, observed, expected = _summaries(histogram)[moment.value]
        scale = 10 * abs(observed - expected) or None
        shown = [number(value, scale) for value in (observed, expected)]
        if histogram.axis.origin and moment == Moment.LOCATION:
            shown = [histogram.axis.show(round(value)) for value in (observed, expected)]
        found = f"the {name} is about {shown[0]}, where it should be {shown[1]}"
        return f"The {moment.name.lower()} is too {how}: {found}."
    if moment == Moment.SKEW:
        return f"The shape is wrong: the draws lean too far to the {'right' if high else 'left'}."
    return (
        "The shape is wrong: the tails are too heavy and the peak is too sharp."
        if high
        else "The shape is wrong: the tails are too light, as if truncated, and the peak too flat."
    )


def _summaries(histogram: Histogram) -> list[tuple[str, float, float]]:
    """The mean and the deviation of the draws and of the target; quantiles if tails are heavy."""
    edges, law = histogram.edges, histogram.axis.law
    if law is not None and law.values is not None:
        x = law.values
    else:
        upper, lower = np.append(edges, edges[-1]), np.append(edges[0], edges)
        x = (upper + lower + (histogram.axis.discrete and law is not None)) / 2
    weights = histogram.counts / histogram.n, histogram.masses
    x = np.where(weights[0] + weights[1] > 1e-9, x, histogram.axis.quantile(0.5))
    means = [float(w @ x) for w in weights]
    deviations = [
        float(np.sqrt(w @ (x - mean) ** 2)) for w, mean in zip(weights, means, strict=True)
    ]
    if histogram.axis.discrete or max(deviations) < 4 * histogram.axis.spread:
        return [("mean", means[0], means[1]), ("standard deviation", deviations[0], deviations[1])]
    levels = special.ndtr([-1.0, 0.0, 1.0])
    observed, expected = (np.interp(levels, np.cumsum(w)[:-1], edges) for w in weights)
    return [
        ("median", observed[1], expected[1]),
        ("width of the middle 68%", np.ptp(observed), np.ptp(expected)),
    ]
