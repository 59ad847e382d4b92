"""What runs next to the subject: repeated calls, and the numbers in what they return."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from ...errors import SubjectError
from ...subjects.callee import Callee, blame_subject
from ...subjects.returns import as_numbers
from ...words import clip

# Prepares the call that gives one estimate from n samples. It must survive pickling.
Calling = Callable[[Callee, int], Callable[[], Any]]

# A size at which this many calls in a row raise is one that the subject refuses.
_REFUSALS = 8
_FIELDS = (
    ("estimate", "value", "integral", "mean", "result", "nominalvalue"),
    ("stderr", "standarderror", "stderror", "se", "sem", "error", "err", "sdev", "stddev"),
)
_SHAPES = {
    1: "one estimate",
    2: "(estimate, standard error), since stderr is set",
    3: "(estimate, low, high), since confidence is set",
}


class Replicates(TypedDict):
    """Calls with one n. Each of `rows` is an estimate, then its error bar or interval.

    A call that raised gives NaN, and `raised` holds the first one's message and traceback. `more`
    says that the subject returns more numbers than were read. `dtype` is that of an estimate.
    """

    rows: NDArray[np.float64]
    raised: list[str]
    more: bool
    dtype: str
    seconds: float


def with_count(callee: Callee, n: int) -> Callable[[], Any]:
    return callee.caller(n=n)


def replicate(
    callee: Callee, wanted: Sequence[tuple[Calling, int, int]], columns: int
) -> list[Replicates]:
    """For each (calling, n, count), that many calls."""
    return [_batch(calling(callee, n), count, columns) for calling, n, count in wanted]


def _batch(call: Callable[[], Any], count: int, columns: int) -> Replicates:
    rows = np.full((count, columns), math.nan)
    reply: Replicates = {"rows": rows, "raised": [], "more": False, "dtype": "", "seconds": 0.0}
    started, raised = time.process_time(), 0
    for index in range(count):
        try:
            value = call()
        except Exception as error:
            reply["raised"] = reply["raised"] or _describe(error)
            raised += 1
            if raised == index + 1 >= _REFUSALS:
                break
        else:
            if columns == 1 and isinstance(value, float):
                rows[index] = value
            else:
                rows[index], reply["more"] = read_row(value, columns)
                reply["dtype"] = reply["dtype"] or _dtype(_parts(value, columns)[0])
    reply["seconds"] = time.process_time() - started
    return reply


def read_row(value: Any, columns: int) -> tuple[list[float], bool]:
    """The first `columns` numbers of one result, and whether it had more."""
    parts = _parts(value, columns)
    return [_scalar(part, columns) for part in parts[:columns]], len(parts) > columns


def _dtype(estimate: Any) -> str:
    """``float16`` for NumPy's, JAX's and torch's alike."""
    return str(getattr(estimate, "dtype", type(estimate).__name__)).rpartition(".")[2]


def _describe(error: Exception) -> list[str]:
    try:
        with blame_subject():
            raise error
    except SubjectError as blamed:
        return [str(blamed), blamed.traceback]


def _parts(value: Any, columns: int) -> Sequence[Any]:
    """The numbers of one result, the estimate first."""
    parts: Sequence[Any] = [value]
    if isinstance(value, tuple):
        parts = value
    elif isinstance(value, list | np.ndarray):
        short = getattr(value, "ndim", 1) > 0 and len(value) <= max(_SHAPES)
        parts = list(value) if short else parts
    elif not isinstance(value, np.generic):
        parts = _named_parts(value) or parts
    if columns == 3 and len(parts) == 2 and np.size(parts[1]) == 2:
        parts = [parts[0], *parts[1]]
    if len(parts) < columns:
        raise SubjectError(f"The subject must return {_SHAPES[columns]}; got {clip(repr(value))}.")
    return parts


def _named_parts(value: Any) -> list[Any]:
    """From a dict or an object, such as a number with an uncertainty."""
    names = list(value) if isinstance(value, Mapping) else dir(value)
    plain = {str(name).lower().replace("_", ""): name for name in names}
    parts = []
    for spellings in _FIELDS:
        found = [plain[spelling] for spelling in spellings if spelling in plain]
        if not found:
            break
        parts.append(value[found[0]] if isinstance(value, Mapping) else getattr(value, found[0]))
    return [] if any(map(callable, parts)) else parts


def _scalar(part: Any, columns: int) -> float:
    if isinstance(part, float):
        return part
    array = as_numbers(part)
    if array.size != 1:
        raise SubjectError(
            f"The subject returned {array.size:,} values, but must return {_SHAPES[columns]}. "
            "Take the mean of samples, or the last of running estimates, with a lambda or --call."
        )
    return float(array.item())
