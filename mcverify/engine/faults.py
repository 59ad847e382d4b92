"""The one rule by which a fault model is named. It never decides a verdict.

A fault model is a named way to be wrong that predicts what the evidence looks like. Each kind
measures how far the evidence lies from a prediction, as a deviance: a statistic that is about
chi-square where the prediction is right, such as a G statistic or a sum of squared z-scores.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from scipy import special

# A model fits unless its deviance is as unlikely as a normal value beyond 4 standard deviations.
_FIT_LEVEL = 2 * special.ndtr(-4.0)
# It must lower the deviance by this much, a likelihood ratio of e^10 against the target ...
_LEAST_GAIN = 20.0
# ... and by this share of what the target leaves beyond chance.
_LEAST_SHARE = 0.6
# The penalty for a parameter that is fitted to the evidence: it must gain 2.5 standard errors.
FITTED = 6.0


@dataclass(frozen=True)
class FaultModel:
    """A way to be wrong, and how well it fits.

    `id` is what code compares, and `text` what the user reads. `penalty` is added to the
    `deviance` when models are ranked: `FITTED` for each fitted parameter, and a little for a
    rarer fault. A prediction that is itself approximate may leave the share `inaccuracy` of the
    target's deviance unexplained.
    """

    id: str
    text: str
    deviance: float
    penalty: float = 0.0
    inaccuracy: float = 0.0


def fits(deviance: float, df: float) -> bool:
    """Whether a deviance on `df` degrees of freedom is within chance."""
    return bool(deviance <= special.chdtri(max(df, 1), _FIT_LEVEL))


def best_fit(models: Iterable[FaultModel], null: float, df: float) -> FaultModel | None:
    """The best of `models`, if it fits and explains the deviance `null` of the target itself.

    Among equals, the first wins.
    """
    finite = (model for model in models if math.isfinite(model.deviance))
    best = min(finite, key=lambda model: model.deviance + model.penalty, default=None)
    if best is None:
        return None
    unexplained = best.inaccuracy * null if best.inaccuracy else 0.0
    explains = null - best.deviance >= max(_LEAST_GAIN, _LEAST_SHARE * (null - df))
    return best if explains and fits(best.deviance - unexplained, df) else None
