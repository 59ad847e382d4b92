"""Count the misses of the intervals that a concentration inequality gives."""

from collections.abc import Callable

import numpy as np

from ...assumptions import Assumption
from ...engine.look import Look
from ...result import Verdict
from ...stats.counts import at_least
from ...words import percent
from . import assumed
from .assessment import Assessment, Assumes
from .evidence import Evidence, Regime
from .ladder import Rung, where

# The chances of a miss at which the intervals are built. Among equals, the first is reported.
_LEVELS = (0.05, 0.25, 0.01)


def count_misses(
    evidence: Evidence, look: Look, name: str, radius: Callable[[int, float], float]
) -> Assessment | None:
    """An error exceeds ``radius(n, level)`` with a chance of at most `level`.

    That needs independent terms, so a failure stands only if something else confirms it.
    """
    spread = evidence.spread(look)
    if spread != Regime.REGULAR and (spread != Regime.HEAVY_TAILS or look.failed):
        return None
    rungs = evidence.ladder.upper
    lower, calls = evidence.ladder.below(rungs[0]), sum(rung.count for rung in rungs)

    def missed(rung: Rung, level: float) -> int:
        limit = radius(rung.n, level) + evidence.allowed_bias(rung, lower)
        return int(np.count_nonzero(np.abs(rung.estimates - evidence.truth) > limit))

    misses = {level: sum(missed(rung, level) for rung in rungs) for level in _LEVELS}
    pvalues = {level: float(at_least(count, calls, level)) for level, count in misses.items()}
    worst = min(_LEVELS, key=pvalues.__getitem__)
    said = (
        f"{name.capitalize()}'s {percent(1 - worst)} interval holds the truth in "
        f"{calls - misses[worst]:,} of {calls:,} calls{where(rungs)}."
    )
    held = {f"{1 - level:g}": 1 - misses[level] / calls for level in sorted(_LEVELS, reverse=True)}
    return Assessment(
        len(_LEVELS) * pvalues[worst],
        said,
        passed=said,
        tags=frozenset({Assumes.ONLY_THE_CLAIMS} if evidence.claims.unbiased else ()),
        unless=_doubt(evidence, look),
        figures={f"{name}_coverage": held},
    )


def _doubt(evidence: Evidence, look: Look) -> Assumption | None:
    """However the terms depend on each other, their mean lies within their bounds."""
    if Verdict.FAIL in (look.verdict("bias"), look.verdict("variance")):
        return None
    if evidence.claims.bounds is None:
        return assumed.settled(evidence.ladder.upper[0].n)
    (low, high), ladder = evidence.claims.bounds, evidence.ladder
    estimates = np.concatenate([rung.estimates for rung in ladder.upper])
    # A sum that is divided by n - 1 may leave them by a little.
    room = ladder.tolerance + max(abs(low), abs(high)) / (ladder.upper[0].n - 1 or 1)
    inside = low - room <= estimates.min() and estimates.max() <= high + room
    return assumed.INDEPENDENT_TERMS if inside else None
