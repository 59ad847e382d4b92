"""With `variance=` and `bounds=`, an estimate further from normal than Berry-Esseen allows.

Null: the estimate is a mean of n independent terms with the declared variance and bounds. With less
declared, a correct estimator need not be normal at any n, so the distance earns only a note.

Statistic: the Kolmogorov distance of the estimates from the normal law with their mean and
variance, less the Berry-Esseen bound.

Validity: the Dvoretzky-Kiefer-Wolfowitz inequality with Massart's constant. It is asymptotic, since
fitting the mean and the variance is taken to add at most 0.02 to the distance. Correlated terms
would explain a larger one, so that is inconclusive.

Source: Berry (1941); Esseen (1942); Shevtsova (2011); Massart (1990).
"""

import math

import numpy as np
from scipy import special

from ....engine.look import Look
from ....stats.counts import dkw_pvalue
from ....words import number
from .. import assumed
from ..assessment import Assessment
from ..evidence import Evidence, Regime
from ..ladder import where

# Shevtsova's constant in the Berry-Esseen bound, for identically distributed terms.
_BERRY_ESSEEN = 0.4748
# Tolerance: what fitting the mean and the variance may add to the distance.
_FITTED = 0.02


def test(evidence: Evidence, look: Look) -> Assessment | None:
    if evidence.spread(look) != Regime.REGULAR or look.failed:
        return None
    rung, alpha = evidence.ladder.varying[0], look.shares["normality"]
    variance, bounds, truth = evidence.claims.variance, evidence.claims.bounds, evidence.truth
    gaps = special.ndtr(np.sort(rung.deviations) / rung.sd) - np.arange(rung.count) / rung.count
    distance = float(max(gaps.max(), 1 / rung.count - gaps.min()))
    figures = {"distance_from_normal": distance, "skewness": rung.skew}
    said = f"The law of the estimate{where([rung])} is {number(distance)} from a normal one"
    if not variance or bounds is None or not evidence.claims.may_be_independent:
        far = dkw_pvalue(distance - _FITTED, rung.count) <= alpha
        note = f"{said}, so do not read its error as a normal one there." if far else ""
        return Assessment.unlisted(figures=figures, note=note)
    # The third absolute moment is at most the variance times the largest deviation.
    bound = _BERRY_ESSEEN * max(bounds[1] - truth, truth - bounds[0]) / math.sqrt(variance * rung.n)
    if dkw_pvalue(0.5 - bound - _FITTED, rung.count) > alpha:  # Not even a point mass would fail.
        return Assessment.unlisted(figures=figures)
    said += f", in the CDF. A mean of independent bounded terms is within {number(bound)}."
    pvalue = dkw_pvalue(distance - bound - _FITTED, rung.count)
    return Assessment(pvalue, said, passed=said, figures=figures, unless=assumed.INDEPENDENT_TERMS)
