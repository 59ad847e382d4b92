"""A bias at the smallest n that vanishes, such as one of 1/n.

Null: the estimate is unbiased at the smallest n.

Statistic: the self-normalised sum of the errors there, beyond rounding.

Validity: that of `bias`, with the same assumption.

Source: Hoeffding (1963); Efron (1969).
"""

import math

from ....engine.look import Look
from ....stats.means import positive_mean_pvalue
from ....words import number
from ..assessment import Assessment
from ..evidence import Evidence, Regime, converges
from ..faults import explain_small_bias
from ..ladder import where

# Tolerance: if the standard deviation per sample is this many times larger at large n, the small
# calls have missed rare events, whose absence would pass for a bias.
_MISSED_EVENTS = 1.5


def test(evidence: Evidence, look: Look) -> Assessment | None:
    if evidence.regime != Regime.REGULAR or not converges(look):
        return None
    ladder, truth = evidence.ladder, evidence.truth
    first, later = ladder.rungs[0], ladder.upper[0]
    bias = first.mean - truth
    excess = math.copysign(1, bias) * (first.estimates - truth) - ladder.tolerance
    missed = later.sd * math.sqrt(later.n / first.n) > _MISSED_EVENTS * first.sd
    pvalue = 1.0 if missed or ladder.sparse([first]) else 2 * positive_mean_pvalue([excess])
    said = f"The estimate has a bias of {number(bias)} ± {number(first.se)}{where([first])}"
    if not ladder.sized:
        return Assessment(pvalue, f"{said}. Without a count, it cannot be seen to vanish.")
    scaled, error = first.n * bias, first.n * first.se
    cause = explain_small_bias(scaled, error, truth)
    return Assessment(
        pvalue,
        f"{said}, which is {number(scaled)}/n there. It vanishes as n grows. {cause}".strip(),
        figures={"bias_times_n": scaled, "bias_times_n_error": error},
    )
