"""A subject in a child process, which can hang, crash or print without harm to the parent."""

import contextlib
import os
import pickle
import tempfile
import threading
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, Self

from ..errors import SubjectError, SubjectTimeoutError
from ..options import Options
from . import wire
from .base import Code
from .callee import Driver
from .child import WHERE_SIGNAL, Loaded, hang_traceback
from .contract import Contract
from .launch import Launch, Process, ending
from .seeding import Position
from .source import Source

# Neither starting Python nor the subject's imports count against its timeout, so that a busy
# machine cannot turn a short timeout into an error.
START_SECONDS = 120.0
MIN_LOAD_SECONDS = 20.0
_TICK = 0.05
_STDERR_KEPT = 2000


class StderrTail(threading.Thread):
    """Drains a pipe, and keeps only the end of what came."""

    def __init__(self, stream: IO[bytes]) -> None:
        super().__init__(daemon=True)
        self._stream, self._kept = stream, b""
        self.start()

    def run(self) -> None:
        with self._stream as stream:
            while chunk := os.read(stream.fileno(), 2**16):
                self._kept = (self._kept + chunk)[-_STDERR_KEPT:]

    def text(self, patience: float = 1.0) -> str:
        self.join(patience)
        return self._kept.decode(errors="replace")


def join_within(process: Process, thread: threading.Thread, seconds: float) -> bool:
    """Wait for `thread` while `process` has used less than `seconds`. Say whether it ended."""
    deadline = process.clock() + seconds
    thread.join(min(seconds, _TICK))
    while thread.is_alive() and process.clock() < deadline:
        process.watch()
        thread.join(_TICK)
    return not thread.is_alive()


class Remote(Code):
    """Code in a child process whose working folder is a scratch folder."""

    def __init__(
        self,
        source: Source,
        contract: Contract,
        params: Mapping[str, Any],
        options: Options,
        launch: Launch | None = None,
    ) -> None:
        super().__init__(source.label, params, options)
        self._launch = (launch or Launch()).of(source)
        self._load_seconds = max(options.timeout, MIN_LOAD_SECONDS)
        source = replace(source, folder=source.folder.resolve())
        self._what = (source, contract, dict(params), options.seed, self._load_seconds)
        self._cleanup = contextlib.ExitStack()

    def __enter__(self) -> Self:
        try:
            self._start()
            late = SubjectTimeoutError(
                f"Loading {self.label} did not finish within the timeout "
                f"of {self._load_seconds:g} s."
            )
            self._exchange(None, START_SECONDS, late)
            request = (self._launch.prepare, *self._what)
            about: Loaded = self._exchange(request, self._load_seconds, late)
        except BaseException:
            self._cleanup.close()
            raise
        self.roles, self.call = frozenset(about["roles"]), str(about["call"])
        self.warnings += map(str, about["warnings"])
        return self

    def __exit__(self, *exception: object) -> None:
        self._cleanup.close()

    def clock(self) -> float:
        return self._process.clock()

    def _drive(self, driver: Driver, position: Position, args: Mapping[str, Any]) -> Any:
        return self._exchange((driver, position, args), self.seconds_left, self.timed_out())

    def _start(self) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="mcverify-", ignore_cleanup_errors=True)
        self._process = self._launch.start(Path(self._cleanup.enter_context(scratch)))
        self._cleanup.callback(self._stop)
        self._stderr = StderrTail(self._process.stderr)

    def _exchange(self, request: Any, seconds: float, late: SubjectError) -> Any:
        """Send a request and wait for the reply. A thread does the waiting, as pipes can block."""
        data = None if request is None else pickle.dumps(request)
        outcome: list[Any] = []

        def send_and_receive() -> None:
            try:
                if data is not None:
                    wire.send_bytes(self._process.stdin, data)
                outcome.append(wire.receive(self._process.stdout))
            except (EOFError, OSError, ValueError) as error:
                outcome.append(error)

        self._exchanger = threading.Thread(target=send_and_receive, daemon=True)
        self._exchanger.start()
        if not join_within(self._process, self._exchanger, seconds):
            late.traceback = self._stop_with_traceback()
            raise late
        self._launch.observe(outcome[0])
        match outcome[0]:
            case {"ok": value}:
                return value
            case {"error": str(message), "traceback": str(traceback), "raised": str(raised)}:
                raise SubjectError(message, traceback, raised)
            case {"input": str(message), "problem": str(problem)}:
                raise self._launch.refusal(message, problem)
            case EOFError() | OSError():
                how = ending(self._stop(patience=2))
                raise SubjectError.of_process(
                    f"The subject's process {how} before it returned.", self._stderr.text()
                )
        raise SubjectError(f"The subject's process sent an unusable reply: {outcome[0]!s:.200}.")

    def _stop_with_traceback(self) -> str:
        """Stop the child by a signal on which it first says which lines it was running."""
        if WHERE_SIGNAL is not None:
            self._process.signal(WHERE_SIGNAL)
        self._stop(patience=1 if WHERE_SIGNAL else 0)
        return hang_traceback(self._stderr.text())

    def _stop(self, patience: float = 0) -> int:
        status = self._process.stop(patience)
        self._exchanger.join(1)
        if not self._exchanger.is_alive():  # Closing a pipe that a thread still reads would block.
            for pipe in (self._process.stdin, self._process.stdout):
                with contextlib.suppress(OSError):
                    pipe.close()
        return status
