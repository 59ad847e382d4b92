"""The data of an estimator's pictures."""

import math

import numpy as np
from scipy import special

from ...engine.look import Look
from ...result import Layer, Plot
from ...stats.counts import Floats
from ...stats.means import rms
from .assessment import assessment
from .evidence import Evidence, Regime
from .ladder import Rung, where

_LEVELS = np.array([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.683, 0.8, 0.9, 0.954, 0.99])
_BINS, _HALF_WIDTH = 40, 4.5


def of(evidence: Evidence, look: Look) -> list[Plot]:
    ladder, claims, series = evidence.ladder, evidence.claims, evidence.series
    if series is not None:
        errors = np.abs(series.rows[:, 0] - claims.truth).tolist()
        return [_error_against_n(evidence, look, series.sizes.tolist(), errors)]
    plots = []
    if ladder.sized:
        errors = [rms(rung.estimates - claims.truth) for rung in ladder.rungs]
        sizes = [rung.n for rung in ladder.rungs]
        plots += [_means(evidence), _error_against_n(evidence, look, sizes, errors)]
    if ladder.varying and evidence.regime != Regime.ONE_SIZE:
        plots += [_histogram(evidence, ladder.varying[0]), *_variances(evidence)]
        if claims.stderr or claims.confidence or claims.variance or claims.bounds:
            plots.append(_coverage(evidence, assessment(look, "coverage").coverage))
    return plots


def _error_against_n(evidence: Evidence, look: Look, sizes: list[int], errors: list[float]) -> Plot:
    n, error = np.array(sizes, float), np.maximum(errors, evidence.ladder.rounding / 1e6)
    centre = len(n) // 2

    def line(exponent: float) -> list[float]:
        return (error[centre] * (n[[0, -1]] / n[centre]) ** exponent).tolist()

    rate = evidence.claims.rate
    layers = [
        Layer("points", n, error, label="error"),
        Layer("line", n[[0, -1]], line(-rate), label=f"n^-{rate:.3g}", role="target"),
    ]
    if exponent := assessment(look, "rate").compared:
        fitted = exponent.measured
        layers.append(Layer("line", n[[0, -1]], line(fitted), label=f"fitted: n^{fitted:.2f}"))
    return Plot(
        "Error against n", "n", "root mean square error", tuple(layers), ("bias", "rate"),
        xlog=True, ylog=True,
    )  # fmt: skip


def _means(evidence: Evidence) -> Plot:
    n, mean, se = np.array([(rung.n, rung.mean, rung.se) for rung in evidence.ladder.rungs]).T
    layers = (
        Layer("errorbars", n, mean, mean - 2 * se, mean + 2 * se, label="mean ± 2 errors"),
        Layer("line", n[[0, -1]], [evidence.truth] * 2, label="truth", role="target"),
    )
    return Plot("Mean estimate against n", "n", "estimate", layers, ("bias",), xlog=True)


def _histogram(evidence: Evidence, rung: Rung) -> Plot:
    unit, label = np.full(rung.count, rung.sd), "error / standard deviation"
    if evidence.claims.stderr and rung.error_bars.all():
        unit, label = rung.error_bars, "pull: error / error bar"
    pulls = (rung.estimates - evidence.truth) / unit
    edges = _edges(pulls)
    # Estimates from counts lie on a lattice, of which bins would hold unequal numbers of points.
    # Spread each estimate evenly over its cell.
    gaps = np.diff(np.unique(rung.estimates))
    if len(gaps) < rung.count / 4:
        offsets = np.arange(rung.count) * (math.sqrt(5) - 1) / 2 % 1 - 0.5
        pulls = pulls + offsets * gaps.min() / unit
    density = np.histogram(pulls, edges)[0] / (rung.count * np.diff(edges))
    x = np.linspace(-_HALF_WIDTH, _HALF_WIDTH, 2 * _BINS + 1)
    normal = np.exp(-(x**2) / 2) / math.sqrt(2 * math.pi)
    layers = (
        Layer("steps", edges, density, label=f"{rung.count:,} calls"),
        Layer("line", x, normal, label="normal", role="target"),
    )
    checks = ("stderr", "normality", "tails")
    return Plot(f"Errors{where([rung])}", label, "density", layers, checks)


def _edges(pulls: Floats) -> Floats:
    """Wide enough for all but the outermost hundredth, wherever they lie."""
    low, high = np.quantile(pulls, [0.005, 0.995])
    margin = max((high - low) / 10, _HALF_WIDTH - (high - low) / 2)
    return np.linspace(low - margin, high + margin, _BINS + 1)


def _variances(evidence: Evidence) -> list[Plot]:
    rungs = [rung for rung in evidence.ladder.rungs if rung.sd > evidence.ladder.rounding]
    plots, baseline = [], evidence.baseline
    if evidence.claims.variance and math.isfinite(evidence.claims.variance):
        points = [(r.n, r.n * r.sd * r.sd, 1 / r.effective) for r in rungs]
        plots.append(
            _ratio_plot("Variance per sample", points, evidence.claims.variance, "variance")
        )
    if baseline is not None:
        pairs = [(rung, other) for rung in rungs if (other := baseline.at(rung.n)) and other.sd]
        points = [
            (r.n, np.square(o.sd / r.sd), 1 / r.effective + 1 / o.effective) for r, o in pairs
        ]
        title, claimed = "Baseline's variance over the subject's", evidence.claims.reduction or 1.0
        plots += [_ratio_plot(title, points, claimed, "reduction")] if points else []
    return plots


def _ratio_plot(
    title: str, points: list[tuple[int, float, float]], claimed: float, check: str
) -> Plot:
    """`points` are (n, value, squared relative error)."""
    n, value, square = np.array(points).T
    factor = np.exp(2 * np.sqrt(square))
    layers = (
        Layer("errorbars", n, value, value / factor, value * factor, label="measured ± 2 errors"),
        Layer("line", n[[0, -1]], [claimed] * 2, label="claimed", role="target"),
    )
    return Plot(title, "n", title.lower(), layers, (check,), xlog=True, ylog=True)


def _coverage(evidence: Evidence, measured: float | None) -> Plot:
    claims, rungs = evidence.claims, evidence.ladder.upper
    errors = np.abs(np.concatenate([rung.estimates for rung in rungs]) - claims.truth)
    root_n = np.concatenate([np.full(rung.count, math.sqrt(rung.n)) for rung in rungs])
    levels, radii = _LEVELS[:, None], {}
    if claims.stderr:
        radii["error bar"] = special.ndtri((1 + levels) / 2) * np.concatenate(
            [rung.error_bars for rung in rungs]
        )
    if claims.variance:
        radii["Chebyshev"] = np.sqrt(claims.variance / (1 - levels)) / root_n
    if claims.bounds:
        radii["Hoeffding"] = np.ptp(claims.bounds) * np.sqrt(np.log(2 / (1 - levels)) / 2) / root_n
    x = np.linspace(0, 1, _BINS + 1)
    chance = 2 * np.sqrt(x * (1 - x) / len(errors))
    layers = [
        Layer("band", x, low=x - chance, high=x + chance, label="± 2 errors", role="target"),
        Layer("line", [0, 1], [0, 1], label="nominal", role="target"),
    ]
    for label, radius in radii.items():
        actual = np.mean(errors <= radius, axis=1)
        own = label == "error bar"
        layers.append(
            Layer("line", _LEVELS, actual, label=label, role="subject" if own else "other")
        )
    if claims.confidence and measured is not None:
        layers.append(Layer("points", [claims.confidence], [measured], label="interval"))
    checks = ("coverage", "stderr", "chebyshev", "hoeffding")
    return Plot("Coverage", "nominal coverage", "actual coverage", tuple(layers), checks)
