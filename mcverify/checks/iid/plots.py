"""The data of the plots of independent draws."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.outcome import Outcome
from ...result import Layer, Plot
from ...stats.counts import Floats
from .histogram import Histogram, regroup
from .sample import Sample

_BINS = 60
_POINTS = 200
_SCATTER = 1000
# Tails that reach further than this many interquartile ranges get a logarithmic axis.
_HEAVY = 30
_HISTOGRAM_CHECKS = ("chi-square", "moments", "support", "repeats", "resolution", "gaps")

Region = tuple[float, float]


def draw_plots(
    sample: Sample, histogram: Histogram, failed: Mapping[str, Outcome], alpha: float
) -> list[Plot]:
    """The plots of one coordinate's `histogram`, with the regions of the `failed` checks marked."""
    if not len(histogram.edges):
        return []
    name, draws, law = (
        histogram.axis.name or "x",
        histogram.axis.of(sample.head),
        histogram.axis.law,
    )
    regions = {key: o.regions for key, o in failed.items() if o.view in ("", histogram.axis.name)}
    if law is not None and law.values is not None and len(law.values) <= _BINS:
        plots = [_outcomes(histogram, name, law.values, draws)]
    else:
        marked = (regions.get(key) for key in ("repeats", "gaps", "chi-square", "tails"))
        plots = [_histogram(histogram, name, draws, next(filter(None, marked), ()))]
    if len(histogram.edges) > 8 and not (law and law.labels):
        far = [r for r in regions.get("repeats", ()) if not _overlap(r, plots[0].layers[0].x)]
        checks = ("tails", "repeats") if far else ("tails",)
        tails = _tails(histogram, name, (*far, *regions.get("tails", ())), checks)
        plots.insert(0 if far else 1, tails)
        plots.append(_ecdf(histogram, name, alpha))
    if sample.design.law.shape:
        plots.append(_scatter(sample, sample.histograms.index(histogram)))
    if "independence" in failed:
        plots.append(_lagged(name, draws, failed["independence"].lag))
    return plots


def _target(histogram: Histogram) -> dict[str, Any]:
    return {"label": "target" if histogram.axis.law else "trusted draws", "role": "target"}


def _overlap(region: Region, x: Any) -> bool:
    return bool(region[1] >= x[0] and region[0] <= x[-1])


def _spans(regions: tuple[Region, ...], x: Floats) -> list[Layer]:
    """Shading for the regions that lie within `x`, wide enough to be seen."""
    margin = (x[-1] - x[0]) / 300
    return [
        Layer("span", np.clip([a - margin, b + margin], x[0], x[-1]), label="fault", role="fault")
        for a, b in regions
        if _overlap((a, b), x)
    ]


def _residuals(observed: NDArray[Any], masses: Floats, n: int, histogram: Histogram) -> Floats:
    return (observed - n * masses) / np.sqrt(
        np.maximum(n * masses, 1) * histogram.n / histogram.effective
    )


def _outcomes(histogram: Histogram, name: str, values: Floats, draws: Floats) -> Plot:
    ticks, counts, masses, n = (
        list(map(histogram.axis.show, values)),
        histogram.counts,
        histogram.masses,
        histogram.n,
    )
    if not np.isin(draws, values).all():
        n, counts = len(draws), np.array([np.count_nonzero(draws == value) for value in values])
        ticks, counts, masses = (
            [*ticks, "other"],
            np.append(counts, n - counts.sum()),
            np.append(masses, 0),
        )
    places = np.arange(len(ticks))
    layers = (
        Layer("bars", places, counts / n, label="draws"),
        Layer("points", places, masses, **_target(histogram)),
    )
    strip = (Layer("bars", places, _residuals(counts, masses, n, histogram)),)
    checks = ("ks", "tails", *_HISTOGRAM_CHECKS)
    return Plot(
        "Share of each outcome", name, "probability", layers, checks, strip, ticks=tuple(ticks)
    )


def _bins(histogram: Histogram, draws: Floats) -> Floats:
    """Edges of equal bins over both the target's bulk and the draws'."""
    axis, count = histogram.axis, int(np.clip(np.sqrt(histogram.effective), 8, _BINS))
    expected = axis.quantile(np.array([0.0005, 0.02, 0.98, 0.9995]))
    low, high = (
        expected[[0, 3]] if np.ptp(expected) < 3 * (expected[2] - expected[1]) else expected[1:3]
    )
    some = np.sort(draws[:: max(1, len(draws) // 2000)])
    observed = np.clip(some[[len(some) // 50, -1 - len(some) // 50]], -1e300, 1e300)
    low, high = min(low, observed[0]), max(high, observed[1])
    if axis.discrete:
        step = np.ceil((high - low + 1) / _BINS)
        return np.unique(
            np.floor(low) - 0.5 + step * np.arange(np.ceil((high - low + 1) / step) + 1)
        )
    edges = np.linspace(low, high, count + 1)
    return np.unique(edges if axis.rounding.form == "double" else axis.rounding.boundary(edges))


def _histogram(histogram: Histogram, name: str, draws: Floats, regions: tuple[Region, ...]) -> Plot:
    axis, edges = histogram.axis, _bins(histogram, draws)
    # Where bin edges can be cell edges, the counts of all the draws are at hand.
    kept = np.unique(np.clip(np.searchsorted(histogram.edges, edges), 0, len(histogram.edges) - 1))
    if not axis.discrete and axis.step_mass < 1e-4 and len(kept) > 0.9 * len(edges):
        edges, n = histogram.edges[kept], histogram.n
        observed, masses = (
            regroup(histogram.counts, kept)[1:-1],
            regroup(histogram.masses, kept)[1:-1],
        )
    else:
        n, observed = len(draws), np.diff(np.searchsorted(np.sort(draws), edges, "right"))
        exact = axis.law is not None and axis.discrete
        below = (
            axis.law.cdf(edges)
            if axis.law and exact
            else np.interp(edges, histogram.edges, histogram.below, 0, 1)
        )
        masses = np.diff(below)
    widths, middles = np.diff(edges), (edges[1:] + edges[:-1]) / 2
    layers = (
        Layer("steps", edges, observed / n / widths, label="draws"),
        Layer(
            "points" if axis.discrete else "line", middles, masses / widths, **_target(histogram)
        ),
        *_spans(regions, edges),
    )
    strip = (Layer("steps", edges, _residuals(observed, masses, n, histogram)),)
    return Plot("Histogram against the target", name, "density", layers, _HISTOGRAM_CHECKS, strip)


def _ecdf(histogram: Histogram, name: str, alpha: float) -> Plot:
    kept = histogram.groups(_POINTS // (4 if histogram.axis.discrete else 1))
    share, width = histogram.below[kept], histogram.band(alpha) + histogram.tolerance[kept]
    layers = (
        Layer("band", share, low=-width, high=width, label="within chance", role="target"),
        Layer("line", share, histogram.observed[kept] / histogram.n - share, label="draws"),
    )
    xlabel = f"the target's CDF at {name}"
    return Plot("Difference of the CDFs", xlabel, "draws minus target", layers, ("ks",))


def _tails(
    histogram: Histogram, name: str, regions: tuple[Region, ...], checks: tuple[str, ...]
) -> Plot:
    """The mass beyond each point, toward the nearer end."""
    running, lower = histogram.observed, histogram.below < 0.5
    expected = np.where(lower, histogram.below, histogram.above)
    observed = np.where(lower, running, histogram.n - running) / histogram.n
    rung = np.floor(4 * np.log(np.maximum(expected, 1e-300)))
    kept = (
        (np.diff(rung, prepend=np.inf) != 0)
        & (np.maximum(expected, observed) * histogram.n > 0.1)
        & (expected > 0)
    )
    x, expected, observed, lower = (
        histogram.edges[kept],
        expected[kept],
        observed[kept],
        lower[kept],
    )
    # Of points with no draw between them, the outermost is the one nearest to a draw.
    outward = np.where(lower, np.diff(observed, prepend=0), -np.diff(observed, append=0))
    hit = (observed > 0) & ((outward != 0) | (expected > 0.4))
    centre = float(histogram.axis.quantile(0.5))
    if not len(x) or np.ptp(x) <= _HEAVY * histogram.axis.spread or not histogram.axis.spread:
        layers = [
            Layer("line", x, expected, **_target(histogram)),
            Layer("points", x[hit], observed[hit], label="draws"),
        ]
        layers += _spans(regions, x) if len(x) else []
        return Plot("Tails", name, "mass beyond", tuple(layers), checks, ylog=True)
    distance, layers = np.abs(x - centre), []
    for side, label, role in ((lower, "lower", "other"), (~lower, "upper", "subject")):
        side = side & (distance > 0)
        layers.append(Layer("line", distance[side], expected[side], **_target(histogram)))
        on = side & hit
        layers.append(Layer("points", distance[on], observed[on], label=f"{label} tail", role=role))  # type: ignore[arg-type]
    for region in regions:
        ends = np.minimum(
            np.sort(np.abs(np.subtract(region, centre))) * [0.95, 1.05], distance.max()
        )
        layers.append(Layer("span", ends, label="fault", role="fault"))
    xlabel = f"distance of {name} from the median"
    return Plot("Tails", xlabel, "mass beyond", tuple(layers), checks, xlog=True, ylog=True)


def _scatter(sample: Sample, worst: int) -> Plot:
    pair = [0, worst or 1]
    law, trusted = sample.design.law, sample.trusted_head
    if trusted is None and law.can_sample:
        trusted = law.sample(sample.design.rng, _SCATTER)
    x, y = np.nan_to_num(sample.head[:_SCATTER, pair]).T
    layers = [Layer("points", x, y, label="draws")]
    if trusted is not None:
        x, y = trusted[:_SCATTER, pair].T
        layers.insert(0, Layer("points", x, y, label="target", role="target"))
    return Plot("Two coordinates", "x[0]", f"x[{pair[1]}]", tuple(layers), ("joint", "support"))


def _lagged(name: str, draws: Floats, lag: int) -> Plot:
    count = min(2 * _SCATTER, len(draws) - lag)
    earlier, later = (np.argsort(np.argsort(draws[at : at + count])) / count for at in (0, lag))
    layers = (Layer("points", earlier, later, label="pairs"),)
    labels = f"rank of {name}", f"rank of {name}, {lag:,} later"
    return Plot("Each draw against a later one", *labels, layers, ("independence",))
