"""Find where a histogram is furthest from what was expected. This only words a finding."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .counts import Floats, deviance

# Widths grow by this ratio, so any interval holds a scanned one of at least 1 / 1.4 of its width.
_WIDER = 1.4


def worst_interval(
    observed: NDArray[Any], expected: Floats, tolerance: Floats | float = 0.0, least: float = 1e-9
) -> slice:
    """The run of up to half the cells with the largest Poisson deviance: a scan statistic.

    The running sum of `expected` may be off by `tolerance` at each inner edge. No run is expected
    to hold fewer than `least`.
    """
    observed, expected = (np.append(0, np.cumsum(counts)) for counts in (observed, expected))
    tolerance = np.pad(np.broadcast_to(tolerance, len(observed) - 2), 1)
    best, width = (-1.0, 0, 1), 1
    while width == 1 or width <= (len(observed) - 1) / 2:
        count, mean = observed[width:] - observed[:-width], expected[width:] - expected[:-width]
        room = tolerance[width:] + tolerance[:-width]
        deviances = deviance(count, np.maximum(np.clip(count, mean - room, mean + room), least))
        best = max(best, (float(deviances.max()), int(np.argmax(deviances)), width))
        width = max(width + 1, int(width * _WIDER))
    return slice(best[1], best[1] + best[2])
