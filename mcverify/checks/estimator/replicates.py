"""Test the mean of the replicates, with what the user has declared about single samples.

Replicates show their own spread only if every event that matters has been hit. `variance` and
`bounds` say how much an event that has not been hit can carry, so a finding is confirmed with them.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ...stats.counts import Floats
from ...stats.means import known_variance_pvalue, positive_mean_pvalue
from .claims import VARIANCE_TOLERANCE, Claims
from .evidence import Evidence
from .ladder import Rung


@dataclass(frozen=True)
class MeanPvalues:
    """For one null hypothesis, each from other knowledge.

    `observed` trusts the spread of the replicates. `any_tails` trusts only the declared variance,
    or the largest that the bounds allow. `never_hit` is the chance that events within the bounds
    carry the excess and were all missed. The last two are 1 where they do not apply.
    """

    observed: float
    any_tails: float = 1.0
    never_hit: float = 1.0

    def pvalue(self, claims: Claims) -> float:
        """The larger of two p-values is valid if either is."""
        if not is_limited(claims):
            return self.observed
        return max(self.observed, min(self.any_tails, self.never_hit))


def is_limited(claims: Claims) -> bool:
    """Whether anything is declared that limits what a rare event can carry."""
    return variance_limit(claims) < math.inf


def mean_pvalues(
    evidence: Evidence, rungs: Sequence[Rung], excess: Callable[[Rung], Floats], power: float = 1
) -> MeanPvalues:
    """That the `excess` of each call has no positive mean. Calls are weighted by n^`power`."""
    claims, groups = evidence.claims, [rung.n**power * excess(rung) for rung in rungs]
    observed = positive_mean_pvalue(groups)
    if not is_limited(claims):
        return MeanPvalues(observed)
    sd, rounding = math.sqrt(variance_limit(claims)), evidence.ladder.rounding
    sds = [rung.n**power * (sd / math.sqrt(rung.n) + rounding) for rung in rungs]
    hits = sum(rung.n * float(excess(rung).sum()) for rung in rungs) / claims.width
    never_hit = math.exp(-max(0.0, hits)) if claims.may_be_independent else 1.0
    return MeanPvalues(observed, known_variance_pvalue(groups, sds), never_hit)


def one_size_pvalue(evidence: Evidence, rung: Rung, allowed: float = 0.0) -> float:
    """Two-sided, for a bias beyond `allowed` at this size alone.

    Small calls may all have missed an event that larger ones hit, so the variance per sample is
    taken to be the largest that any of those shows.
    """
    ladder, truth = evidence.ladder, evidence.truth
    side = math.copysign(1, rung.mean - truth)
    excess = side * (rung.estimates - truth) - ladder.tolerance - allowed
    larger = (other for other in (rung, *ladder.rungs) if other.n >= rung.n)
    sd = max(other.sd * math.sqrt(other.n / rung.n) for other in larger) + ladder.rounding
    pvalue = mean_pvalues(evidence, [rung], lambda _: excess).pvalue(evidence.claims)
    return 2 * max(pvalue, known_variance_pvalue([excess], [sd]))


def unseen_bias(claims: Claims, draws: int, alpha: float) -> float:
    """The most that events carry which so many `draws` all miss with a chance above `alpha`.

    Their chance is at most q = log(1 / alpha) / draws. They carry at most q times the width of the
    bounds, and by Cauchy and Schwarz at most sqrt(q variance). It is 0 if nothing is declared.
    """
    if not is_limited(claims):
        return 0.0
    chance = -math.log(alpha) / draws
    width = claims.width if claims.may_be_independent else math.inf
    return min(chance * width, math.sqrt(chance * variance_limit(claims)))


def variance_limit(claims: Claims) -> float:
    """The most that the variance per sample can be, by what is declared."""
    declared = math.inf if claims.variance is None else VARIANCE_TOLERANCE * claims.variance
    return declared if declared < math.inf else claims.largest_variance
