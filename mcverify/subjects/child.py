"""The child process: it loads the subject and runs the drivers that the parent sends.

Requests are pickles, because the parent is trusted. Replies are not.
"""

import faulthandler
import os
import pickle
import re
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any, TypedDict

from ..errors import AmbiguousCallError, InputError, SubjectError
from . import wire
from .callee import Callee, blame_subject, is_ours

# On this signal the child writes its stack to standard error and dies, even in compiled code.
WHERE_SIGNAL = getattr(signal, "SIGUSR1", None)
_STACK = "Stack (most recent call first):"
_FRAME = re.compile(r'  File "(.*)", line \d+ in .*')


class Loaded(TypedDict):
    """The reply to the first request, which loads the subject."""

    roles: list[str]
    call: str
    warnings: list[str]


def main() -> None:
    from .loading import load

    sys.argv = [""]
    requests, replies = _private_pipes()
    if WHERE_SIGNAL is not None:
        faulthandler.register(WHERE_SIGNAL, all_threads=False, chain=True)
    threading.Thread(target=_exit_with_parent, args=(os.getppid(),), daemon=True).start()
    wire.send(replies, {"ok": None})
    loaded: list[Callee] = []

    def start(prepare: Callable[[], None] | None, *what: Any) -> Loaded:
        if prepare is not None:
            prepare()
        with blame_subject():
            callee = load(*what)
        loaded.append(callee)
        roles = sorted(callee.roles)
        return {"roles": roles, "call": callee.binding.text, "warnings": callee.warnings}

    while True:
        try:
            request = pickle.loads(wire.receive_bytes(requests))
        except EOFError:
            os._exit(0)  # The subject's threads and exit handlers must not hold the child up.
        try:
            reply: dict[str, object] = {"ok": (loaded[0].drive if loaded else start)(*request)}
        except SubjectError as error:
            reply = {"error": str(error), "traceback": error.traceback, "raised": error.raised}
        except InputError as error:
            problem = error.problem if isinstance(error, AmbiguousCallError) else str(error)
            reply = {"input": str(error), "problem": problem}
        wire.send(replies, reply)


def hang_traceback(stderr: str) -> str:
    """The user's part of the stack with which a child's standard error ends."""
    frames = _FRAME.finditer(stderr.rpartition(_STACK)[2]) if _STACK in stderr else ()
    own = [f"{frame[0]}\n" for frame in frames if not is_ours(frame[1])]
    return "".join(["It was stopped at (most recent call last):\n", *own[::-1]]) if own else ""


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes aside, so that the subject's prints and `input()` cannot touch them."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return requests, replies


def _exit_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


if __name__ == "__main__":
    main()
