"""With `variance=`, one that is off by over 5%, or a subject that just returns the answer.

Null: n times the variance of the estimate tends to the declared one.

Statistic: the self-normalised sum of the squared deviations less the declared variance, on either
side; see `ratio`. With heavy tails it is a test martingale, and only too large a variance fails.

Validity: asymptotic, as for `bias`, on differences of squares. The martingale holds for any law.
Events that were never hit can carry any variance, so one that is too small fails only where
`bounds` rule them out. A ratio that is still on its way to 1 is inconclusive.

Source: Hoeffding (1963); Efron (1969).
"""

import math
from dataclasses import replace

import numpy as np

from ....engine.look import Look
from ....stats.means import mean_above_one_pvalue
from ....words import number
from .. import assumed
from ..assessment import Assessment, Comparison
from ..claims import VARIANCE_TOLERANCE, Claims
from ..evidence import Evidence, Regime, doubt_of_bias
from ..faults import explain_variance
from ..ladder import Ladder, draws_of, where
from ..ratio import compare_steps, measure_ratio

# Tolerance: with heavy tails, where nothing is extrapolated from small n, it is 22%.
_HEAVY_TOLERANCE = VARIANCE_TOLERANCE**4
# Tolerance: a standard deviation of up to this many rounding errors need not show.
_HIDDEN_BY_ROUNDING = 3
_QUANTITY = "variance per sample"


def is_claimed(claims: Claims) -> bool:
    return claims.variance is not None


def test(evidence: Evidence, look: Look) -> Assessment | None:
    ladder, variance, spread = evidence.ladder, evidence.claims.variance, evidence.spread(look)
    assert variance is not None
    if spread == Regime.REGULAR:
        return _of_replicates(evidence, variance, look)
    if spread == Regime.CONSTANT:
        first = ladder.rungs[0]
        return Assessment.decided(
            math.sqrt(variance / ladder.upper[0].n) <= _HIDDEN_BY_ROUNDING * ladder.rounding,
            f"The estimates do not vary; theory has a variance of {number(variance)}.",
            cause="The subject seems to return the answer without estimating it.",
            compared=Comparison(_QUANTITY, variance, first.n * first.sd**2),
        )
    if spread is None or variance == math.inf:
        return None
    if evidence.series is not None:
        return compare_steps(
            evidence.series, math.sqrt(variance), "variance", "the variance allows"
        )
    found = _of_heavy_tails(ladder, variance)
    return found.excused_by(doubt_of_bias(look), look.shares["variance"])


def _of_replicates(evidence: Evidence, variance: float, look: Look) -> Assessment:
    ladder, claims, alpha = evidence.ladder, evidence.claims, look.shares["variance"]
    rungs = ladder.varying
    if not variance:
        message = f"The estimates vary by {number(rungs[0].sd)}{where(rungs[:1])}, not 0."
        right = rungs[0].sd <= ladder.tolerance
        return Assessment.decided(
            right, "The estimates vary only by rounding." if right else message
        )
    ratio = measure_ratio(
        ladder,
        rungs,
        lambda r: np.full(r.count, math.sqrt(variance / r.n)),
        VARIANCE_TOLERANCE,
        alpha,
    )
    measured, error = variance * ratio.value, variance * ratio.error
    compared = Comparison(_QUANTITY, variance, measured, error)
    if ladder.sparse(ratio.rungs) and ratio.above > alpha / 2:
        message = "Too few calls carry the spread to measure the variance."
        return Assessment.too_few_draws(message, compared=compared)
    said = (
        f"The variance per sample{where(ratio.rungs)} is {number(measured)} ± {number(error)}, "
        f"{number(ratio.value)} times the {number(variance)} of theory."
    )
    low, high = number(variance * ratio.low), number(variance * ratio.high)
    cause, doubt = (
        explain_variance(ratio.value, ratio.error, variance, ladder.fast),
        ratio.doubt(look),
    )
    # An event adds at most the squared width of the bounds, so this many hits are missing.
    hits = draws_of(ratio.rungs) * (variance - measured) / claims.width / claims.width
    if ratio.below < ratio.above and math.exp(-max(0.0, hits)) > alpha / 2:
        doubt = doubt or assumed.NO_RARE_VARIANCE
    found = Assessment(
        2 * min(ratio.above, ratio.below),
        f"{said} {cause}" if doubt else said,
        cause,
        passed=said,
        compared=compared,
        ruled_out=f"the variance per sample lies between {low} and {high}",
    ).excused_by(doubt, alpha)
    if doubt is assumed.NO_RARE_VARIANCE and found.unless:
        return replace(found, needs_draws=False)
    return ratio.if_settled(found, alpha)


def _of_heavy_tails(ladder: Ladder, variance: float) -> Assessment:
    rungs, sd = ladder.upper, math.sqrt(variance * _HEAVY_TOLERANCE)
    squares = [(r.deviations / (sd / math.sqrt(r.n) + ladder.rounding)) ** 2 for r in rungs]
    return Assessment(
        mean_above_one_pvalue(np.concatenate(squares)),
        f"The estimates{where(rungs)} spread more widely than a variance per sample of "
        f"{number(variance)} allows. It appears to be infinite.",
        "A few samples get enormous values. Is the density that is sampled too small where the "
        "integrand is large?",
        quiet=True,
    )
