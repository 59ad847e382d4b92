"""How a child is started, timed and stopped. Grading puts a confined child in its place."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import IO, Protocol

from ..errors import InputError
from .source import Source

CHILD = (sys.executable, "-P", "-B", "-m", "mcverify.subjects.child")
_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "MPLBACKEND": "Agg",
    "PYTHONHASHSEED": "0",
}


class Process(Protocol):
    """A running child."""

    stdin: IO[bytes]
    stdout: IO[bytes]
    stderr: IO[bytes]

    def clock(self) -> float:
        """The seconds by which its time is counted."""

    def watch(self) -> None:
        """Called often during a wait. It raises `SubjectError` if a limit has been passed."""

    def signal(self, number: int) -> None:
        """Send it a signal, if it still runs."""

    def stop(self, patience: float = 0) -> int:
        """End it and all that it started, after waiting so long. Give its status."""


class Plain:
    """An ordinary child, timed by the wall clock."""

    def __init__(self, command: Sequence[str], folder: Path, variables: Mapping[str, str]) -> None:
        pipe = subprocess.PIPE
        self._popen = popen = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=pipe, cwd=folder, env=variables,
            start_new_session=True,
        )  # fmt: skip
        assert popen.stdin is not None
        assert popen.stdout is not None
        assert popen.stderr is not None
        self.stdin, self.stdout, self.stderr = popen.stdin, popen.stdout, popen.stderr

    def clock(self) -> float:
        return time.perf_counter()

    def watch(self) -> None:
        return None

    def signal(self, number: int) -> None:
        self._popen.send_signal(number)

    def stop(self, patience: float = 0) -> int:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._popen.wait(patience)
        with contextlib.suppress(OSError):
            if hasattr(os, "killpg"):
                os.killpg(self._popen.pid, signal.SIGKILL)
            self._popen.kill()
        return self._popen.wait()


class Launch:
    """The ordinary way to start a child. `prepare` runs in it before the subject is loaded."""

    prepare: Callable[[], None] | None = None

    def of(self, source: Source) -> "Launch":
        """The launch for `source`. A task may have a second subject, such as a baseline."""
        return self

    def start(self, scratch: Path) -> Process:
        return Plain(CHILD, scratch, environment(os.environ))

    def observe(self, message: object) -> None:
        """Called with each message from the child, before it is acted on."""

    def refusal(self, message: str, problem: str) -> Exception:
        """What to raise when the child cannot find the subject, or tell how to call it.

        `problem` is the `message` without its advice on the command line.
        """
        return InputError(message)


def environment(inherited: Mapping[str, str]) -> dict[str, str]:
    """The variables of a child."""
    variables = {**inherited, **_ENVIRONMENT}
    if "PYTHONPATH" in variables:  # Its relative entries would break in the scratch folder.
        entries = variables["PYTHONPATH"].split(os.pathsep)
        variables["PYTHONPATH"] = os.pathsep.join(str(Path(e).resolve()) for e in entries)
    return variables


def ending(status: int) -> str:
    """``exited with status 3``."""
    if status < 0:
        return f"was killed by signal {-status} ({signal.strsignal(-status)})"
    return f"exited with status {status}"
