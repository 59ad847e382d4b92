"""Uneven residues of a wide integer law.

Null: the draws are independent draws of the target.

Statistic: the count of each remainder modulo 2, 3, 4, 5, 7, 8, 10 and 16.

Validity: if the mass function has at most two peaks, each remainder's chance is within twice the
highest mass of uniform. Twice that again allows for estimating the peak from the cells. The count
then gets an exact binomial test, with Bonferroni's correction.

Source: the equidistribution test in Knuth (1997), section 3.3.2.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome, bonferroni
from ....stats.counts import binomial_pvalue
from ....words import amount, number
from ..axes import Axis
from ..sample import Accumulator, Batch, Sample

_MODULI = (2, 3, 4, 5, 7, 8, 10, 16)
_CYCLE = math.lcm(*_MODULI)
# Where a remainder's chance is known no better than this, the test could show nothing.
_MAX_TOLERANCE = 0.02
# Tolerance: rounding a large double to an integer breaks ties toward even ones, which favours those
# by the double's last place. That much is forgiven, up to this share.
_MAX_TIES_TO_EVEN = 1 / 16


def test(sample: Sample, look: Look) -> Outcome | None:
    axes = sample.counts(_AllResidues).axes
    if not any(residues.applies for residues in axes):
        return None
    return sample.over_axes(r.outcome() if r.applies else NO_FINDING for r in axes)


class _AllResidues(Accumulator):
    def __init__(self, sample: Sample) -> None:
        super().__init__(sample)
        self.axes = [_Residues(axis) for axis in sample.axes]

    def add(self, batch: Batch) -> None:
        for residues, axis in zip(self.axes, self.sample.axes, strict=True):
            residues.add(axis.of(batch.draws))


ACCUMULATOR = _AllResidues


class _Residues:
    """The remainders of one coordinate."""

    def __init__(self, axis: Axis) -> None:
        widths = np.diff(axis.cells.edges)
        self._tolerance = 4 * float((axis.cells.masses[1:-1] / widths).max(initial=1e-300))
        self.applies = bool(
            axis.law and axis.law.smooth and len(widths) and self._tolerance < _MAX_TOLERANCE
        )
        self._counts = np.zeros(_CYCLE, np.int64)
        largest = float(np.abs(axis.quantile(np.array([0.01, 0.99]))).max())
        self._ties_to_even = min(2 * float(np.spacing(largest)), _MAX_TIES_TO_EVEN)

    def add(self, x: NDArray[Any]) -> None:
        # Floats beyond 2^53 have no low bits to test.
        if self.applies and x.dtype.kind == "f" and not np.abs(x).max() < 2**53:
            self.applies = False
        if self.applies:
            whole = x if x.dtype == np.uint64 else x.astype(np.int64)
            self._counts += np.bincount((whole % _CYCLE).astype(np.intp), minlength=_CYCLE)

    def outcome(self) -> Outcome:
        return bonferroni(map(self._modulo, _MODULI))

    def _modulo(self, modulus: int) -> Outcome:
        counts, n = self._counts.reshape(-1, modulus).sum(axis=0), int(self._counts.sum())
        at = int(np.argmax(np.abs(counts - n / modulus)))
        tolerance = self._tolerance + (modulus % 2 == 0) * self._ties_to_even / modulus
        pvalue = binomial_pvalue(counts[at], n, 1 / modulus - tolerance, 1 / modulus + tolerance)
        return Outcome(
            min(1.0, modulus * float(pvalue)),
            lambda: (
                f"The residues modulo {modulus} are uneven: {counts[at]:,} draws leave the "
                f"remainder {at}, where {amount(n / modulus)} were expected "
                f"({number(100 * counts[at] / n)}% against {number(100 / modulus)}%)."
            ),
            "The low bits are not uniform. Is a large integer made by scaling a float, or from "
            "too few random bits?",
        )
