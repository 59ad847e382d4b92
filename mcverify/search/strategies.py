"""Hypothesis strategies as a space to search.

Every strategy, however it is mapped, filtered or composed, is built from a few primitive choices,
which Hypothesis asks of a backend. Its own backend seldom visits the middle decades of a wide
range, mixes in constants from whatever source files are loaded, and caches those on disk. So the
search registers a backend that answers with numbers of its own.

Hypothesis documents the interface of backends, but does not promise to keep it. No stable interface
tells a strategy's bounds, or whether it can give a certain value.
"""

import functools
import math
import os
from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from hypothesis import (
    HealthCheck,
    Phase,
    Verbosity,
    currently_in_test_context,
    given,
    seed,
    settings,
)
from hypothesis.errors import InvalidArgument
from hypothesis.internal.conjecture.providers import AVAILABLE_PROVIDERS, PrimitiveProvider
from hypothesis.strategies import DrawFn, SearchStrategy, booleans, composite

from ..errors import InputError
from ..words import clip
from .points import Choose, Space
from .ranges import Range

# Where a range has no end, or an open one at 0, it stops here. Integers are still exact as
# doubles, and no square overflows. An end that the user gives is always tried.
FAR = 10**15
_ENDLESS, _NEXT_TO_ZERO = 1.7e308, 2.3e-308
# A biased coin is drawn as one of so many equally likely numbers.
_ODDS = 16
_LONGEST_TEXT = 8


@dataclass
class _Request:
    """One point to build. `name` is the parameter being drawn, and None before the first."""

    strategies: Mapping[str, SearchStrategy[Any]]
    choose: Choose
    name: str | None = None
    params: dict[str, Any] | None = None
    choices: Counter[str | None] = field(default_factory=Counter)


_request: ContextVar[_Request] = ContextVar("request")


def space_of(strategies: Mapping[str, SearchStrategy[Any]], fixed: Mapping[str, Any]) -> Space:
    """Parameters by name. A strategy named "" gives a dict of several."""

    def build(request: _Request) -> None:
        _request.set(request)
        _hypothesis_test()()

    def space(choose: Choose) -> Mapping[str, Any] | None:
        request = _Request(strategies, choose)
        if currently_in_test_context():  # Hypothesis refuses nested tests, but only in one thread.
            _other_thread(os.getpid()).submit(build, request).result()
        else:
            build(request)
        return None if request.params is None else request.params | dict(fixed)

    return space


@functools.cache
def _other_thread(pid: int) -> ThreadPoolExecutor:
    """One for each process, since Hypothesis collects all garbage when it meets a new thread."""
    return ThreadPoolExecutor(1)


@functools.cache
def _hypothesis_test() -> Callable[[], None]:
    """A test that fills in the current request, whatever settings profile is loaded."""
    AVAILABLE_PROVIDERS["mcverify"] = f"{__name__}._Backend"

    own = settings(
        backend="mcverify", max_examples=2, phases=[Phase.generate], database=None, deadline=None,
        suppress_health_check=list(HealthCheck), verbosity=Verbosity.quiet, print_blob=False,
    )  # fmt: skip
    return seed(0)(own(given(_parameters())(_keep)))


def _keep(params: dict[str, Any] | None) -> None:
    if params is not None:
        _request.get().params = params


@composite
def _parameters(draw: DrawFn) -> dict[str, Any] | None:
    """None in every example but the backend's first. Hypothesis begins with one of its own."""
    request, params = _request.get(), dict[str, Any]()
    request.name = None
    if not draw(booleans()):
        return None
    for name, strategy in request.strategies.items():
        request.name = name
        try:
            value = draw(strategy)
        except InvalidArgument as error:
            raise InputError(f"The strategy for {name or 'params'} is wrong: {error}") from None
        params |= {name: value} if name else _named(value)
    return params


def _named(value: Any) -> dict[str, Any]:
    if not (isinstance(value, Mapping) and all(isinstance(name, str) for name in value)):
        raise InputError(
            f"A single strategy as params must give dicts of parameters; got {clip(repr(value))}. "
            "For one parameter, write params={'a': strategy}."
        )
    return dict(value)


class _Backend(PrimitiveProvider):
    """Answers each choice of the current request with a number from the search."""

    def _number(self, low: float, high: float) -> Any:
        request = _request.get()
        request.choices[request.name] += 1
        return request.choose(f"{request.name}#{request.choices[request.name]}", Range(low, high))

    def draw_boolean(self, p: float = 0.5) -> bool:
        request = _request.get()
        if request.name is None:  # The first choice of `_parameters`, which is true only once.
            request.choices[None] += 1
            return request.choices[None] == 1
        if not 0 < p < 1:
            return p >= 1
        if p == 0.5:
            return bool(self._number(0, 1))
        return self._number(0, _ODDS - 1) >= min(max(round(_ODDS * (1 - p)), 1), _ODDS - 1)

    def draw_integer(
        self, min_value: int | None = None, max_value: int | None = None, **hints: Any
    ) -> int:
        low = min(0, max_value or 0) - FAR if min_value is None else min_value
        return self._number(low, max(0, low) + FAR if max_value is None else max_value)

    def draw_float(
        self, *, min_value: float = -math.inf, max_value: float = math.inf, **hints: Any
    ) -> float:
        low, high = float(min_value), float(max_value)
        if low < -_ENDLESS < high:
            low = max(-_ENDLESS, FAR * min(-1.0, high))
        if low < _ENDLESS < high:
            high = min(_ENDLESS, FAR * max(1.0, low))
        if not math.isfinite(low) or not math.isfinite(high):
            raise InvalidArgument("it has no finite values.")
        if 0 < low < _NEXT_TO_ZERO:
            low = max(low, (high if high < 0.5 else 1.0) / FAR)
        if 0 < -high < _NEXT_TO_ZERO:
            high = min(high, (low if low > -0.5 else -1.0) / FAR)
        return self._number(low, high)

    def draw_string(self, intervals: Any, *, min_size: int = 0, max_size: int = 2**31) -> str:
        return "".join(chr(intervals[i]) for i in self._indices(len(intervals), min_size, max_size))

    def draw_bytes(self, min_size: int = 0, max_size: int = 2**31) -> bytes:
        return bytes(self._indices(256, min_size, max_size))

    def _indices(self, choices: int, fewest: int, most: int) -> list[int]:
        length = self._number(fewest, min(most, fewest + _LONGEST_TEXT)) if choices else 0
        return [self._number(0, choices - 1) for _ in range(length)]
