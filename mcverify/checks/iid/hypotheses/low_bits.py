"""Uneven residues of a wide integer law.

Null: the draws are independent draws of the target.

Statistic: the count of each remainder modulo 2, 3, 4, 5, 7, 8, 10 and 16, and modulo any divisor
that the differences of the first draws share.

Validity: if the mass function has at most two peaks, each remainder's chance is within twice the
highest mass of uniform. Twice that again allows for estimating the peak from the cells. The count
then gets an exact binomial test. For any other law, and for the divisor, later draws are compared
with exact or trusted draws by an exact conditional test. Bonferroni's correction covers the moduli.

Source: the equidistribution test in Knuth (1997), section 3.3.2.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ....stats.counts import binomial_pvalue, fisher_pvalue
from ....stats.multinomial import contingency
from ....words import amount, number, percent
from ..axes import Axis
from ..sample import Accumulator, Batch, Sample

_MODULI = (2, 3, 4, 5, 7, 8, 10, 16)
_CYCLE = math.lcm(*_MODULI)
# Where a remainder's chance is known no better than this, the test could show nothing.
_MAX_TOLERANCE = 0.02
# Tolerance: rounding a large double to an integer breaks ties toward even ones, which favours those
# by the double's last place. That much is forgiven, up to this share.
_MAX_TIES_TO_EVEN = 1 / 16
# The first draws suggest a divisor. Up to so many later ones are compared with so many exact ones.
_FIRST, _COMPARED, _EXACT_DRAWS = 32, 2**16, 2**11
# Above this, rounding a double to a whole number favours even ones by enough to show.
_EXACT_BELOW = 2.0**44
_CAUSE = (
    "The low bits are not uniform. Is a large integer made by scaling a float, or from too few "
    "random bits?"
)


def test(sample: Sample, look: Look) -> Outcome | None:
    found = [
        [*([residues.outcome()] if residues.applies else []), *_compared(residues, sample, look)]
        for residues in sample.counts(_AllResidues).axes
    ]
    return sample.over_axes(map(bonferroni, found)) if any(found) else None


def _compared(residues: "_Residues", sample: Sample, look: Look) -> Iterator[Outcome]:
    """The moduli for which the remainders' chances are known only from other draws."""
    axis = residues.axis
    if sample.brief or not residues.is_wide or (axis.law and axis.law.values is not None):
        return
    first, later = np.split(axis.of(sample.head[:_COMPARED]), [_FIRST])
    if not len(later) or not np.abs(axis.of(sample.head[:_COMPARED])).max() < _EXACT_BELOW:
        return
    divisor = int(np.gcd.reduce(np.diff(first).astype(np.int64)))
    if residues.applies and divisor <= 1:
        return
    if axis.law is not None:
        exact = axis.law.sample(look.rng, _EXACT_DRAWS)
    else:
        assert sample.trusted_head is not None
        exact = axis.of(sample.trusted_head[:_COMPARED])
    both = [np.rint(x).astype(np.int64) for x in (later, exact)]
    for modulus in () if residues.applies else _MODULI:
        table = np.array([np.bincount(x % modulus, minlength=modulus) for x in both])
        pvalue = contingency(table, look.rng, look.largest_share).pvalue
        yield Outcome(pvalue, f"The residues modulo {modulus} are not the target's.", _CAUSE)
    if divisor > 1:
        remainder = int(first[0]) % divisor
        ours, theirs = (np.count_nonzero(x % divisor == remainder) for x in both)
        yield Outcome(
            float(fisher_pvalue(ours, len(later), theirs, len(exact))[0]),
            f"{percent(ours / len(later))} of the draws leave the remainder {remainder:,} modulo "
            f"{divisor:,}, and {percent(theirs / len(exact))} of the target's do.",
            _CAUSE,
        )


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
        self.axis = axis
        self.is_wide = axis.discrete and len(widths) > 0 and self._tolerance < _MAX_TOLERANCE
        self.applies = bool(self.is_wide and axis.law and axis.law.smooth)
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
            _CAUSE,
        )
