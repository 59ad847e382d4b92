"""A program that seeds itself from the clock, made to act like one with a fixed seed.

Its calls give the same draws within one second, and other draws in the next. Pooled, those repeats
would fail a correct program. So pilot runs look for a repeat. If there is one, the same output is
returned at every call, and the checks judge a single call. If the program is too slow for the
pilots to tell, its runs are started over a second apart.
"""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

_PILOT_DRAWS = 1024
# Of three runs that start within a second, two read the same time. A cold start may take two more.
_PILOTS, _MOST_PILOTS = 3, 5
_CLOCK_TICK = 1.0
# A tenth longer than a tick, because the moment at which a run reads the clock varies.
_START_INTERVAL = 1.1 * _CLOCK_TICK
# Two outputs that agree in this many values besides the commonest did not do so by chance.
_VARIED = 50


class ClockSeedGuard:
    """Calls `program`, but only once for the same arguments if it is seen to repeat itself."""

    def __init__(self, program: Callable[..., Any], warnings: list[str]) -> None:
        self._program, self._warnings = program, warnings
        self._repeats: bool | None = None
        self._last: tuple[str, Any] = ("", None)
        self._started, self._interval = -math.inf, 0.0

    def __call__(self, **values: Any) -> Any:
        if self._repeats is None:
            self._repeats = self._pilot({**values, "n": _PILOT_DRAWS} if "n" in values else values)
            if self._repeats:
                self._warnings.append(
                    "The program repeats its output, so its seed is fixed or comes from the "
                    "clock. Have it take {seed}."
                )
        if not self._repeats:
            return self._run(values)
        if self._last[0] == repr(values) and isinstance(self._last[1], np.ndarray):
            return self._last[1]
        self._last = repr(values), self._program(**values)
        return self._last[1]

    def _run(self, values: dict[str, Any]) -> Any:
        if (wait := self._started + self._interval - time.monotonic()) > 0:
            time.sleep(wait)
        self._started = time.monotonic()
        return self._program(**values)

    def _pilot(self, values: dict[str, Any]) -> bool:
        previous, starts, slow = None, list[float](), 0
        while len(starts) < _MOST_PILOTS and slow < 2:
            output = self._run(values)
            starts.append(self._started)
            if not isinstance(output, np.ndarray):
                return False
            if previous is not None and np.array_equal(output, previous):
                return (
                    output.size - np.unique(output, return_counts=True)[1].max(initial=0) >= _VARIED
                )
            if len(starts) >= _PILOTS and starts[-1] - starts[-_PILOTS] < _CLOCK_TICK:
                return False
            previous = output
            slow += time.monotonic() - self._started >= _CLOCK_TICK / 2
        self._interval = _START_INTERVAL
        return False
