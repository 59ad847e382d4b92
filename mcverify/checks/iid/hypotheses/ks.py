"""Kolmogorov-Smirnov: the largest gap between the CDFs.

Null: the draws are independent draws of the target.

Statistic: the largest distance between the empirical CDF and the target's at the cells' edges, less
the mass that rounding could move across the edge.

Validity: the Dvoretzky-Kiefer-Wolfowitz inequality with Massart's constant, which holds for any law
and any number of draws. Against a second sample it is applied to both.

Source: Dvoretzky, Kiefer and Wolfowitz (1956); Massart (1990).
"""

import numpy as np

from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome
from ....words import number
from ..histogram import Histogram
from ..sample import Sample


def test(sample: Sample, look: Look) -> Outcome:
    alpha = look.largest_share
    return sample.over_axes(on_histogram(each, look.rng, alpha) for each in sample.histograms)


def on_histogram(histogram: Histogram, rng: np.random.Generator, alpha: float) -> Outcome:
    if not len(histogram.edges):
        return NO_FINDING
    share = histogram.observed / histogram.n
    gaps = np.abs(share - histogram.below) - histogram.tolerance
    at = int(np.argmax(gaps))

    def say() -> str:
        observed, wanted = (
            number(100 * p, 100 * gaps[at] * 10) for p in (share[at], histogram.below[at])
        )
        return (
            f"The Kolmogorov-Smirnov distance is {gaps[at]:.2g}: {observed}% of the draws are "
            f"at most {histogram.show_edge(at)}, where {wanted}% should be."
        )

    return Outcome(histogram.distance_pvalue(float(gaps[at])), say)
