"""Count the misses of the intervals that a concentration inequality gives."""

from collections.abc import Callable
from enum import Enum, auto

import numpy as np

from ...engine.look import Look
from ...stats.counts import at_least
from ...words import percent
from .assessment import Assessment
from .evidence import Evidence, Regime
from .ladder import Rung, where

# The chances of a miss at which the intervals are built. Among equals, the first is reported.
_LEVELS = (0.05, 0.25, 0.01)


class Assumes(Enum):
    ONLY_THE_CLAIMS = auto()  # So a rare event that has not been seen cannot mislead the check.


def count_misses(
    evidence: Evidence, look: Look, name: str, radius: Callable[[int, float], float]
) -> Assessment | None:
    """An error exceeds ``radius(n, level)`` with a chance of at most `level`."""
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
        tags=frozenset({Assumes.ONLY_THE_CLAIMS}),
        figures={f"{name}_coverage": held},
    )
