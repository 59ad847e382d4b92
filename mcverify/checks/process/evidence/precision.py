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


def length_tolerance(step: float) -> float:
    """The share that a length may be off, with what four digits or a float16 lose."""
    typed = np.array([float(f"{step:.4g}"), np.float16(step)])
    losses = np.abs(typed / step - 1)
    return LENGTH_TOLERANCE + float(losses.max(initial=0, where=losses < np.finfo("f2").eps))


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
        if len(lengths):
            self._shortest = min(self._shortest, lengths.min())
            self._longest = max(self._longest, lengths.max())
            extent = (float(points.max()) - float(points.min())) / self._step
            self._extent = max(self._extent, extent)
        native, *inferred = possible_roundings(sample)
        inferred = inferred if sample.dtype.kind == "f" else []  # Integers are exact.
        likeliest, single = infer_rounding(sample), Rounding("single")
        # A printed grid may be too coarse for the steps, but any other such grid is the walk's own.
        inferred += [likeliest] * (
            likeliest.form == "grid" and likeliest.size <= MAX_ERROR * self._step
        )
        if self._lattice:
            # Sums in single precision leave no other trace once they are scaled in double.
            if single.max_error(np.abs(sample).max()) < MAX_ERROR * self._step:
                inferred.append(single)
            inferred = [
                replace(r, size=max(r.size, _FEWEST_DIGITS)) if r.form == "digits" else r
                for r in inferred
            ]
        elif likeliest.form == "grid" and likeliest.size <= MAX_ERROR * self._step:
            # Small numbers with few decimals have few digits too.
            inferred = [r for r in inferred if r.form != "digits"]
        self.roundings = [
            native,
            *(r for r in inferred if r == single or not self._has_own_length(r)),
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
        # Where the step and the positions are whole numbers of gaps, nothing was rounded.
        assert self._sample is not None
        values = np.append(self._sample.astype(float), self._step)
        exact = [each for each in np.unique(gap) if _are_whole(values / each)]
        return np.where(np.isin(gap, exact), rounding.tolerance(sizes), error)


def _are_whole(values: Floats) -> bool:
    return bool(np.all(np.abs(values - np.rint(values)) <= DOUBLE_ROUNDING * np.abs(values)))
