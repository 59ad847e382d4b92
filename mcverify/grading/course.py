"""Grade a class: run what has not been run, then mark everyone from what is stored."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from tempfile import gettempdir

from .. import progress
from ..errors import InputError
from ..options import make_options
from ..subjects.scripts.reading import SUFFIXES
from .archives import Note, read_files
from .assignment import Assignment, GradedTask
from .finding import named_files
from .jobs import Job, JobResult, digest, setting_of
from .marks import read_overrides
from .outputs import OVERRIDES, write_outputs
from .platforms.layouts import Student, open_download
from .platforms.moodle import read_worksheet
from .scheduling import run_all
from .store import Store, open_store
from .summary import Summary


@dataclass(frozen=True)
class Choices:
    """The options of ``mcverify grade``."""

    seed: int | None = None
    workers: int | None = None
    scheduler: str | None = None
    layout: str | None = None
    worksheet: Path | None = None
    reveal: bool = False


class Marker:
    """Makes the jobs of one assignment and seed. `hidden` paths are kept from every child."""

    def __init__(self, assignment: Assignment, seed: int, *hidden: Path) -> None:
        self.assignment = assignment
        own = [path for graded in assignment.tasks for path in graded.files]
        # Other submissions are unpacked in the temporary folder.
        secrets = (assignment.path, assignment.path.parent, Path(gettempdir()), *own, *hidden)
        self._hidden = tuple(str(path.resolve()) for path in secrets)
        self._options = {g.name: assignment.options(g.task, seed) for g in assignment.tasks}
        self._settings = {
            g.name: setting_of(g, self._options[g.name], assignment.rules) for g in assignment.tasks
        }

    def job(self, graded: GradedTask, files: Mapping[str, bytes]) -> Job:
        assignment, name = self.assignment, graded.name
        files = {**files, **assignment.provided}
        options, setting = self._options[name], self._settings[name]
        return Job(graded, options, assignment.rules, files, self._hidden, setting)


def grade_class(assignment: Assignment, submissions: Path, out: Path, choices: Choices) -> Summary:
    """Grade `submissions` into the folder `out`, going on from whatever that holds."""
    notes: list[str] = []
    worksheet = read_worksheet(choices.worksheet) if choices.worksheet else None
    if out.resolve() == submissions.resolve():
        raise InputError(f"--out must not be the folder of the submissions, {submissions}.")
    folder = assignment.path.parent
    own = [assignment.path, *(folder / name for name in assignment.provided), out]
    own += [path for graded in assignment.tasks for path in graded.files]
    with contextlib.ExitStack() as stack:
        download = stack.enter_context(
            open_download(submissions, _suffixes(assignment), notes.append, choices.layout, own)
        )
        students = download.students
        if len(students) > assignment.class_size:
            raise InputError(
                f"There are {len(students):,} students, and alpha is divided for a class of "
                f"{assignment.class_size:,}. Raise class_size under [grading] in {assignment.path}."
            )
        store = stack.enter_context(open_store(out))
        overrides = read_overrides(out / OVERRIDES, assignment, [s.name for s in students])
        seeds = (choices.seed, assignment.seed, store.seed)
        seed = make_options(rng=next((seed for seed in seeds if seed is not None), None)).seed
        store.remember(seed, store.files)
        run = _Run(Marker(assignment, seed, submissions, out), store, students, notes.append)
        with contextlib.closing(run_all(run.jobs(), choices.workers, choices.scheduler)) as ended:
            for key, outcome in ended:
                run.finish(key, outcome)
        summary = Summary(assignment, download.layout, seed, notes, run.ran)
        write_outputs(summary, store, run.outcomes(), overrides, worksheet, choices.reveal)
    return summary


class _Run:
    """Keeps, for each student, only the keys under which the outcomes are stored."""

    def __init__(
        self, marker: Marker, store: Store, students: tuple[Student, ...], note: Note
    ) -> None:
        self.marker, self.store, self.students, self.note = marker, store, students, note
        self.tasks = marker.assignment.tasks
        self.keys: dict[str, list[str]] = {}
        self.ran = self._done = 0
        self._queued: set[str] = set()

    def jobs(self) -> Iterator[tuple[str, Job]]:
        """Those that have no sound outcome yet. Identical submissions share theirs."""
        for student in self.students:
            trouble, files = "", {}
            try:
                files = read_files(student.entries, lambda t: self.note(f"{student.name}: {t}"))  # noqa: B023
            except InputError as error:
                trouble = str(error)
            jobs = [self.marker.job(graded, files) for graded in self.tasks]
            content = digest(trouble, *(x for pair in (jobs[0].files or {}).items() for x in pair))
            self.keys[student.name] = [
                digest(job.graded.name, job.setting, content) for job in jobs
            ]
            for key, job in zip(self.keys[student.name], jobs, strict=True):
                if trouble:
                    self.store.save(key, job.failed(trouble, "input"))
                elif key not in self._queued and not self._is_settled(key):
                    self._queued.add(key)
                    yield key, job
                    continue
                self._advance()

    def finish(self, key: str, outcome: JobResult) -> None:
        self.store.save(key, outcome)
        self.ran += 1
        self._advance()

    def outcomes(self) -> Iterator[tuple[Student, list[JobResult]]]:
        for student in self.students:
            found = list(filter(None, map(self.store.load, self.keys[student.name])))
            if len(found) < len(self.tasks):
                raise InputError(f"Results have gone from {self.store.folder}. Run this again.")
            yield student, found

    def _is_settled(self, key: str) -> bool:
        stored = self.store.load(key)
        return stored is not None and stored.is_final

    def _advance(self) -> None:
        self._done += 1
        progress.advance(self._done, len(self.students) * len(self.tasks))


def _suffixes(assignment: Assignment) -> set[str]:
    named = (name for graded in assignment.tasks for name in named_files(graded))
    return {*SUFFIXES, *(PurePosixPath(name).suffix.lower() for name in named)}
