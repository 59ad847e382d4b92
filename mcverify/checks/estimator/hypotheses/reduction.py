"""With `baseline=`, a gain in variance that is over 10% short of the claim.

Null: at equal n, the baseline's variance is at least `reduction` times the subject's.

Statistic: the self-normalised sum of the subject's squared deviations less the baseline's, which
are divided by the claim; see `ratio`.

Validity: asymptotic, as for `bias`, on differences of squares. A ratio that is still on its way to
the claim is inconclusive.

Source: Hoeffding (1963); Efron (1969).
"""

import math
from dataclasses import replace

import numpy as np

from ....engine.look import Look
from ....stats.counts import Floats
from ....words import number
from ..assessment import Assessment, Comparison
from ..claims import Claims
from ..evidence import Evidence, Regime
from ..faults import explain_reduction
from ..ladder import Ladder, Rung, where
from ..ratio import compare_steps, measure_ratio

# Tolerance: a claimed factor is a round figure, such as "30 times" for 28.
_TOLERANCE = 1.1
# Tolerance: a baseline that is this many standard deviations off estimates another value.
_OTHER_VALUE = 8


def is_claimed(claims: Claims) -> bool:
    return claims.has_baseline


def test(evidence: Evidence, look: Look) -> Assessment | None:
    baseline, spread, alpha = evidence.baseline, evidence.spread(look), look.shares["reduction"]
    claimed = evidence.claims.reduction or 1.0
    assert baseline is not None
    if spread == Regime.CONSTANT:
        return Assessment.decided(True, "The subject has no variance at all.")
    if spread and evidence.series is not None:
        other = baseline.upper[0]
        if other.sd <= baseline.rounding:
            return Assessment.undecided("The baseline's calls do not differ either.")
        sd, says = other.sd * math.sqrt(other.n / claimed), "the reduction allows"
        return compare_steps(evidence.series, sd, "reduction", says, two_sided=False)
    if spread != Regime.REGULAR:
        return None
    top = baseline.top
    if top.sd <= baseline.rounding:
        return _against_constant(evidence, top, claimed, alpha)
    if abs(top.mean - evidence.truth) > _OTHER_VALUE * top.sd + evidence.ladder.tolerance:
        message = f"The baseline gives {number(top.mean)}, so it estimates something else."
        return Assessment.undecided(message)
    return _of_replicates(evidence, baseline, claimed, look)


def _of_replicates(evidence: Evidence, baseline: Ladder, claimed: float, look: Look) -> Assessment:
    ladder, declared = evidence.ladder, evidence.claims.reduction is not None
    alpha = look.shares["reduction"]

    def reference(rung: Rung) -> Floats:
        other = baseline.at(rung.n)
        return np.zeros(0) if other is None else other.deviations / math.sqrt(claimed)

    # A slow baseline stops at smaller sizes, and then the comparison starts at its upper rungs.
    start = min(ladder.varying[0].n, baseline.upper[0].n)
    both = [r for r in ladder.rungs if r.n >= start and r.sd > ladder.rounding and baseline.at(r.n)]
    if not both:
        return Assessment.undecided("The subject and the baseline have no size n in common.")
    ratio = measure_ratio(ladder, both, reference, _TOLERANCE, alpha)
    rungs, factor = ratio.rungs, claimed / ratio.value
    error, low, high = factor * ratio.error / ratio.value, claimed / ratio.high, claimed / ratio.low
    said = (
        f"The baseline's variance is {number(factor)} ± {number(error)} times the subject's"
        f"{where(rungs)}"
    )
    found = Assessment(
        ratio.above,
        f"{said}, {f'not {number(claimed)}' if declared else 'so the subject is the worse'}.",
        explain_reduction(factor, error, claimed),
        passed=f"{said}.",
        ruled_out=f"the baseline's variance is {number(low)} to {number(high)} times the subject's",
        note=f"{said}: no reduction has been shown." if ratio.above > alpha and low <= 1 else "",
    ).excused_by(ratio.doubt(look), alpha)
    others = [rung for rung in baseline.rungs if rungs[0].n <= rung.n <= rungs[-1].n]
    if ladder.sparse(rungs) or (baseline.sparse(others) and factor < claimed):
        message = "Too few calls carry the spread to compare the two variances."
        found = Assessment.too_few_draws(message)
    compared = Comparison("variance reduction", claimed, factor, error) if declared else None
    figures = {"reduction": factor, "reduction_error": error}
    return replace(found, compared=compared, figures=figures)


def _against_constant(evidence: Evidence, top: Rung, claimed: float, alpha: float) -> Assessment:
    """A baseline that never hits a rare event, at `top`, has a variance with only a lower bound.

    If a share q of the samples carries a mean m, the variance is at least m^2 (1/q - 1), by
    Cauchy and Schwarz; and no hit in N draws puts q below log(1/alpha) / N.
    """
    own, gap = evidence.ladder.upper[0], abs(evidence.truth) if top.mean == 0 else 0.0
    if gap * math.sqrt(top.n * top.count / -math.log(alpha)) > own.sd * math.sqrt(own.n * claimed):
        message = "The baseline never hit the event, and the subject does."
        reduced = f"the variance is reduced at least {number(claimed)} times"
        return Assessment.decided(True, message, ruled_out=reduced)
    message = "The baseline gives one value in every call, so its variance is unknown."
    return Assessment.undecided(message)
