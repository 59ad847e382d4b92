"""Many small calls of a sampler. This runs next to the subject, after `iid.drivers.prepare`."""

from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from ...errors import SubjectError
from ...subjects.alarm import Alarm, alarm_after
from ...subjects.callee import Callee
from ...words import counted
from ..iid.drivers import Supply

# Code that makes its draws in pairs may never return for an odd count. It gets this long for
# every eight draws.
_ODD_SECONDS = 2.0


class SmallCalls(TypedDict):
    """The `draws` of all calls, joined, and how many each call gave and was asked for."""

    draws: NDArray[Any]
    sizes: NDArray[np.int64]
    asked: NDArray[np.int64]


def small_calls(callee: Callee, sizes: list[int], most: int) -> SmallCalls:
    """Up to `most` draws, from calls of these `sizes`."""
    reader = callee.recall(Supply).reader
    parts: list[NDArray[Any]] = []
    asked = []
    for size in sizes:
        part = _odd_call(callee, size) if size % 2 else reader.call(size)
        if part is not None and len(part):
            parts.append(part[: min(size + 1, most)])
            asked.append(size)
            most -= len(parts[-1])
        if most <= 0:
            break
    return {
        "draws": np.concatenate(parts) if parts else np.zeros((0, *(reader.shape or ()))),
        "sizes": np.array([len(part) for part in parts], np.int64),
        "asked": np.array(asked, np.int64),
    }


def _odd_call(callee: Callee, size: int) -> NDArray[Any] | None:
    """Working in pairs is a limit of the subject's, not a fault of its draws."""
    supply = callee.recall(Supply)
    if supply.even_only:
        return None
    try:
        with alarm_after(_ODD_SECONDS * max(1, size / 8)):
            return supply.reader.call(size)
    except Alarm:
        trouble = "does not return"
    except SubjectError:
        trouble = "returns something unusable"
    except Exception as error:
        trouble = f"raises {type(error).__name__}"
    supply.even_only = True
    callee.warnings.append(
        f"The subject {trouble} when asked for {counted(size, 'draw')}, so only even counts were "
        "used."
    )
    return None
