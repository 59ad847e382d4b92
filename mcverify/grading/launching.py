"""Start a student's subject, and build a student's program, in the sandbox."""

import os
import shutil
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from ..catalog import PACKAGE as REFERENCE
from ..errors import InputError, SubjectError
from ..subjects.launch import Launch, Process, ending
from ..subjects.program import split_command
from ..subjects.remote import StderrTail, join_within
from ..subjects.source import Source
from .sandbox import client
from .sandbox.policy import Policy
from .watch import FORBIDDEN, Watch

BUILD_SECONDS = 60.0


class Confinement(Launch):
    """Runs `source` under `policy`, and records what the marks depend on.

    `refused` says that the child could not tell how to call it. `shortcut` is the message on a
    forbidden call, and `shortcut_at_load` that on one made while the file was being loaded.
    """

    def __init__(self, source: Source, policy: Policy, watch: Watch) -> None:
        self.prepare, self.refused = watch, False
        self.shortcut = self.shortcut_at_load = ""
        self._source, self._policy = source, _with_program(policy, source.command)

    def of(self, source: Source) -> Launch:
        return self if source == self._source else Launch()  # A baseline is the teacher's code.

    def start(self, scratch: Path) -> Process:
        return client.start(replace(self._policy, folder=str(scratch)))

    def observe(self, message: object) -> None:
        match message:
            case {"error": str(text), "raised": raised} if raised == FORBIDDEN:
                self.shortcut = text
            case {"ok": {"at_load": str(text)}} if text:
                self.shortcut_at_load = text

    def refusal(self, message: str, problem: str) -> Exception:
        """A function's parameters are the student's doing, and a command's are the teacher's."""
        if self._source.command is not None:
            return InputError(message)
        self.refused = True
        return SubjectError(problem)


def build(command: str, policy: Policy) -> None:
    """Run `command` in the policy's folder, and raise `SubjectError` unless it succeeds."""
    words = split_command(command)
    if not (os.path.dirname(words[0]) or shutil.which(words[0])):
        raise InputError(f"The build needs {words[0]}, which is not on the PATH.")
    readable = tuple(path for path in policy.readable if path != policy.folder)
    policy = replace(_with_program(replace(policy, readable=readable), command), keep=True)
    process = client.start(policy, words)
    stderr, in_time = StderrTail(process.stderr), False
    with process.stdin, process.stdout:
        try:
            process.stdin.close()
            in_time = join_within(process, stderr, BUILD_SECONDS)
        finally:
            status = process.stop(patience=BUILD_SECONDS if in_time else 0)
    if status:
        how = ending(status) if in_time else f"did not end within {BUILD_SECONDS:g} s"
        raise SubjectError.of_process(f"The build, {command}, {how}.", stderr.text())


def reference_folder() -> Path:
    spec = find_spec(REFERENCE)
    assert spec is not None
    assert spec.origin is not None
    return Path(spec.origin).parent.resolve()


def _with_program(policy: Policy, command: str | None) -> Policy:
    """Show an interpreter or a compiler that is installed outside the system's folders."""
    program = next(iter(split_command(command)), "")
    installed = os.path.isabs(program) or not os.path.dirname(program)
    found = shutil.which(program) if installed else None
    if found is None:
        return policy
    shown = (os.path.abspath(found), str(Path(found).resolve().parent))
    return replace(policy, readable=(*policy.readable, *shown))
