"""A likely stretch with no draw.

Null: the draws are independent draws of the target.

Statistic: the largest mass of the target between two neighbouring draws, less what rounding could
empty.

Validity: a spacing of mass g or more has a chance below (1 - g)^(n - 1), and a union bound covers
all n.

Source: Pyke (1965).
"""

import math

import numpy as np

from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome
from ....words import amount
from ..sample import Sample
from ..ties import COARSEST, Ties

# Draws of which under this share are distinct lie on a grid, whose steps are no gaps.
_DISTINCT = 0.99


def test(sample: Sample, look: Look) -> Outcome | None:
    if sample.design.two_sample or all(axis.discrete for axis in sample.axes):
        return None
    return sample.over_axes(map(_largest_spacing, sample.ties))


def _largest_spacing(ties: Ties) -> Outcome:
    axis, x = ties.axis, ties.ordered
    starts = np.searchsorted(x, axis.cells.edges, "right")
    cells = np.flatnonzero((np.diff(starts) > 0) & (starts[:-1] < ties.n - 1))
    if axis.law is None or axis.discrete or not len(cells):
        return NO_FINDING
    steps = np.diff(x[: starts[-1] + 1])
    density = (axis.cells.masses[1:-1] / np.diff(axis.cells.edges))[cells]
    cell = cells[
        np.argmax(np.nan_to_num(np.maximum.reduceat(steps, starts[cells]) * density, posinf=0))
    ]
    at = starts[cell] + int(np.argmax(steps[starts[cell] : starts[cell + 1]]))
    ends = x[at : at + 2]
    inner = ends + axis.rounding.max_error(ends) * [1, -1]
    tolerance = 2 * (axis.cells.tolerance[cell] + COARSEST * (ties.distinct < _DISTINCT * ties.n))
    mass = float(np.clip(np.nan_to_num(np.diff(axis.law.cdf(inner))[0]) - tolerance, 0, 0.99))
    width = 10 * (ends[1] - ends[0])
    return Outcome(
        min(1.0, ties.n * math.exp((ties.n - 1) * math.log1p(-mass))),
        lambda: (
            f"No draw lies between {axis.show(ends[0], width)} and "
            f"{axis.show(ends[1], width)}, where {amount(ties.n * mass)} were expected."
        ),
        regions=((ends[0], ends[1]),),
    )
