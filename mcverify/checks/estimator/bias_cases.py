"""The check `bias` where a mean of replicates cannot be tested, and what all its cases share."""

import math
from dataclasses import replace
from enum import Enum, auto
from functools import partial

import numpy as np
from scipy import special

from ...engine.look import Look
from ...stats.counts import at_least
from ...stats.means import positive_mean_pvalue, rms
from ...words import number, percent
from . import assumed
from .assessment import Assessment, Comparison
from .evidence import Evidence
from .faults import explain_bias
from .heavy_tails import OUTLIER
from .ladder import STEP, draws_of, where
from .replicates import is_limited, unseen_bias
from .rounding import may_have_cancelled
from .series import MIN_STEPS, Series
from .source import DOUBLINGS
from .trend import BEYOND_CHANCE, is_vanishing

# Tolerance: the one result of a fixed seed lies within this many of the standard deviations that
# its steps imply.
_LARGEST_T = 6
# The median of a stable law with an index of 1.2 or more lies within two interquartile ranges of
# its mean. Tolerance: a pass needs that, and a failure three times as many.
_PASSING_RANGES, _FAILING_RANGES = 2, 6
# With a smaller index the median can lie arbitrarily far out, on the side of the short tail. Hill's
# estimate shows that the index is not smaller from 1.2 plus two of its standard errors.
_SAFE_INDEX = 1.6
# Tolerance: the p-value at which a sign test counts, where it decides no failure.
_NO_CHANCE = 1e-3
_SHORT_CYCLE = "Calls differ at small n, but not at large. Has the generator a short cycle?"


class Bias(Enum):
    VISIBLE = auto()  # It has not vanished by the largest n, but is falling.


STILL_BIASED: frozenset[Enum] = frozenset({Bias.VISIBLE})


def if_precise(found: Assessment, evidence: Evidence, hopeful: bool = False) -> Assessment:
    """`found`, if its limit on the bias earns a pass. `hopeful` asks for larger n in any case."""
    limit, tolerated = found.bias_limit, evidence.tolerated_bias
    if limit is None or limit <= tolerated:
        return found
    of = "the truth" if evidence.truth else "the spread of one sample"
    factor = (limit / tolerated) ** 2
    message = (
        f"{found.passed} That leaves room for a bias of {evidence.distance(limit)}, and a pass "
        f"needs it below {percent(evidence.claims.tolerance)} of {of}.\nGive more draws (about "
        f"{number(max(2, factor))} times as many, if the subject is right), or a larger tolerance."
    )
    undecided = Assessment.too_few_draws(message, compared=found.compared)
    return replace(undecided, needs_draws=hopeful or factor <= 2 ** (DOUBLINGS + 1))


def may_be_slow_start(evidence: Evidence) -> bool:
    """Whether the estimates are still on their way to the truth, or have yet to leave it out."""
    ladder, claims, truth = evidence.ladder, evidence.claims, evidence.truth
    if claims.unbiased or not ladder.sized:
        return False
    rungs, top = ladder.rungs[-max(3, len(ladder.upper)) :], ladder.top
    side = math.copysign(1, top.mean - truth)
    gaps = [side * (rung.mean - truth) for rung in rungs]
    if is_vanishing(gaps, [rung.se + ladder.rounding for rung in rungs], claims.bias_decay):
        return True
    # A chain that has yet to leave its start spreads ever more widely, and gets no further off.
    first = rungs[0]
    if top.sd > 2 * first.sd + ladder.rounding and gaps[-1] < gaps[0] + BEYOND_CHANCE * top.se:
        return True
    # A few calls that get as far as the truth may be the first of many, as between two modes.
    for rung in rungs:
        reaches = rung.estimates.min() <= truth <= rung.estimates.max()
        if reaches and abs(np.median(rung.estimates) - truth) > 2 * OUTLIER * rung.robust_sd > 0:
            return True
    # While the estimates spread as widely as ever, their mean says little about their limit.
    last = np.concatenate([rung.estimates for rung in rungs[-2:]])
    return not ladder.narrows(claims.bias_decay) and last.min() <= truth <= last.max()


def unless_slow_start(found: Assessment, evidence: Evidence, look: Look) -> Assessment:
    """A failure stands if the bias is declared absent, or has stopped changing."""
    if evidence.claims.unbiased:
        return found
    ladder = evidence.ladder
    settled = assumed.bias_settled(ladder.top.n) if ladder.sized else assumed.NO_COUNT
    look.assume(settled)
    return found.excused_by(settled if may_be_slow_start(evidence) else None, look.shares["bias"])


def of_series(evidence: Evidence, series: Series, look: Look) -> Assessment:
    """Student's t of the last error, with the scale taken from the steps between sizes."""
    truth, tolerance, sizes = evidence.truth, evidence.ladder.tolerance, series.sizes
    errors, steps = series.rows[:, 0] - truth, series.steps[1]
    claims, alpha = evidence.claims, look.shares["bias"]
    n, error = int(sizes[-1]), float(errors[-1])
    scale = rms(steps) if len(steps) else 0.0
    # The errors at sizes 64 to 256 times smaller may be a bias that vanishes.
    earlier = (sizes >= n / STEP**4) & (sizes <= max(n / STEP**3, sizes[0]))
    extrapolated = np.abs(errors[earlier]) * (sizes[earlier] / n) ** evidence.claims.bias_decay
    excess = abs(error) - tolerance - (0 if claims.unbiased else extrapolated.max(initial=0.0))
    excess -= 0 if series.is_grid else unseen_bias(claims, n, alpha)
    t = excess * math.sqrt(n) / scale if scale else math.copysign(math.inf, excess)
    pvalue = 2 * special.stdtr(max(1, len(steps)), -t)

    gives = f"At n = {n:,} the subject gives {number(truth + error, error)}"
    margin = 0.0 if series.is_grid else _LARGEST_T * scale / math.sqrt(n)
    if pvalue <= alpha:
        means = [(int(sizes[i]), series.rows[i, 0], scale / n**0.5) for i in (-2, -1)]
        message = (
            f"{gives}, which is {evidence.distance(error)} from the truth.\nIt moves too little "
            "from one n to the next to get there."
        )
        found = Assessment(pvalue, message, explain_bias(means, claims))
        if not claims.unbiased:
            look.assume(settled := assumed.bias_settled(n))
            ends = [np.abs(np.log(sizes * STEP**k / n)).argmin() for k in (2, 1, 0)]
            noise = tolerance + margin / _LARGEST_T * np.sqrt(n / sizes[ends])
            slow = is_vanishing(np.abs(errors[ends]).tolist(), noise.tolist(), claims.bias_decay)
            found = found.excused_by(settled if slow else None, alpha)
    elif claims.unbiased and series.is_grid and np.abs(errors).max() > tolerance:
        worst = int(np.abs(errors).argmax())
        message = f"Every call with n = {sizes[worst]:,.0f} is off by {number(errors[worst])}."
        found = Assessment.decided(False, message, cause="A fixed rule is biased at each n.")
    elif t > _LARGEST_T or (len(steps) < MIN_STEPS and abs(error) > tolerance):
        message = f"{gives}. That is too little to tell whether it converges."
        found = Assessment.too_few_draws(message)
    else:
        limit = abs(error) + tolerance
        within = f"the estimate at n = {n:,} is within {evidence.distance(limit)} of the truth"
        found = Assessment(pvalue, passed=f"{gives}.", ruled_out=within, bias_limit=limit + margin)
        found = if_precise(found, evidence)
    same = "Every call with the same n gives the same result"
    note = f"{same}, as from a grid. It is judged by its error against n."
    warning = (
        f"{same}: a seed is fixed inside the subject, or its points are. Its calls are not "
        "replicates, so only its error against n is judged, and that rules out much less."
    )
    return replace(
        replace(found, note=note) if series.is_grid else replace(found, warning=warning),
        compared=Comparison("estimate", truth, truth + error),
        figures={"grid": series.is_grid, "estimate": truth + error},
    )


def of_constant(evidence: Evidence, look: Look) -> Assessment:
    """One value at the largest sizes: an exact method, a fault, or a rare event never hit.

    If one sample moves the sum by at most L, a mean at the distance d from this value needs a hit
    in every L / d samples. No hit in N draws then has a chance below exp(-N d / L). The bounds give
    L, or Cantelli's inequality the same from the variance. Otherwise there is no such bound.
    """
    ladder, claims, alpha = evidence.ladder, evidence.claims, look.shares["bias"]
    rungs, value = ladder.rungs[-2:], ladder.top.mean
    gap, draws = abs(value - claims.truth), draws_of(rungs)
    said = f"Every call{where(rungs)} gives {number(value, max(gap, ladder.tolerance))}"
    off = f"{said}, which is {evidence.distance(gap)} from the truth."
    described = partial(
        replace, compared=Comparison("estimate", claims.truth, value), figures={"estimate": value}
    )
    varies_at_first = ladder.rungs[0].sd > ladder.rounding
    if gap <= ladder.tolerance:
        limit, note = gap + ladder.tolerance, ""
        if claims.variance is None and not (varies_at_first or ladder.varying):
            note = (
                "The subject returns the truth in every call: it is exact, or it knows the answer. "
                "Give the variance to tell which."
            )
            if not (claims.truth or claims.size) and ladder.top.sd:
                if not may_have_cancelled(ladder.top):
                    return described(Assessment.undecided(
                        f"The estimates{where(rungs[-1:])} scatter around 0 by "
                        f"{number(ladder.top.sd)}, which may be rounding or a small unit. "
                        f"{assumed.TERMS_CANCEL.remedy}"
                    ))  # fmt: skip
                look.assume(assumed.TERMS_CANCEL)
        within = f"the estimate is within {number(limit)} of the truth"
        right = Assessment.decided(True, f"{said}, which is the truth.")
        return described(right, ruled_out=within, bias_limit=limit, note=note)
    # The spread may be below rounding while a bias is still falling, as with fine strata.
    before = abs(rungs[0].mean - claims.truth)
    if before > gap * STEP**claims.bias_decay:
        within = f"the bias{where(rungs[-1:])} is {evidence.distance(gap)}"
        found = Assessment(1.0, passed=f"{within.capitalize()}.", ruled_out=within, bias_limit=gap)
        return described(if_precise(replace(found, tags=STILL_BIASED), evidence, hopeful=True))
    if not ladder.sized:
        why = "With no count to raise and no second value to compare, that cannot be told from"
        warning = f"{said}: a seed is fixed inside the subject, or its points are."
        return described(Assessment.undecided(f"{off} {why} chance."), warning=warning)

    # An integrator may be exact for one integrand, and so give one value without ignoring n.
    ignores_n = not (claims.size and value)
    cause = explain_bias([(ladder.top.n, value, ladder.tolerance)], claims, constant=ignores_n)
    draws_nothing = evidence.estimator.plan.draws_random is False
    largest, doubt = math.inf, assumed.NO_RARE_EVENT
    if is_limited(claims):
        by_variance = math.inf if claims.variance is None else gap + claims.variance / gap
        largest = min(by_variance, claims.width if claims.may_be_independent else math.inf)
        doubt = assumed.RARE_EVENTS_HIT
    elif claims.size or varies_at_first or (value and draws_nothing):
        # Rare events need random numbers, and would show at large n before small. So a sample is
        # taken to be no larger than the result.
        largest = max(abs(value), abs(claims.truth), claims.size or 0)
    hits = draws * gap / largest
    pvalue = 2 * math.exp(-hits)  # Half of alpha is left for the further tests.
    if pvalue <= alpha:
        if not claims.size:
            look.assume(assumed.INDEPENDENT_TERMS if is_limited(claims) else doubt)
        found = described(Assessment(pvalue, off, _SHORT_CYCLE if varies_at_first else cause))
        return unless_slow_start(found, evidence, look)
    message = (
        f"{off} An event may be too rare to be hit in {draws:,} draws, and then importance "
        f"sampling would help. Or else: {cause}"
    )
    hopeful = 2 * math.exp(-hits * 2**DOUBLINGS) <= alpha
    return described(Assessment(0.0, message, unless=doubt, needs_draws=hopeful))


def of_heavy_tails(evidence: Evidence, look: Look) -> Assessment:
    """A sign test of the median. Only a subject that declares an infinite variance can pass."""
    ladder, truth, tail = evidence.ladder, evidence.truth, evidence.tail
    rungs, alpha = ladder.rungs[-2:], look.shares["bias"]
    estimates = np.concatenate([rung.estimates for rung in rungs])
    first, median, third = np.quantile(estimates, [0.25, 0.5, 0.75])
    side, spread = math.copysign(1, median - truth), third - first
    allowed = ladder.tolerance + unseen_bias(evidence.claims, draws_of(rungs), alpha)
    beyond = side * (estimates - truth) > _FAILING_RANGES * spread + allowed
    pvalue = 2 * at_least(np.count_nonzero(beyond), len(estimates), 0.5)
    said = f"The estimates{where(rungs)} have a median of {number(median, median - truth)}"
    if tail is not None and side != tail.side:
        # The outliers may make up for the median, so the mean must be off as well.
        of_mean = 2 * positive_mean_pvalue([side * (estimates - truth) - allowed])
        pvalue = 1.0 if tail.index < _SAFE_INDEX else max(pvalue, of_mean)
    compared = Comparison("median estimate", truth, float(median))
    if pvalue <= alpha:
        said += f", which is {evidence.distance(median - truth)} from the truth"
        cause = explain_bias([(rungs[-1].n, median, spread)], evidence.claims)
        found = Assessment(pvalue, f"{said}: many times their spread.", cause, compared=compared)
        if not is_limited(evidence.claims):
            look.assume(assumed.NO_RARE_EVENT)
        return unless_slow_start(found, evidence, look)
    near = abs(median - truth) <= _PASSING_RANGES * spread + ladder.tolerance
    one_sided = _one_sidedness(evidence, side)
    shrinks, trend = typical_error(evidence)
    if not near or one_sided < _NO_CHANCE:
        said += ", and lie on one side of the truth too often for its being their mean"
    passes = evidence.claims.variance == math.inf and shrinks and near and one_sided >= _NO_CHANCE
    found = Assessment(
        pvalue,
        f"{said}.",
        passed=f"{said}.",
        quiet=not passes,
        needs_draws=evidence.claims.variance == math.inf and one_sided < special.ndtr(-2),
        compared=compared,
        ruled_out=f"the typical error is {trend}",
        bias_limit=abs(median - truth) + _PASSING_RANGES * spread + ladder.tolerance,
    )
    if not passes:
        return replace(found, bias_limit=None)
    look.assume(assumed.STABLE_LAW)
    return if_precise(found, evidence)


def _one_sidedness(evidence: Evidence, side: float) -> float:
    """A p-value for the share of the estimates on the other side of the truth falling as n grows.

    Around their true mean, the errors tend to a stable law, and that share to a constant of at most
    1/2. Around any other value it tends to 0.
    """
    ladder, truth = evidence.ladder, evidence.truth
    if len(ladder.rungs) < 3:
        return 1.0
    early = np.concatenate([r.estimates for r in ladder.below(ladder.rungs[-2])]) > truth
    late = np.concatenate([side * (r.estimates - truth) for r in ladder.rungs[-2:]])
    share = min(early.mean(), 1 - early.mean())
    share -= math.sqrt(share / len(early))
    return float(at_least(np.count_nonzero(late > ladder.tolerance), len(late), 1 - max(0, share)))


def typical_error(evidence: Evidence) -> tuple[bool, str]:
    """Whether the median error shrinks as n grows, and its sizes in words."""
    ladder = evidence.ladder
    base, top = (np.abs(rung.estimates - evidence.truth) for rung in (ladder.base, ladder.top))
    trend = f"{number(np.median(top))}{where([ladder.top])}"
    if ladder.sized:
        trend += f", from {number(np.median(base))}{where([ladder.base])}"
    return bool(
        at_least(np.count_nonzero(top < np.median(base)), len(top), 0.5) < _NO_CHANCE
    ), trend
