"""With `confidence`, an interval whose coverage at a small n is 20 points below its level.

Null: at each size, the interval misses at most that much more often than it says.

Statistic: the number of misses at each size, with Bonferroni's correction.

Validity: calls are independent, so each count is binomial, and its tail is largest at the chance
that the null allows.

Source: Clopper and Pearson (1934).
"""

from ....engine.look import Look
from ....stats.counts import at_least
from ....words import percent
from ..assessment import Assessment
from ..claims import Claims
from ..evidence import Evidence
from ..ladder import where
from .coverage import count_misses

# Tolerance: a textbook interval from 16 lognormal values loses about half of this.
_SHORTFALL = 0.2


def is_claimed(claims: Claims) -> bool:
    return claims.confidence is not None


def test(evidence: Evidence, look: Look) -> Assessment | None:
    level, rungs = evidence.claims.confidence, (*evidence.ladder.rungs, *evidence.ladder.odd)
    assert level is not None
    if look.failed or evidence.series is not None:
        return None
    allowed = min(1.0, 1 - level + _SHORTFALL)
    misses = [count_misses(evidence, rung) for rung in rungs]
    pvalues = [float(at_least(k, r.count, allowed)) for k, r in zip(misses, rungs, strict=True)]
    worst = pvalues.index(min(pvalues))
    rung = rungs[worst]
    return Assessment(
        len(rungs) * pvalues[worst],
        f"The {percent(level)} interval holds the truth in only "
        f"{percent(1 - misses[worst] / rung.count)} of {rung.count:,} calls{where([rung])}. "
        "If it is not meant for so few samples, raise min_n.",
    )
