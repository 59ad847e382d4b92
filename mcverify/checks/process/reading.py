"""From what a subject returns, or a file holds, to one array of numbers."""

from collections.abc import Iterator, Mapping
from enum import Enum
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import SubjectError
from ...subjects.returns import as_numbers
from .guesses import Guesses, Question

# Beside the coordinates, a tuple may hold the times and a few summaries. A longer one is a path.
_EXTRAS = 3
_MAX_LABELS = 4096
# Fewer rows could be unit vectors by chance.
_MIN_ROWS = 64


def label_of(state: Any) -> str:
    """One spelling for all the ways to write a state: 2, 2.0 and np.int8(2) are all "2"."""
    if isinstance(state, Enum):
        return state.name
    if isinstance(state, np.generic | np.ndarray):
        state = state.tolist()
    if isinstance(state, tuple | list):
        return f"({', '.join(map(label_of, state))})"
    if isinstance(state, bytes):
        return state.decode(errors="replace")
    return f"{float(state) + 0.0:.15g}" if isinstance(state, Real) else str(state)


def _rises(values: NDArray[Any]) -> bool:
    """Whether `values` could be times."""
    numeric = values.ndim == 1 and len(values) > 2 and values.dtype.kind in "iuf"
    return numeric and bool(np.all(values[1:] > values[:-1]))


class Reader:
    """Reads values with `dim` coordinates. The first one settles where the path lies in them.

    States that are not numbers come back as indices into `labels`, if `labelled` allows them.
    `compound` says that a tuple is one state. A chain's `states` may come as unit vectors.
    Whatever is open to doubt is put to `guesses`.
    """

    def __init__(
        self, dim: int, labelled: bool = False, compound: bool = False, states: int = 0
    ) -> None:
        self.dim, self.labelled, self.compound, self.states = dim, labelled, compound, states
        self.labels: dict[str, int] = {}
        self._parts: slice | None = None
        self.guesses = Guesses()
        self._clock: tuple[int, int] | None = None
        self._settled = self._spelled = self._one_hot = False

    def read(self, value: Any, most: int) -> NDArray[Any]:
        """`value` as an array. Of an iterator, only the first `most` items are taken."""
        if isinstance(value, Iterator):
            # A generator may yield one array again and again, changed in place.
            value = [v.copy() if hasattr(v, "copy") else v for v in islice(value, most)]
        elif isinstance(value, Mapping):
            value = tuple(value.values())
        if isinstance(value, tuple) and not self.compound:
            if not self._settled:
                self._parts = self._path_in(value, most - 1)
            if self._parts is not None:
                value = value[self._parts] if self._parts.step else value[self._parts.start]
        array = self._numbers(value)
        if not self._settled:
            self._settled, self._clock = True, self._clock_in(array)
            if self._is_one_hot(array):
                answers = [
                    ("each row is a one-hot state", True),
                    ("the rows are not one-hot", False),
                ]
                order = 1 if len(array) > _MIN_ROWS else -1
                self._one_hot = self.guesses.choose(Question.ONE_HOT, dict(answers[::order]))
        if self._one_hot and self._is_one_hot(array):
            return np.argmax(array, axis=1)
        if self._clock is not None and array.ndim == 2 and array.size:
            return np.delete(array, *self._clock)
        return array

    def _path_in(self, value: tuple[Any, ...], n: int) -> slice | None:
        """The elements that are coordinates (a slice with a step), or the one that is the path."""
        if not 0 < len(value) <= self.dim + _EXTRAS:
            return None
        parts = [_loosely(part) for part in value]
        found: dict[int, slice] = {}
        for at, part in enumerate(parts):
            shapes = [other.shape for other in parts[at : at + self.dim]]
            if self.dim > 1 and shapes == [part.shape] * self.dim and self.dim not in part.shape:
                found[at] = slice(at, at + self.dim, 1)
            elif (self.dim == 1 and part.size) or self.dim in part.shape or part.dtype.kind == "c":
                found[at] = slice(at, None)
        if 0 in found and 1 in found and parts[0].ndim and parts[1].ndim:
            answers = {
                "the first array returned holds the times": True,
                "the first array returned belongs to the path, though it rises like a clock": False,
            }
            if _sums_up(parts[0], parts[1]) or (
                _rises(parts[0]) and self.guesses.choose(Question.CLOCK, answers)
            ):
                del found[0]
        first = min(found, default=0)
        rivals = {
            f"the path {'begins at' if where.step else 'is'} item {at + 1} of the result": where
            for at, where in found.items()
            if at == first or _is_rival(parts[at], parts[first], n)
        }
        if len(rivals) > 1:
            return self.guesses.choose(Question.PART, rivals)
        return found.get(first, slice(0, None))

    def _is_one_hot(self, array: NDArray[Any]) -> bool:
        if array.shape[1:] != (self.states,) or self.states < 2 or self.labels:
            return False
        return bool(np.all(array.sum(axis=1) == 1) and np.count_nonzero(array) == len(array))

    def _clock_in(self, array: NDArray[Any]) -> tuple[int, int] | None:
        """The index and the axis of the times. Beside several paths, they may be one more path."""
        answers: dict[str, tuple[int, int] | None] = {}
        for axis, line in (
            ((1, "column"), (0, "row")) if array.ndim == 2 and not self.labels else ()
        ):
            spare = array.shape[axis] == self.dim + 1
            for index, which in ((0, "first"), (-1, "last")):
                if (spare or self.dim == 1 < array.shape[axis]) and _rises(array.take(index, axis)):
                    if not spare and not answers:
                        answers["no row or column holds times, though one only rises"] = None
                    answers[f"the {which} {line} holds the times"] = index, axis
        return self.guesses.choose(Question.CLOCK, answers) if answers else None

    def _numbers(self, value: Any) -> NDArray[Any]:
        if self.compound:
            single = isinstance(value, tuple) and not isinstance(value[0], tuple | list)
            return self._indices([value] if single else list(value), () if single else (-1,))
        if isinstance(value, str) and self.labelled:
            # A long string of few letters is a path, and not the name of one state.
            self._spelled |= not self._settled and len(set(value)) * 4 < len(value)
            if self._spelled:
                value = value.split() if " " in value else list(value)
        array = _loosely(value)
        if array.dtype.kind in "biuf" and array.dtype.itemsize <= 8 and not np.ma.is_masked(value):
            return array
        if array.dtype.kind == "c" and self.dim == 2:
            return np.stack([array.real, array.imag], axis=-1)
        if self.labelled and array.dtype.kind in "OSU" and array.size:
            items = array.ravel().tolist()
            if all(isinstance(item, str | bytes | Enum) for item in items):
                return self._indices(items, array.shape)
        return as_numbers(value)

    def _indices(self, items: list[Any], shape: tuple[int, ...]) -> NDArray[np.int16]:
        names = [item if type(item) is str else label_of(item) for item in items]
        for name in dict.fromkeys(names):
            self.labels.setdefault(name, len(self.labels))
        if len(self.labels) > _MAX_LABELS:
            raise SubjectError(f"The paths hold over {_MAX_LABELS:,} different labels.")
        return np.array([self.labels[name] for name in names], np.int16).reshape(shape)


def _loosely(value: Any) -> NDArray[Any]:
    """A copy as an array of any type; an empty one if the parts are of unequal shape."""
    try:
        return np.array(value)
    except ValueError:
        return np.empty(0, object)


def _is_rival(part: NDArray[Any], path: NDArray[Any], n: int) -> bool:
    """Whether `part` could be the path: it is not shorter, nor a clock, nor the count `n`."""
    if part.ndim < path.ndim or _rises(part) or np.array_equal(part, n):
        return False
    return max(part.shape, default=1) + 1 >= max(path.shape, default=1)


def _sums_up(steps: NDArray[Any], positions: NDArray[Any]) -> bool:
    """Whether a subject returned ``(steps, positions)``, to within the rounding of a float16."""
    numeric = {steps.dtype.kind, positions.dtype.kind} <= set("iuf")
    if not numeric or steps.shape[1:] != positions.shape[1:] or len(steps) < 8:
        return False
    moves = np.diff(positions.astype(float), axis=0)
    if len(steps) - len(moves) not in (0, 1):
        return False
    return bool(np.abs(moves - steps[-len(moves) :]).max() < np.abs(steps).max() / 2)
