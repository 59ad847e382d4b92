"""A bias that does not fall at least as n^-0.4.

Null: the bias falls with n at least as n^-0.4, or at 0.8 of a slower claimed rate.

Statistic: the sum of the errors at the largest sizes, less the bias that smaller sizes extrapolate
to, over the root of the sum of their squares. `bias_cases` has the statistics for copies, constants
and heavy tails.

Validity: Hoeffding's inequality for self-normalised sums. It holds at any number of replicates if
their errors are symmetric, and is widened for skew; the tests compute its tail at 1e-8 for binomial
and gamma errors. It assumes that the replicates show the spread, so that no rare event is unseen.
For calls that are copies, Student's law holds as far as the means are normal.

Source: Hoeffding (1963); Efron (1969).
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ....engine.look import Look
from ....stats.counts import binomial_pvalue
from ....stats.means import positive_mean_pvalue, sum_margin
from ....words import number
from .. import bias_cases
from ..assessment import Assessment, Comparison
from ..evidence import Evidence, Regime
from ..faults import explain_bias
from ..ladder import STEP, Ladder, Rung, where

# Bonferroni's factor for two tests with two sides each.
_TESTS = 4
# A bias of this many standard errors asks for more draws.
_DOUBT = 3
# Tolerance: a bias that only withholds a pass, or an extrapolated one, counts beyond this many
# standard errors. The latter must also exceed this share of the truth.
_BEYOND_CHANCE, _WRONG_LIMIT = 8, 0.2


def test(evidence: Evidence, look: Look) -> Assessment:
    alpha = look.shares["bias"]
    if evidence.series is not None:
        return bias_cases.of_series(evidence, evidence.series, alpha)
    if evidence.regime == Regime.CONSTANT:
        return bias_cases.of_constant(evidence, alpha)
    if evidence.regime == Regime.HEAVY_TAILS:
        return bias_cases.of_heavy_tails(evidence, alpha)
    if evidence.regime == Regime.ONE_SIZE:
        message = "The draws reached only one size n at which the subject works."
        return Assessment.too_few_draws(message)
    # Each call is weighted by its n, so that every draw counts alike.
    rungs, truth = _tested_rungs(evidence.ladder, alpha), evidence.truth
    draws = sum(rung.n * rung.count for rung in rungs)
    errors = [rung.n * (rung.estimates - truth) for rung in rungs]
    bias = sum(float(group.sum()) for group in errors) / draws
    se = math.hypot(*(rung.se * rung.n * rung.count / draws for rung in rungs))
    limit = abs(bias) + sum_margin(errors, alpha) / draws + evidence.ladder.tolerance
    return replace(
        _test_mean(evidence, look, rungs, bias, se, limit),
        compared=Comparison("estimate", truth, truth + bias, se),
        figures={"estimate": truth + bias, "estimate_error": se},
    )


def _test_mean(
    evidence: Evidence, look: Look, rungs: Sequence[Rung], bias: float, se: float, limit: float
) -> Assessment:
    ladder, mean, alpha = evidence.ladder, evidence.truth + bias, look.shares["bias"]
    if ladder.sparse(rungs):
        return Assessment.too_few_draws(
            f"The estimates{where(rungs)} average {number(mean)}, but a few calls carry all their "
            "spread, as with an event that is seldom hit. More draws may settle it."
        )
    # A bias that halves over these rungs is vanishing, after a slow start such as a burn-in.
    persists = abs(rungs[-1].mean - evidence.truth) >= abs(rungs[0].mean - evidence.truth) / 2
    pvalue, last = 1.0, rungs[-2:]
    if persists:
        # The first test pools more draws. The second extrapolates from a nearer rung and weights
        # all calls alike, for a bias that is large at small n, or that grows with n.
        pvalue = _TESTS * min(
            _pvalue(evidence, rungs, ladder.below(rungs[0]), bias, power=1),
            _pvalue(evidence, last, ladder.below(last[0], STEP)[-1:], bias, power=0),
        )
    if pvalue <= alpha:
        cause = explain_bias([(rung.n, rung.mean, rung.se) for rung in rungs], evidence.claims)
        return Assessment(pvalue, _describe(evidence, rungs, bias, se), cause)
    if ladder.sized and _is_still_large(evidence):
        return _of_large_bias(evidence, look)
    if _TESTS * _smallest_possible(rungs) > alpha:
        message = f"Too few calls were made to test a mean at alpha = {alpha:.1g}."
        return Assessment.too_few_draws(message)
    suspect = persists and abs(bias) > _DOUBT * se + ladder.tolerance
    return Assessment(
        pvalue,
        passed=f"The estimates{where(rungs)} average {number(mean, se)} ± {number(se)}.",
        needs_draws=suspect and ladder.sized and not ladder.fast,
        ruled_out=f"the bias{where(rungs)} is below {evidence.distance(limit)}",
        bias_limit=limit,
    )


def _tested_rungs(ladder: Ladder, alpha: float) -> tuple[Rung, ...]:
    """The top three rungs, or more where alpha is so small that the bound needs more calls."""
    rungs = ladder.rungs[1:] or ladder.rungs
    count = 3 if len(rungs) > 3 else 2
    while count < len(rungs) and _smallest_possible(rungs[-count:]) > alpha**2:
        count += 1
    return rungs[-count:]


def _smallest_possible(rungs: Sequence[Rung]) -> float:
    """The p-value of a bias far above the spread."""
    return positive_mean_pvalue([np.full(rung.count, float(rung.n)) for rung in rungs])


def _pvalue(
    evidence: Evidence, rungs: Sequence[Rung], lower: Sequence[Rung], sign: float, power: float
) -> float:
    """For a bias of the given sign beyond the one allowed, with each call weighted by n^power."""
    truth, side, allowed = evidence.truth, math.copysign(1, sign), evidence.allowed_bias
    return positive_mean_pvalue(
        [r.n**power * (side * (r.estimates - truth) - allowed(r, lower)) for r in rungs]
    )


def _describe(evidence: Evidence, rungs: Sequence[Rung], bias: float, se: float) -> str:
    truth, ends = evidence.truth, (rungs[0], rungs[-1])
    stays = "\nThe bias does not vanish as n grows, or too slowly." if evidence.ladder.sized else ""
    if abs(ends[1].mean - ends[0].mean) > 6 * math.hypot(ends[0].se, ends[1].se):
        first, last = (f"{number(r.mean, r.mean - truth)}{where([r])}" for r in ends)
        return f"The estimates average {first} and {last}.{stays}"
    return (
        f"The estimates{where(rungs)} average {number(truth + bias, bias)} ± {number(se)}, which "
        f"is {evidence.distance(bias)} {'above' if bias > 0 else 'below'} the truth.{stays}"
    )


def _is_still_large(evidence: Evidence) -> bool:
    """Whether the bias at the largest n is too large for a pass, though the test allows it.

    The test allows whatever smaller sizes extrapolate to, which is much if they are far off.
    """
    ladder, top, truth = evidence.ladder, evidence.ladder.top, evidence.truth
    bias = abs(top.mean - truth) - _BEYOND_CHANCE * top.se - ladder.tolerance
    expected = max(top.sd, evidence.allowed_bias(top, ladder.rungs[-3:][:1]))
    small = max(bias_cases.LARGEST_BIAS * abs(truth), top.sd / 2) if truth else math.inf
    return not bias <= min(expected, small)


def _of_large_bias(evidence: Evidence, look: Look) -> Assessment:
    """Fail an estimate that drifts from call to call or has another limit; else ask for more."""
    top = evidence.ladder.top
    # These two tests spend the share of `small-bias`, which is not made without a pass here.
    alpha = look.shares["small-bias"] / 2
    for found in (_drift(evidence), _other_limit(evidence)):
        if found.pvalue <= alpha:
            return replace(found, pvalue=found.pvalue / alpha * look.shares["bias"])
    bias = top.mean - evidence.truth
    return Assessment.too_few_draws(
        f"The estimates{where([top])} average {number(top.mean, bias)}, still "
        f"{evidence.distance(bias)} from the truth. The bias is larger at small n, and may yet "
        "vanish."
    )


def _drift(evidence: Evidence) -> Assessment:
    """A sign test: of two independent calls, either is as likely to be the larger."""
    top = evidence.ladder.top
    moves = np.concatenate([np.diff(rung.estimates)[::2] for rung in evidence.ladder.upper])
    rises, pairs = np.count_nonzero(moves > 0), np.count_nonzero(moves)
    return Assessment(
        binomial_pvalue(rises, pairs, 0.5),
        f"The estimates{where([top])} average {number(top.mean)}, and of {pairs:,} pairs of calls "
        f"the second was the larger in {rises:,}.",
        "The estimate drifts from call to call. Is a total kept in a global, an attribute or a "
        "default argument, and never reset?",
        basis="exact",
    )


def _other_limit(evidence: Evidence) -> Assessment:
    """Richardson extrapolation: if the means follow limit + c/n, the limit is near the truth."""
    rungs, truth = evidence.ladder.rungs[-3:], evidence.truth
    limits = [(STEP * b.mean - a.mean) / (STEP - 1) for a, b in pairwise(rungs)]
    error = max(math.hypot(STEP * b.se, a.se) / (STEP - 1) for a, b in pairwise(rungs))
    # Two limits that disagree show that the bias is not c/n, and then neither counts.
    allowed = _WRONG_LIMIT * abs(truth) + _BEYOND_CHANCE * float(np.ptp(limits))
    excess = max(0.0, abs(limits[-1] - truth) - allowed) if len(limits) > 1 else 0.0
    z = excess / max(error, evidence.ladder.tolerance)
    return Assessment(
        2 * math.exp(-z * z / 4),  # The normal tail bound, for twice the measured variance.
        f"The estimates{where(rungs)} fall as 1/n towards {number(limits[-1])} ± {number(error)}, "
        "not towards the truth.",
        explain_bias([(rung.n, rung.mean, rung.se) for rung in rungs], evidence.claims),
    )
