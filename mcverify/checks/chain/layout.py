"""From whatever holds one or several chains to an array of shape ``(chains, steps, *shape)``."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import SubjectError
from ...subjects.returns import as_numbers
from ..mcmc.states import StateSpace

_KEYS = ("samples", "chain", "chains", "draws", "trace", "states")
# An axis this many times as long as the other is time, whatever the values along it.
_SURELY_TIME = 64
_PEEK = 2**12


def chains_in(value: Any, space: StateSpace) -> NDArray[Any]:
    """The chains in a subject's result, or in saved draws."""
    value = _main_part(value, space)
    if space.labels is not None:
        return _labelled(value, space)
    numeric = isinstance(value, np.ndarray) and value.dtype.kind in "biuf"
    array = np.asarray(value) if numeric and not np.ma.is_masked(value) else _numbers(value, space)
    if not array.size:
        return np.zeros((1, 0, *space.shape))
    given, size, array = array.shape, array.size, array.squeeze()
    if space.shape:
        fits = [axis for axis in range(array.ndim) if array.shape[axis] == space.size]
        array = np.moveaxis(array, fits[-1], -1) if fits else np.empty(0)
    if not 1 <= array.ndim - len(space.shape) <= 2 or not array.size:
        state = f"a vector of {space.size}" if space.shape else "a single number"
        wanted = ", ".join(map(str, ("steps", *space.shape)))
        advice = " For code that makes one step, use the kernel checks."
        raise SubjectError(
            f"The chain has the wrong shape, {given}: the target's state is {state}, so a chain is "
            f"({wanted}), with one more axis for several.{advice if size == space.size else ''}"
        )
    if array.ndim == 1 + len(space.shape):
        return array[None]
    return array if _time_axis(array) == 1 else array.swapaxes(0, 1)


def _main_part(value: Any, space: StateSpace) -> Any:
    if hasattr(value, "get_chain"):  # An emcee sampler that has been run.
        return value.get_chain()
    if isinstance(value, Mapping):
        return next((value[key] for key in _KEYS if key in value), value)
    # A short tuple or list of sequences is the chain with extras, or a chain for each coordinate.
    if not isinstance(value, tuple | list) or not value or not _length(value[0]):
        return value
    lengths = [_length(part) for part in value[: space.size + 8]]
    if space.shape and lengths[: space.size] == [lengths[0]] * space.size:
        flat = all(not _length(part[0]) for part in value[: space.size])
        if flat and len(value) < lengths[0] != space.size:
            return np.column_stack([as_numbers(part) for part in value[: space.size]])
    several = isinstance(value, list) and 0 not in lengths
    return value if several or len(value) > 8 else value[0]


def _length(value: Any) -> int:
    return len(value) if isinstance(value, list | tuple) or np.ndim(value) else 0


def _numbers(value: Any, space: StateSpace) -> NDArray[Any]:
    if not isinstance(value, list | tuple) or not value:
        return as_numbers(value)
    if space.is_state(value[0]) and space.is_state(value[-1]):
        return space.read(value)
    if min(map(_length, value)) > space.size:  # Chains may differ in length.
        shortest = min(map(len, value))
        return as_numbers([_numbers(chain[:shortest], space) for chain in value])
    return as_numbers(value)


def _labelled(value: Any, space: StateSpace) -> NDArray[Any]:
    if not _length(value):
        as_numbers(value)
        raise SubjectError("The subject returned one state, and not a chain of them.")
    value = value.tolist() if isinstance(value, np.ndarray) else list(value)
    if space.is_state(value[0]) or not _length(value[0]):
        return space.read(value)[None]
    shortest = min(map(len, value))
    array = np.array([space.read(row[:shortest]) for row in value])
    return array if _time_axis(array) == 1 else array.T


def _time_axis(array: NDArray[Any]) -> int:
    """Of the first two, that along which neighbours are clearly more alike, or else the longer."""
    longer = int(array.shape[1] > array.shape[0])
    if array.shape[longer] >= _SURELY_TIME * array.shape[1 - longer] or min(array.shape[:2]) < 32:
        return longer
    corner = array[-_PEEK:, -_PEEK:].astype(float)
    steps = [np.nanmean(np.abs(np.diff(corner, axis=axis))) for axis in (0, 1)]
    return 1 - longer if steps[1 - longer] < 0.9 * steps[longer] else longer
