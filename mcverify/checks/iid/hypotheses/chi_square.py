"""A histogram that is wrong at any resolution from two cells up, or in a single cell.

Null: the draws are independent draws of the target.

Statistic: chi-square, split into one term for each halving of the cells. Partial sums test each
coarser histogram, and the largest term finds a lone spike.

Validity: each split is binomial, or hypergeometric against a second sample, and is randomised to an
exactly normal score; see `stats.multinomial`. Bonferroni's correction covers the resolutions.

Source: Pearson (1900); Lancaster (1949).
"""

import numpy as np

from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats.scan import worst_interval
from ....words import amount, counted, number, percent
from ..histogram import Histogram, Indices, regroup
from ..sample import Sample


def test(sample: Sample, look: Look) -> Outcome:
    alpha = look.largest_share
    return sample.over_axes(on_histogram(each, look.rng, alpha) for each in sample.histograms)


def on_histogram(histogram: Histogram, rng: np.random.Generator, alpha: float) -> Outcome:
    kept = histogram.finest_groups()
    test = histogram.chi_square(kept, rng, alpha)
    if test.pvalue > alpha:
        return Outcome(test.pvalue)
    first, last, observed, expected = _worst_stretch(histogram, kept)
    low = histogram.edges[kept[first - 1]] if first else -np.inf
    high = histogram.edges[kept[last]] if last < len(kept) else np.inf
    text = (
        f"Chi-square is {number(test.statistic)} on {counted(test.df, 'degree')} of freedom. "
        f"The worst place is {_between(histogram, low, high)}, with {counted(observed, 'draw')} "
        f"where {amount(expected)} were expected{_by(observed, expected)}."
    )
    return Outcome(test.pvalue, text, regions=((low, high),))


def _worst_stretch(histogram: Histogram, kept: Indices) -> tuple[int, int, int, float]:
    """The run of cells whose count is furthest from the target's: its ends and both counts."""
    counts, expected = (
        regroup(histogram.counts, kept),
        histogram.n * regroup(histogram.masses, kept),
    )
    # Against a second sample, a cell that is empty there may well hold a draw here.
    least = 1e-9 if histogram.axis.law else 0.5
    cells = worst_interval(counts, expected, histogram.n * histogram.tolerance[kept], least)
    return cells.start, cells.stop - 1, int(counts[cells].sum()), float(expected[cells].sum())


def _between(histogram: Histogram, low: float, high: float) -> str:
    axis = histogram.axis
    if axis.discrete:
        values = None if axis.law is None else axis.law.values
        if values is None:
            first, last = np.floor(low) + 1, np.floor(high)
        else:
            first, last = values[(values > low) & (values <= high)][[0, -1]]
        if axis.law is not None:
            first, last = max(first, axis.law.support[0]), min(last, axis.law.support[1])
        if first == last:
            return f"the value {axis.show(first)}"
        if np.isfinite(first + last) and first < last:
            return f"from {axis.show(first)} to {axis.show(last)}"
    if np.isinf(low) or np.isinf(high):
        return f"up to {axis.show(high)}" if np.isinf(low) else f"above {axis.show(low)}"
    scale = min(10 * (high - low), axis.spread or np.inf)
    return f"between {axis.show(low, scale)} and {axis.show(high, scale)}"


def _by(observed: float, expected: float) -> str:
    if not 0 < observed < 2 * expected:
        return ""
    return (
        f", {percent(abs(observed / expected - 1))} too {'many' if observed > expected else 'few'}"
    )
