"""Tell whether the variance appears infinite, so that no normal approximation may be used.

If one sample exceeds t with a chance of about t^-a, then n times the error of a mean has the same
tail at every n. With a > 2 such outliers vanish into the normal bulk as n grows; with a <= 2 they
never do. So the tail is heavy if outliers are still common at large n, and the largest of them
spread as widely as a = 2 implies. That decides no failure, so it needs no alpha.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .ladder import STEP, Ladder

# An outlier lies this many robust standard deviations out. A normal law has 6e-5 of its mass there,
# and the mean of n samples with a = 2 about 1 / (16 log n) = 0.008. Half of that counts as common.
OUTLIER = 4
_COMMON, _MIN_OUTLIERS = 0.004, 6
# So many of the largest outliers are tried: few show a tail that steepens, many a power law.
_LARGEST = (8, 16, 32, 64)
# Tolerance: the normal bulk, added to each outlier, makes a = 2 look about this steep.
_APPARENT_INDEX = 2.4
# Tolerance: below these p-values for that index, the tail is lighter, or is in doubt.
_LIGHTER, _DOUBTFUL = 0.002, 0.1
# Hill's estimate from 32 outliers has a relative error of 1/6. It agrees with a = 2 up to two such
# errors, given enough outliers. From 4 on, the variance is finite.
CLEAR_INDEX, _CLEAR_OUTLIERS, _LIGHT_INDEX = 2.7, 24, 4


@dataclass(frozen=True)
class Tail:
    """Hill's (1975) estimate of a, the side (+1 or -1) of most outliers, and whether a <= 2."""

    index: float
    side: float
    clear: bool

    @property
    def heavy(self) -> bool:
        return self.index < _LIGHT_INDEX


def find_tail(ladder: Ladder) -> Tail | None:
    """The tail of the estimates, unless it is plainly light."""
    start = ladder.upper[0].n / STEP
    rungs = [rung for rung in ladder.rungs if rung.n >= start and rung.robust_sd > ladder.rounding]
    # Many equal estimates mean a rare event, whose few hits all stand out.
    rungs = [rung for rung in rungs if len(np.unique(rung.estimates)) > rung.count / 2]
    if ladder.fast or not rungs:
        return None
    outliers, thresholds = [], []
    for rung in rungs:
        distances = rung.estimates - np.median(rung.estimates)
        outliers.append(rung.n * distances[np.abs(distances) > OUTLIER * rung.robust_sd])
        thresholds.append(np.full(len(outliers[-1]), rung.n * OUTLIER * rung.robust_sd))
    signed, threshold = np.concatenate(outliers), np.concatenate(thresholds)
    share = len(signed) / sum(rung.count for rung in rungs)
    if share < _COMMON or len(signed) < _MIN_OUTLIERS:
        return None
    order = np.argsort(-np.abs(signed))
    sizes, threshold = np.abs(signed)[order], threshold[order]
    # Above any level, log(value / level) is exponential with mean 1 / a, so their sum is gamma.
    counts = sorted({min(count, len(sizes)) for count in _LARGEST})
    cuts = np.append(sizes, 0.0)
    sums = {k: float(np.log(sizes[:k] / np.maximum(threshold[:k], cuts[k])).sum()) for k in counts}
    pvalue = min(special.gammainc(k, _APPARENT_INDEX * total) for k, total in sums.items())
    if pvalue < _LIGHTER:
        return None
    index = counts[-1] / sums[counts[-1]]
    clear = index < CLEAR_INDEX and len(sizes) >= _CLEAR_OUTLIERS and pvalue > _DOUBTFUL
    return Tail(index, float(np.sign(np.median(signed))), bool(clear))
