"""A task's parameters: each is one value, a list of values to try, or a range to search."""

import math
import sys
from collections.abc import Mapping
from typing import Any

from ..errors import InputError, nearest
from ..search.points import enough, read_cases, refuse_too_many
from ..search.ranges import Range

# Each point starts a child process, so a range gets more than this only when asked.
_MOST_BY_DEFAULT = 16
_RANGE_KEYS = ("min", "max", "cases")


def read_params(table: Any) -> dict[str, Any]:
    """Each parameter as a `Range` or as a tuple of the values to try."""
    if not isinstance(table, Mapping):
        raise InputError(f"params must be a table, such as {{a = [0.5, 2]}}; got {table!r}.")
    params = {name: _read(name, value) for name, value in table.items()}
    listed = math.prod(len(values) for values in params.values() if isinstance(values, tuple))
    refuse_too_many(listed * points_to_search(params))
    return params


def points_to_search(params: Mapping[str, Any]) -> int:
    """For each combination of the listed values: the most `cases` that a range asks for."""
    ranges = {name: span for name, span in params.items() if isinstance(span, Range)}
    if not ranges:
        return 1
    return max(span.cases or 0 for span in ranges.values()) or min(enough(ranges), _MOST_BY_DEFAULT)


def _read(name: str, value: Any) -> Range | tuple[Any, ...]:
    if not name.isidentifier():
        raise InputError(f"{name!r} cannot be the name of a parameter.")
    if isinstance(value, Mapping):
        return _range(name, value)
    if value == []:
        raise InputError(f"The list of values for {name} is empty.")
    return tuple(value) if isinstance(value, list) else (value,)


def _range(name: str, table: Mapping[str, Any]) -> Range:
    for key in table:
        if key not in _RANGE_KEYS:
            raise InputError(f"The range of {name} has no key {key!r}. {nearest(key, _RANGE_KEYS)}")
    low, high = table.get("min", ""), table.get("max", "")
    finite = all(
        type(end) in (int, float) and abs(end) <= sys.float_info.max for end in (low, high)
    )
    if not finite or low >= high:
        raise InputError(f"The range of {name} needs finite numbers min < max; got {dict(table)}.")
    if type(low) is not type(high):
        low, high = float(low), float(high)
    return Range(low, high, read_cases(table.get("cases")))
