"""A bias that stays as n grows; with `unbiased`, a bias at any n.

Null: the bias falls with n at least as n^-0.4, or at 0.8 of a slower claimed rate; with `unbiased`
it is 0. A bias that is falling, however slowly, is inconclusive, and so is one that has not been
shown to be below `tolerance`.

Statistic: the sum of the errors at the largest sizes, less the bias that smaller sizes extrapolate
to, over the root of the sum of their squares. With `variance` or `bounds`, a bet that uses them
must agree; see `replicates`. Further tests look for a drift from call to call, another limit and a
bias at one size. `bias_cases` has the statistics for copies, constants and heavy tails.

Validity: with `unbiased`, and a `variance` that holds at the sizes tested, the bet is an e-value
whatever the tails, and a failure by it is labelled a bound. Otherwise the p-value is asymptotic:
with nothing declared, no test of a mean is valid for every law (Bahadur and Savage). Hoeffding's
inequality for self-normalised sums holds at any number of replicates if their errors are symmetric,
and is widened for skew; the tests compute its tail at 1e-8 for binomial and gamma errors. The
allowance for a vanishing bias is itself measured.

Source: Hoeffding (1963); Efron (1969); Catoni (2012); Bahadur and Savage (1956).
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ....engine.look import Look
from ....engine.outcome import smallest
from ....result import Basis, Verdict
from ....stats.counts import binomial_pvalue
from ....stats.means import positive_mean_pvalue, sum_margin
from ....words import number
from .. import assumed, bias_cases
from ..assessment import Assessment, Assumes, Comparison
from ..evidence import Evidence, Regime
from ..faults import explain_bias, explain_small_bias
from ..ladder import STEP, Ladder, Rung, draws_of, where
from ..replicates import MeanPvalues, is_limited, mean_pvalues, one_size_pvalue, unseen_bias
from ..trend import BEYOND_CHANCE

# Bonferroni's factors, whose reciprocals add up to 1: for two main tests with two sides each, and
# for three further tests.
_MAIN, _FURTHER = 5, 15
# Tolerance: an extrapolated limit is off by at most this many times its change from the last one.
_EXTRAPOLATION = 8


def test(evidence: Evidence, look: Look) -> Assessment:
    if evidence.series is not None:
        return bias_cases.of_series(evidence, evidence.series, look)
    if evidence.regime == Regime.ONE_SIZE:
        message = "The draws reached only one size n at which the subject works."
        return Assessment.too_few_draws(message)
    if evidence.regime == Regime.HEAVY_TAILS:
        return bias_cases.of_heavy_tails(evidence, look)
    alpha, constant = look.shares["bias"], evidence.regime == Regime.CONSTANT
    found = bias_cases.of_constant(evidence, look) if constant else _of_replicates(evidence, look)
    if found.pvalue <= alpha and (constant or not found.unless):
        return found
    # Where rare events may have been missed at the largest sizes, they were at the others too.
    unseen = found.unless or (not constant and evidence.ladder.sparse(evidence.ladder.rungs[-3:]))
    tests = [Assessment(1.0) if unseen else _one_size(evidence)]
    if evidence.ladder.sized and not (constant and found.verdict == Verdict.PASS):
        tests += [_drift(evidence), _other_limit(evidence, look)]
    further = smallest(tests)
    if _FURTHER * further.pvalue > alpha:
        if bias_cases.Bias.VISIBLE in found.tags:
            look.assume(assumed.BIAS_GOES_ON_FALLING)
        return found
    pvalue = _FURTHER * further.pvalue
    return replace(further, pvalue=pvalue, compared=found.compared, figures=found.figures)


def _of_replicates(evidence: Evidence, look: Look) -> Assessment:
    # Each call is weighted by its n, so that every draw counts alike.
    ladder, truth, alpha = evidence.ladder, evidence.truth, look.shares["bias"]
    rungs = _tested_rungs(ladder, alpha)
    draws, errors = draws_of(rungs), [rung.n * (rung.estimates - truth) for rung in rungs]
    bias = sum(float(group.sum()) for group in errors) / draws
    se = math.hypot(*(rung.se * rung.n * rung.count / draws for rung in rungs))
    margin = max(sum_margin(errors, alpha) / draws, unseen_bias(evidence.claims, draws, alpha))
    return replace(
        _judge(evidence, look, rungs, bias, se, margin),
        compared=Comparison("estimate", truth, truth + bias, se),
        figures={"estimate": truth + bias, "estimate_error": se},
    )


def _judge(
    evidence: Evidence, look: Look, rungs: Sequence[Rung], bias: float, se: float, margin: float
) -> Assessment:
    ladder, claims, alpha = evidence.ladder, evidence.claims, look.shares["bias"]
    mean = evidence.truth + bias
    if ladder.sparse(rungs):
        return Assessment.too_few_draws(
            f"The estimates{where(rungs)} average {number(mean)}, but a few calls carry all their "
            "spread, as with an event that is seldom hit. More draws may settle it."
        )
    if not (is_limited(claims) or claims.size):
        look.assume(assumed.NO_RARE_EVENT)
    # A bias that halves over these rungs is vanishing, after a slow start such as a burn-in.
    halves = abs(rungs[-1].mean - evidence.truth) < abs(rungs[0].mean - evidence.truth) / 2
    persists, last = claims.unbiased or not halves, rungs[-2:]
    tests = [MeanPvalues(1.0)]
    if persists:
        # The first test pools more draws. The second extrapolates from a nearer rung and weights
        # all calls alike, for a bias that is large at small n, or that grows with n.
        tests = [
            _test(evidence, rungs, ladder.below(rungs[0]), bias, power=1),
            _test(evidence, last, ladder.below(last[0], STEP)[-1:], bias, power=0),
        ]
    best = min(tests, key=lambda each: each.pvalue(claims))
    pvalue, observed = _MAIN * best.pvalue(claims), _MAIN * min(each.observed for each in tests)
    proved = _MAIN * best.any_tails <= alpha and claims.variance not in (None, math.inf)
    if observed <= alpha:
        cause = explain_bias([(rung.n, rung.mean, rung.se) for rung in rungs], claims)
        found = Assessment(observed, _describe(evidence, rungs, bias, se), cause)
        if pvalue > alpha:
            return found.excused_by(assumed.RARE_EVENTS_HIT, alpha)
        if proved:
            pvalue = _MAIN * max(best.observed, best.any_tails)
            basis: Basis | None = "bound" if claims.unbiased else None
            found = replace(found, basis=basis, tags=frozenset({Assumes.ONLY_THE_CLAIMS}))
        elif claims.bounds is not None:
            look.assume(assumed.INDEPENDENT_TERMS)
        return bias_cases.unless_slow_start(replace(found, pvalue=pvalue), evidence, look)
    if _MAIN * _smallest_possible(rungs) > alpha:
        message = f"Too few calls were made to test a mean at alpha = {alpha:.1g}."
        return Assessment.too_few_draws(message)
    visible = abs(bias) > BEYOND_CHANCE * se + ladder.tolerance
    limit = abs(bias) + margin + ladder.tolerance
    found = Assessment(
        pvalue,
        passed=f"The estimates{where(rungs)} average {number(mean, se)} ± {number(se)}.",
        needs_draws=visible and persists and ladder.sized and not ladder.fast,
        ruled_out=f"the bias{where(rungs)} is below {evidence.distance(limit)}",
        bias_limit=limit,
    )
    if abs(bias) > margin + ladder.tolerance and ladder.sized:
        found = replace(found, tags=bias_cases.STILL_BIASED)
    return bias_cases.if_precise(found, evidence, hopeful=visible)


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


def _test(
    evidence: Evidence, rungs: Sequence[Rung], lower: Sequence[Rung], sign: float, power: float
) -> MeanPvalues:
    """For a bias of the given sign beyond the one allowed, with each call weighted by n^power."""
    truth, side, allowed = evidence.truth, math.copysign(1, sign), evidence.allowed_bias
    return mean_pvalues(
        evidence, rungs, lambda r: side * (r.estimates - truth) - allowed(r, lower), power
    )


def _describe(evidence: Evidence, rungs: Sequence[Rung], bias: float, se: float) -> str:
    truth, ends = evidence.truth, (rungs[0], rungs[-1])
    may_vanish = evidence.ladder.sized and not evidence.claims.unbiased
    stays = "\nThe bias does not vanish as n grows, or too slowly." if may_vanish else ""
    if abs(ends[1].mean - ends[0].mean) > 6 * math.hypot(ends[0].se, ends[1].se):
        first, last = (f"{number(r.mean, r.mean - truth)}{where([r])}" for r in ends)
        return f"The estimates average {first} and {last}.{stays}"
    return (
        f"The estimates{where(rungs)} average {number(truth + bias, bias)} ± {number(se)}, which "
        f"is {evidence.distance(bias)} {'above' if bias > 0 else 'below'} the truth.{stays}"
    )


def _one_size(evidence: Evidence) -> Assessment:
    """With `unbiased`, a bias at any one size. Otherwise, one that stays at odd sizes only."""
    ladder, truth = evidence.ladder, evidence.truth
    if evidence.claims.unbiased:
        tests = [(rung, 0.0) for rung in (*ladder.rungs, *ladder.odd)]
    elif len(ladder.odd) == 2:
        # The even sizes below it, and the smaller odd one, show what may be a slow start.
        small, large = ladder.odd
        even = [abs(r.mean - truth) + BEYOND_CHANCE * r.se for r in ladder.rungs]
        allowed = max(evidence.allowed_bias(large, [small]), evidence.tolerated_bias, *even[1:])
        tests = [(large, allowed)]
    else:
        return Assessment(1.0)
    pvalues = [len(tests) * one_size_pvalue(evidence, *each) for each in tests]
    rung = tests[int(np.argmin(pvalues))][0]
    bias = rung.mean - truth
    cause = explain_small_bias(rung.n * bias, rung.n * rung.se, truth)
    if rung.n % 2:
        cause = f"Is an odd n handled, as where it is halved? If none is meant, give min_n. {cause}"
    return Assessment(
        min(pvalues),
        f"The estimate has a bias of {number(bias)} ± {number(rung.se)}{where([rung])}.",
        cause.strip() or "A ratio, a root or another function of a mean is biased at small n.",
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


def _other_limit(evidence: Evidence, look: Look) -> Assessment:
    """Richardson extrapolation: if the means follow limit + c/n, the limit is near the truth."""
    ladder, truth, alpha = evidence.ladder, evidence.truth, look.shares["bias"] / _FURTHER
    rungs = ladder.rungs[-3:]
    if len(rungs) < 3 or ladder.sparse(rungs) or bias_cases.may_be_slow_start(evidence):
        return Assessment(1.0)
    limits = [(STEP * b.mean - a.mean) / (STEP - 1) for a, b in pairwise(rungs)]
    error = max(math.hypot(STEP * b.se, a.se) / (STEP - 1) for a, b in pairwise(rungs))
    # Two limits that disagree show that the bias is not c/n, and then neither counts.
    allowed = _EXTRAPOLATION * float(np.ptp(limits)) + ladder.tolerance
    allowed += unseen_bias(evidence.claims, draws_of(rungs[-1:]), alpha)
    z = max(0.0, abs(limits[-1] - truth) - allowed) / max(error, ladder.tolerance)
    pvalue = 2 * math.exp(-z * z / 4)  # The normal tail bound, for twice the measured variance.
    if pvalue <= alpha:
        look.assume(assumed.bias_settled(ladder.top.n))
    # Towards a limit of 0, the fall itself is the fault.
    means = [(rung.n, rung.mean, rung.se) for rung in rungs]
    if abs(limits[-1]) > BEYOND_CHANCE * error:
        means = [(ladder.top.n, limits[-1], error)]
    return Assessment(
        pvalue,
        f"The estimates{where(rungs)} fall as 1/n towards {number(limits[-1])} ± {number(error)}, "
        "not towards the truth.",
        explain_bias(means, evidence.claims),
    )
