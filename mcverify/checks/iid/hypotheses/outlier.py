"""One value so far out that no run should ever reach it.

Null: the draws are independent draws of the target. Unlike `tails`, this allows nothing for a
uniform that is exactly 0, which is why it only warns: correct code on a grid of uniforms gives such
a value now and then, and it would still ruin a mean.

Statistic: the target's mass beyond the smallest draw, and beyond the largest.

Validity: some draw lies in a tail of mass m with a chance of at most n m. The mass is taken at the
inner edge of the draw's cell, with that edge's tolerance, and Bonferroni's correction covers the
two tails. Trusted draws give no such mass, so the check needs a known law.

Source: a discordancy test, as in Barnett and Lewis (1994).
"""

from collections.abc import Iterator

import numpy as np

from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ....words import number
from ..histogram import OneSample
from ..sample import Sample


def test(sample: Sample, look: Look) -> Outcome | None:
    known = [each for each in sample.histograms if isinstance(each, OneSample)]
    if look.failed or not known:
        return None
    return sample.over_axes(bonferroni(_extremes(histogram)) for histogram in known)


def _extremes(histogram: OneSample) -> Iterator[Outcome]:
    axis, cells = histogram.axis, histogram.axis.cells
    assert axis.law is not None
    lowest, highest = np.flatnonzero(histogram.counts)[[0, -1]]
    masses = (
        np.append(cells.below + cells.tolerance, 1)[lowest],
        np.append(1, cells.above + cells.tolerance)[highest],
    )
    for value, end, mass in zip(histogram.extremes, axis.law.support, masses, strict=True):
        # A value beside a finite end of the support may be unlikely, but it is not far.
        pvalue = 1.0 if abs(value - end) <= axis.spread else min(1.0, histogram.n * float(mass))
        yield Outcome(
            pvalue,
            f"The value {axis.show(value)} lies absurdly far out: the target has under "
            f"{number(max(mass, 1e-300))} of its mass there. Is a uniform ever exactly 0 or 1, or "
            "does a number stand for a missing value?",
        )
