"""Forecast a subject's time, and tell one that hangs from one that is slow."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..errors import SubjectTimeoutError, TooSlowError
from ..subjects.base import Code

# Tolerances on time. A run that outlasts its forecast by this factor has hung: code that takes
# quadratic time and a machine that turns busy stay well below it.
_HANG_FACTOR = 20
# How far the time of a draw may rise from one stage to the next for no reason of the subject's.
_SLOWDOWN = 4
# A pause, such as a late import or a garbage collection, that is never held against a subject.
_PAUSE_SECONDS = 0.5


def has_hung(seconds: float, expected: float) -> bool:
    return seconds > _HANG_FACTOR * expected + _PAUSE_SECONDS


@contextmanager
def trial_calls(subject: Code, expected: float) -> Iterator[None]:
    """Around calls that should take `expected` seconds: a timeout is an error only for a hang."""
    left = subject.seconds_left
    try:
        yield
    except SubjectTimeoutError:
        if left > _HANG_FACTOR * expected:
            raise
        raise TooSlowError(
            f"The subject is too slow: a few calls took the whole timeout of {subject.timeout:g} s."
        ) from None


class Pace:
    """The seconds that a subject takes for a draw: `forecast`, if trial calls have shown that."""

    def __init__(self, subject: Code, forecast: float | None) -> None:
        self._subject, self._forecast = subject, forecast
        self._latest, self._latest_count = forecast or 0.0, 0

    def attempt(self, count: int, draw: Callable[[], None]) -> bool:
        """Make `count` draws by calling `draw`, and say whether there was time for them.

        A hang raises `SubjectTimeoutError`. A stage that overran by less, but by more than slow
        code explains, raises `TooSlowError`: the earlier stages are then no ground for a pass.
        """
        subject, forecast = self._subject, self._forecast
        if forecast is not None and forecast * count > subject.seconds_left:
            return False
        before = subject.seconds
        try:
            draw()
        except SubjectTimeoutError:
            # A stage may be many runs of a driver, and only the last of them is in question.
            expected = min((forecast or 0) * count, _SLOWDOWN * subject.longest_run)
            if forecast is None or has_hung(subject.last_run, expected):
                raise
            # In quadratic time, a draw slows by the factor by which the stage has grown.
            slowdown = max(_SLOWDOWN, 2 * count / max(self._latest_count, 1))
            if subject.seconds - before > slowdown * self._latest * count + _PAUSE_SECONDS:
                raise TooSlowError(
                    "Larger calls took far longer than those before, and ran into the timeout of "
                    f"{subject.timeout:g} s. Is there an endless loop?"
                ) from None
            return False
        self._latest, self._latest_count = (subject.seconds - before) / max(count, 1), count
        # One pause must not make the remaining stages look unaffordable.
        limit = self._latest if forecast is None else _SLOWDOWN * forecast
        self._forecast = min(self._latest, limit)
        return True
