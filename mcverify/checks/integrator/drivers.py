"""What runs next to a routine: an integrand that accepts points in any form, and a trial call."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from ...errors import SubjectError
from ...subjects.callee import Callee, blame_subject
from ..estimator.drivers import read_row
from .integrands import Integrand

# How the domain is passed. In the first three, the integrand acts on each element of an array.
Layout = Literal[
    "interval", "pair", "unit", "vectors", "lists", "pairs", "rows", "ends", "cube", "unit box"
]
ELEMENTWISE = ("interval", "pair", "unit")
# A hit-or-miss routine that asks for a height is given one with this much to spare.
HEADROOM = 1.1
_POINTS_KEPT = 4096
Watcher = Callable[[Sequence[Any]], None]


@dataclass(frozen=True)
class Calling:
    """Prepares a call of the routine. With `per_axis`, its count is that of a grid's one axis."""

    integrand: Integrand
    layout: Layout
    per_axis: bool = False

    def __call__(self, callee: Callee, n: int, f: Any = None) -> Callable[[], Any]:
        if self.per_axis:
            n = max(2, 2 * round(n ** (1 / self.integrand.dim) / 2))  # Even, for Simpson's rule.
        call = callee.caller("a", "b", "bounds", f=f or self.function(), n=n, **self._about)
        if self.layout in ELEMENTWISE:
            domain = self._domain()
            return lambda: call(*domain)
        # A routine may change the arrays that it is given, so each call gets its own.
        return lambda: call(*self._domain())

    @cached_property
    def _about(self) -> dict[str, Any]:
        low, high = self.integrand.extremes
        fmin, fmax = HEADROOM * min(low, 0.0), HEADROOM * high
        return {"dim": self.integrand.dim, "fmin": fmin, "fmax": fmax}

    def _domain(self) -> tuple[Any, Any, Any]:
        """The values of a, b and bounds."""
        pairs = self.integrand.bounds
        if self.layout in (*ELEMENTWISE, "cube"):
            return *pairs[0], pairs[0]
        rows = np.array(pairs)
        lower, upper = rows.T.copy()
        if self.layout == "lists":
            return lower.tolist(), upper.tolist(), pairs
        return lower, upper, {"rows": rows, "ends": (lower, upper)}.get(self.layout, pairs)

    def function(self, watch: Watcher | None = None) -> Callable[..., Any]:
        """The integrand as the routine sees it. `watch` is shown the coordinates of each call."""
        one, many = self.integrand.function(math), self.integrand.function(np)
        split = _Splitter(self.integrand.bounds)
        elementwise = self.layout in ELEMENTWISE

        def f(*given: Any) -> Any:
            coordinates = given if elementwise and len(given) == 1 else split(given)
            if watch is not None:
                watch(coordinates)
            if all(isinstance(x, float) for x in coordinates):
                return one(coordinates)
            return many([np.asarray(x, float) for x in coordinates])

        if watch is not None or not elementwise:
            return f
        part = self.integrand.factors[0].function(math)
        scale, offset = self.integrand.scale, self.integrand.offset
        # Loops call this millions of times, so one number takes the shortest way.
        return lambda x: offset + scale * part(x) if isinstance(x, float) else f(x)


class _Splitter:
    """Finds the coordinates in f(x, y), f(point), f(rows of points) and f(rows of coordinates)."""

    def __init__(self, bounds: Sequence[tuple[float, float]]) -> None:
        self.dim = len(bounds)
        self.lower, self.upper = np.transpose(bounds)
        self.axis = -1

    def __call__(self, given: Sequence[Any]) -> Sequence[Any]:
        if len(given) == self.dim > 1:
            return given
        if len(given) != 1:
            raise ValueError(f"f takes {self.dim} coordinates, and was given {len(given)}")
        (parts,) = given
        listed = isinstance(parts, list | tuple) and len(parts) == self.dim
        if listed and (isinstance(parts[0], float) or np.ndim(parts[0]) == self.dim > 1):
            return parts  # One point, or an open mesh whose parts differ in shape.
        points = np.asarray(parts, float)
        if points.shape == (self.dim,):
            return points.tolist()
        axes = [axis for axis in (0, -1) if points.ndim > 1 and points.shape[axis] == self.dim]
        if not axes:
            if self.dim == 1:
                return [points]
            raise ValueError(f"f takes points of {self.dim} coordinates; got shape {points.shape}")
        if len(axes) == 2:
            # A square array is read so that its points lie in the box, or else as the last was.
            axes = [axis for axis in axes if self.inside(np.moveaxis(points, axis, -1))]
        if len(axes) == 1:
            self.axis = axes[0]
        return list(np.moveaxis(points, self.axis, 0))

    def inside(self, points: Any) -> bool:
        return bool(np.all((self.lower <= points) & (points <= self.upper)))


class Watched(TypedDict):
    """One call: the message and traceback of any `error`, and some `points` of its `evaluations`.

    `as_points` says that it treats a point as a vector, and `inside` that it keeps to the domain.
    """

    error: list[str]
    evaluations: int
    points: NDArray[np.float64]
    as_points: bool
    inside: bool


def try_once(callee: Callee, calling: Calling, n: int, columns: int) -> Watched:
    dim = calling.integrand.dim
    points = [np.zeros((0, dim))]
    watched = Watched(error=[], evaluations=0, points=points[0], as_points=False, inside=True)

    def watch(coordinates: Sequence[Any]) -> None:
        arrays = np.broadcast_arrays(*(np.asarray(x, float) for x in coordinates))
        if watched["evaluations"] < _POINTS_KEPT:
            flat = np.column_stack([array.ravel() for array in arrays])
            points.append(flat[:: 1 + len(flat) // _POINTS_KEPT])
        watched["evaluations"] += arrays[0].size

    inner = calling.function(watch)

    def f(*given: Any) -> Any:
        # Several arguments, or an axis of length 1, show that a point is treated as a vector.
        watched["as_points"] |= len(given) > 1 or (dim == 1 and 1 in np.shape(given[0]))
        return inner(*given)

    try:
        with blame_subject():
            value = calling(callee, n, f)()
            if isinstance(value, np.ndarray) and value.size == dim > 1:
                raise SubjectError(f"The subject returned {dim} values, one for each axis.")
            read_row(value, columns)
    except SubjectError as error:
        watched["error"] = [str(error), error.traceback]
    watched["points"] = np.concatenate(points)
    watched["inside"] = _Splitter(calling.integrand.bounds).inside(watched["points"])
    return watched
