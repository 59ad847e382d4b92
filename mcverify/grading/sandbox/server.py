"""The process from which confined children are forked, in a hundredth of Python's start-up time.

It is told nothing but policies, so a child inherits no target and no other student's work. For
each request it forks a keeper, which stays outside the child's confinement, reports how the child
ended, and kills all that it started. The keeper does that too when the worker dies.
"""

import contextlib
import gc
import importlib
import json
import os
import select
import signal
import socket
import sys
import traceback
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from ...checks import KINDS
from ...subjects import child
from . import layers, linux, usage
from .policy import Policy, Request, system_paths

MAX_REQUEST = 2**17
_PRELOADED = (
    "subjects.loading", "subjects.program", "grading.watch",
    *(f"checks.{kind}.drivers" for kind in KINDS),
)  # fmt: skip
_NOT_FOUND = 127


def main() -> None:
    for name in _PRELOADED:
        with contextlib.suppress(ModuleNotFoundError):
            importlib.import_module(f"mcverify.{name}")
    system = system_paths()
    requests = socket.socket(fileno=os.dup(0))
    gc.freeze()  # A collection in a child would copy every page that it walks through.
    while True:
        message, descriptors, _, _ = socket.recv_fds(requests, MAX_REQUEST, 4)
        with contextlib.suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
        if not message:
            return
        if not os.fork():
            requests.close()
            _and_exit(_keep, json.loads(message), descriptors, system)
        for descriptor in descriptors:
            os.close(descriptor)


def _and_exit(work: Callable[..., None], *arguments: Any) -> NoReturn:
    try:
        work(*arguments)
    except BaseException:
        traceback.print_exc(limit=0)
        os._exit(1)
    os._exit(0)


def _keep(request: Request, descriptors: list[int], system: tuple[str, ...]) -> None:
    control, *pipes = descriptors
    for number, pipe in enumerate(pipes):
        os.dup2(pipe, number)
        os.close(pipe)
    policy = Policy(**request["policy"])
    policy = replace(policy, readable=(*system, *policy.readable))
    keeper = os.getpid()
    os.setsid()
    with contextlib.suppress(OSError):  # Orphans then stay below this process.
        linux.prctl(linux.PR_SET_CHILD_SUBREAPER, 1)
    layers.unshare(policy)
    first = _fork(_be_first, control) if "processes" in policy.layers else None
    pid = _fork(_be_child, control, policy, request["command"], keeper)
    os.closerange(0, 3)
    try:
        status = _await(control, pid)
    finally:
        _kill_all(pid, first)
    os.write(control, b"%d" % (-signal.SIGKILL if status is None else status))


def _fork(work: Callable[..., None], *arguments: Any) -> int:
    return os.fork() or _and_exit(work, *arguments)


def _be_first(control: int) -> None:
    """Be process 1, whose end kills the others. The child cannot be, as it would ignore signals."""
    os.close(control)
    os.closerange(0, 3)
    linux.prctl(linux.PR_SET_PDEATHSIG, signal.SIGKILL)
    linux.prctl(linux.PR_SET_DUMPABLE, 0)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    while True:
        signal.pause()


def _be_child(control: int, policy: Policy, command: list[str] | None, keeper: int) -> None:
    os.setsid()
    layers.confine(policy, keeper)
    layers.check_usable(policy, np.__file__, sys.executable)
    os.write(control, b"%d" % keeper)
    os.close(control)  # No student's code has run yet, and none can reach the keeper's line.
    if command is None:
        child.main()
    elif command:
        os.dup2(2, 1)
        try:
            os.execvp(command[0], command)
        except OSError as error:
            print(f"Cannot start {command[0]}: {error.strerror}.", file=sys.stderr)
            os._exit(_NOT_FOUND)


def _await(control: int, pid: int) -> int | None:
    """Pass the worker's signals on until the child ends, or the worker says to stop or dies."""
    woken, wake = os.pipe()
    os.set_blocking(wake, False)
    signal.set_wakeup_fd(wake)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    while True:
        ended, status = os.waitpid(pid, os.WNOHANG)
        if ended:
            return os.waitstatus_to_exitcode(status)
        if control not in select.select([control, woken], [], [])[0]:
            os.read(woken, 2**10)
        elif message := os.read(control, 2**4):
            os.kill(pid, int(message))
        else:
            return None


def _kill_all(pid: int, first: int | None) -> None:
    with contextlib.suppress(OSError):
        os.killpg(pid, signal.SIGKILL)
    with contextlib.suppress(ChildProcessError):
        while True:
            for other in usage.descendants(os.getpid()) if first is None else [first]:
                with contextlib.suppress(OSError):
                    os.kill(other, signal.SIGKILL)
            os.wait()


if __name__ == "__main__":
    main()
