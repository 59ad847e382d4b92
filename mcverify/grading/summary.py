"""What the teacher is told about the class. It keeps a row for each student, and no results."""

import re
import statistics
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from ..render.content import gist, objections
from ..result import Result, Verdict
from ..words import counted
from .assignment import REST, Assignment
from .feedback import Line, in_short
from .marks import Marks
from .platforms.layouts import Student
from .sandbox.policy import LAYERS
from .sheets import figure

_ALWAYS = "a process and a scratch folder for each task, and limits on time and output"
_FIGURES = re.compile(r"[-+]?\d[\d,.]*(e[-+]?\d+)?%?")


class Item(NamedTuple):
    """Something to review. Without `points`, the task has no mark until the teacher gives one."""

    student: Marks
    task: str
    points: float | None
    why: str


@dataclass
class Fault:
    """One way of going wrong in one task, with the first such student's message as `example`."""

    task: str
    example: str
    students: list[Marks] = field(default_factory=list)


@dataclass
class Summary:
    """`ran` counts the jobs of this run; the other outcomes were there already."""

    assignment: Assignment
    layout: str
    seed: int
    notes: list[str]
    ran: int
    everyone: list[Marks] = field(default_factory=list)
    review: list[Item] = field(default_factory=list)
    verdicts: Counter[tuple[str, str]] = field(default_factory=Counter)
    _faults: dict[tuple[str, str], Fault] = field(default_factory=dict)
    _checks: set[tuple[str, str]] = field(default_factory=set)
    _layers: set[tuple[str, ...]] = field(default_factory=set)

    def add(self, student: Student, lines: list[Line]) -> None:
        points = tuple(line.mark.points for line in lines)
        marks = Marks(student.name, student.id, student.page, points, in_short(lines))
        self.everyone.append(marks)
        if student.late:
            self.notes.append(f"{student.name} was late. Nothing was taken off for that.")
        for line in lines:
            task, result, mark = line.graded.name, line.outcome.result, line.mark
            self.verdicts[task, line.tone] += 1
            self._checks |= {(task, check.name) for check in result.checks}
            if line.outcome.layers is not None:
                self._layers.add(line.outcome.layers)
            if mark.points is None or mark.by_teacher:
                own = f" The verdict is {result.verdict}." if mark.by_teacher else ""
                self.review.append(Item(marks, task, mark.points, mark.reason + own))
            elif line.outcome.remarks:
                why = [*([] if result else [gist(result)]), *line.outcome.remarks]
                self.review.append(Item(marks, task, mark.points, " ".join(why)))
            if result.verdict in (Verdict.FAIL, Verdict.ERROR) and line.result is not None:
                fault = self._faults.setdefault((task, _sort_of(result)), Fault(task, gist(result)))
                fault.students.append(marks)

    @property
    def held(self) -> list[Item]:
        return [item for item in self.review if item.points is None]

    @property
    def faults(self) -> list[Fault]:
        """The commonest first."""
        return sorted(self._faults.values(), key=lambda fault: -len(fault.students))

    @property
    def protections(self) -> dict[str, bool]:
        """Each layer, and whether it was active in every job."""
        everywhere = self._layers or {()}
        active = {said: all(name in ls for ls in everywhere) for name, said in LAYERS.items()}
        return {_ALWAYS: True, **active}

    @property
    def exposed(self) -> bool:
        """Whether some job could read and write the teacher's files."""
        return any(not {"view", "landlock"} & set(layers) for layers in self._layers)

    @property
    def all_notes(self) -> list[str]:
        unknown = [
            f"The task {graded.name} has a weight for {name!r}, but no check of that name was run."
            for graded in self.assignment.tasks
            for name in graded.weights
            if name != REST
            and (graded.name, name) not in self._checks
            and self.verdicts[graded.name, Verdict.PASS]
        ]
        return [*unknown, *self.notes]

    @property
    def overview(self) -> str:
        """``30 students: mean 41.5 and median 45 of 50``."""
        totals = [marks.total for marks in self.everyone if marks.total is not None]
        said = counted(len(self.everyone), "student")
        if not totals:
            return said
        mean, median = figure(statistics.fmean(totals)), figure(statistics.median(totals))
        return f"{said}: mean {mean} and median {median} of {figure(self.assignment.points)}"

    def mean(self, index: int) -> float | None:
        points = [p for marks in self.everyone if (p := marks.points[index]) is not None]
        return statistics.fmean(points) if points else None


def _sort_of(result: Result) -> str:
    """What failures of one cause have in common: their words, without the figures."""
    if result.diagnosis or result.verdict == Verdict.ERROR:
        return _FIGURES.sub("#", re.split(r"[.:] ", gist(result))[0].removesuffix("."))
    return objections(result)[0].name
