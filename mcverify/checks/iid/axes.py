"""An axis is one scalar view of the draws, with the cells in which they are counted."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...stats.counts import Floats
from ...stats.rounding import (
    NUDGE,
    TOLERANCE,
    Rounding,
    infer_rounding,
    is_best_of_short_float,
    scale_of,
)
from ...targets.cells import Cells, allow_rounding, cut
from ...targets.law import Univariate
from ...words import number

_TWO_SAMPLE_CELLS = 1024
# Edges beyond a trusted sample, in units of its range.
_BEYOND = 2.0 ** np.arange(-6, 12)
# A coordinate has at least this share of the largest one's size as its scale. The tolerance is then
# some hundred last places of that one.
_CANCELLED = 1e-8
# Ranks have this many levels in tests of serial dependence, and this many in tables of coordinates.
LEVELS, JOINT_LEVELS = 16, 8
# Views with a known law have a scale near 1, so a smaller error is a double's own noise.
_NO_ERROR = 1e-12
# Tolerance: any one value may hold this much extra mass, a few points of a grid of a million. A
# uniform of exactly 0 puts a draw on an end of the support, or at the centre of Box-Muller. The
# repeats need not reveal that grid, because other uniforms keep all other values distinct.
GRID_ATOM = 4e-6
# A continuous stretch of a law has less mass than this within the tolerance of a draw.
_LIGHT = 1e-3


@dataclass(frozen=True)
class Axis:
    """Without a `law`, `cells` hold only a pilot sample's estimates, and no test relies on them.

    `step_mass` is the target's mass within one step of the draws' rounding, at a typical draw.
    `best_of_type` says that the draws' type can do no better. `exact_cells` allow for the draws'
    last place alone, where that gives more cells than the tolerance leaves. `origin` has
    been subtracted from every draw.
    """

    name: str
    of: Callable[[Floats], Floats]
    cells: Cells
    law: Univariate | None
    rounding: Rounding = field(default_factory=Rounding)
    step_mass: float = 0.0
    discrete: bool = False
    pilot_size: int = 0
    best_of_type: bool = False
    exact_cells: Cells | None = None
    origin: int = 0

    def quantile(self, q: Any) -> Any:
        return self.cells.quantile(q)

    @cached_property
    def spread(self) -> float:
        return float(self.quantile(0.75) - self.quantile(0.25))

    @cached_property
    def thresholds(self) -> Floats:
        return thresholds(self.cells, LEVELS)

    @cached_property
    def inner_ends(self) -> Floats:
        """Draws at or beyond these lie on an end of the support, but for rounding."""
        ends = np.array([-np.inf, np.inf] if self.law is None else self.law.support, float)
        return ends + np.nan_to_num(self.rounding.max_error(ends)) * [1, -1]

    def show(self, value: float, scale: float | None = None) -> str:
        """A value as the user would write it."""
        label = None if self.law is None else self.law.show(value)
        if label is not None:
            return label
        if self.discrete and abs(value) < 1e16 and abs(value - round(value)) < 1e-9:
            return f"{round(value) + self.origin:,}"
        # Far from the bulk, as in a law that spans many orders of magnitude, fewer digits matter.
        return number(value, scale or max(self.spread, abs(value - self.quantile(0.5)) / 10))


def thresholds(cells: Cells, levels: int) -> Floats:
    """Edges that cut a law into at most `levels` parts of about equal mass."""
    inner = np.flatnonzero((cells.below > 1e-12) & (cells.above > 1e-12))
    if not len(inner):
        return np.zeros(0)
    below = cells.below[inner]
    nearest = np.searchsorted((below[:-1] + below[1:]) / 2, np.arange(1, levels) / levels)
    return cells.edges[inner[np.unique(nearest)]]


def ranks(x: Floats, edges: Floats) -> NDArray[np.uint8]:
    """How many of a few `edges` lie below each draw. Comparing is far quicker than searching."""
    codes = np.zeros(len(x), np.uint8)
    for edge in edges:
        codes += (x > edge).view(np.uint8)
    return codes


def known_axis(
    name: str, of: Callable[[Floats], Floats], law: Univariate, pilot: NDArray[Any], count: int
) -> Axis:
    """The axis of a coordinate whose law is known. `pilot` shows how the draws are rounded."""
    cells = cut(law, min(law.cells, count))
    if law.discrete:
        return Axis(name, of, allow_rounding(law, cells, Rounding()), law, discrete=True)
    scale = scale_of(cells.quantile)
    if law.may_have_atoms:  # Draws on an atom would look like a grid.
        near = Rounding(scale=scale).max_error(pilot)
        pilot = pilot[law.cdf(pilot + near) - law.cdf(pilot - near) < _LIGHT]
    rounding = infer_rounding(pilot).at_scale(scale)
    tolerant, exact = (allow_rounding(law, cells, r) for r in (rounding, rounding.at_scale(0)))
    return Axis(
        name, of, tolerant, law, rounding, _step_mass(cells, rounding),
        best_of_type=rounding.is_float or is_best_of_short_float(rounding, pilot),
        exact_cells=exact if len(exact.edges) > len(tolerant.edges) else None,
    )  # fmt: skip


def derived_axis(
    name: str,
    of: Callable[[Floats], Floats],
    law: Univariate,
    coordinates: list[Axis],
    count: int,
    error: float,
) -> Axis:
    """The axis of a function of several coordinates, each of which may move its `step_mass`.

    Their rounding moves the function by up to `error`, which is far more across a narrow ridge.
    """
    coarsest = max(coordinates, key=lambda axis: axis.step_mass)
    cells = cut(law, min(law.cells, count))
    cells = allow_rounding(law, cells, coarsest.rounding.at_scale(scale_of(cells.quantile)))
    if error > _NO_ERROR:
        cells = allow_rounding(law, cells, Rounding("grid", error))
    cells = replace(cells, tolerance=cells.tolerance + sum(axis.step_mass for axis in coordinates))
    return Axis(name, of, cells, law, discrete=law.discrete)


def sampled_axis(
    name: str,
    of: Callable[[Floats], Floats],
    trusted: NDArray[Any],
    pilot: NDArray[Any],
    size: float,
) -> Axis:
    """The axis of a coordinate, cut at the quantiles of `trusted` draws, which no test then uses.

    Each edge lies midway between two values that the coarser of the two sources can give, so that
    rounding to nearest moves nothing across it. None lies within `TOLERANCE` of a trusted draw.
    `size` is that of the largest coordinate: one that cancels to almost 0 is off by its last place.
    """
    own, theirs = infer_rounding(trusted), infer_rounding(pilot)
    ordered = np.sort(trusted.astype(float))
    whole = bool(np.all(ordered == np.rint(ordered)) and np.abs(ordered).max() < 2**53)
    scale = scale_of(lambda q: np.quantile(ordered, q, method="nearest"))
    scale = min(scale, 1.0) if whole else max(scale, _CANCELLED * size)
    coarser = max((own, theirs), key=lambda r: float(np.median(r.step(ordered)))).at_scale(scale)
    points = _quantiles(ordered)
    # Beside a value that recurs there is an edge on each side, so that it has a cell of its own.
    clear = 2 * coarser.tolerance(points)
    back = np.maximum(coarser.step(points) + clear, 2 * Rounding(scale=scale).max_error(points))
    beyond = (np.ptp(ordered) + 2 * clear[0]) * _BEYOND
    recurs = _count_within(ordered, points, clear / 2) > 1
    edges = np.concatenate([points + clear, (points - back - clear)[recurs]])
    edges = np.concatenate([edges, ordered[0] - back[0] - beyond, ordered[-1] + beyond])
    edges = coarser.boundary(edges)
    edges += NUDGE * coarser.step(edges)
    # Far from 0, the full tolerance spans many draws of a smooth law, and matters only at an atom.
    atoms = ordered[1:][np.diff(ordered) == 0] if own.form == "double" else ordered[:0]
    near = _count_within(atoms, edges, coarser.tolerance(edges))
    edges = edges[near + _count_within(ordered, edges, TOLERANCE * scale) == 0]
    cells, step_mass = _estimated_cells(ordered, edges), 0.0
    if coarser != own:
        n = min(len(pilot), len(trusted))
        # A grid that the trusted draws share is the law's own, as with counts.
        if len(np.unique(trusted[:n])) > 1.1 * len(np.unique(pilot[:n])) + 32:
            step_mass = _step_mass(cells, theirs)
    best = coarser.is_float or is_best_of_short_float(coarser, pilot)
    return Axis(name, of, cells, None, coarser, step_mass, whole, len(ordered), best)


def sampled_view(name: str, of: Callable[[Floats], Floats], trusted: Floats, error: float) -> Axis:
    """The same for a function of several coordinates, which rounding moves by up to `error`.

    It has no grid, so its edges keep that far from any value on which draws pile up.
    """
    ordered = np.sort(trusted)
    points = _quantiles(ordered)
    apart = np.diff(points, append=np.inf) > 2 * error
    firsts = points[np.append(True, apart[:-1]) & (_count_within(ordered, points, error) > 1)]
    # Where most points are closer than the error, yet the law is far wider, any edges will do.
    crowded = apart.mean() < 0.5 < np.ptp(points) / (64 * error)
    even = points[:: max(1, len(points) // 256)] if crowded else points[:0]
    beyond = error + (np.ptp(ordered) + error) * _BEYOND
    edges = [points[apart] + error, firsts - error, even, ordered[-1] + beyond, ordered[0] - beyond]
    whole = bool(np.all(ordered == np.rint(ordered)) and np.abs(ordered).max() < 2**53)
    cells = _estimated_cells(ordered, np.concatenate(edges))
    return Axis(name, of, cells, None, discrete=whole, pilot_size=len(ordered))


def _quantiles(ordered: Floats) -> Floats:
    """Evenly spaced order statistics, and ever closer ones into each tail."""
    count = min(_TWO_SAMPLE_CELLS, max(len(ordered) // 4, 4))
    tail = np.unique(np.rint(1.4 ** np.arange(np.log(len(ordered) / count) / np.log(1.4)))) - 1
    places = np.concatenate([np.arange(1, count) * len(ordered) // count, tail, -1 - tail])
    return np.unique(ordered[places.astype(np.intp)])


def _count_within(ordered: Floats, x: Floats, distance: Floats | float) -> NDArray[np.intp]:
    return np.searchsorted(ordered, x + distance, "right") - np.searchsorted(ordered, x - distance)


def _estimated_cells(ordered: Floats, edges: Floats) -> Cells:
    edges = np.unique(edges[np.isfinite(edges)])
    below = np.searchsorted(ordered, edges, "right") / len(ordered)
    # Beyond the pilot's range the tails are taken to halve at each edge.
    guesses = 0.5 ** np.cumsum((below == 0)[::-1])[::-1], 0.5 ** np.cumsum(below == 1)
    above = np.where(below == 1, guesses[1] / len(ordered), 1 - below)
    below = np.where(below == 0, guesses[0] / len(ordered), below)
    return Cells(edges, below, above, np.zeros(len(edges)))


def _step_mass(cells: Cells, rounding: Rounding) -> float:
    if len(cells.edges) < 2:
        return 0.0
    x = np.interp(np.arange(1, 32) / 32, cells.below, cells.edges)
    half = rounding.step(x) / 2
    near = [np.interp(x + sign * half, cells.edges, cells.below) for sign in (-1, 1)]
    return float(np.median(near[1] - near[0]))
