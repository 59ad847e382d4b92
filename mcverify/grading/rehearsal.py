"""Try an assignment on one person's work, or on the catalogue's right and wrong solutions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from .. import progress
from ..catalog import get_problem
from ..errors import InputError
from ..files import read_bytes
from ..subjects.source import OPTIONS
from ..suite.task import make_task, read_shared
from .archives import MAX_SUBMISSION_BYTES, Entry, Note, Parts, list_folder, read_files
from .assignment import Assignment, GradedTask
from .course import Marker
from .feedback import Line
from .jobs import Job
from .marks import mark
from .scheduling import run_all


@dataclass(frozen=True)
class MarkedSolution:
    """`right` says whether the solution should get full marks, where that is known."""

    solution: str
    right: bool | None
    line: Line

    @property
    def surprising(self) -> bool:
        if self.right is None:
            return False
        result = self.line.outcome.result
        return self.line.mark.points is None or bool(result) != self.right


def read_work(paths: Sequence[Path], note: Note, *leave_out: Path) -> dict[str, bytes]:
    """One submission, made of these files, folders and zips."""
    entries: dict[Parts, Entry] = {}
    for path in paths:
        if path.is_dir():
            entries |= list_folder(path, note, leave_out)
        else:
            content = read_bytes(path, MAX_SUBMISSION_BYTES)
            entries[path.name,] = Entry(len(content), content.__bytes__)
    return read_files(entries, note)


def mark_work(
    assignment: Assignment, files: dict[str, bytes], seed: int, workers: int | None = None
) -> list[Line]:
    """Mark one submission just as it would be marked in the class."""
    marker = Marker(assignment, seed)
    return _lines([marker.job(graded, files) for graded in assignment.tasks], workers)


def rehearse(
    assignment: Assignment, solutions: Sequence[Path], seed: int, workers: int | None, note: Note
) -> list[MarkedSolution]:
    """Task by task: the catalogue's solutions, and then the teacher's own."""
    marker = Marker(assignment, seed)
    own = {str(path): read_work([path], note) for path in solutions}
    planned: list[tuple[str, bool | None, Job]] = []
    for graded in assignment.tasks:
        planned += _from_catalogue(assignment, graded, seed)
        planned += [(name, None, marker.job(graded, files)) for name, files in own.items()]
        if not (graded.task.problem or own):
            note(f"{graded.name} is not from the catalogue. Name solutions of your own to try it.")
    if not planned:
        raise InputError("No task is from the catalogue. Name solutions of your own to try.")
    lines = _lines([job for _, _, job in planned], workers)
    return [
        MarkedSolution(name, right, line)
        for (name, right, _), line in zip(planned, lines, strict=True)
    ]


def _from_catalogue(
    assignment: Assignment, graded: GradedTask, seed: int
) -> Iterator[tuple[str, bool, Job]]:
    if not graded.task.problem:
        return
    problem = get_problem(graded.task.problem)
    table = {**read_shared(assignment.document), **graded.table, "name": graded.name}
    table = {key: value for key, value in table.items() if key not in OPTIONS}
    for solution in (problem.reference, *problem.flawed):
        # Where a solution needs settings of its own, the teacher's still come first.
        merged = {**solution.task, **table, "subject": solution.task.get("subject", "")}
        task = make_task(merged, graded.task.folder)
        options = assignment.options(task, seed)
        job = Job(replace(graded, task=task), options, assignment.rules, None)
        yield solution.name, solution is problem.reference, job


def _lines(jobs: list[Job], workers: int | None) -> list[Line]:
    outcomes = {}
    for index, outcome in run_all(enumerate(jobs), workers):
        outcomes[index] = outcome
        progress.advance(len(outcomes), len(jobs))
    return [Line(j.graded, outcomes[i], mark(j.graded, outcomes[i])) for i, j in enumerate(jobs)]
