"""With `stderr`, an error bar whose mean square is off by over 12%, either way.

Null: the mean square of the error bar is the variance of the estimate. That holds at every n for a
mean of independent terms, however skewed they are.

Statistic: the self-normalised sum of the squared deviations less the squared error bars, on either
side; see `ratio`.

Validity: asymptotic, as for `bias`, on differences of squares. A ratio that is still on its way to
1 is inconclusive.

Source: Hoeffding (1963); Efron (1969).
"""

import math

import numpy as np

from ....engine.look import Look
from ....stats.means import rms
from ....words import number
from ..assessment import Assessment, Comparison
from ..claims import Claims
from ..evidence import Evidence, Regime
from ..faults import explain_error_bar
from ..ladder import where
from ..ratio import compare_steps, measure_ratio
from ..trend import BEYOND_CHANCE

# Tolerance: in the variance. Dividing by ten batches, and not by nine, costs 11%.
_TOLERANCE = 1.12


def is_claimed(claims: Claims) -> bool:
    return claims.stderr


def test(evidence: Evidence, look: Look) -> Assessment | None:
    ladder, series, spread = evidence.ladder, evidence.series, evidence.spread(look)
    if spread == Regime.REGULAR:
        return _of_replicates(evidence, look)
    if spread == Regime.CONSTANT:
        bar = rms(ladder.top.error_bars)
        message = f"The estimates do not vary; the error bar is {number(bar)}."
        # A variance that is found as a difference of squares keeps only half of its digits.
        lost = math.sqrt(ladder.rounding * max(ladder.rounding, abs(evidence.truth)) / ladder.top.n)
        return Assessment.decided(bar <= max(lost, BEYOND_CHANCE * ladder.rounding), message)
    if spread and series is not None:
        sizes = series.steps[0]
        reported = np.abs(series.rows[np.isin(series.sizes, sizes), 1]) * np.sqrt(sizes)
        return compare_steps(series, reported, "stderr", "its error bar says")
    return None


def _of_replicates(evidence: Evidence, look: Look) -> Assessment:
    ladder, alpha = evidence.ladder, look.shares["stderr"]
    ratio = measure_ratio(ladder, ladder.varying, lambda r: r.error_bars, _TOLERANCE, alpha)
    rungs, size, compared, how = ratio.rungs, ratio.value**-0.5, None, "0"
    if size:
        error = size * ratio.error / ratio.value / 2
        compared = Comparison("error bar over true error", 1.0, size, error)
        how = f"{number(max(size, 1 / size))} times too {'wide' if size > 1 else 'narrow'}"
    if ladder.sparse(rungs) and ratio.above > alpha / 2:
        message = "Too few calls carry the spread to judge the error bar."
        return Assessment.too_few_draws(message, compared=compared)
    sizes = [(rung.n, rung.sd, rms(rung.error_bars)) for rung in rungs]
    said = (
        f"The subject reports {number(rms(rungs[0].error_bars))}{where(rungs[:1])}, "
        f"and its estimates scatter by {number(rungs[0].sd)}."
    )
    low, high = number(ratio.high**-0.5), number(ratio.low**-0.5)
    found = Assessment(
        2 * min(ratio.above, ratio.below),
        f"The error bar is {how}{where(rungs)}.\n{said}",
        explain_error_bar(sizes, evidence.truth, ladder.fast),
        passed=said,
        compared=compared,
        ruled_out=f"the error bar is between {low} and {high} times the true error",
    ).excused_by(ratio.doubt(look) or evidence.doubt_of_error_bars(), alpha)
    return ratio.if_settled(found, alpha)
