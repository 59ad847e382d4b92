"""How far rounding may have moved a step, which is a difference of two positions."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....stats.rounding import ULPS, Rounding, infer_rounding

# Tolerance: lengths may be off by this much of a step, as when sqrt(1/2) is typed as 0.7071.
LENGTH_TOLERANCE = 1e-4
# Tolerance: the error of a chance or of a term of unit size that was computed in double precision.
DOUBLE_ROUNDING = 1e-12
# Tolerance: half the distance at which the nearest point of a lattice becomes ambiguous.
MAX_ERROR = 0.25
# Tolerance: steps may have been made in single precision and summed in double.
_LEAST_ERROR = 1e-6
# Small whole numbers have one or two digits without being rounded.
_FEWEST_DIGITS, _SINGLE_DIGITS = 3, 7
_SAMPLE = 2048


def rounding_error(points: NDArray[Any], step: float, *, lattice: bool) -> tuple[float, Rounding]:
    """A bound in units of the `step`, and the rounding that the finite `points` show."""
    rounding = infer_rounding(points[:: -(-points.size // _SAMPLE)])
    if rounding.form == "digits" and rounding.size < _FEWEST_DIGITS:
        rounding = Rounding()
    elif rounding.form == "digits":
        # Single precision, printed in full, shows more digits than it has.
        rounding = replace(rounding, size=min(rounding.size, _SINGLE_DIGITS))
    farthest = max(abs(float(points.min())), abs(float(points.max())))
    gap = float(rounding.step(np.array([farthest]))[0]) / step
    if rounding.form == "grid":
        # A grid near the size of a step is the walk's own. One that divides it does no harm to a
        # walk on the lattice. Neither may excuse a wrong step.
        if gap > MAX_ERROR or (lattice and abs(1 / gap - round(1 / gap)) < LENGTH_TOLERANCE):
            return _LEAST_ERROR, Rounding()
    elif rounding.form != "digits":
        gap *= ULPS
    return gap * math.sqrt(points.shape[1]) + _LEAST_ERROR, rounding
