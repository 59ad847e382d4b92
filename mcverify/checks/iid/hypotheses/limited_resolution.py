"""Draws that are coarser than doubles, such as doubles made from 32 random bits.

Null: the draws are independent draws of the target, with the full resolution of their type or file.

Statistic: the grid on which all draws lie; failing that, the number of repeated values among those
that have almost no mass.

Validity: a draw repeats one of the light values before it with a chance below n times their mass,
so a binomial tail bounds the count.

Source: the collision test in Knuth (1997), section 3.3.2.
"""

import math

import numpy as np

from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome, bonferroni
from ....stats.counts import at_least
from ....stats.rounding import Rounding
from ..sample import Sample
from ..ties import COARSEST, Ties

# On a grid finer than this, a trillion draws would seldom repeat a value.
_FINE = 2.0**-40
# The masses of at most this many repeated values are worked out.
_EXAMINED = 64


def test(sample: Sample, look: Look) -> Outcome | None:
    if look.failed:
        return None
    declared = sample.design.declared
    for axis in sample.axes:
        # A type or a file that declares its rounding is only told of one that could do harm.
        if axis.rounding.form != "double" and axis.step_mass > (COARSEST if declared else _FINE):
            found = f"all draws are {axis.rounding}. The checks allow for that."
            return Outcome(0.0, f"The resolution is limited: {found}")
    return None if declared else bonferroni(map(_collisions, sample.ties))


def _collisions(ties: Ties) -> Outcome:
    if ties.axis.rounding.form != "double" or len(ties.values) < 2 or ties.axis.law is None:
        return NO_FINDING
    # Among all n draws, values this light are expected to repeat a quarter of a time.
    light = 0.25 / ties.n**2
    stride = -(-len(ties.values) // _EXAMINED)
    repeats = int(np.sum(ties.mass(ties.values[::stride], Rounding()) <= light))
    bits = math.log2(ties.n**2 / np.sum(ties.counts * (ties.counts - 1.0)))
    return Outcome(
        float(at_least(repeats, ties.n, ties.n * light)),
        f"The resolution is limited to about {bits:.0f} bits: {ties.n - ties.distinct:,} of "
        f"{ties.n:,} draws repeat an earlier one.",
    )
