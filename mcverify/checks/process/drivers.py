"""The calls that are made of a process. These run next to the subject."""

from collections.abc import Iterator
from itertools import groupby, islice
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from ...errors import SubjectError
from ...subjects.callee import Callee
from .paths import Indices, Layout
from .reading import Reader

# A generator that takes no count may be endless, so a path is at most this many of its items.
_YIELDS = 2**12
_MAX_IDLE_CALLS = 2**14
# The search for a result that differs ends once the copies hold this many numbers.
_MOST_COPIED = 2**15


class Collected(TypedDict):
    """The fields of `Paths` that come from the subject."""

    points: NDArray[Any]
    lengths: Indices
    labels: list[str]


def prepare(callee: Callee, reader: Reader) -> bool:
    """Set up for the other drivers, and say whether each call costs much."""
    callee.keep(reader)
    return callee.costly


def two_results(callee: Callee, n: int, calls: int) -> list[NDArray[Any]]:
    """The first result, and the first to differ from it in so many `calls`, if any does."""
    results = _results(callee, n)
    first = next(results)
    later = islice(results, min(calls - 1, 1 + _MOST_COPIED // max(first.size, 1)))
    return [first, next((a for a in later if not np.array_equal(a, first, equal_nan=True)), first)]


def guesses(callee: Callee) -> dict[str, list[str]]:
    """The questions that came up in reading the results, with their open answers."""
    return callee.recall(Reader).guesses.asked


def extremes(callee: Callee, n: int, calls: int) -> list[NDArray[Any]]:
    """The shortest and the longest that some calls return."""
    arrays = list(islice(_results(callee, n), calls))
    return [min(arrays, key=np.size), max(arrays, key=np.size)]


def collect(callee: Callee, n: int, draws: int, layout: Layout, once: bool) -> Collected:
    """Paths of `n` steps until there are `draws` steps, or end points; with `once`, of one call."""
    reader = callee.recall(Reader)
    arrays, have, idle = [], 0, 0
    for array in _results(callee, n):
        new = array.size // reader.dim
        if layout.time is not None and new and array.ndim >= -layout.time:
            new -= new // array.shape[layout.time]
        arrays.append(array)
        have, idle = have + new, 0 if new else idle + 1
        if once or have >= draws:
            break
        if idle >= _MAX_IDLE_CALLS:
            raise SubjectError(f"The subject's paths have no steps when it is asked for {n:,}.")
    groups = [
        layout.arrange(np.array(list(same)), reader.dim)
        for _, same in groupby((a for a in arrays if a.size), np.shape)
    ]
    if not groups:
        raise SubjectError(f"The subject returned an empty path when asked for {n:,} steps.")
    return {
        "points": np.concatenate([group.reshape(-1, reader.dim) for group in groups]),
        "lengths": np.repeat([g.shape[1] for g in groups], [len(g) for g in groups]),
        "labels": list(reader.labels),
    }


def _results(callee: Callee, n: int) -> Iterator[NDArray[Any]]:
    reader = callee.recall(Reader)
    if not callable(callee.function) and not isinstance(callee.function, Iterator):
        raise SubjectError(f"A {type(callee.function).__name__} is not a process: it has no paths.")
    call = callee.caller(n=n) if callable(callee.function) else None
    most = n + 1 if "n" in callee.roles else _YIELDS
    while True:
        yield reader.read(call() if call else callee.function, most)
