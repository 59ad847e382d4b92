"""Batches of paths, and which axis of an array is time."""

import functools
import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import SubjectError

Indices = NDArray[np.intp]


class Layout(NamedTuple):
    """The axes of time and of the coordinates, counted from the last. Any other numbers paths.

    With no axis of `time`, the values are end points.
    """

    time: int | None
    coordinates: int | None

    def arrange(self, array: NDArray[Any], dim: int) -> NDArray[Any]:
        """`array` with the shape (paths, points, dim)."""
        axes = [axis for axis in self if axis is not None]
        if array.ndim < -min(axes, default=0) or (
            self.coordinates is not None and array.shape[self.coordinates] != dim
        ):
            raise SubjectError("The subject's results change their shape from call to call.")
        points = 1 if self.time is None else array.shape[self.time]
        paths = array.size // max(points * dim, 1)
        return np.moveaxis(array, axes, range(-len(axes), 0)).reshape(paths, points, dim)


def layouts(shape: tuple[int, ...], dim: int, *, timed: bool) -> list[Layout]:
    """The ways to read an array, with the longest axis as time first."""
    axes = range(-1, -len(shape) - 1, -1)
    places: list[int | None] = [None] if dim == 1 else [a for a in axes if shape[a] == dim]
    if not places:
        raise SubjectError(
            f"The paths have the wrong shape, {shape}: a point of this walk has {dim} coordinates."
        )
    if not timed:
        return [Layout(None, place) for place in places]
    found = [(time, place) for place in places for time in axes if time != place]
    found.sort(key=lambda pair: -shape[pair[0]])
    return [Layout(time, place) for time, place in found if shape[time] > 1]


@dataclass(frozen=True)
class Paths:
    """Paths laid end to end: `points` has a row for each of their ``lengths.sum()`` points.

    Where there are `labels`, the points are indices into them. `ends` says that these are end
    points, each a path of one point. `asked` is the n of the call, or the steps behind each end.
    `stopped` says that the paths chose their own lengths, so that those which last long are no fair
    sample. `continued` marks a later piece of a long path. A batch that `replaces` all earlier ones
    is judged alone. `start` is where the walks behind end points began, if not at the origin.
    """

    points: NDArray[Any]
    lengths: Indices
    labels: tuple[str, ...] = ()
    asked: int | None = None
    ends: bool = False
    stopped: bool = False
    continued: bool = False
    replaces: bool = False
    start: NDArray[np.float64] | None = None

    @classmethod
    def of(cls, arranged: NDArray[Any], labels: tuple[str, ...]) -> "Paths":
        """From an array with the shape (paths, points, dim)."""
        paths, points, dim = arranged.shape
        return cls(arranged.reshape(-1, dim), np.full(paths, points), labels)

    @functools.cached_property
    def firsts(self) -> Indices:
        """The row of each path's first point."""
        return np.cumsum(self.lengths) - self.lengths

    @functools.cached_property
    def origins(self) -> Indices:
        """The rows from which a step is taken: all but each path's last."""
        return np.delete(np.arange(len(self.points)), self.firsts + self.lengths - 1)

    @property
    def draws(self) -> int:
        """The number of steps, or of end points."""
        return len(self.points) - (0 if self.ends else len(self.lengths))

    def head(self, draws: int) -> "Paths":
        """The first `draws` steps, or end points."""
        totals = np.cumsum(self.lengths - (not self.ends))
        if not len(totals) or totals[-1] <= draws:
            return self
        last = int(np.searchsorted(totals, draws))
        lengths = self.lengths[: last + 1].copy()
        lengths[-1] -= totals[last] - draws
        if not last and not self.ends:
            return self._part(self.points[: lengths[0]], self.lengths[0])
        return replace(self, points=self.points[: lengths.sum()], lengths=lengths)

    def _part(self, points: NDArray[Any], whole: int) -> "Paths":
        """Some `points` of a path of `whole` points, as if so many fewer had been asked for."""
        asked = self.asked if self.stopped else self.asked and self.asked - whole + len(points)
        return replace(self, points=points, lengths=np.array([len(points)]), asked=asked)

    def pieces(self, size: int) -> list["Paths"]:
        """The same steps in batches of about `size` points. A longer path is cut into several."""
        if len(self.points) <= size:
            return [self]
        if self.lengths.max() > size:
            return [
                replace(self._part(path[at : at + size + 1], len(path)), continued=at > 0)
                for path in np.split(self.points, self.firsts[1:])
                for at in range(0, len(path) - 1, size)
            ]
        groups = np.array_split(np.arange(len(self.lengths)), math.ceil(len(self.points) / size))
        rows = [self.firsts[group[0]] for group in groups if len(group)]
        return [
            replace(self, points=points, lengths=self.lengths[group])
            for points, group in zip(np.split(self.points, rows[1:]), groups, strict=False)
        ]


def times_of(lengths: Indices) -> Indices:
    """0, 1, 2, ... afresh for each of `lengths`."""
    return np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)


def block_starts(lengths: Indices, size: int) -> Indices:
    """Where the whole blocks of `size` steps begin, among paths of `lengths` steps end to end."""
    blocks = lengths // size
    return np.repeat(np.cumsum(lengths) - lengths, blocks) + size * times_of(blocks)
