"""The data of a chain's plots. `size` is its effective sample size, which sets the bands."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...result import Layer, Plot
from ...stats.autocorrelation import autocorrelation, mean_ranks
from .statistics import robust_units

_CHAINS, _POINTS, _LAGS, _RANK_BINS, _BINS = 4, 300, 200, 20, 40
_STATES = 2**18


def trace(x: NDArray[Any], name: str, burn_in: int) -> Plot:
    steps = np.arange(0, x.shape[1], -(-x.shape[1] // _POINTS))
    layers = [
        Layer("line", steps, chain[steps].astype(float), label=f"chain {i + 1}")
        for i, chain in enumerate(x[:_CHAINS])
    ]
    if burn_in:
        layers.append(Layer("span", (0, burn_in), label="burn-in", role="other"))
    return Plot("Trace", "step", name, tuple(layers), ("mixing", "escape", "support"))


def close_up(x: NDArray[Any], name: str, first: int) -> Plot:
    """Unthinned, so that a rejected step shows as a flat stretch."""
    shown = x[:_POINTS].astype(float)
    layers = (Layer("line", first + np.arange(len(shown)), shown, label="chain 1"),)
    return Plot("Every step, after the burn-in", "step", name, layers, ("fit", "rejections"))


def correlations(x: NDArray[Any], name: str, size: float) -> Plot:
    time = x.size / size
    x = x[:, -max(_STATES // len(x), int(200 * time)) :]
    centre, spread = robust_units(x.ravel().astype(float))
    found = autocorrelation(np.clip((x - centre) / spread, -4, 4))
    end = int(np.clip(np.argmax(np.append(found, 0) < 0.02) * 2, 20, x.shape[1] // 2))
    lags = np.arange(0, end, -(-end // _LAGS))
    # Bartlett's formula, for lags beyond the chain's memory.
    chance = np.full(len(lags), min(1, 3 * np.sqrt((2 * np.sum(found[:end] ** 2) - 1) / x.size)))
    layers = (band(lags, 0, chance), Layer("line", lags, found[lags], label="chain"))
    return Plot(f"Autocorrelation of {name}", "lag", "correlation", layers, ("mixing",))


def ranks(x: NDArray[Any], name: str, size: float) -> Plot:
    """Chains that agree each have a flat histogram of their ranks among all states."""
    parts = x if len(x) > 1 else x[0, : x.shape[1] // 4 * 4].reshape(4, -1)
    shares, edges = mean_ranks(parts) / parts.size, np.linspace(0, 1, _RANK_BINS + 1)
    pooled = np.histogram(shares, edges, density=True)[0]
    chance = 3 * np.sqrt(pooled * _RANK_BINS * len(parts) / min(size, x.size))
    layers = [band((edges[1:] + edges[:-1]) / 2, pooled, np.minimum(chance, pooled))]
    for i, part in enumerate(shares[:_CHAINS]):
        label = f"{'chain' if len(x) > 1 else 'quarter'} {i + 1}"
        layers.append(
            Layer("steps", edges, np.histogram(part, edges, density=True)[0], label=label)
        )
    return Plot(f"Ranks of {name}", "rank among all states", "density", tuple(layers), ("mixing",))


def histogram(
    x: NDArray[Any], expected: NDArray[Any], name: str, discrete: bool, size: float
) -> Plot:
    x = np.clip(x, -1e300, 1e300)  # Beyond that, the width of the range would overflow.
    both = np.array([np.quantile(v, [0.002, 0.03, 0.97, 0.998]) for v in (x, expected)])
    low, high = both[:, 0].min(), both[:, 3].max()
    if high - low > 3 * (both[:, 2].max() - both[:, 1].min()):
        low, high = both[:, 1].min(), both[:, 2].max()
    edges = np.linspace(low, max(high, low + 1e-9 * (1 + abs(low))), _BINS + 1)
    if discrete and np.all(expected == np.rint(expected)):
        step = np.ceil((high - low + 1) / _BINS)
        edges = np.arange(np.floor(low) - 0.5, high + step, step)
    observed, wanted = (np.histogram(v, edges)[0] / len(v) for v in (x, expected))
    variance = (observed + wanted) / 2 * (1 / min(size, len(x)) + 1 / len(expected))
    residuals = (observed - wanted) / np.sqrt(np.maximum(variance, 1e-300))
    layers = (
        Layer("steps", edges, observed / np.diff(edges), label="chain"),
        Layer("steps", edges, wanted / np.diff(edges), label="exact draws", role="target"),
    )
    checks = ("fit", "log-density", "truncation", "stein")
    strip = (Layer("steps", edges, residuals),)
    return Plot("Histogram against the target", name, "density", layers, checks, strip)


def band(x: NDArray[Any], centre: Any, width: NDArray[Any]) -> Layer:
    low, high = centre - width, centre + width
    return Layer("band", x, low=low, high=high, label="3 standard errors", role="target")
