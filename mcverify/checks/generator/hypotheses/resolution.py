"""Fractions with fewer than 256 levels.

Null: fractions lie on a grid that is fine enough to stand for a continuous uniform.

Statistic: the number of points of the grid that was inferred from the values.

Validity: no chance is involved, given that grid.

Source: none; the limit is a tolerance.
"""

from ....engine.look import Look
from ....engine.outcome import Outcome
from ..battery import Battery

# Tolerance: with fewer levels, the mean of k / levels is off by more than 0.002.
MIN_LEVELS = 2**8


def test(battery: Battery, look: Look) -> Outcome | None:
    grid = battery.first.grid
    if grid.stride or grid.levels >= MIN_LEVELS:
        return None
    message = f"The values are {grid}: too coarse to stand for a continuous uniform."
    return Outcome.decided(False, message, cause="The grid is too coarse. Use a larger modulus.")
