"""A misfit that the tolerance for rounding excuses, such as a draw just outside the support.

Null: the draws are independent draws of the target, right to their last place.

Statistic: the draws outside the support; and `ks` and `tails` on the first draws, in the cells
that are narrower than the tolerance.

Validity: that of those checks, with Bonferroni's correction. Moving each draw by a millionth of the
law's scale would remove the finding, so it only warns.

Source: as for `ks` and `tails`.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ....stats.rounding import TOLERANCE
from ....targets.law import Univariate
from ....targets.vectors import Product
from ....words import number
from ..histogram import OneSample
from ..sample import Sample
from ..ties import Ties
from . import ks, tails


def test(sample: Sample, look: Look) -> Outcome | None:
    # A coordinate that is computed from the others, as on a simplex, has their last place.
    if look.failed or not isinstance(sample.design.law, Univariate | Product):
        return None
    found = sample.over_axes(bonferroni(_beyond_last_place(ties, look)) for ties in sample.ties)
    excuse = "That is within the tolerance for rounding, a millionth of the target's scale."
    return replace(found, message=lambda: f"{' '.join(found.text.split())} {excuse}")


def _beyond_last_place(ties: Ties, look: Look) -> Iterator[Outcome]:
    axis = ties.axis
    if axis.law is None or axis.discrete:
        return
    exact, ends = axis.rounding.at_scale(0), np.array(axis.law.support)
    # A formula that cancels at the law's own scale is right to the last place of that scale.
    error = np.nan_to_num(exact.max_error(np.maximum(np.abs(ends), axis.rounding.scale)))
    finite = ties.ordered[np.isfinite(ties.ordered)]
    for end, excess, allowed in zip(ends, (ends - finite[[0, -1]]) * [1, -1], error, strict=True):
        if excess > 2 * allowed:
            shown = axis.show(end, axis.rounding.scale * TOLERANCE)
            yield Outcome(0.0, f"A draw lies {number(excess)} outside the support, at {shown}.")
    if axis.exact_cells is not None:
        histogram = OneSample(replace(axis, cells=axis.exact_cells, rounding=exact))
        histogram.add(ties.ordered)
        histogram.allow_uniform_grid(ties.uniform_step())
        for fit in (ks.on_histogram, tails.on_histogram):
            yield fit(histogram, look.rng, look.largest_share)
