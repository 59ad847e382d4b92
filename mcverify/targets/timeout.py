"""Bound the time of a target's own code, so that one that hangs ends as ``inconclusive``."""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from multiprocessing import Pipe
from typing import TypeVar

from ..errors import NoEvidenceError
from ..subjects.alarm import Alarm, alarm_after

Value = TypeVar("Value")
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


def in_a_fork(work: Callable[[], Value]) -> Value:
    """`work`, done in a copy of this process: nothing can interrupt compiled code in this one.

    Without ``fork`` only Python code is bounded. The work is the target's, which is trusted.
    """
    seconds = _seconds.get()
    if seconds is None or not hasattr(os, "fork"):
        with bounded():
            return work()
    ours, theirs = Pipe(duplex=False)
    child = os.fork()
    if not child:
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(int(seconds) + 1)  # It must end even if its parent is killed.
            try:
                theirs.send(work())
            except Exception as error:
                theirs.send(error)
        finally:
            os._exit(0)
    theirs.close()
    try:
        if not ours.poll(seconds):
            raise too_slow(seconds)
        reply = ours.recv()
    except EOFError:
        raise NoEvidenceError(
            "The target's own code crashed. Give the target another way."
        ) from None
    finally:
        ours.close()
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
    if isinstance(reply, Exception):
        raise reply
    return reply
