"""Subjects whose calls are copies and not replicates: grids, fixed point sets and fixed seeds.

With one result at each n, the scale of the error comes from the steps between sizes. If a fixed
seed makes the samples of each call a prefix of the next one's, the step from m to n samples has
the variance s^2 (1/m - 1/n), and is uncorrelated with the other steps and with the last error. If
the calls are unrelated, the steps are larger, and the tests only more cautious.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...engine.seeding import comes_in_runs
from ...stats.counts import Floats
from .ladder import ASYMPTOTIC_N, STEP

# Only the sizes within this factor of the largest count, if they give enough steps.
_SPAN = STEP**5
# Tolerance: the fewest steps from which a scale, a rate or a direction is read.
MIN_STEPS = 4


@dataclass(frozen=True)
class Series:
    """The first row returned at each size, in order. `rounding` is that of an estimate."""

    sizes: Floats
    rows: Floats
    rounding: float

    @cached_property
    def steps(self) -> tuple[Floats, Floats]:
        """The large sizes at which the estimate moves, and the s that each step implies."""
        moved, implied = self._all_steps()
        recent = moved & (self.sizes[1:] > max(self.sizes[-1] / _SPAN, ASYMPTOTIC_N / STEP))
        chosen = recent if np.count_nonzero(recent) >= MIN_STEPS else moved
        return self.sizes[1:][chosen], implied[chosen]

    @property
    def first_spread(self) -> float:
        """The s that the first steps imply, before a fast rule has made it small."""
        return float(np.median(self._all_steps()[1][:MIN_STEPS]))

    @cached_property
    def is_grid(self) -> bool:
        """Whether the steps have ceased, or go one way as random ones do once in 2^(steps - 1)."""
        if not self._all_steps()[0][-MIN_STEPS:].any():
            return True
        directions = np.sign(np.diff(self.rows[:, 0])[np.isin(self.sizes[1:], self.steps[0])])
        return bool(abs(directions.sum()) == len(directions) >= MIN_STEPS)

    def _all_steps(self) -> tuple[NDArray[np.bool_], Floats]:
        moves = np.abs(np.diff(self.rows[:, 0]))
        return moves > self.rounding, moves / np.sqrt(-np.diff(1 / self.sizes))


def are_copies(estimates: Sequence[Floats]) -> bool:
    """Whether the results at each size depend on n alone, or on n and a seed from the clock."""
    changes = sum(np.count_nonzero(np.diff(values)) for values in estimates)
    # One change may be a tick of the clock. The results must differ between sizes beyond that: a
    # rare event that is never hit, or an exact method, gives one value at all of them.
    firsts = [values[0] for values in estimates]
    distinct = 1 + np.count_nonzero(~np.isclose(firsts[1:], firsts[:-1], rtol=1e-12, atol=0))
    return bool(changes <= 1 and distinct > 1 + changes) or any(map(comes_in_runs, estimates))
