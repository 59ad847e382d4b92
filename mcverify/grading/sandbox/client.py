"""Start confined children, and find out which layers this system offers."""

import atexit
import contextlib
import dataclasses
import functools
import json
import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from ...errors import SubjectError
from ...subjects.launch import CHILD, Plain, Process, environment
from .policy import LAYERS, Policy, Request

# All other variables stay out, because they may hold the teacher's tokens.
_VARIABLES = (
    "PATH", "LANG", "LC_", "TZ", "PYTHONPATH", "PYTHONHOME", "PYTHONUSERBASE", "LD_LIBRARY_PATH",
    "DYLD_LIBRARY_PATH", "R_HOME", "R_LIBS", "JAVA_HOME", "JULIA_DEPOT_PATH", "SYSTEMROOT",
)  # fmt: skip
_PIPE_BYTES = 2**20
# A longer gap between two polls means that the worker was held up, and is not charged to the child.
_LONGEST_TICK = 0.1
_POLLS_PER_MEMORY_CHECK = 4


class SandboxError(RuntimeError):
    """A child could not be confined, so nothing was run in it."""


def start(policy: Policy, command: Sequence[str] | None = None) -> Process:
    """A child that serves a subject, or runs `command`."""
    if sys.platform == "linux":
        return Confined(policy, command)
    homes = dict.fromkeys(("HOME", "TMPDIR"), policy.folder)
    return Plain(command or CHILD, Path(policy.folder), _variables() | homes)


@functools.cache
def available() -> tuple[str, ...]:
    """The layers that work here, found by trying each."""
    found: tuple[str, ...] = ()
    for layer in LAYERS if sys.platform == "linux" else ():
        with tempfile.TemporaryDirectory() as folder, contextlib.suppress(SandboxError):
            probe = Confined(Policy(folder, layers=(*found, layer)), [])
            with probe.stdin, probe.stdout, probe.stderr:
                probe.stop()
            found += (layer,)
    return found


class Confined:
    """A child of the server. Its clock counts CPU time and sleep, but not the wait for a core."""

    def __init__(self, policy: Policy, command: Sequence[str] | None) -> None:
        import fcntl

        policy = dataclasses.replace(policy, folder=os.path.realpath(policy.folder))
        self._memory = policy.memory
        self._control, theirs = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        (their_in, stdin), (stdout, their_out), (stderr, their_err) = (os.pipe() for _ in "ioe")
        with contextlib.suppress(OSError):
            fcntl.fcntl(stdout, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        self.stdin: IO[bytes] = os.fdopen(stdin, "wb")
        self.stdout: IO[bytes] = os.fdopen(stdout, "rb")
        self.stderr: IO[bytes] = os.fdopen(stderr, "rb")
        words = None if command is None else list(command)
        request = json.dumps(Request(policy=dataclasses.asdict(policy), command=words))
        passed = [theirs.detach(), their_in, their_out, their_err]
        try:
            socket.send_fds(_server(), [request.encode()], passed)
        finally:
            for descriptor in passed:
                os.close(descriptor)
        self._keeper = int(self._control.recv(2**4) or 0)
        if self._keeper <= 1:  # No number, or the status of a child that gave up.
            with self._control, self.stdin, self.stdout, self.stderr:
                said = self.stderr.read().decode(errors="replace").strip()
            raise SandboxError(f"A child could not be confined: {said or 'its server died'}")
        self._status: int | None = None
        self._computed = self._slept = 0.0
        self._last_poll, self._polls = time.monotonic(), 0

    def clock(self) -> float:
        from . import usage

        if self._status is None:
            self._computed = max(self._computed, usage.seconds_below(self._keeper))
        return self._computed + self._slept

    def watch(self) -> None:
        from . import usage

        before, self._last_poll = self._last_poll, time.monotonic()
        # A child whose reply lies unread is waiting for us.
        if not (usage.is_running(self._keeper) or _holds_data(self.stdout)):
            self._slept += min(self._last_poll - before, _LONGEST_TICK)
        self._polls += 1
        check_memory = self._polls % _POLLS_PER_MEMORY_CHECK == 0
        if check_memory and usage.memory_below(self._keeper) > self._memory * 2**20:
            self.stop()
            raise SubjectError(f"The subject used more than {self._memory:,} MB of memory.")

    def signal(self, number: int) -> None:
        with contextlib.suppress(OSError):
            self._control.send(b"%d" % number)

    def stop(self, patience: float = 0) -> int:
        if self._status is None:
            self._status = -signal.SIGKILL
            with self._control, contextlib.suppress(OSError, ValueError):
                if not _events(self._control.fileno(), patience):
                    self._control.shutdown(socket.SHUT_WR)
                self._status = int(self._control.recv(2**4))
        return self._status


def _events(descriptor: int, seconds: float) -> int:
    poll = select.poll()
    poll.register(descriptor, select.POLLIN)
    return sum(events for _, events in poll.poll(1000 * seconds))


def _holds_data(pipe: IO[bytes]) -> bool:
    return bool(_events(pipe.fileno(), 0) & select.POLLIN)


def _variables() -> dict[str, str]:
    import site

    kept = {name: value for name, value in os.environ.items() if name.startswith(_VARIABLES)}
    return environment({"PYTHONUSERBASE": site.getuserbase(), **kept})


def _server() -> socket.socket:
    """The line to this process's server, which is started when first needed or found dead."""
    process, line = _started()
    if process.poll() is None:
        return line
    _started.cache_clear()
    return _started()[1]


@functools.cache
def _started() -> tuple["subprocess.Popen[bytes]", socket.socket]:
    ours, theirs = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    with theirs:
        process = subprocess.Popen(
            [*CHILD[:-1], f"{__package__}.server"],
            stdin=theirs.fileno(), stdout=subprocess.DEVNULL, cwd="/", env=_variables(),
            start_new_session=True,
        )  # fmt: skip
    atexit.register(process.wait)
    atexit.register(ours.close)  # This runs first, and tells the server to end.
    return process, ours
