"""A grid too coarse for a continuous law.

Null: the draws are continuous, but for rounding that leaves each value a small share of the mass.

Statistic: the target's mass within one step of the grid on which all the draws lie.

Validity: hundreds of continuous draws on one coarse grid have the probability 0, so the p-value is
0 or 1.

Source: none; it is a direct comparison with the tolerances below.
"""

import numpy as np

from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome
from ....stats.rounding import TOLERANCE, Rounding
from ....words import percent
from ..axes import Axis
from ..sample import Sample
from ..ties import COARSEST

# Tolerances: the mass that one value may hold. In saved draws the saving may have done the
# rounding, so more is forgiven.
_MOST_MASS = {"code": COARSEST, "array": 2.0**-12, "text": 0.05}
# Files and single floats have this many digits, wherever the law happens to lie.
_USUAL_DIGITS = 6


def test(sample: Sample, look: Look) -> Outcome | None:
    if all(axis.discrete for axis in sample.axes):
        return None
    origin = sample.design.origin
    return sample.over_axes(
        _on_axis(axis, _MOST_MASS[origin], saved=origin != "code") for axis in sample.axes
    )


def _on_axis(axis: Axis, coarsest: float, *, saved: bool) -> Outcome:
    rounding = axis.rounding
    usual = axis.best_of_type
    usual |= rounding.form == "digits" and rounding.size >= _USUAL_DIGITS
    usual |= saved and rounding == Rounding("grid", 10.0**-_USUAL_DIGITS)  # As by C's %f.
    # Such a grid is within the tolerance, or is a double's own where the law's far values cancel.
    outer = np.ptp(axis.quantile(np.array([1e-3, 1 - 1e-3])))
    finest = max(2 * TOLERANCE * rounding.scale, TOLERANCE**2 * outer)
    usual |= rounding.form == "grid" and rounding.size <= finest
    if usual or axis.step_mass <= coarsest:
        return NO_FINDING
    hint = ""
    if axis.law is not None and rounding == Rounding("grid", 1.0):
        hint = " If the target is meant to be discrete, give a table or a CDF of floor(x)."
    return Outcome(
        0.0,
        f"All draws are {rounding}; each value holds {percent(axis.step_mass)} of the mass.",
        f"The resolution is too coarse: the draws are {rounding}. Are they rounded, or made from "
        f"a small range of integers?{hint}",
    )
