"""Read draws out of whatever a sampler returns. This runs next to the subject."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import chain, islice
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, SubjectError
from ...subjects.callee import Callee
from ...subjects.integers import less_origin
from ...subjects.labels import Labels
from ...subjects.returns import as_numbers

Shape = tuple[int, ...]
_RATE_NAMES = ("acceptance", "acceptance_rate", "efficiency")
# With no target to say otherwise, an array this short from a call with no count is one vector.
_LONGEST_VECTOR = 64


class Reader:
    """Calls a sampler and gives arrays of shape ``(m, *shape)``. A `shape` of None is inferred.

    Labels become their indices, and a label that the target lacks becomes -1. `side` is what the
    last call returned beside its draws, such as an acceptance rate.
    """

    def __init__(
        self, callee: Callee, shape: Shape | None, labels: Sequence[Hashable] | None, origin: int
    ) -> None:
        self.callee, self.shape, self._origin = callee, shape, origin
        self.counted = "n" in callee.roles
        self.side: Any = None
        self.labels = None if labels is None else Labels(labels)
        self._by_columns = self._has_side = False
        self._single: bool | None = None
        self._stream: Iterator[Any] | None = None
        if not callable(callee.function):
            if not isinstance(callee.function, Iterator):
                kind = type(callee.function).__name__
                raise InputError(f"A {kind} is not a sampler. Pass one of its methods.")
            self._stream = callee.function

    @property
    def one_at_a_time(self) -> bool:
        return bool(self._single) and self._stream is None

    def restart(self) -> None:
        """Leave the stream that an earlier call returned."""
        if callable(self.callee.function):
            self._stream = None

    def call(self, n: int) -> NDArray[Any]:
        """The draws of one call for `n`; of `n` calls, if each gives one."""
        if self._stream is not None:
            return self._pull(n)
        if self._single:
            call = self.callee.caller()
            return self._many(_collect(call() for _ in range(n)))
        value = self.callee(n=n)
        if isinstance(value, Iterator):
            if not self.counted:
                self._stream = value
                return self._pull(n)
            return self._many(_collect(islice(value, 4 * n + 16)))
        if not self.counted and self._is_one(self._main_part(value)):
            self._single = True
            call = self.callee.caller()
            return self._many(_collect(chain([value], (call() for _ in range(n - 1)))))
        return self._batch(self._main_part(value), n)

    def _pull(self, n: int) -> NDArray[Any]:
        assert self._stream is not None
        first = list(islice(self._stream, 1))
        if first and not self._is_one(self._main_part(first[0])):
            return self._batch(self._main_part(first[0]), n)
        items = _collect(chain(first, islice(self._stream, n - 1)))
        if len(items) < n:
            self.restart()
        return self._many(items)

    def _main_part(self, value: Any) -> Any:
        """Element 0 of a tuple, unless the tuple is itself a draw, the draws or their columns."""
        if not isinstance(value, tuple) or not value or self._is_label(value):
            return value
        # For one draw, (draws, weights) looks like two draws; earlier calls have shown it is not.
        if not self._has_side and len({_shape_of(part) for part in value[:_LONGEST_VECTOR]}) == 1:
            width = self.shape[0] if self.shape else len(value) if self.shape is None else 0
            if len(value) == width > 1 and len(_shape_of(value[0])) <= self.counted:
                self._by_columns = self.counted
                return value
            if self.counted and self._is_one(value[0]):
                return value
        self._has_side = True
        named = (getattr(value, name) for name in _RATE_NAMES if hasattr(value, name))
        self.side = next(named, value[1] if len(value) > 1 else None)
        return value[0]

    def proposals(self, accepted: int, asked: int) -> float | None:
        """The proposals behind the last call's draws, from a rate, a count or the rejects."""
        side = self.side
        if isinstance(side, Integral) or (
            isinstance(side, float) and side > 1 and side.is_integer()
        ):
            return float(side) if int(side) >= accepted else None
        if not self.counted:
            return None
        if isinstance(side, Real):
            return accepted / float(side) if 0 < float(side) <= 1 else None
        if side is None:  # The count may mean proposals.
            return float(max(asked, accepted))
        return float(accepted + len(side)) if _shape_of(side) else None

    def _is_label(self, value: Any) -> bool:
        return self.labels is not None and not self.shape and value in self.labels

    def _is_one(self, value: Any) -> bool:
        shape = _shape_of(value)
        if self.labels is not None and not self.shape:
            width = {
                len(label) if isinstance(label, tuple) else None for label in self.labels.labels
            }
            return not shape or self._is_label(value) or (len(shape) == 1 and shape[0] in width)
        if self.shape is None:
            return not shape or (len(shape) == 1 and shape[0] <= _LONGEST_VECTOR)
        return int(np.prod(shape)) == int(np.prod(self.shape))

    def _many(self, items: list[Any]) -> NDArray[Any]:
        if items and self._main_part(items[0]) is not items[0]:
            if isinstance(self.side, Integral):  # Each draw may come with its number of proposals.
                self.side = sum(item[1] for item in items)
            items = [item[0] if isinstance(item, tuple) else item for item in items]
        array = self._numbers(items)
        if self.shape is None and len(array):
            self.shape = (array[0].size,) if array[0].size > 1 else ()
        if array.size != len(items) * int(np.prod(self.shape or ())):
            raise self._wrong_shape(array.shape[1:])
        return array.reshape(len(items), *(self.shape or ()))

    def _batch(self, value: Any, n: int) -> NDArray[Any]:
        if n == 1 and self._is_one(value) and self.shape is not None:
            return self._many([value])
        if self.labels is not None and not _shape_of(value) and value is not None:
            value = list(value) if isinstance(value, str) and len(value) == n else [value]
        array = self._numbers(value)
        if array.ndim == 0:
            raise SubjectError(
                f"The subject returned one number when asked for {n} draws by "
                f"{self.callee.binding.text}. If that parameter is not the number of draws, spell "
                "the call out with --call, or with a lambda in Python."
            )
        if self.shape is None:
            self._by_columns |= array.ndim == 2 and array.shape[1] == n != array.shape[0]
            rows = array.T if self._by_columns else array
            self.shape = (rows[0].size,) if len(rows) and rows[0].size > 1 else ()
        if not array.size:
            return array.reshape(0, *self.shape)
        if not self.shape:
            if array.size not in array.shape:
                raise self._wrong_shape(array.shape)
            return array.ravel()
        dim = self.shape[0]
        if array.ndim == 2 and (array.shape[0] == dim) != (array.shape[1] == dim):
            self._by_columns = array.shape[0] == dim
        if array.ndim == 2 and self._by_columns:
            array = array.T
        if array[0].size != dim:
            raise self._wrong_shape(array.shape)
        return array.reshape(-1, dim)

    def _numbers(self, value: Any) -> NDArray[Any]:
        if self.labels is None or value is None:
            return less_origin(value, self._origin)
        items = value.tolist() if hasattr(value, "tolist") else value
        if any(item is None for item in items) and None not in self.labels:
            return as_numbers([None])
        if self.shape:
            codes = self.labels.indices([part for item in items for part in item])
            return codes.reshape(len(items), -1) if len(set(map(len, items))) == 1 else codes
        return self.labels.indices(items)

    def _wrong_shape(self, shape: Shape) -> SubjectError:
        wanted = f"vectors of {self.shape[0]}" if self.shape else "single numbers"
        how = "--column" if self.callee.costly else "--call, or with a lambda in Python"
        return SubjectError(
            f"The subject returned the wrong shape, {shape}: the target's draws are {wanted}. "
            f"Pick out the draws with {how}."
        )


def _collect(items: Iterable[Any]) -> list[Any]:
    """Each draw as it was when given. A shuffle in place returns the same list every time."""
    items = iter(items)
    first = [_copy(item) for item in islice(items, 1)]
    return [*first, *(map(_copy, items) if first and _shape_of(first[0]) else items)]


def _copy(value: Any) -> Any:
    if isinstance(value, list | np.ndarray):
        return value.copy()
    return tuple(map(_copy, value)) if type(value) is tuple else value


def _shape_of(value: Any) -> Shape:
    """The shape, judged by first elements alone, which is quick for long lists."""
    if isinstance(value, list | tuple):
        return (len(value), *(_shape_of(value[0]) if value else ()))
    return (len(value),) if isinstance(value, range) else tuple(getattr(value, "shape", ()))
