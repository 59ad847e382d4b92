"""Draws that are coarser than doubles, such as doubles made from 32 random bits.

Null: the draws are independent draws of the target, with the full resolution of their type or file.

Statistic: the grid on which all draws lie; failing that, the number of repeated values among those
that have almost no mass.

Validity: a draw repeats one of the light values before it with a chance below n times their mass,
so a binomial tail bounds the count. Against trusted draws, Fisher's exact test compares
how often each sample repeats one of the first draws.

Source: the collision test in Knuth (1997), section 3.3.2.
"""

import math

import numpy as np

from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome, bonferroni
from ....stats.counts import at_least, fisher_pvalue
from ....stats.repeats import count_among
from ....stats.rounding import Rounding
from ..sample import Sample
from ..ties import COARSEST, Ties

# On a grid finer than this, a trillion draws would seldom repeat a value.
_FINE = 2.0**-40
# The masses of at most this many repeated values are worked out.
_EXAMINED = 64
_FIRST = 2**16


def test(sample: Sample, look: Look) -> Outcome | None:
    if look.failed:
        return None
    declared = sample.design.declared
    for axis in sample.axes:
        # A type or a file that declares its rounding is only told of one that could do harm.
        if axis.rounding.form != "double" and axis.step_mass > (COARSEST if declared else _FINE):
            found = f"all draws are {axis.rounding}. The checks allow for that."
            return Outcome(0.0, f"The resolution is limited: {found}")
    if declared:
        return None
    if sample.design.two_sample:
        return bonferroni(_against_trusted(ties, sample) for ties in sample.ties)
    # A coordinate that is computed from the others, as on a simplex, has their last place.
    size = float(np.median(np.abs(sample.head[:64]).max(axis=1))) if sample.design.law.shape else 0
    return bonferroni(_collisions(ties, size) for ties in sample.ties)


def _against_trusted(ties: Ties, sample: Sample) -> Outcome:
    if ties.axis.discrete or len(ties.values) < 2 or ties.trusted is None:
        return NO_FINDING
    first = np.sort(ties.axis.of(sample.head[: min(ties.n // 2, _FIRST)]))
    values, copies = np.unique(first, return_counts=True)
    values, later = values[copies == 1], ties.n - len(first)
    hits = count_among(values, ties.ordered) - len(values)
    theirs = count_among(values, ties.trusted)
    if hits / later <= theirs / len(ties.trusted):
        return NO_FINDING
    return _repeating(ties, float(fisher_pvalue(hits, later, theirs, len(ties.trusted))[0]))


def _collisions(ties: Ties, size: float) -> Outcome:
    if ties.axis.rounding.form != "double" or len(ties.values) < 2:
        return NO_FINDING
    # Among all n draws, values this light are expected to repeat a quarter of a time.
    light = 0.25 / ties.n**2
    values = ties.values[:: -(-len(ties.values) // _EXAMINED)]
    masses = ties.mass(values, Rounding().max_error(np.maximum(np.abs(values), size)))
    return _repeating(ties, float(at_least(np.sum(masses <= light), ties.n, ties.n * light)))


def _repeating(ties: Ties, pvalue: float) -> Outcome:
    bits = math.log2(ties.n**2 / np.sum(ties.counts * (ties.counts - 1.0)))
    return Outcome(
        pvalue,
        f"The resolution is limited to about {bits:.0f} bits: {ties.n - ties.distinct:,} of "
        f"{ties.n:,} draws repeat an earlier one.",
    )
