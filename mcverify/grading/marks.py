"""From results to points, each with its reason."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError, nearest
from ..render.content import gist
from ..result import Flag, Result, Verdict
from . import sheets
from .assignment import REST, Assignment, GradedTask
from .jobs import JobResult

_COLUMNS = ("student", "task", "points")


@dataclass(frozen=True)
class Part:
    """The points that one check, or all of them together, is worth."""

    name: str
    points: float
    earned: bool
    reason: str

    @property
    def label(self) -> str:
        return "all checks" if self.name == REST else self.name


@dataclass(frozen=True)
class Mark:
    """`points` is None while the task awaits the teacher's review."""

    points: float | None
    reason: str
    parts: tuple[Part, ...] = ()
    by_teacher: bool = False


@dataclass(frozen=True)
class Marks:
    """One student's row. `in_short` names the public tasks alone."""

    name: str
    id: str
    page: str
    points: tuple[float | None, ...]
    in_short: str

    @property
    def total(self) -> float | None:
        """A total that left a task out would score that task as zero, so there is none."""
        return add(self.points)


def add(points: tuple[float | None, ...]) -> float | None:
    return None if None in points else round(math.fsum(p or 0 for p in points), 2)


def mark(graded: GradedTask, outcome: JobResult) -> Mark:
    result = outcome.result
    if outcome.hold or outcome.is_grader_error or result.verdict == Verdict.INCONCLUSIVE:
        return Mark(None, outcome.hold or gist(result))
    if result:
        return Mark(graded.points, "Every check passed.")
    # Code that does not do the work at all passes some checks by accident; they earn it nothing.
    broken = any(c.verdict == Verdict.ERROR or c.name == "forbidden" for c in result.checks)
    if broken or Flag.CONSTANT in result.flags or not any(graded.weights.values()):
        return Mark(0.0, gist(result))
    parts = _parts(graded, result)
    earned = math.fsum(part.points for part in parts if part.earned)
    return Mark(round(earned, 2), gist(result), parts)


def _parts(graded: GradedTask, result: Result) -> tuple[Part, ...]:
    """A named check earns its weight if it passed.

    `REST` is for a pass as a whole. A failure ends a task early, so the other checks that it has
    passed by then are no evidence that the rest is right.
    """
    weights = {**graded.weights, REST: graded.weights.get(REST, 1.0)}
    parts = []
    for name, weight in weights.items():
        own = [check for check in result.checks if name in (check.name, REST)]
        against = dict.fromkeys(check.name for check in own if check.verdict != Verdict.PASS)
        if against:
            reason = f"Not passed: {', '.join(against)}." if name == REST else "Not passed."
        else:
            reason = "Passed." if own else "Not reached, because another check failed first."
        points = graded.points * weight / sum(weights.values())
        parts.append(Part(name, points, bool(own) and not against, reason))
    return tuple(parts)


def read_overrides(
    path: Path, assignment: Assignment, students: list[str]
) -> Mapping[tuple[str, str], Mark]:
    """The teacher's own marks, by student and task. A row without points is passed over."""
    header, *rows = (sheets.load(path) if path.exists() else []) or [list(_COLUMNS)]
    names = [cell.strip().lower() for cell in header]
    if not set(_COLUMNS) <= set(names):
        raise InputError(f"{path} must begin with the line student,task,points,comment.")
    # A name comes back from a spreadsheet with or without the mark that keeps it text.
    who = {spelt: name for name in students for spelt in (sheets.as_text(name), name)}
    what = {spelt: g for g in assignment.tasks for spelt in (sheets.as_text(g.name), g.name)}
    overrides: dict[tuple[str, str], Mark] = {}
    for row in rows:
        cells = dict(zip(names, map(str.strip, row), strict=False))
        student, task, given = (cells[column] for column in _COLUMNS)
        if not given:
            continue
        for word, known, kind in ((student, who, "student"), (task, what, "task")):
            if word not in known:
                raise InputError(f"{path}: there is no {kind} {word!r}. {nearest(word, known)}")
        points, graded = sheets.to_number(given), what[task]
        # In a comma-separated file, 2,5 is read as two cells.
        torn = "".join(row[names.index("points") + 1 :][:1]).isdigit()
        if points is None or points > graded.points or torn:
            raise InputError(
                f"{path}: the points of {student} for {task} must be one number from 0 to "
                f"{graded.points:g}; the row has {', '.join(row[names.index('points') :])!r}."
            )
        if (who[student], graded.name) in overrides:
            raise InputError(f"{path} has two rows of {student} for {task}.")
        reason = f"Marked by the teacher. {cells.get('comment', '')}".strip()
        overrides[who[student], graded.name] = Mark(points, reason, by_teacher=True)
    return overrides
