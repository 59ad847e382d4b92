"""The report as Markdown, with its plots as SVG files in a folder beside it."""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from urllib.parse import quote

from .. import words
from ..files import write_atomically
from ..result import Plot, Report, Result
from . import content
from .markup import block, code, escape, table
from .plots import svg

Link = Callable[[Plot], str]

_OUR_IMAGE = re.compile(r"plot-[0-9a-f]{16}\.svg")


def dumps(report: Report, link: Link | None = None) -> str:
    """The report. `link` gives the address of a plot's image; without it there are none."""
    tasks = content.by_urgency(report)
    parts = [f"# {opening(report)}"]
    if tasks[1:]:
        parts.append(overview(tasks))
    for task in tasks:
        parts += _section(task, link)
    parts += ["## This run", record(content.run_record(report)), content.METHOD]
    return "\n\n".join(filter(None, parts)) + "\n"


def save(report: Report, path: Path) -> None:
    """Write ``NAME.md``, and its images into ``NAME_files``.

    An image is named by its content and written first, so the page on disk is whole at all times.
    """
    folder, written = path.with_name(f"{path.stem}_files"), set()

    def link(plot: Plot) -> str:
        image = svg(plot, standalone=True)
        name = f"plot-{hashlib.sha256(image.encode()).hexdigest()[:16]}.svg"
        write_atomically(folder / name, image)
        written.add(name)
        return quote(f"{folder.name}/{name}", errors="surrogateescape")

    write_atomically(path, dumps(report, link))
    for old in folder.glob("*.svg"):
        if _OUR_IMAGE.fullmatch(old.name) and old.name not in written:
            old.unlink(missing_ok=True)


def opening(report: Report) -> str:
    """The heading, without its hashes, and the verdict in words."""
    return (
        f"{report.verdict.upper()}: {escape(content.heading(report))}\n\n"
        f"**{content.tally(report)}.** {content.MEANINGS[report.verdict]} "
        f"{content.promise(report.tasks, report.alpha)}"
    ).rstrip()


def overview(tasks: Iterable[Result]) -> str:
    """A table with a line for each task."""
    rows = (
        (t.verdict.upper(), words.clip(t.name, 300), content.gist(t), content.count(t.draws))
        for t in tasks
    )
    return table(("Verdict", "Task", "In short", "Draws"), rows, numeric=1)


def record(facts: Iterable[content.Fact]) -> str:
    return "\n".join(f"- {f.label}: {(code if f.code else escape)(f.value)}" for f in facts)


def _section(task: Result, link: Link | None) -> Iterator[str]:
    yield f"## {task.verdict.upper()}: {escape(words.clip(content.title(task), 300))}"
    yield escape(task.diagnosis)
    yield "\n".join(f"- **{label}**: {text}" for label, text in _findings(task))
    if task.traceback:
        yield block(task.traceback)
    if task.ruled_out:
        yield "### What this pass rules out"
        yield content.LIMITS
        yield "\n".join(f"- {escape(content.sentence(clause))}" for clause in task.ruled_out)
    if task.assumed:
        yield "### What was assumed"
        yield "\n".join(f"- {escape(assumption)}" for assumption in task.assumed)
    if link:
        yield "\n".join(f"![{escape(p.title)}]({link(p)})" for p in content.telling_plots(task))
    if rows := content.validation(task):
        yield "### Theory and measurement"
        yield table(("Quantity", "Theory", "Measured", "Std. error"), rows, numeric=3)
    yield "### What was tested"
    yield record(content.task_record(task))
    if rows := content.cases(task):
        yield "### Parameters tried"
        yield table(("Parameters", "Verdict", "Draws"), rows, numeric=1)
    yield "### Every check"
    head = ("Check", "Verdict", "Finding", "Basis", "p-value", "Fails at")
    yield table(head, map(content.check_row, task.checks), numeric=2)


def _findings(task: Result) -> Iterator[tuple[str, str]]:
    if task.counterexample:
        yield "fails at", code(content.point(task.counterexample))
    yield from ((escape(c.name), escape(content.finding(c))) for c in content.objections(task))
    if task:
        yield "passed", escape(", ".join(check.name for check in task.checks))
    yield from (("warning", escape(warning)) for warning in task.warnings)
    yield from (("note", escape(note)) for note in task.notes)
