"""A statistic whose location, scale, skew, tails or regional shares are not those of exact draws.

Null: after their burn-in, the chains are stationary for the target.

Statistic: Student's t on batch means, for Neyman's smooth scores and for the share of each region.
Chains and exact draws are compared within the region that most stretches of the chains visit.

Validity: asymptotic. Batches are four autocorrelation times long, and `stats.batches` allows for
skew and for correlation between batches and between chains. Watched only while it is in a region, a
stationary chain is stationary for the target within it. So a mode that is never found, or a tail
that is seldom entered, cannot fail a correct chain. The region is chosen from the same chains.

Source: Neyman (1937); Schmeiser (1982) on batch means.
"""

from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ..evidence import Chains
from ..statistics import LOG_DENSITY


def test(chains: Chains, look: Look) -> Outcome | None:
    if chains.comparison is None:
        return None
    return bonferroni(o for name, o in chains.comparison.outcomes.items() if name != LOG_DENSITY)
