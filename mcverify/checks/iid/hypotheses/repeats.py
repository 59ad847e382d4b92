"""Atoms, duplicated streams, short cycles, and draws that copy a neighbour.

Null: the draws are independent draws of the target, in which rounding or a uniform's grid may give
one value a mass of up to `COARSEST`.

Statistic: the count of the commonest value; the longest stretch that occurs twice; and the number
of draws that equal one of the four before them.

Validity: a binomial tail with a union bound over the draws, for an atom. For stretches and
neighbours, bounds that hold given the values, whose order is then random; see `stats.repeats`.

Source: the collision test in Knuth (1997), section 3.3.2.
"""

from enum import Enum, auto

import numpy as np

from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome, bonferroni, bonferroni_in_order
from ....stats.counts import Floats, at_least
from ....stats.repeats import NEGLIGIBLE, heaviest_mass, neighbours_pvalue, repeated_stretch
from ....words import counted, percent
from ..axes import GRID_ATOM
from ..sample import Sample
from ..ties import COARSEST, HEAVIEST, Ties

# Tolerance: on a grid, one value may hold this many times the mass that the repeats show for most.
_UNEVEN_GRID = 64
_NEIGHBOUR_LAGS = (1, 2, 3, 4)
# A method that makes draws in pairs gives two equal ones if its radius is 0, or if its two uniforms
# are equal. On a grid, that takes about one step of the uniforms for each pair.
_EQUAL_IN_A_PAIR = COARSEST / 2


class Repeat(Enum):
    DUPLICATED = auto()
    STRETCH = auto()


_DUPLICATED = frozenset({Repeat.DUPLICATED})


def test(sample: Sample, look: Look) -> Outcome:
    duplicates = sample.over_axes(_duplicates(t, t.axis.of(sample.head)) for t in sample.ties)
    atoms = sample.over_axes(map(_atoms, sample.ties))
    return bonferroni_in_order([duplicates, atoms], look.largest_share)


def _atoms(ties: Ties) -> Outcome:
    """A value that recurs too often. Each of n draws might be the first of such a run."""
    if ties.axis.discrete or not len(ties.values):
        return NO_FINDING
    top = np.argsort(-ties.counts, kind="stable")[:HEAVIEST]
    values, counts = ties.values[top], ties.counts[top]
    allowed = np.clip(_UNEVEN_GRID * (ties.light_pairs + HEAVIEST) / ties.n**2, GRID_ATOM, COARSEST)
    pvalues = ties.n * at_least(
        counts - 1, ties.n - 1, ties.mass(values, ties.axis.rounding.max_error(values)) + allowed
    )
    at = int(np.argmin(pvalues))
    many = len(ties.counts) > HEAVIEST and np.sum(ties.counts - 1) > 3 * counts[0]
    found = (
        f"The value {ties.axis.show(values[at])} occurs {counts[at]:,} times in {ties.n:,} draws"
    )
    if many:
        found += f", which hold only {ties.distinct:,} distinct values"
    cause = (
        "The draws take too few distinct values, so resolution is lost. Is the generator "
        "coarse, or does a formula round away digits, as arccos does near 1?"
        if many
        else f"There is an atom at {ties.axis.show(values[at])}, with "
        f"{percent(counts[at] / ties.n)} of the draws. Is it a default, a clipped value, or "
        "an entry that is never filled in?"
    )
    if ties.distinct == 1:
        cause = (
            f"Every draw is {ties.axis.show(values[at])}. Is the seed set inside the "
            "function, or is one draw copied into every place?"
        )
    pvalue = min(1.0, float(pvalues[at]) + (ties.trusted is not None) * NEGLIGIBLE)
    return Outcome(pvalue, f"{found}.", cause, ((values[at], values[at]),))


def _duplicates(ties: Ties, x: Floats) -> Outcome:
    """Stretches that recur, and draws that equal one just before them."""
    if ties.distinct == ties.n or ties.distinct == 1:
        return NO_FINDING
    stretch = repeated_stretch(x, heaviest_mass(ties.most_copies, ties.n))
    if stretch is None:
        return bonferroni(_equal_neighbours(ties, x, lag) for lag in _NEIGHBOUR_LAGS)
    first, second, length = stretch
    text = (
        f"The {length:,} draws from number {first + 1:,} on occur again, "
        f"{counted(second - first, 'draw')} later."
    )
    cause = "The stream is duplicated. Do workers or batches share one seed or generator state?"
    if second + length == len(x) and length > second - first:
        cause = (
            f"The stream is duplicated: it repeats every {second - first:,} draws. Is the "
            "generator's cycle that short, or is it seeded again and again?"
        )
    return Outcome(2 * NEGLIGIBLE, text, cause, tags=_DUPLICATED | {Repeat.STRETCH})


def _equal_neighbours(ties: Ties, x: Floats, lag: int) -> Outcome:
    count = int(np.count_nonzero(x[lag:] == x[:-lag]))
    # That allowance is added as the number of tied pairs that would give as many equal neighbours.
    pairs = ties.all_pairs + _EQUAL_IN_A_PAIR * ties.n**2
    before = "the one before" if lag == 1 else f"the one {lag} places before"
    return Outcome(
        neighbours_pvalue(count, ties.n, pairs),
        f"{count:,} of {ties.n:,} draws equal {before}.",
        "Draws are duplicated. Is a rejected or cached value returned again? "
        "(For a Markov chain, use the chain checks.)",
        tags=_DUPLICATED,
    )
