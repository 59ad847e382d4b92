"""A mean square error that falls too slowly, by over 25%. Without `rate`, that is inconclusive.

Null: above a reference size, the mean square error falls at least at the claimed rate. Without
`rate`, a slow start could explain any shortfall, unless one seed gives equal results at two sizes.

Statistic: a test martingale on the squared errors at the larger sizes, each divided by what the
reference size predicts. For copies it is the slope of the steps between sizes, and for heavy tails
the count of outliers. The exponent in the report is fitted to all sizes, and decides nothing.

Validity: the martingale's expectation is at most 1 for any law, so Markov's inequality applies. But
the mean square at the reference is taken to be within three standard errors of its measurement, so
the p-value is asymptotic. The reference, n = 4,096 (256 in a small run), must be past any slow
start, and the result says so.

Source: Waudby-Smith and Ramdas (2024).
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ....engine.look import Look
from ....stats.counts import at_least
from ....stats.means import effective_count, mean_above_one_pvalue, rms
from ....words import number
from .. import assumed
from ..assessment import Assessment, Comparison
from ..claims import MONTE_CARLO_RATE
from ..evidence import Evidence, Regime, converges
from ..faults import explain_rate
from ..heavy_tails import OUTLIER
from ..ladder import ASYMPTOTIC_N, MIN_EFFECTIVE, STEP, Rung, where
from ..replicates import is_limited, variance_limit
from ..series import MIN_STEPS, Series

# Tolerance: terms of order 1/n at the reference size, such as a chain's autocorrelation time over
# n, and this many standard errors of the mean square there.
_TOLERANCE, _STANDARD_ERRORS = 1.25, 3
# Tolerance: where the smallest size shows too slow a fall, these p-values from the reference ask
# for more draws (without the tolerances above), and withhold a pass (with them).
_DOUBT, _NO_PASS = 0.2, 1e-3
# Tolerance: on the exponent of a grid, whose sizes are rounded to whole axes.
_GRID_TOLERANCE = 0.05
# With a tail index a, the chance of an error beyond a given size falls as n^(1 - a). A bulk that
# shrinks as n^-0.4 implies a >= 1/0.6, so that chance must fall as n^-0.4 too, with room to spare.
_OUTLIER_DECAY = 0.4


@dataclass(frozen=True)
class PowerLaw:
    """`exponent` is the slope on logarithmic axes, with its standard error and 95% interval."""

    exponent: float
    error: float
    low: float
    high: float

    @classmethod
    def fit(cls, sizes: ArrayLike, errors: ArrayLike, weights: ArrayLike = 1.0) -> "PowerLaw":
        """Least squares on the logarithms. It needs three points."""
        from statsmodels.regression.linear_model import WLS

        x = np.log(np.asarray(sizes, float))
        line = WLS(np.log(errors), np.column_stack([np.ones_like(x), x]), weights).fit()
        return cls(float(line.params[1]), float(line.bse[1]), *map(float, line.conf_int()[1]))

    def __str__(self) -> str:
        return f"n^{self.exponent:.2f} (95% interval {self.low:.2f} to {self.high:.2f})"

    def added_to(self, found: Assessment, claimed: float, at: str = "") -> Assessment:
        return replace(
            found,
            compared=Comparison("exponent of the error", -claimed, self.exponent, self.error),
            ruled_out=f"the error falls as {self}{at}",
            figures={"exponent": self.exponent, "exponent_interval": [self.low, self.high]},
        )


def test(evidence: Evidence, look: Look) -> Assessment | None:
    found, ladder, claims = _measure(evidence, look), evidence.ladder, evidence.claims
    if found is None or found.verdict or found.pvalue > look.shares["rate"]:
        return found
    if evidence.estimator.ignores_n:
        return found
    n = ladder.upper[0].n
    doubt = assumed.settled(n, "Give rate to declare it.")
    if claims.has_rate:
        # Rare events that only large calls hit raise the error there, up to what is declared.
        error, top = rms(ladder.top.estimates - claims.truth), ladder.top.n
        within = is_limited(claims) and error <= math.sqrt(variance_limit(claims) / top)
        if claims.rate > MONTE_CARLO_RATE or not within:
            look.assume(assumed.settled(n))
            return found
        doubt = assumed.RARE_EVENTS_HIT
    found = replace(found, message=f"{found.text} {found.cause}")
    return found.excused_by(doubt, look.shares["rate"])


def _measure(evidence: Evidence, look: Look) -> Assessment | None:
    if evidence.regime == Regime.HEAVY_TAILS:
        return None if look.failed else _of_outliers(evidence)
    # An error that does not fall also keeps the bias from being measured precisely.
    if not converges(look) and (look.failed or not evidence.estimator.ignores_n):
        return None
    if evidence.series is not None:
        return _of_series(evidence.series, evidence.claims.rate)
    return _of_replicates(evidence, look) if evidence.ladder.varying else None


def _least_rate(claimed: float) -> float:
    """Tolerance: a fifth of any excess over 1/2, for the powers of log n in quasi-random rules."""
    return claimed - 0.2 * max(0.0, claimed - MONTE_CARLO_RATE)


def _of_replicates(evidence: Evidence, look: Look) -> Assessment:
    alpha = look.shares["rate"]
    ladder, truth, rate = evidence.ladder, evidence.truth, evidence.claims.rate
    usable = [
        rung
        for rung in ladder.rungs
        if rung.sd > ladder.rounding and (ladder.fast or rung.effective >= MIN_EFFECTIVE / 2)
    ]
    upper = [rung for rung in ladder.upper[:-1] if rung.n in {rung.n for rung in usable}]
    if not upper:
        return Assessment.unlisted(note="Too few calls carry the error to measure how it falls.")
    reference = next((r for r in upper if r.effective >= 2 * MIN_EFFECTIVE), upper[0])
    pvalue = _pvalue(evidence, reference)
    # A slow start, in which the error fell at under half the rate, may be over by a later size.
    later = [rung for rung in upper if reference.n < rung.n <= ladder.top.n / STEP**2][-1:]
    for rung in later if pvalue < _NO_PASS else ():
        fall = rms(rung.estimates - truth) / rms(usable[0].estimates - truth)
        started_slowly = fall > (usable[0].n / rung.n) ** (rate / 2)
        if started_slowly and _pvalue(evidence, rung, tolerant=False) >= _DOUBT:
            reference, pvalue = rung, _pvalue(evidence, rung)
    # A correct estimator can start slowly, so the smallest size cannot make it fail.
    slow = min(pvalue, _pvalue(evidence, usable[0])) <= alpha
    fails = pvalue <= alpha and reference.n >= ASYMPTOTIC_N
    if slow and not fails and (pvalue < _NO_PASS or ladder.top.n < ASYMPTOTIC_N * STEP**3):
        return Assessment.too_few_draws(
            f"The error falls more slowly than n^-{rate:.3g}{where(ladder.rungs)}. "
            "More draws would show whether that lasts. If it is meant, give rate."
        )

    first, last = (rms(rung.estimates - truth) for rung in (reference, ladder.top))
    ratio = ladder.top.n / reference.n
    said = (
        f"It is {number(first)} at n = {reference.n:,} and {number(last)} at "
        f"n = {ladder.top.n:,}, where n^-{rate:.3g} would give {number(first * ratio**-rate)}."
    )
    measured = math.log(first / max(last, ladder.rounding), ratio)
    found = Assessment(
        pvalue,
        f"The error goes as n^{-measured:.2f}, not n^-{rate:.3g}.\n{said}",
        explain_rate(measured, rate),
        passed=f"The error falls as fast as n^-{rate:.3g}. {said}",
        needs_draws=slow and _pvalue(evidence, reference, tolerant=False) < _DOUBT,
    )
    fitted = [rung for rung in usable if rms(rung.estimates - truth) > 3 * ladder.tolerance]
    if slow and not fails:
        look.assume(assumed.settled(reference.n))
        fitted = [rung for rung in fitted if rung.n >= reference.n]
    if len(fitted) < 3:
        return found
    errors = [rung.estimates - truth for rung in fitted]
    law = PowerLaw.fit([r.n for r in fitted], [*map(rms, errors)], [*map(effective_count, errors)])
    return law.added_to(found, rate, where(fitted))


def _pvalue(evidence: Evidence, reference: Rung, tolerant: bool = True) -> float:
    ladder, truth, rate = evidence.ladder, evidence.truth, _least_rate(evidence.claims.rate)
    errors = reference.estimates - truth
    uncertainty = 1 + _STANDARD_ERRORS / math.sqrt(effective_count(errors))
    start = rms(errors) * (math.sqrt(_TOLERANCE * uncertainty) if tolerant else 1)
    if evidence.claims.variance and rate <= MONTE_CARLO_RATE:  # A slow start may lie below it.
        start = max(start, math.sqrt(evidence.claims.variance / reference.n))
    squares = [
        ((rung.estimates - truth) / (start * (reference.n / rung.n) ** rate + ladder.tolerance))
        ** 2
        for rung in ladder.rungs
        if rung.n > reference.n
    ]
    # The error may level off anywhere, so try every set of largest sizes.
    sets = [np.concatenate(squares[index:]) for index in range(len(squares))]
    return len(sets) * min(map(mean_above_one_pvalue, sets))


def _of_series(series: Series, rate: float) -> Assessment | None:
    """The steps shrink as the error does, and unlike the errors they are uncorrelated."""
    sizes, steps = series.steps
    if len(steps) < MIN_STEPS:
        return None
    law = PowerLaw.fit(sizes, steps / np.sqrt(sizes))
    shortfall = law.exponent + _least_rate(rate) - _GRID_TOLERANCE
    found = Assessment(
        special.stdtr(len(steps) - 2, -shortfall / max(law.error, 1e-9)),
        f"The error falls as {law}, not n^-{rate:.3g}.",
        explain_rate(-law.exponent, rate, copies=True),
        passed=f"The error falls as {law}.",
    )
    return law.added_to(found, rate)


def _of_outliers(evidence: Evidence) -> Assessment | None:
    """Fail a subject of which most calls converge, while a fixed share stays far off."""
    ladder, base, top = evidence.ladder, evidence.ladder.base, evidence.ladder.top
    higher = [rung for rung in ladder.rungs if rung.n >= STEP**2 * base.n]
    if not higher or top.robust_sd > base.robust_sd * (base.n / top.n) ** _OUTLIER_DECAY:
        return None
    size = 2 * OUTLIER * base.robust_sd + ladder.tolerance
    counts = [np.count_nonzero(abs(r.estimates - evidence.truth) > size) for r in (base, *higher)]
    before, after, calls = counts[0], sum(counts[1:]), sum(rung.count for rung in higher)
    # Given their total, the number of the outliers that fall to the higher rungs is binomial.
    exposure = sum(rung.count * (base.n / rung.n) ** _OUTLIER_DECAY for rung in higher)
    return Assessment(
        at_least(after, before + after, exposure / (exposure + base.count)),
        f"Most calls converge, but {after:,} of {calls:,}{where(higher)} are off by over "
        f"{number(size)}, as are {before:,} of {base.count:,}{where([base])}.",
        "Some calls go wrong whatever n is. Does a step that is done once in a call, such as a "
        "small pilot run or a starting point, sometimes fail?",
        quiet=True,
        needs_draws=bool(after > 2 + 2 * before * exposure / base.count),  # Twice those expected.
    )
