"""The check `bias` where a mean of replicates cannot be tested. `alpha` is the check's share."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from ...stats.counts import at_least
from ...stats.means import rms
from ...words import number
from .assessment import Assessment, Comparison
from .evidence import Evidence
from .faults import explain_bias
from .ladder import STEP, where
from .series import MIN_STEPS, Series

# Tolerance: no pass while the bias at the largest n is above this share of the truth.
LARGEST_BIAS = 0.02
# Tolerance: nor while the one result of a fixed seed is off by this share of the truth, or by this
# many of the standard deviations that its steps imply.
_LARGEST_RANDOM_ERROR, _LARGEST_T = 0.25, 6
# Tolerance: a constant may be off by this many standard deviations of its own rounding errors.
_ROUNDING_SDS = 3
# Tolerance: one sample of a rare event is at most this many times the estimate, the truth or 1.
_LARGEST_SAMPLE = 100
# The median of a stable law with an index of 1.2 or more lies within two interquartile ranges of
# its mean. Tolerance: a pass needs that, and a failure three times as many.
_PASSING_RANGES, _FAILING_RANGES = 2, 6
# With a smaller index the median can lie arbitrarily far out, on the side of the short tail. Hill's
# estimate shows that the index is not smaller from 1.2 plus two of its standard errors.
_SAFE_INDEX = 1.6
# Tolerance: the p-value of the sign test at which the typical error counts as shrinking.
_SHRINKS = 1e-3
_SHORT_CYCLE = "Calls differ at small n, but not at large. Has the generator a short cycle?"


def of_series(evidence: Evidence, series: Series, alpha: float) -> Assessment:
    """Student's t of the last error, with the scale taken from the steps between sizes."""
    truth, tolerance, sizes = evidence.truth, evidence.ladder.tolerance, series.sizes
    errors, steps = series.rows[:, 0] - truth, series.steps[1]
    n, error = int(sizes[-1]), float(errors[-1])
    scale = rms(steps) if len(steps) else 0.0
    # The errors at sizes 64 to 256 times smaller may be a bias that vanishes.
    earlier = (sizes >= n / STEP**4) & (sizes <= max(n / STEP**3, sizes[0]))
    extrapolated = np.abs(errors[earlier]) * (sizes[earlier] / n) ** evidence.claims.bias_decay
    excess = abs(error) - tolerance - extrapolated.max(initial=0.0)
    t = excess * math.sqrt(n) / scale if scale else math.copysign(math.inf, excess)
    pvalue = 2 * special.stdtr(max(1, len(steps)), -t)

    gives = f"At n = {n:,} the subject gives {number(truth + error, error)}"
    far = truth and abs(error / truth) > (LARGEST_BIAS if series.is_grid else _LARGEST_RANDOM_ERROR)
    if pvalue <= alpha:
        means = [(int(sizes[i]), series.rows[i, 0], scale / n**0.5) for i in (-2, -1)]
        message = (
            f"{gives}, which is {evidence.distance(error)} from the truth.\nIt moves too little "
            "from one n to the next to get there."
        )
        found = Assessment(
            pvalue, message, explain_bias(means, evidence.claims), basis="asymptotic"
        )
    elif far or t > _LARGEST_T or (len(steps) < MIN_STEPS and abs(error) > tolerance):
        message = f"{gives}. That is too little to tell whether it converges."
        found = Assessment.too_few_draws(message)
    else:
        limit = abs(error) + tolerance
        within = f"the estimate at n = {n:,} is within {evidence.distance(limit)} of the truth"
        found = Assessment(
            pvalue, passed=f"{gives}.", basis="asymptotic", ruled_out=within, bias_limit=limit
        )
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


def of_constant(evidence: Evidence, alpha: float) -> Assessment:
    """One value at the largest sizes: an exact method, a fault, or a rare event never hit.

    If one sample moves the sum by at most L, a mean at the distance d from this value needs a hit
    in every L / d samples. No hit in N draws then has a chance below exp(-N d / L). The bounds give
    L, or Cantelli's inequality the same from the variance; otherwise it is assumed.
    """
    ladder, claims = evidence.ladder, evidence.claims
    rungs, value = ladder.rungs[-2:], ladder.top.mean
    gap, draws = abs(value - claims.truth), sum(rung.n * rung.count for rung in rungs)
    said = f"Every call{where(rungs)} gives {number(value, max(gap, ladder.tolerance))}"
    off = f"{said}, which is {evidence.distance(gap)} from the truth."
    described = partial(
        replace, compared=Comparison("estimate", claims.truth, value), figures={"estimate": value}
    )
    varies_at_first = ladder.rungs[0].sd > ladder.rounding
    if gap <= ladder.tolerance + _ROUNDING_SDS * ladder.top.sd:
        limit, note = gap + ladder.tolerance, ""
        if claims.variance is None and not (varies_at_first or ladder.varying):
            note = (
                "The subject returns the truth in every call: it is exact, or it knows the answer. "
                "Give the variance to tell which."
            )
        within = f"the estimate is within {number(limit)} of the truth"
        right = Assessment.decided(True, f"{said}, which is the truth.")
        return described(right, ruled_out=within, bias_limit=limit, note=note)
    if not ladder.sized:
        why = "With no count to raise and no second value to compare, that cannot be told from"
        warning = f"{said}: a seed is fixed inside the subject, or its points are."
        return described(Assessment.undecided(f"{off} {why} chance."), warning=warning)

    largest = _LARGEST_SAMPLE * max(abs(claims.truth), abs(value) or 1.0)
    if claims.bounds is not None:
        largest = claims.bounds[1] - claims.bounds[0]
    elif claims.variance is not None:
        largest = gap + claims.variance / gap
    pvalue = math.exp(-draws * gap / largest)
    if pvalue <= alpha:
        cause = explain_bias([(ladder.top.n, value, ladder.tolerance)], claims, constant=True)
        return described(Assessment(pvalue, off, _SHORT_CYCLE if varies_at_first else cause))
    if value:
        why = "A rare event that was never hit could also explain so small a difference."
        return described(Assessment.undecided(f"{off} Is n ignored? {why}"))
    message = (
        f"{said}. The event may be too rare to be hit in {draws:,} draws, and then no estimate of "
        "this kind is of use. Importance sampling would help."
    )
    return described(Assessment.too_few_draws(message))


def of_heavy_tails(evidence: Evidence, alpha: float) -> Assessment:
    """A sign test of the median. Only a subject that declares an infinite variance can pass."""
    ladder, truth, tail = evidence.ladder, evidence.truth, evidence.tail
    rungs = ladder.rungs[-2:]
    estimates = np.concatenate([rung.estimates for rung in rungs])
    first, median, third = np.quantile(estimates, [0.25, 0.5, 0.75])
    side, spread = math.copysign(1, median - truth), third - first
    beyond = side * (estimates - truth) > _FAILING_RANGES * spread + ladder.tolerance
    pvalue = 2 * at_least(np.count_nonzero(beyond), len(estimates), 0.5)
    said = f"The estimates{where(rungs)} have a median of {number(median, median - truth)}"
    if pvalue <= alpha:
        off = evidence.distance(median - truth)
        said += f", which is {off} from the truth: many times their spread"
    if tail is not None and tail.index < _SAFE_INDEX and side != tail.side:
        pvalue = pvalue if pvalue > alpha else 1.0
    near = abs(median - truth) <= _PASSING_RANGES * spread + ladder.tolerance
    shrinks, trend = typical_error(evidence)
    return Assessment(
        pvalue,
        f"{said}.",
        explain_bias([(rungs[-1].n, median, spread)], evidence.claims) if pvalue <= alpha else "",
        passed=f"{said}.",
        basis="exact",
        quiet=not (evidence.claims.variance == math.inf and shrinks and near),
        compared=Comparison("median estimate", truth, float(median)),
        ruled_out=f"the typical error is {trend}",
    )


def typical_error(evidence: Evidence) -> tuple[bool, str]:
    """Whether the median error shrinks as n grows, and its sizes in words."""
    ladder = evidence.ladder
    base, top = (np.abs(rung.estimates - evidence.truth) for rung in (ladder.base, ladder.top))
    trend = f"{number(np.median(top))}{where([ladder.top])}"
    if ladder.sized:
        trend += f", from {number(np.median(base))}{where([ladder.base])}"
    return bool(at_least(np.count_nonzero(top < np.median(base)), len(top), 0.5) < _SHRINKS), trend
