"""An interval that misses 1.2 times too often, or two error bars that miss in most calls.

Null: the interval misses the truth no more often than it says; a wider one is no fault, and a
far wider one earns a warning. With `stderr`, the interval is two error bars either side.

Statistic: the number of misses at the largest sizes.

Validity: a binomial tail, but asymptotic, since the chance it allows comes from the same calls.
Skewness may add half its square to the chance of a miss (the leading term of the Edgeworth
expansion, rounded up), and an excess of misses at small n may fall as 1/sqrt(n). An excess that is
still falling is inconclusive.

Source: Hoeffding (1956); Hall (1992).
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from ....engine.look import Look
from ....stats.counts import at_least
from ....stats.means import rms
from ....words import number, percent
from .. import assumed
from ..assessment import Assessment
from ..claims import Claims
from ..evidence import Evidence, Regime, converges
from ..faults import explain_coverage
from ..ladder import Rung, where
from ..trend import is_vanishing

# An honest error bar may come from only two replicates. Two such bars reach beyond both, which lie
# on one side of their median with this chance.
_TWO_REPLICATES = 1 / 2
# Tolerance: an interval from the central limit theorem may miss this many times too often.
_TOLERANCE = 1.2
# Tolerance: an interval earns a warning at this many times the width that the normal law needs.
# Chebyshev's is 2.3 times as wide at 95%, and 3.9 times at 99%.
_TOO_WIDE = 10


def is_claimed(claims: Claims) -> bool:
    return claims.columns > 1


def test(evidence: Evidence, look: Look) -> Assessment | None:
    spread, has_interval = evidence.spread(look), evidence.claims.confidence is not None
    if spread == Regime.SERIES and has_interval:
        return Assessment.undecided("The coverage of an interval needs calls that differ.")
    # A bias or a wrong error bar would spoil the coverage too, which would say nothing new.
    regular = spread == Regime.REGULAR and converges(look) and not look.failed
    return (
        _count(evidence, look) if regular or (spread == Regime.CONSTANT and has_interval) else None
    )


def _count(evidence: Evidence, look: Look) -> Assessment | None:
    ladder, confidence = evidence.ladder, evidence.claims.confidence
    if confidence is None:
        claimed, allowed, what = math.erfc(math.sqrt(2)), _TWO_REPLICATES, "two error bars hold"
    else:
        claimed, allowed = 1 - confidence, _TOLERANCE * (1 - confidence)
        what = f"the {percent(confidence)} interval holds"
    misses = {rung.n: count_misses(evidence, rung) for rung in ladder.rungs}

    def totals(rungs: Sequence[Rung]) -> tuple[int, int]:
        return sum(misses[rung.n] for rung in rungs), sum(rung.count for rung in rungs)

    def excess(rungs: Sequence[Rung]) -> float:
        missed, calls = totals(rungs)
        return missed / calls - claimed

    def chance(rung: Rung) -> float:
        """The largest chance of a miss that the null hypothesis allows."""
        lower = ladder.below(ladder.upper[0])
        extrapolated = max([0.0, *(excess([r]) * math.sqrt(r.n / rung.n) for r in lower)])
        return allowed + extrapolated + rung.skew**2 / 2

    def pvalue(rungs: Sequence[Rung]) -> float:
        missed, calls = totals(rungs)
        return float(at_least(missed, calls, sum(chance(r) * r.count for r in rungs) / calls))

    # A rung at which most calls may miss tells nothing.
    rungs = [rung for rung in ladder.upper if chance(rung) < (1 + allowed) / 2]
    if not rungs:
        skewed = Assessment.too_few_draws("The estimates are too skewed to judge the interval.")
        return None if confidence is None else skewed
    errors = [math.sqrt(misses[r.n] * (1 - misses[r.n] / r.count) + 1) / r.count for r in rungs]
    vanishing = is_vanishing([excess([rung]) for rung in rungs], errors, 1 / 2)
    doubt = assumed.settled(ladder.top.n) if vanishing else evidence.doubt_of_error_bars()
    choices = max(1, len(rungs) - 1)  # Bonferroni's factor for the choice of the first rung.
    # As in `measure_ratio`, a first rung with twice the excess of the later ones is left out.
    while len(rungs) > 2 and excess(rungs[:1]) > 2 * max(excess(rungs[1:]), claimed / 4):
        rungs = rungs[1:]
    # The first rungs are allowed the most misses, which can hide an excess that never goes away.
    rungs = min((rungs[first:] for first in range(max(1, len(rungs) - 1))), key=pvalue)
    missed, calls = totals(rungs)
    coverage = 1 - missed / calls
    clause = f"{what} the truth in {percent(coverage)} of {calls:,} calls{where(rungs)}"
    return Assessment(
        choices * pvalue(rungs),
        f"{clause.capitalize()}, not {percent(1 - claimed)}.",
        explain_coverage(rungs[0], confidence),
        passed=f"{clause.capitalize()}.",
        ruled_out=clause,
        warning=_too_wide(evidence, rungs[-1]),
        figures={"coverage": coverage},
        coverage=coverage,
    ).excused_by(doubt, look.shares["coverage"])


def _too_wide(evidence: Evidence, rung: Rung) -> str:
    confidence = evidence.claims.confidence
    if confidence is None or rung.sd <= evidence.ladder.rounding:
        return ""
    needed = 2 * special.ndtri((1 + confidence) / 2) * rms(rung.estimates - evidence.truth)
    factor = float(np.median(rung.rows[:, 2] - rung.rows[:, 1]) / needed)
    if factor < _TOO_WIDE:
        return ""
    return (
        f"The interval{where([rung])} is {number(factor)} times as wide as the scatter of the "
        "estimates needs."
    )


def count_misses(evidence: Evidence, rung: Rung) -> int:
    truth, tolerance = evidence.truth, evidence.ladder.tolerance
    if evidence.claims.stderr:
        low, high = rung.estimates - 2 * rung.error_bars, rung.estimates + 2 * rung.error_bars
    else:
        low, high = rung.rows[:, 1], rung.rows[:, 2]
    return int(np.count_nonzero((truth < low - tolerance) | (truth > high + tolerance)))
