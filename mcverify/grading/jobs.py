"""One task on one submission. A job carries the files, so it can run on any machine."""

import contextlib
import functools
import hashlib
import os
import re
import sys
import tempfile
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .. import progress
from ..engine.execute import error_flags
from ..errors import InputError, SubjectError
from ..files import read_bytes
from ..options import Options
from ..render.content import telling_plots
from ..render.json import result_from, to_plain
from ..result import Check, Flag, Result, Verdict
from ..subjects.program import split_command
from ..subjects.source import Source
from ..suite.runner import error_result, run_guarded
from ..version import __version__
from . import finding, launching
from .assignment import MAX_OWN_BYTES, GradedTask, Rules
from .sandbox import client
from .sandbox.policy import Policy
from .watch import Watch

# The names of the checks in which the runner reports trouble that is not the subject's.
GRADER_ERRORS = ("input", "harness")
_MOST_CANDIDATES = 4
_LONGEST_TEXT, _MOST_WARNINGS = 4000, 20
_CONSTANT = "Every call returns the true value itself. An estimate should vary with the draws."
_PROGRAMS = (b"#!", b"\x7fELF")
# Running a task changes the working folder and the warning filters, and Dask uses threads.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class JobResult:
    """What a job found. `hold` says why a person must mark it; `remarks` are for the teacher."""

    result: Result
    hold: str = ""
    remarks: tuple[str, ...] = ()
    layers: tuple[str, ...] | None = None

    @property
    def is_grader_error(self) -> bool:
        return any(check.name in GRADER_ERRORS for check in self.result.checks)

    @property
    def is_final(self) -> bool:
        """Whether another run would find the same, even after the teacher has mended things."""
        return not (self.is_grader_error or Flag.MISSING_PACKAGE in self.result.flags)


@dataclass(frozen=True)
class Job:
    """`files` is None for a solution of the catalogue. `hidden` paths are kept from the child."""

    graded: GradedTask
    options: Options
    rules: Rules
    files: Mapping[str, bytes] | None
    hidden: tuple[str, ...] = ()
    setting: str = ""

    def failed(self, message: str, cause: str = "harness") -> JobResult:
        """The outcome of a job that could not be run."""
        return JobResult(error_result(self.graded.task, self.options, cause, message))


def digest(*parts: str | bytes) -> str:
    pieces = (part if isinstance(part, bytes) else ascii(part).encode() for part in parts)
    return hashlib.sha256(b"".join(hashlib.sha256(p).digest() for p in pieces)).hexdigest()[:32]


def setting_of(graded: GradedTask, options: Options, rules: Rules) -> str:
    """A digest of all that decides a result, apart from the submission. Points are not in it."""
    task = graded.task
    decisive = (
        task.kind, replace(task.source, folder=Path()), sorted(task.settings.items()), task.params,
        graded.places, graded.build, graded.signature, options, rules,
    )  # fmt: skip
    return digest(versions(), repr(decisive), *(read_bytes(p, MAX_OWN_BYTES) for p in graded.files))


@functools.cache
def versions() -> str:
    python = ".".join(map(str, sys.version_info[:2]))
    numbers = f"NumPy {version('numpy')}, SciPy {version('scipy')}"
    return f"mcverify {__version__}, Python {python}, {numbers}"


def run_job(job: Job) -> JobResult:
    """Never raises: whatever goes wrong is this job's outcome."""
    with _ONE_AT_A_TIME, progress.listening(None):
        started = time.perf_counter()
        try:
            if job.setting and job.setting != setting_of(job.graded, job.options, job.rules):
                raise InputError(
                    f"The worker ({versions()}) differs from the grader in its versions, or the "
                    "assignment's files have changed."
                )
            with tempfile.TemporaryDirectory(prefix="mcverify-", ignore_cleanup_errors=True) as tmp:
                folder = Path(tmp).resolve() / "submission"
                outcome = _Run(job, folder).outcome()
            result = _presentable(outcome.result, folder, time.perf_counter() - started)
            return replace(outcome, result=result, layers=client.available())
        except InputError as error:
            return job.failed(str(error), "input")
        except Exception as error:
            return job.failed(f"mcverify itself failed: {error!r}.")


class _Run:
    def __init__(self, job: Job, folder: Path) -> None:
        self.job, self.task = job, job.graded.task
        reference = launching.reference_folder()
        self.folder = reference if job.files is None else folder
        hidden = job.hidden if job.files is None else (*job.hidden, str(reference))
        self.policy = Policy(
            str(self.folder), (*job.rules.readable, str(self.folder)), hidden,
            job.rules.memory, job.rules.disk, client.available(),
        )  # fmt: skip
        self.watch = Watch(f"{self.folder}{os.sep}", job.graded.places, job.files is None)

    def outcome(self) -> JobResult:
        job = self.job
        if job.files is None:
            return self._try(finding.Candidate(self.task.source))
        self._unpack(job.files)
        try:
            if job.graded.build:
                launching.build(job.graded.build, self.policy)
            if self.task.source.command is not None:
                return self._try(self._program())
            found = finding.candidates(job.graded, self.folder, list(job.files), job.rules.file)
        except finding.MissingError as error:
            remarks = ("A person may yet find the work.",) if error.doubtful else ()
            return replace(job.failed(str(error), "missing"), remarks=remarks)
        except SubjectError as error:
            result = error_result(self.task, job.options, "build", str(error))
            return JobResult(
                replace(result, traceback=error.traceback, flags=(*error_flags(error),))
            )
        outcomes = [self._try(candidate) for candidate in found[:_MOST_CANDIDATES]]
        if len({_gist(outcome) for outcome in outcomes}) == 1 and len(found) == len(outcomes):
            return outcomes[0]
        verdicts = ", ".join(f"{o.result.subject} ({o.result.verdict})" for o in outcomes)
        return replace(outcomes[0], hold=f"Several files define the subject: {verdicts}.")

    def _unpack(self, files: Mapping[str, bytes]) -> None:
        """The child may run as another user, who must be able to read these."""
        aliases = {new: files[old] for new, old in finding.renamed(self.job.graded, list(files))}
        self.folder.mkdir()
        self.folder.parent.chmod(0o711)
        for name, content in {**files, **aliases}.items():
            path = self.folder / name
            if not path.resolve().is_relative_to(self.folder):
                raise InputError(f"{name!r} points outside the submission.")
            with contextlib.suppress(OSError):  # A name that cannot be a file here is not needed.
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
                path.chmod(0o755 if content.startswith(_PROGRAMS) else 0o644)
        for folder, _, _ in os.walk(self.folder):
            os.chmod(folder, 0o755)

    def _program(self) -> finding.Candidate:
        program = split_command(self.task.source.command)[0]
        is_own = os.path.dirname(program) and not os.path.isabs(program)
        if is_own and not os.access(self.folder / program, os.X_OK):
            raise finding.MissingError(f"The submission has no program {program}.", True)
        return finding.Candidate(replace(self.task.source, folder=self.folder))

    def _try(self, candidate: finding.Candidate) -> JobResult:
        result, launch = self._run(candidate.source)
        if launch.refused and candidate.by_position:
            result, launch = self._run(replace(candidate.source, call=candidate.by_position))
        remarks = []
        if launch.refused:
            remarks.append("The subject could not be called as the assignment states.")
            if signature := self.job.graded.signature:
                result = replace(result, diagnosis=f"The assignment asks for {signature}.")
        if Flag.MISSING_PACKAGE in result.flags:
            remarks.append("If that package is allowed, install it and run this again.")
        if result and Flag.CUT_SHORT in result.flags:
            remarks.append("It is slow, so it passed on fewer draws than the others.")
        if launch.shortcut:
            result = _failed_by(result, Check("forbidden", Verdict.FAIL, launch.shortcut))
        # An estimator that always gives the truth passes its checks, but has done none of the work.
        is_constant = result.kind == "estimator" and Flag.CONSTANT in result.flags
        if is_constant and not (result and "variance" in self.task.settings):
            if result:
                remarks.append("If a method without variance is allowed, set variance = 0.")
            result = _failed_by(result, Check("constant", Verdict.FAIL, _CONSTANT))
        return JobResult(result, launch.shortcut_at_load if result else "", tuple(remarks))

    def _run(self, source: Source) -> tuple[Result, launching.Confinement]:
        launch = launching.Confinement(source, self.policy, self.watch)
        return run_guarded(replace(self.task, source=source), self.job.options, launch), launch


def _failed_by(result: Result, check: Check) -> Result:
    """`result` with nothing but this failure, so that no other check earns credit."""
    return replace(
        result, verdict=Verdict.FAIL, checks=(check,), ruled_out=(), diagnosis="", plots=()
    )


def _gist(outcome: JobResult) -> tuple[Any, ...]:
    return outcome.hold, *((check.name, check.verdict) for check in outcome.result.checks)


def _presentable(result: Result, folder: Path, seconds: float) -> Result:
    """With one plot, without this run's temporary paths, and of a bounded size."""
    temporary = re.escape(str(folder.parents[1] / "mcverify-"))
    paths = re.compile(rf"{re.escape(str(folder))}[/\\]?|{temporary}\w+[/\\]?")

    def tidy(value: Any) -> Any:
        if isinstance(value, str):
            return paths.sub("", value)[-_LONGEST_TEXT:]
        if isinstance(value, dict):
            return {key: tidy(item) for key, item in value.items()}
        return list(map(tidy, value)) if isinstance(value, list) else value

    words = replace(result, plots=(), warnings=result.warnings[:_MOST_WARNINGS], seconds=seconds)
    return replace(result_from(tidy(to_plain(words))), plots=tuple(telling_plots(result)[:1]))
