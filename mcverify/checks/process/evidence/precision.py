"""How far rounding may have moved a step, which is a difference of two positions."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....stats.counts import Floats
from ....stats.rounding import TOLERANCE, Rounding, infer_rounding, possible_roundings

# Tolerance: lengths may be off by this much of a step, as when sqrt(1/2) is typed as 0.7071.
LENGTH_TOLERANCE = 1e-4
# Tolerance: the error of a chance or of a term of unit size that was computed in double precision.
DOUBLE_ROUNDING = 1e-12
# Tolerance: half the distance at which the nearest point of a lattice becomes ambiguous.
MAX_ERROR = 0.25
# Small whole numbers have one or two digits without being rounded.
_FEWEST_DIGITS = 3
_SAMPLE = 1024


class Precision:
    """The `roundings` that could have given the positions so far. Errors are in units of `step`."""

    def __init__(self, step: float, dim: int, *, lattice: bool) -> None:
        self._step, self._dim, self._lattice = step, dim, lattice
        self.roundings: list[Rounding] = []
        self._sample: NDArray[Any] | None = None
        self._shortest, self._longest, self._extent = math.inf, 0.0, 0.0

    def add(self, points: NDArray[Any], lengths: Floats) -> None:
        """Learn from finite `points`, and the `lengths` of any single steps between them."""
        sample = points[:: -(-points.size // _SAMPLE)].ravel()
        if self._sample is not None:
            sample = np.append(sample, self._sample[:: -(-len(self._sample) // _SAMPLE)])
        self._sample = sample
        self._shortest = lengths.min(initial=self._shortest)
        self._longest = lengths.max(initial=self._longest)
        self._extent = max(self._extent, (float(points.max()) - float(points.min())) / self._step)
        native, *inferred = possible_roundings(sample)
        # A file's digits may be too few for the steps, but any other such grid is the walk's own.
        inferred = inferred if sample.dtype.kind == "f" else []
        grid = infer_rounding(sample)
        inferred += [grid] * (grid.form == "grid" and grid.size <= MAX_ERROR * self._step)
        self.roundings = [native] + [
            replace(r, size=max(r.size, _FEWEST_DIGITS))
            if r.form == "digits" and self._lattice
            else r
            for r in inferred
            if r.form == "single" or not self._has_own_length(r)
        ]

    def _has_own_length(self, rounding: Rounding) -> bool:
        """Whether all steps have one length, which `rounding` cannot have made of the model's.

        A difference in length adds up along the path, and the error of rounding does not.
        """
        if not 0 <= self._longest - self._shortest <= TOLERANCE * self._longest:
            return False
        gap = float(rounding.step(np.array(self._extent * self._step))) / self._step
        excess = abs(self._longest - 1)
        return excess <= LENGTH_TOLERANCE or excess * self._extent >= gap * math.sqrt(self._dim)

    def errors(self, sizes: Floats, n: int) -> tuple[Floats, Rounding]:
        """Bounds for sums of `n` steps at coordinates up to `sizes`, and the coarsest rounding.

        A value may have been held in a float and then printed, so the two errors add up.
        """
        sizes = np.maximum(sizes, math.sqrt(n) * self._step)
        each = {r: self._error(r.at_scale(self._step), sizes, n) for r in self.roundings}
        total: Any = sum(
            np.max([0 * sizes, *(e for r, e in each.items() if r.is_float == floats)], axis=0)
            for floats in (True, False)
        )
        return total * math.sqrt(self._dim) / self._step, max(each, key=lambda r: each[r].max())

    def _error(self, rounding: Rounding, sizes: Floats, n: int) -> Floats:
        gap, error = rounding.step(sizes), rounding.max_error(sizes)
        if rounding.is_float:
            # Each addition rounds. Equal steps round the same way, and others at random.
            error = error + gap / 2 * (n - 1 if self._lattice else math.sqrt(n - 1))
        if not self._lattice:
            return error
        # Where a step is a whole number of gaps, the points of the lattice are held exactly.
        gaps = self._step / gap
        exact = np.abs(gaps - np.rint(gaps)) <= DOUBLE_ROUNDING * gaps
        return np.where(exact, rounding.tolerance(sizes), error)
