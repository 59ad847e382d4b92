"""Bound the time of a target's own code, so that one that hangs ends as ``inconclusive``."""

import os
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..errors import NoEvidenceError
from ..subjects.alarm import Alarm, alarm_after

# A short timeout is meant for the subject. One piece of work on the target gets at least this long.
LEAST_SECONDS = 10.0
_seconds: ContextVar[float | None] = ContextVar("target timeout", default=None)


def limit(timeout: float) -> float:
    return max(timeout, LEAST_SECONDS)


@contextmanager
def limited_to(seconds: float | None) -> Iterator[None]:
    """Set the limit of each piece of work on a target within the block."""
    token = _seconds.set(seconds and limit(seconds))
    try:
        yield
    finally:
        _seconds.reset(token)


def too_slow(seconds: float) -> NoEvidenceError:
    return NoEvidenceError(
        f"The target's own code did not return within {seconds:g} s, so there is nothing to judge "
        "by. Give the target another way, such as by a table or a trusted sample, or raise the "
        "timeout."
    )


@contextmanager
def bounded() -> Iterator[None]:
    """Interrupt the Python code in the block at the limit."""
    seconds = _seconds.get()
    if seconds is None:
        yield
        return
    try:
        with limited_to(None), alarm_after(seconds):
            yield
    except Alarm:
        raise too_slow(seconds) from None


def rehearse(work: Callable[[], object]) -> None:
    """Do `work` in a forked copy of this process, and raise if it outlasts the limit.

    Nothing can interrupt compiled code in this process. Without ``fork`` this does nothing.
    """
    seconds = _seconds.get()
    if seconds is None or not hasattr(os, "fork"):
        return
    deadline, child = time.monotonic() + seconds, os.fork()
    if not child:
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(int(seconds) + 1)  # It must end even if its parent is killed.
            with limited_to(None):
                work()
        finally:
            os._exit(0)
    ended = False
    try:
        while not (ended := bool(os.waitpid(child, os.WNOHANG)[0])):
            if time.monotonic() > deadline:
                raise too_slow(seconds)
            time.sleep(0.005)
    finally:
        if not ended:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
