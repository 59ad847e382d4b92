"""Run a task at each value of its parameters, under the task's one alpha."""

from collections.abc import Mapping
from typing import Any

from ..options import Options
from ..result import Result
from ..search.points import Space, combinations
from ..search.ranges import Range
from ..search.search import Case, search, try_each
from .params import points_to_search


def run_cases(case: Case, params: Mapping[str, Any], options: Options) -> Result:
    """Try every combination of the listed values, and for each of them search the ranges."""
    ranges = {name: span for name, span in params.items() if isinstance(span, Range)}
    listed = combinations({name: v for name, v in params.items() if name not in ranges})
    if not ranges:
        return try_each(case, listed, options)

    def space(fixed: Mapping[str, Any]) -> Space:
        return lambda choose: {
            name: choose(name, ranges[name]) if name in ranges else fixed[name] for name in params
        }

    return search(case, [space(fixed) for fixed in listed], points_to_search(params), options)
