"""Compare the variance of the estimates with a reference: theory, an error bar or a baseline.

The null hypothesis is that the logarithm of their ratio tends to 0 at least as fast as 1/sqrt(n),
within a tolerance. Its size at small n is extrapolated to large n and allowed there, as for the
bias. `positive_mean_pvalue` then tests the differences of the squares, call by call.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...assumptions import Assumption
from ...engine.look import Look
from ...stats.counts import Floats, at_least
from ...stats.means import effective_count, positive_mean_pvalue, rms, sum_margin
from ...words import number
from . import assumed
from .assessment import Assessment
from .evidence import doubt_of_bias
from .ladder import Ladder, Rung
from .series import Series
from .trend import BEYOND_CHANCE, is_vanishing

# For each of some calls at a rung, a number whose mean square should be the variance there.
Reference = Callable[[Rung], Floats]
# Tolerance: a log ratio beyond this is no chance. From 400 normal calls its standard error is 0.07.
_PREASYMPTOTIC = 0.3
# Steps of sqrt(2) between unrelated calls are sqrt((2^0.5 + 1) / (2^0.5 - 1)) times as large.
_UNRELATED = 2.5
# By Chebyshev's inequality, at most 1/9 of the steps exceed 3 standard deviations.
_LARGE_STEP = 3
# Of normal steps, 0.08 lie within 0.1 standard deviations. Tolerance: 0.2 may, to allow for skew.
_SMALL_STEP, _SMALL_SHARE = 0.1, 0.2


@dataclass(frozen=True)
class Ratio:
    """The measured variance over the reference's. `low` and `high` hold at the check's alpha.

    `above` and `below` are the p-values for its being too large and too small. `vanishing` says
    that its distance from 1 may be that of a slow start.
    """

    rungs: Sequence[Rung]
    value: float
    error: float
    low: float
    high: float
    above: float
    below: float
    vanishing: bool = False

    def doubt(self, look: Look) -> Assumption | None:
        """The assumption that a failure would rest on, if that is in doubt."""
        slow_start = assumed.settled(self.rungs[-1].n) if self.vanishing else None
        return doubt_of_bias(look) or slow_start

    def if_settled(self, found: Assessment, alpha: float) -> Assessment:
        """`found`, unless it passes only by the allowance for a slow start that is not seen."""
        if found.pvalue <= alpha or self.vanishing or not 0 < self.value < math.inf:
            return found
        if abs(math.log(self.value)) <= _PREASYMPTOTIC + BEYOND_CHANCE * self.error / self.value:
            return found
        message = f"{found.message} More draws would show whether that stays as n grows."
        return Assessment.too_few_draws(message, compared=found.compared)


def measure_ratio(
    ladder: Ladder, rungs: Sequence[Rung], reference: Reference, tolerance: float, alpha: float
) -> Ratio:
    """The ratio over `rungs`, which may lie between `tolerance` and its reciprocal.

    A first rung is left out if its ratio is far from 1 and that of the later ones is not: an
    adaptive method, such as VEGAS, can need thousands of samples to settle.
    """
    choices = max(1, len(rungs) - 1)  # Bonferroni's factor for the choice of the first rung.
    given = rungs
    while len(rungs) > 2:
        first, later = (_log_ratio(part, reference) for part in (rungs[:1], rungs[1:]))
        if not abs(first) > max(2 * abs(later), _PREASYMPTOTIC):
            break
        rungs = rungs[1:]
    gaps = {
        lower.n: abs(_log_ratio([lower], reference))
        for lower in ladder.below(rungs[0])
        if lower.sd > ladder.rounding and reference(lower).any()
    }
    squares, factors = [], []
    for rung in rungs:
        other = reference(rung)[: rung.count]
        unit = math.hypot(rung.sd, rms(other))
        squares.append(((rung.deviations[: len(other)] / unit) ** 2, (other / unit) ** 2))
        extrapolated = max((gap * math.sqrt(n / rung.n) for n, gap in gaps.items()), default=0.0)
        factors.append(tolerance * math.exp(extrapolated))
    allowed = list(zip(squares, factors, strict=True))
    above = choices * positive_mean_pvalue([own - factor * ref for (own, ref), factor in allowed])
    below = choices * positive_mean_pvalue([ref / factor - own for (own, ref), factor in allowed])

    observed, expected = (sum(float(pair[side].sum()) for pair in squares) for side in (0, 1))
    if not expected:
        return Ratio(rungs, math.inf, math.inf, math.inf, math.inf, above, below)
    value = observed / expected
    residuals = [own - value * ref for own, ref in squares]
    together = np.concatenate(residuals)
    error = rms(together) * math.sqrt(len(together)) / expected
    width = math.exp(min(50, sum_margin(residuals, alpha) / observed))
    logs = [math.copysign(1, value - 1) * _log_ratio([rung], reference) for rung in given]
    errors = [_log_ratio_error(rung, reference) for rung in given]
    vanishing = is_vanishing(logs, errors, 1 / 2)
    return Ratio(rungs, value, error, value / width, value * width, above, below, vanishing)


def compare_steps(
    series: Series, sd: Floats | float, claim: str, says: str, *, two_sided: bool = True
) -> Assessment:
    """Without replicates: test the steps against the standard deviation per sample of a `claim`.

    Large and small steps are counted, because skewed ones would upset a sum of squares. Only an
    error by a factor of about ten shows.
    """
    steps = series.steps[1]
    if not len(steps):
        right = not two_sided or not np.any(sd)
        return Assessment.decided(right, "The estimate does not move from one n to the next.")
    ratios = steps / np.maximum(sd, series.rounding)
    large = np.count_nonzero(ratios > _UNRELATED * _LARGE_STEP)
    small = np.count_nonzero(ratios < _SMALL_STEP) if two_sided else 0
    too_large = at_least(large, len(steps), 1 / _LARGE_STEP**2)
    pvalue = 2 * min(too_large, at_least(small, len(steps), _SMALL_SHARE))
    typical = float(np.median(ratios) / special.ndtri(0.75))
    said = f"From one n to the next, the estimate moves {number(typical)} times as much as {says}."
    note = f"Without replicates, only a grossly wrong {claim} would show."
    return Assessment(pvalue, said, passed=said, note=note)


def _log_ratio_error(rung: Rung, reference: Reference) -> float:
    """The standard error of `_log_ratio`, or a little more."""
    counts = rung.effective, effective_count(reference(rung))
    return math.sqrt(sum(1 / max(count, 1) for count in counts))


def _log_ratio(rungs: Sequence[Rung], reference: Reference) -> float:
    """Of the variances, averaged over the calls. It is infinite where a reference is 0."""
    logs = [2 * np.log(np.divide(rung.sd, rms(reference(rung)))) for rung in rungs]
    return float(np.average(logs, weights=[rung.count for rung in rungs]))
