"""An axis is one scalar view of the draws, with the cells in which they are counted."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...stats.counts import Floats
from ...stats.rounding import NUDGE, Rounding, infer_rounding
from ...targets.cells import Cells, allow_rounding, cut
from ...targets.law import Univariate
from ...words import number

_TWO_SAMPLE_CELLS = 1024
# Ranks have this many levels in tests of serial dependence, and this many in tables of coordinates.
LEVELS, JOINT_LEVELS = 16, 8
# Views with a known law have a scale near 1, so a smaller error is a double's own noise.
_NO_ERROR = 1e-12
# Tolerance: an end of the support may hold this much extra mass, a few points of a grid of a
# million. A uniform of exactly 0 puts a draw there. The repeats need not reveal that grid, because
# a formula that mixes in other uniforms makes all other values distinct.
AT_AN_END = 4e-6


@dataclass(frozen=True)
class Axis:
    """Without a `law`, `cells` hold only a pilot sample's estimates, and no test relies on them.

    `step_mass` is the target's mass within one step of the draws' rounding, at a typical draw.
    """

    name: str
    of: Callable[[Floats], Floats]
    cells: Cells
    law: Univariate | None
    rounding: Rounding = field(default_factory=Rounding)
    step_mass: float = 0.0
    discrete: bool = False
    pilot_size: int = 0

    def quantile(self, q: Any) -> Any:
        edges = self.cells.edges if len(self.cells.edges) else np.zeros(1)
        return edges[np.minimum(np.searchsorted(self.cells.below, q), len(edges) - 1)]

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
        error = np.nan_to_num(self.rounding.max_error(ends)) + Rounding().max_error(
            np.array(self.spread)
        )
        return ends + error * [1, -1]

    def show(self, value: float, scale: float | None = None) -> str:
        """A value as the user would write it."""
        label = None if self.law is None else self.law.show(value)
        if label is not None:
            return label
        if self.discrete and abs(value) < 1e16 and abs(value - round(value)) < 1e-9:
            return f"{round(value):,}"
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
    if law.may_have_atoms:
        near = Rounding().max_error(pilot)
        pilot = pilot[law.cdf(pilot + near) - law.cdf(pilot - near) < 1e-9]
    rounding = Rounding() if law.discrete else infer_rounding(pilot)
    step_mass = 0.0 if law.discrete else _step_mass(cells, rounding)
    return Axis(
        name, of, allow_rounding(law, cells, rounding), law, rounding, step_mass, law.discrete
    )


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
    cells = allow_rounding(law, cut(law, min(law.cells, count)), coarsest.rounding)
    if error > _NO_ERROR:
        cells = allow_rounding(law, cells, Rounding("grid", error))
    cells = replace(cells, tolerance=cells.tolerance + sum(axis.step_mass for axis in coordinates))
    return Axis(name, of, cells, law, discrete=law.discrete)


def sampled_axis(
    name: str,
    of: Callable[[Floats], Floats],
    trusted: NDArray[Any],
    pilot: NDArray[Any] | None,
    error: float = 0.0,
) -> Axis:
    """An axis cut at the quantiles of `trusted` draws, which no test then uses.

    Each edge lies midway between two values that the coarser of the two sources can give, so that
    rounding to nearest moves nothing across it. A derived view has no such grid: its edges keep
    `error` away from any value on which draws pile up.
    """
    own, ordered = infer_rounding(trusted), np.sort(trusted.astype(float))
    theirs = Rounding() if pilot is None else infer_rounding(pilot)
    coarser = max((own, theirs), key=lambda r: float(np.median(r.step(ordered))))
    count = min(_TWO_SAMPLE_CELLS, max(len(ordered) // 4, 4))
    tail = np.unique(np.rint(1.4 ** np.arange(np.log(len(ordered) / count) / np.log(1.4)))) - 1
    places = np.concatenate([np.arange(1, count) * len(ordered) // count, tail, -1 - tail])
    points = np.unique(ordered[places.astype(np.intp)])
    piled = np.searchsorted(ordered, points + error, "right") - np.searchsorted(
        ordered, points - error
    )
    beyond = (ordered[-1] - ordered[0] + error) * 2.0 ** np.arange(-6, 12)
    if pilot is None:
        apart = np.diff(points, append=np.inf) > 2 * error
        firsts = points[np.append(True, apart[:-1]) & (piled > 1)]
        even: Any = (
            points[:: max(1, len(points) // 256)]
            if apart.mean() < 0.5 < np.ptp(points) / (64 * error)
            else []
        )
        edges = np.concatenate(
            [points[apart] + error, firsts - error, even, ordered[-1] + error + beyond]
        )
        edges = np.append(edges, ordered[0] - error - beyond)
    else:
        back = coarser.step(points) if coarser.form != "double" else 2 * coarser.max_error(points)
        points = np.concatenate([points, (points - back)[piled > 1], ordered[0] - back[0] - beyond])
        edges = coarser.boundary(np.append(points, ordered[-1] + beyond))
        edges += NUDGE * coarser.step(edges)
        if coarser.form in ("single", "half"):
            edges = edges[np.abs(edges) > 2 * np.finfo("f4").tiny]
    edges = np.unique(edges[np.isfinite(edges)])
    below = np.searchsorted(ordered, edges, "right") / len(ordered)
    # Beyond the pilot's range the tails are taken to halve at each edge.
    guesses = 0.5 ** np.cumsum((below == 0)[::-1])[::-1], 0.5 ** np.cumsum(below == 1)
    above = np.where(below == 1, guesses[1] / len(ordered), 1 - below)
    below = np.where(below == 0, guesses[0] / len(ordered), below)
    cells = Cells(edges, below, above, np.zeros(len(edges)))
    step_mass = 0.0
    if pilot is not None and coarser is not own:
        size = min(len(pilot), len(trusted))
        # A grid that the trusted draws share is the law's own, as with counts.
        if len(np.unique(trusted[:size])) > 1.1 * len(np.unique(pilot[:size])) + 32:
            step_mass = _step_mass(cells, theirs)
    whole = bool(np.all(ordered == np.rint(ordered)) and np.abs(ordered).max() < 2**40)
    return Axis(name, of, cells, None, coarser, step_mass, whole, len(ordered))


def _step_mass(cells: Cells, rounding: Rounding) -> float:
    if len(cells.edges) < 2:
        return 0.0
    x = np.interp(np.arange(1, 32) / 32, cells.below, cells.edges)
    half = rounding.step(x) / 2
    near = [np.interp(x + sign * half, cells.edges, cells.below) for sign in (-1, 1)]
    return float(np.median(near[1] - near[0]))
