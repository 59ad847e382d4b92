"""A statistic whose location, scale, skew, tails or regional shares are not those of exact draws.

Null: after their burn-in, the chains are stationary for the target.

Statistic: Student's t on batch means, for Neyman's smooth scores and for the share of each region.
Chains and exact draws are compared within the region that most stretches of the chains visit.

Validity: asymptotic. Batches are four autocorrelation times long, and `stats.batches` allows for
skew and for correlation between batches and between chains. Watched only while it is in a region, a
stationary chain is stationary for the target within it. So a tail that is seldom entered cannot
fail a correct chain. The region is chosen from the same chains, as a range of each statistic. That
may still hold a mode which is never found, so a failure must recur in the chains' `neighbourhood`.

Source: Neyman (1937); Schmeiser (1982) on batch means.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from ....assumptions import Assumption
from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ....engine.schedule import is_in_doubt
from ..comparison import Comparison
from ..evidence import Chains
from ..statistics import LOG_DENSITY, coordinate_names, pair_names

_NOT_STUCK = Assumption(
    "the chain is not stuck in one mode, as it is not shown to be wrong where it does go",
    "Try longer jumps, other starts, or more draws.",
)


def test(chains: Chains, look: Look) -> Outcome | None:
    names, price = coordinate_names(chains.law.shape), {}
    if chains.comparison is not None and chains.suspect:  # It is tested at the price of all pairs.
        i, j = chains.suspect
        price = dict.fromkeys(pair_names(names[i], names[j]), math.comb(len(names), 2))

    def of(comparison: Comparison) -> Outcome:
        return bonferroni(
            replace(outcome, pvalue=outcome.pvalue * price.get(name, 1))
            for name, outcome in comparison.outcomes.items()
            if name != LOG_DENSITY
        )

    return confirmed(chains, of, look.shares["fit"])


def confirmed(chains: Chains, of: Callable[[Comparison], Outcome], alpha: float) -> Outcome | None:
    """The outcome `of` the comparison, which convicts only if that of the local one does too."""
    if chains.comparison is None:
        return None
    found = of(chains.comparison)
    if not found.pvalue <= alpha or (local := of(chains.local_comparison).pvalue) <= alpha:
        return found
    return replace(found, unless=_NOT_STUCK, needs_draws=is_in_doubt(local))
