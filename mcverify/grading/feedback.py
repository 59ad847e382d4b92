"""What one student is told. Of hidden tasks, that is the sum of their points and nothing else."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..render import text
from ..render.html import templates
from ..result import Result
from ..words import counted
from .assignment import Assignment, GradedTask
from .jobs import JobResult
from .marks import Mark, add
from .sheets import figure

AWAITS_REVIEW = "awaits review"


@dataclass(frozen=True)
class Line:
    """One task of one student."""

    graded: GradedTask
    outcome: JobResult
    mark: Mark

    @property
    def score(self) -> str:
        return score(self.mark.points, self.graded.points)

    @property
    def tone(self) -> str:
        """The verdict whose colour suits the mark."""
        return "inconclusive" if self.mark.points is None else self.outcome.result.verdict

    @property
    def result(self) -> Result | None:
        """A grader's error says nothing of the work, and may show the teacher's paths."""
        return None if self.outcome.is_grader_error else self.outcome.result

    @property
    def reason(self) -> str:
        if self.result is None and not self.mark.by_teacher:
            return "The grader could not run this task."
        return self.mark.reason


def score(points: float | None, most: float) -> str:
    """``7.5 of 10``."""
    return AWAITS_REVIEW if points is None else f"{figure(points)} of {figure(most)}"


def total(lines: Iterable[Line]) -> str:
    lines = list(lines)
    points = add(tuple(line.mark.points for line in lines))
    return score(points, math.fsum(line.graded.points for line in lines))


def page(assignment: Assignment, name: str, lines: list[Line], seed: int, reveal: bool) -> str:
    shown, hidden = _split(lines, reveal)
    tones = {line.tone for line in lines}
    full = all(line.mark.points == line.graded.points for line in lines)
    return templates(__package__).get_template("feedback.html").render(
        assignment=assignment, name=name, shown=shown, seed=seed, total=total(lines),
        hidden=hidden and (counted(len(hidden), "hidden task"), total(hidden)), figure=figure,
        tone="inconclusive" if "inconclusive" in tones else "pass" if full else "",
    )  # fmt: skip


def in_short(lines: list[Line]) -> str:
    """``normal: 10 of 10; 1 hidden task: 0 of 5``."""
    shown, hidden = _split(lines, reveal=False)
    parts = [f"{line.graded.name}: {line.score}" for line in shown]
    if hidden:
        parts.append(f"{counted(len(hidden), 'hidden task')}: {total(hidden)}")
    return "; ".join(parts)


def describe(line: Line, width: int = text.WIDTH) -> str:
    """One task as plain text."""
    result = line.outcome.result
    rows = [text.describe(replace(result, replay=""), width)]
    rows += [
        f"  {figure(part.points if part.earned else 0)} of {figure(part.points)} for {part.label}. "
        f"{part.reason}"
        for part in line.mark.parts
    ]
    if line.mark.points is None:
        rows.append(f"  This is not marked until the teacher has looked at it. {line.outcome.hold}")
    return "\n".join([*map(str.rstrip, rows), f"  Points: {line.score}"])


def _split(lines: list[Line], reveal: bool) -> tuple[list[Line], list[Line]]:
    shown = [line for line in lines if reveal or not line.graded.hidden]
    return shown, [line for line in lines if line.graded.hidden and not reveal]
