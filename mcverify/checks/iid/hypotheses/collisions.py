"""Whole numbers, or whole vectors, that come from a smaller set than the target's.

Null: the draws are independent draws of the target.

Statistic: the number of later draws that equal one of the first 16,384.

Validity: given the first draws, that count is binomial, with their mass under the target as its
chance. Where that mass is not known, the count is compared with that of exact or trusted draws by
Fisher's exact test. Continuous vectors are tested only where two of their parts are independent,
which bounds the mass of a row.

Source: the collision test in Knuth (1997), section 3.3.2.
"""

import numpy as np

from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome
from ....stats.counts import Floats, at_least, fisher_pvalue
from ....stats.repeats import count_among, row_keys
from ....words import amount
from ..sample import Sample
from ..ties import Ties

_FIRST, _LATER_ROWS = 2**14, 2**17
# Tolerance: the mass of one value of a wide law is computed only to within this factor.
_MASS_ERROR = 1.5
# Tolerance: the mass of one value of a continuous coordinate, at most. It is 16 times that of the
# coarsest generator, because dependence concentrates a coordinate given the others.
_LIGHT = 1e-3
# A count that is at least this likely under a quick estimate of the mass gets the p-value 1.
_SCREEN = 0.01


def test(sample: Sample, look: Look) -> Outcome | None:
    design, head = sample.design, sample.head
    first, later = np.split(head, [min(len(head) // 2, _FIRST)])
    law, discrete = design.coordinates[0].law, all(axis.discrete for axis in sample.axes)
    if sample.brief or not len(first) or not (discrete or design.law.shape):
        return None
    if not design.law.shape and law is not None:
        return None if law.values is not None else _by_mass(sample.ties[0], first)
    if discrete:
        return _by_comparison(sample, first, later[:_LATER_ROWS], look)
    if design.parts is not None and design.parts.suit_tables and len(design.parts.thresholds) > 1:
        return _by_bound(sample, first, later[:_LATER_ROWS])
    return None


def _by_mass(ties: Ties, first: Floats) -> Outcome:
    law, cells, values = ties.axis.law, ties.axis.cells, np.unique(first[np.isfinite(first)])
    assert law is not None
    n = ties.n - len(first)
    hits = count_among(values, ties.ordered) - count_among(values, np.sort(first))
    heights = cells.masses / np.diff(cells.edges, prepend=-np.inf, append=np.inf)
    if at_least(hits, n, _MASS_ERROR * heights[cells.edges.searchsorted(values)].sum()) > _SCREEN:
        return NO_FINDING
    # Beyond 2^53 a float stands for all the whole numbers that round to it.
    error = np.where(np.abs(values) < 2**53, 0, ties.axis.rounding.max_error(values))
    masses = law.cdf(values + error) - law.cdf(values - error - 1) + law.absolute_error
    masses = np.fmax(masses, law.density(values)) if law.has_density else masses
    mass = float(np.nan_to_num(masses, nan=1.0).sum())
    return _found(at_least(hits, n, _MASS_ERROR * mass), hits, n, len(first), amount(n * mass))


def _by_comparison(sample: Sample, first: Floats, later: Floats, look: Look) -> Outcome:
    keys = np.unique(row_keys(first))
    hits = count_among(keys, np.sort(row_keys(later)))
    if not hits or 2 * len(keys) < len(first):  # So few outcomes are for the histograms to test.
        return NO_FINDING
    exact = sample.trusted_head
    exact = sample.design.law.sample(look.rng, len(later)) if exact is None else exact
    exact = exact[:_LATER_ROWS].astype(float)
    theirs = count_among(keys, np.sort(row_keys(exact)))
    if hits / len(later) <= theirs / len(exact):
        return NO_FINDING
    pvalue = fisher_pvalue(hits, len(later), theirs, len(exact))[0]
    return _found(pvalue, hits, len(later), len(first), amount(theirs * len(later) / len(exact)))


def _by_bound(sample: Sample, first: Floats, later: Floats) -> Outcome:
    others = np.sort(row_keys(later))
    if not count_among(np.unique(row_keys(first)), others):
        return NO_FINDING
    light = sum(
        ties.mass(x, ties.axis.rounding.max_error(x)) <= _LIGHT / 2
        for ties, x in zip(sample.ties, first.T, strict=True)
    )
    keys = np.unique(row_keys(first[light >= 2]))
    hits = count_among(keys, others)
    pvalue = at_least(hits, len(later), len(keys) * _LIGHT**2)
    return _found(pvalue, hits, len(later), len(first), "hardly any")


def _found(pvalue: float, hits: int, later: int, first: int, expected: str) -> Outcome:
    return Outcome(
        float(pvalue),
        f"{hits:,} of {later:,} later draws equal one of the first {first:,}, where {expected} "
        "should.",
        "The draws come from too few of the possible outcomes. Are they made from too few random "
        "bits, or picked from a pool?",
    )
