"""What a sample shows: what a pass rules out, the figures and the plots."""

import math

import numpy as np
from scipy import special

from ...engine.findings import Findings
from ...engine.look import Look
from ...stats.rounding import TOLERANCE
from ...words import number, percent
from .plots import draw_plots
from .sample import Sample


def describe(findings: Findings, sample: Sample, look: Look, alpha: float) -> None:
    """Add the notes on the target, the figures, and the plots of the worst coordinate."""
    findings.notes += [note for axis in sample.axes for note in axis.cells.notes]
    if sample.has_nan:
        return
    blamed = {outcome.view for outcome in look.failures.values()}
    worst = max(sample.histograms, key=lambda h: (h.axis.name in blamed, h.largest_gap))
    findings.plots += draw_plots(sample, worst, look.failures, alpha)
    findings.details["ks_distance"] = worst.largest_gap
    histogram = sample.histograms[0]
    marks = np.searchsorted(histogram.below, [0.001, 0.5, 0.9]).clip(max=len(histogram.edges) - 1)
    for at in np.unique(marks[marks >= 0]).tolist():
        quantity = f"P({histogram.axis.name or 'x'} <= {histogram.axis.show(histogram.edges[at])})"
        error = math.sqrt(max(0, histogram.below[at] * histogram.above[at]) / histogram.effective)
        findings.compare(quantity, histogram.below[at], histogram.observed[at] / histogram.n, error)


def ruled_out(sample: Sample, alpha: float) -> list[str]:
    """Confidence statements at level `alpha`.

    The CDFs are compared at the cells' edges only, so the mass of a cell is added to the bound.
    """
    within = 0.0
    for histogram in sample.histograms:
        cell = (
            0.0
            if histogram.axis.discrete
            else float(np.median(np.sort(histogram.masses)[-len(histogram.masses) // 2 :]))
        )
        band = histogram.band(alpha / len(sample.histograms))
        within = max(within, histogram.largest_gap + band + cell)
    unit = 10.0 ** (math.floor(math.log10(within)) - 1)
    whose = "each coordinate's" if sample.design.law.shape else "the"
    # Where the tolerance spans real mass, as at a pole, the bound holds only with it.
    scales = [axis.rounding.scale for axis in sample.axes if axis.exact_cells is not None]
    moved = f", if draws may be off by {number(TOLERANCE * max(scales))}" if scales else ""
    rare = sample.n / -math.log(alpha)
    return [
        f"{whose} CDF is within {min(1, math.ceil(within / unit) * unit):.2g} of the target "
        f"(Kolmogorov-Smirnov){moved}",
        f"fewer than 1 draw in {number(float(f'{rare:.2g}'))} is not finite or off the support",
    ][: 1 + (rare > 2 and not sample.design.two_sample)] + _tail_bounds(sample, alpha)


def _tail_bounds(sample: Sample, alpha: float) -> list[str]:
    """Exact intervals (Clopper-Pearson) for the mass beyond two far points."""
    histogram, law = sample.histograms[0], sample.axes[0].law
    if (
        law is None
        or law.labels is not None
        or sample.design.law.shape
        or len(histogram.edges) < 16
    ):
        return []
    level = 10.0 ** -min(3, math.floor(math.log10(max(histogram.n / 500, 10))))
    low, high = int(np.searchsorted(histogram.below, level)), int(np.sum(histogram.above > level))
    if not low < high < len(histogram.edges):
        return []
    k, expected = (
        histogram.observed[low] + histogram.n - histogram.observed[high],
        histogram.below[low] + histogram.above[high],
    )
    least = special.betaincinv(k, histogram.n - k + 1, alpha / 2) if k else 0.0
    most = special.betainccinv(k + 1, max(histogram.n - k, 1), alpha / 2)
    ends = map(histogram.axis.show, histogram.edges[[low, high]])
    return [
        f"the tails beyond {' and '.join(ends)} hold between {percent(least)} and {percent(most)} "
        f"of the mass, where the target has {percent(expected)}"
    ]
