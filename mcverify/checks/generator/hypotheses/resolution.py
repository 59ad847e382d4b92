"""Fractions with fewer than 256 levels.

Null: fractions lie on a grid that is fine enough to stand for a continuous uniform. One end of it
may be missing.

Statistic: the number d of distinct values among the first n.

Validity: n uniform values on k = 255 levels fall on some d of them with a chance of at most
C(k, d) (d / k)^n. The check fails only where that is below 1e-15, whatever grid was inferred.

Source: none; the limit is a tolerance.
"""

import math

import numpy as np

from ....engine.look import Look
from ....engine.outcome import Outcome
from ....engine.seeding import NO_LUCK
from ..battery import SEARCHED, Battery
from ..outcome import MIN_LEVELS


def test(battery: Battery, look: Look) -> Outcome | None:
    grid, values = battery.first.grid, battery.first.values[:SEARCHED]
    if grid.stride:
        return None
    distinct, levels = len(np.unique(values)), MIN_LEVELS - 1
    if distinct >= levels:
        return None
    if math.log(math.comb(levels, distinct)) + len(values) * math.log(distinct / levels) > -NO_LUCK:
        return None
    said = f"are {grid}" if grid.levels < MIN_LEVELS else f"have only {distinct} levels"
    message = f"The values {said}: too coarse to stand for a continuous uniform."
    return Outcome.decided(False, message, cause="The grid is too coarse. Use a larger modulus.")
