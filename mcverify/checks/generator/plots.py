"""The pictures of a stream."""

import math
from collections.abc import Sequence

import numpy as np

from ...result import Layer, Plot
from ...stats.counts import Floats
from .forms import Values
from .phrases import combination

POINTS, _CELLS, _LAGS = 800, 64, 100
# More planes than this cannot be told apart.
_MOST_PLANES = 100


def tuples_plot(u: Floats, normal: Sequence[int] | None, checks: tuple[str, ...]) -> Plot:
    """The planes with this `normal`, seen edge-on, if they can be told apart; else plain pairs."""
    if normal is None or len(normal) < 3 or sum(map(abs, normal)) > _MOST_PLANES:
        u = u[: POINTS + 1].round(5)
        square = Layer("line", (0, 1, 1, 0, 0), (0, 0, 1, 1, 0), role="other")
        layers = (square, Layer("points", u[:-1], u[1:]))
        return Plot("Each value against the one before", "u[i]", "u[i+1]", layers, checks)
    tuples = np.lib.stride_tricks.sliding_window_view(u, len(normal))[:POINTS]
    across = np.array(normal, float)
    along = np.eye(len(normal))[np.argmin(np.abs(across))]
    along -= across * (along @ across) / (across @ across)
    layer = Layer("points", (tuples @ across).round(4), (tuples @ along).round(4))
    title = f"Tuples of {len(normal)} consecutive values, with their planes seen edge-on"
    return Plot(title, combination(normal), "position along the planes", (layer,), checks)


def density_plot(counts: Values, alpha: float) -> Plot:
    """A histogram from `counts` in equal cells, and the band that chance leaves with `alpha`."""
    counts = counts.reshape(_CELLS, -1).sum(axis=1)
    width = math.sqrt(2 * math.log(2 * _CELLS / alpha) / counts.mean())
    steps = Layer("steps", np.linspace(0, 1, _CELLS + 1), (counts / counts.mean()).round(5))
    layers = (_chance(0, 1, max(0, 1 - width), 1 + width), steps)
    checks = ("uniformity", "mean", "too-even")
    return Plot("The density of the values", "u", "density", layers, checks)


def correlation_plot(correlations: Floats, lag: int, spread: float) -> Plot:
    """The first lags, and `lag` as well."""
    lags = sorted({*range(1, min(_LAGS + 1, len(correlations))), lag})
    points = Layer("points", lags, correlations[lags].round(6))
    layers = (_chance(1, lags[-1], -spread, spread), points)
    return Plot("Serial correlation", "lag", "correlation", layers, ("lags",))


def _chance(left: float, right: float, low: float, high: float) -> Layer:
    return Layer("band", (left, right), (), (low, low), (high, high), "chance", "target")
