"""Write the grading folder: marks, pages, the summary and the platforms' files."""

from collections.abc import Iterable, Mapping
from urllib.parse import quote

from ..files import write_atomically
from ..render.html import templates
from . import feedback, sheets
from .feedback import Line
from .jobs import JobResult, versions
from .marks import Mark, mark
from .platforms import canvas
from .platforms.layouts import Student
from .platforms.moodle import Worksheet
from .store import Store
from .summary import Summary

# This one is the teacher's, and is never written.
OVERRIDES = "overrides.csv"


def write_outputs(
    summary: Summary,
    store: Store,
    everyone: Iterable[tuple[Student, list[JobResult]]],
    overrides: Mapping[tuple[str, str], Mark],
    worksheet: Worksheet | None,
    reveal: bool,
) -> None:
    """Fill in `summary` on the way. Outputs of an earlier run that are now stale are removed."""
    assignment, written = summary.assignment, []
    has_secrets = any(graded.hidden for graded in assignment.tasks) and not reveal

    def write(name: str, content: str) -> None:
        write_atomically(store.folder / name, content)
        written.append(name)

    for student, outcomes in everyone:
        lines = [
            Line(
                graded, outcome, overrides.get((student.name, graded.name)) or mark(graded, outcome)
            )
            for graded, outcome in zip(assignment.tasks, outcomes, strict=True)
        ]
        summary.add(student, lines)
        about = assignment, student.name, lines, summary.seed
        write(f"feedback/{student.page}", feedback.page(*about, reveal))
        if has_secrets:
            write(f"teacher/{student.page}", feedback.page(*about, reveal=True))

    rows = [[m.name, *map(sheets.figure, (*m.points, m.total))] for m in summary.everyone]
    write(
        "grades.csv",
        sheets.dumps([["student", *(g.name for g in assignment.tasks), "total"], *rows]),
    )
    review = [
        [item.student.name, item.task, "", "", sheets.figure(item.points) or "none", item.why]
        for item in sorted(summary.review, key=lambda item: item.points is not None)
    ]
    header = ["student", "task", "points", "comment", "present mark", "why"]
    write("review.csv", sheets.dumps([header, *review]))
    if summary.layout == "canvas":
        write("canvas.csv", canvas.gradebook(assignment.title, assignment.points, summary.everyone))
    if worksheet is not None:
        by_id, note = summary.layout == "moodle", summary.notes.append
        write("moodle.csv", worksheet.filled(assignment.points, summary.everyone, by_id, note))
    elif summary.layout == "moodle":
        summary.notes.append(
            "Add --worksheet with Moodle's grading worksheet to have it filled in."
        )
    pages = "teacher" if has_secrets else "feedback"
    page = templates(__package__).get_template("summary.html")
    write("summary.html", page.render(
        summary=summary, assignment=assignment, figure=sheets.figure, versions=versions(),
        link=lambda marks: f"{pages}/{quote(marks.page)}",
    ))  # fmt: skip

    for name in set(store.files) - set(written):
        stale = store.folder / name
        if stale.resolve().is_relative_to(store.folder.resolve()) and stale.is_file():
            stale.unlink()
    store.remember(summary.seed, written)
