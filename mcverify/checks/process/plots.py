"""The plots of walks and of chains."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from ...result import Layer, Plot
from ...stats.counts import deviance
from ...words import counted
from .evidence.chain import ChainEvidence
from .evidence.steps import Bernoulli, Lattice, axis_name
from .evidence.walk import WalkEvidence
from .hypotheses.end_point import on_projections
from .hypotheses.isotropy import AllDirections
from .hypotheses.stationarity import occupations
from .innovations import LAGS, SHOWN

_ANGLE_BARS, _STATE_BARS = 32, 25
_PATH_POINTS = 300


def of_walk(walk: WalkEvidence, failed: Collection[str]) -> list[Plot]:
    """If single steps are wrong, their plots come first."""
    steps, sums = [_directions(walk), _kinds(walk)], [_displacement(walk)]
    wrong_steps = bool({"isotropy", "step-law"} & set(failed))
    drawn = steps + sums if wrong_steps else sums + steps
    drawn.append(_end_points(walk, worst="end-point" in failed))
    if not wrong_steps or {"autocorrelation", "independence"} & set(failed):
        drawn.append(_step_autocorrelation(walk))
    return [plot for plot in (*drawn, _path(walk)) if plot is not None]


def of_chain(chain: ChainEvidence, failed: Collection[str]) -> list[Plot]:
    drawn = [_transitions(chain), _occupation(chain), _end_states(chain)]
    if "transitions" not in failed or {"autocorrelation", "markov-property"} & set(failed):
        drawn.append(_state_autocorrelation(chain))
    return [plot for plot in drawn if plot is not None]


def _bars(title: str, ticks: list[str], observed: Any, expected: Any, *checks: str) -> Plot:
    at = np.arange(len(ticks))
    layers = (
        Layer("bars", at, observed, label="measured"),
        Layer("points", at, expected, label="theory", role="target"),
    )
    return Plot(title, "", "frequency", layers, checks, ticks=tuple(ticks))


def _band(lags: Any, centre: Any, error: Any) -> Layer:
    low, high = centre - 3 * error, centre + 3 * error
    return Layer("band", lags, low=low, high=high, label="3 standard errors", role="target")


def _displacement(walk: WalkEvidence) -> Plot | None:
    spans = sorted(n for n, block in walk.displacements.items() if block.squares.n > 3)
    if not spans:
        return None
    expected, observed, error = np.array([walk.displacements[n].mean_square for n in spans]).T
    logarithmic = bool(observed.min() > 0 and expected.min() > 0)
    low = np.maximum(observed - 2 * error, observed / 10)
    layers = (
        Layer("line" if spans[1:] else "points", spans, expected, label="theory", role="target"),
        Layer(
            "errorbars",
            spans,
            observed,
            low,
            observed + 2 * error,
            "measured, with 2 standard errors",
        ),
    )
    ylabel = walk.law.square_name
    checks = ("diffusion", "support")
    return Plot("Mean square displacement", "steps", ylabel, layers, checks, (), True, logarithmic)


def _kinds(walk: WalkEvidence) -> Plot | None:
    if not isinstance(walk.law, Lattice) or not walk.kinds.any():
        return None
    ticks = [sign + axis_name(axis, walk.dim) for axis in range(walk.dim) for sign in "+-"]
    ticks = ["success", "failure"] if isinstance(walk.law, Bernoulli) else ticks
    shares = walk.kinds / walk.kinds.sum()
    return _bars("Kinds of step", ticks, shares, walk.law.chances, "step-law", "drift")


def _directions(walk: WalkEvidence) -> Plot | None:
    if (directions := walk.counts(AllDirections).shortest) is None:
        return None
    coarse = [(h.counts.reshape(_ANGLE_BARS, -1).sum(axis=1), h) for h in directions.histograms]
    counts, worst = max(coarse, key=lambda each: each[0].std())
    edges = worst.edges[:: len(worst.counts) // _ANGLE_BARS]
    layers = (
        Layer("steps", edges, counts / counts.mean(), label="measured"),
        Layer("line", edges[[0, -1]], (1, 1), label="isotropic", role="target"),
    )
    return Plot(
        "Directions", worst.name, "count over expected count", layers, ("isotropy", "drift")
    )


def _end_points(walk: WalkEvidence, *, worst: bool) -> Plot | None:
    block, index = walk.longest_block, 0
    if block is None:
        return None
    if worst:
        tried = [
            (o, s, i) for s in walk.displacements.values() for i, o in enumerate(on_projections(s))
        ]
        _, block, index = min(tried, key=lambda each: each[0].pvalue)
    (name, _, cells), counts = block.projections[index], block.counts[index]
    # The outermost bars hold the whole of each tail.
    outer = np.diff(cells.edges).max(initial=1)
    edges = np.concatenate([[cells.edges[0] - outer], cells.edges, [cells.edges[-1] + outer]])
    edges, widths = edges * walk.step, np.diff(edges) * walk.step
    layers = (
        Layer("steps", edges, counts / counts.sum() / widths, label="measured"),
        Layer("steps", edges, cells.chances / widths, label="theory", role="target"),
    )
    return Plot(f"After {counted(block.n, 'step')}", name, "density", layers, ("end-point",))


def _step_autocorrelation(walk: WalkEvidence) -> Plot | None:
    if not walk.innovations.n:
        return None
    measured, error = walk.innovations.correlations, 1 / math.sqrt(walk.innovations.n)
    # A later lag is shown if it stands out.
    lags = LAGS[(LAGS <= SHOWN) | (np.abs(measured) > 5 * error)]
    layers = (
        _band(lags, np.zeros(len(lags)), error),
        Layer("points", lags, measured[lags - 1], label="measured"),
    )
    checks = ("autocorrelation", "independence")
    return Plot("Autocorrelation of the steps", "lag", "correlation", layers, checks)


def _path(walk: WalkEvidence) -> Plot | None:
    path = walk.first_path[:_PATH_POINTS] * walk.step
    if len(path) < 2 or not np.isfinite(path).all():
        return None
    if walk.dim == 1:
        layer, labels = Layer("line", np.arange(len(path)), path[:, 0]), ("step", "position")
    else:
        layer = Layer("line", path[:, 0], path[:, 1])
        labels = axis_name(0, walk.dim), axis_name(1, walk.dim)
    return Plot("The start of one path", *labels, (layer,), ("support",))


def _transitions(chain: ChainEvidence) -> Plot | None:
    counts, name = chain.transitions, chain.states.name
    if not counts.any():
        return None
    visits = counts.sum(axis=1, keepdims=True)
    a, b = np.nonzero(counts + visits * chain.matrix)
    deviances = deviance(counts[a, b], visits[a, 0] * chain.matrix[a, b])
    shown = np.sort(np.argsort(-deviances, kind="stable")[:_STATE_BARS])
    a, b = a[shown], b[shown]
    ticks = [f"{name(i)} to {name(j)}" for i, j in zip(a.tolist(), b.tolist(), strict=True)]
    observed = counts[a, b] / visits[a, 0]
    return _bars(
        "Transitions", ticks, observed, chain.matrix[a, b], "transitions", "chapman-kolmogorov"
    )


def _occupation(chain: ChainEvidence) -> Plot | None:
    if not (found := occupations(chain)):
        return None
    ticks = [chain.states.name(each.state) for each in found]
    observed, expected = np.array([(each.observed, each.expected) for each in found]).T
    return _bars("Time in each state", ticks, observed.clip(0, 1), expected, "stationarity")


def _state_autocorrelation(chain: ChainEvidence) -> Plot | None:
    if not chain.lagged_squares:
        return None
    observed, expected = chain.lagged[:2] / chain.lagged_squares
    lags = np.arange(1, len(observed) + 1)
    layers = (
        _band(lags, expected, np.sqrt(chain.lagged[2]) / chain.lagged_squares),
        Layer("line", lags, expected, label="theory", role="target"),
        Layer("points", lags, observed, label="measured"),
    )
    checks = ("autocorrelation", "markov-property")
    return Plot("Autocorrelation of the state's number", "lag", "correlation", layers, checks)


def _end_states(chain: ChainEvidence) -> Plot | None:
    if not chain.ends or chain.states.stray:
        return None
    n = min(chain.ends, key=lambda n: (round(chain.end_law(n)[1], 3), -n))
    law, shares = chain.end_law(n)[0], chain.ends[n] / chain.ends[n].sum()
    states = np.sort(np.argsort(-np.maximum(law, shares), kind="stable")[:_STATE_BARS])
    ticks = [chain.states.name(state) for state in states.tolist()]
    return _bars(f"The state at step {n:,}", ticks, shares[states], law[states], "end-point")
