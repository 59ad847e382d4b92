"""States as a subject takes and returns them. This runs next to the subject."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import SubjectError
from ...subjects.labels import Labels
from ...subjects.returns import as_numbers

Shape = tuple[int, ...]
# Turns an array of states into the objects that a subject is given, one for each.
Form = Callable[[NDArray[Any]], Sequence[Any]]


class StateSpace:
    """Single numbers, vectors of a `shape`, or `labels`, which the harness knows by their index."""

    def __init__(self, shape: Shape, labels: Sequence[Hashable] | None) -> None:
        self.shape, self.size = shape, math.prod(shape)
        self.labels = None if labels is None else Labels(labels)

    @property
    def stray(self) -> str:
        """A label that was read, and that the target lacks."""
        return "" if self.labels is None else self.labels.stray

    def forms(self) -> list[Form]:
        """The ways to hand over a state, the likeliest first. Each makes copies."""
        if self.labels is not None:
            labels = self.labels.labels
            named: Form = lambda x: [labels[i] for i in x.astype(int).tolist()]  # noqa: E731
            if not all(isinstance(label, tuple) for label in labels):
                return [named]
            return [named, *(lambda x, f=f: list(map(f, named(x))) for f in (np.array, list))]
        rows: Form = lambda x: list(x.copy())  # noqa: E731
        alone: Form = lambda x: list(x[:, None].copy())  # noqa: E731
        if self.shape:
            return [rows, np.ndarray.tolist, lambda x: list(map(tuple, x.tolist())), alone]
        return [np.ndarray.tolist, rows, alone, lambda x: alone(x[:, None])]

    def is_state(self, value: Any, count: int = 1) -> bool:
        """Whether `value` has the size of `count` states."""
        if self.labels is not None:
            return value in self.labels
        try:
            array = np.asarray(value)
        except ValueError:
            return False
        return array.size == count * self.size and array.dtype.kind in "biuf"

    def part_of(self, value: Any, count: int = 1) -> int | None:
        """Where the state is in a result such as ``(state, accepted)``; None if it is all."""
        if not isinstance(value, tuple | list) or not value or self.is_state(value, count):
            return None
        flag_first = len(value) > 1 and np.asarray(value[0]).dtype.kind == "b"
        return int(flag_first and np.asarray(value[1]).dtype.kind != "b")

    def read(self, values: Sequence[Any]) -> NDArray[Any]:
        """A list of states as an array. A label that the target lacks becomes -1."""
        if self.labels is not None:
            return self.labels.indices(values)
        try:
            array = np.asarray(values)
        except ValueError:  # A state may be a number at one step, and an array of one at the next.
            array = np.array([self.one(value) for value in values])
        if array.dtype.kind not in "biuf":
            array = as_numbers(values)
        if array.size != len(values) * self.size:
            self.one(values[0])
        return array.reshape(len(values), *self.shape)

    def one(self, value: Any) -> NDArray[Any]:
        """One state as an array, or a `SubjectError` that says why it is none."""
        if self.labels is not None and value is not None:
            return self.read([value])[0]
        array = as_numbers(value)
        if array.size != self.size:
            wanted = f"a vector of {self.size}" if self.shape else "a single number"
            raise SubjectError(
                f"The subject returned a state of the wrong shape, {array.shape}: the target's is "
                f"{wanted}."
            )
        return array.reshape(self.shape)
