"""Too many or too few draws beyond any of a ladder of points.

Null: the draws are independent draws of the target.

Statistic: the number of draws beyond each point, in each tail and in both together. From one point
to the next, the tail's mass falls by a fixed ratio.

Validity: exact binomial tails, or Fisher's exact test against a second sample, with Bonferroni's
correction over all the points.

Source: Fisher (1935); Dunn (1961).
"""

from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome
from ....stats.counts import Floats, deviance
from ....words import amount
from ..histogram import Histogram, Indices
from ..sample import Sample

# The ladder begins where a tail holds this much, and its mass falls by this ratio at each point.
_TAIL, _TAIL_RATIO = 0.2, 1.3
# A tail with under this share of its expected draws is called cut off, and not just light.
_CUT_OFF = 1 / 20


class Tail(Enum):
    CUT_OFF = "cut off"
    LIGHT = "too light"
    HEAVY = "too heavy"


def test(sample: Sample, look: Look) -> Outcome:
    alpha = look.largest_share
    return sample.over_axes(on_histogram(each, look.rng, alpha) for each in sample.histograms)


def on_histogram(histogram: Histogram, rng: np.random.Generator, alpha: float) -> Outcome:
    cells, running = histogram.axis.cells, histogram.observed
    left, right = _ladder(cells.below), len(running) - 1 - _ladder(cells.above[::-1])
    if not len(left) + len(right):
        return NO_FINDING
    # Each rung on the left is paired with the one of the nearest mass on the right; -1 is none.
    partner = right[:0]
    if len(right):
        partner = right[
            np.minimum(np.searchsorted(cells.above[right], cells.below[left] * 0.9), len(right) - 1)
        ]
    low = np.concatenate([left, np.full(len(right), -1), left[: len(partner)]])
    high = np.concatenate([np.full(len(left), -1), right, partner])

    def both(on_left: NDArray[Any], on_right: NDArray[Any]) -> Floats:
        return np.where(low >= 0, on_left[low], 0) + np.where(high >= 0, on_right[high], 0)

    observed, mass = both(running, histogram.n - running), both(histogram.below, histogram.above)
    tolerance = both(histogram.tolerance, histogram.tolerance)
    # Exact tests are slow, so only the counts with the largest deviance get one. That is safe,
    # because leaving a test out can only raise the smallest p-value.
    pooled = (observed + 1) / histogram.n if histogram.effective < histogram.n else 0
    nearest = np.clip(observed, histogram.n * (mass - tolerance), histogram.n * (mass + tolerance))
    deviances = deviance(observed, np.where(mass > 0, nearest, np.maximum(nearest, pooled)))
    tried = np.argsort(-deviances)[: 4 if histogram.axis.law else len(low)]
    pvalues = histogram.tail_pvalues(observed[tried], mass[tried], tolerance[tried])
    at = int(tried[np.argmin(pvalues)])

    count, expected = int(observed[at]), histogram.n * mass[at]
    found = Tail.LIGHT if count < expected else Tail.HEAVY
    found = Tail.CUT_OFF if count < _CUT_OFF * expected else found

    def say() -> str:
        return _message(histogram, low[at], high[at], count, expected, found)

    regions = [(-np.inf, histogram.edges[low[at]])] if low[at] >= 0 else []
    regions += [(histogram.edges[high[at]], np.inf)] if high[at] >= 0 else []
    pvalue = float(np.minimum(1.0, pvalues.min() * len(low)))
    return Outcome(pvalue, say, regions=tuple(regions), tags=frozenset({found}))


def _ladder(tail: Floats) -> Indices:
    """The edges, from the outside in, at which a rising `tail` mass has grown by a fixed ratio."""
    outer = np.flatnonzero(tail <= _TAIL)
    rung = np.floor(np.log(np.maximum(tail[outer], 1e-300)) / np.log(_TAIL_RATIO))
    return outer[np.diff(rung, append=np.inf) > 0]


def _message(
    histogram: Histogram, low: int, high: int, observed: int, expected: float, tail: Tail
) -> str:
    places = (
        [f"{'at or ' * (histogram.axis.discrete or not expected)}below {histogram.show_edge(low)}"]
        if low >= 0
        else []
    )
    places += [f"above {histogram.show_edge(high)}"] if high >= 0 else []
    lie = {0: "No draw lies", 1: "1 draw lies"}.get(observed, f"{observed:,} draws lie")
    found = f"{lie} {' or '.join(places)}, where {amount(expected)} were expected."
    subject = (
        "The tails are" if len(places) == 2 else f"The {'lower' if low >= 0 else 'upper'} tail is"
    )
    return f"{found}\n{subject} {tail.value}."
