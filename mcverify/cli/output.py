"""What a command prints and writes, and the status with which it exits."""

import os
import shlex
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn, TextIO

import typer

from .. import progress, render
from ..render import text
from ..result import Flag, Report, Result, Verdict
from .parameters import pick

EXIT_ERROR = 2
EXIT_STATUS = {Verdict.PASS: 0, Verdict.FAIL: 1, Verdict.ERROR: EXIT_ERROR, Verdict.INCONCLUSIVE: 3}
_COLOURS = {
    Verdict.PASS: "green", Verdict.FAIL: "red", Verdict.ERROR: "magenta",
    Verdict.INCONCLUSIVE: "yellow",
}  # fmt: skip
_QUIET_SECONDS = 1.0
_NARROWEST = 50


def outputs(given: Mapping[str, Any], *inputs: Path) -> dict[str, str]:
    """The formats asked for, with their paths. Checked before any work, so that none is lost."""
    chosen = pick(given, render.FORMATS)
    render.check_outputs(chosen, inputs)
    return chosen


def replay_command(seed: int, given: Mapping[str, Any]) -> str:
    """This command line with its seed, and without its outputs, which a replay must not replace."""
    extra = ["--seed", str(seed)] if given.get("seed") is None else []
    return shlex.join(["mcverify", *_without(sys.argv[1:], render.FORMATS), *extra])


def _without(arguments: Iterable[str], options: Iterable[str]) -> Iterator[str]:
    """`arguments` without the named options, each of which takes a value."""
    flags, rest = {f"--{name}" for name in options}, iter(arguments)
    for argument in rest:
        if argument in flags:
            next(rest, None)
        elif argument.partition("=")[0] not in flags:
            yield argument


def replays_by_draws(result: Result) -> bool:
    """Whether a replay needs ``--draws``. That cannot repeat a sum over a task's parameters."""
    return Flag.CUT_SHORT in result.flags and Flag.PARAMETRISED not in result.flags


def _with_replay(result: Result, report: Report) -> Result:
    """`result` with the command that runs it alone, with the seed and alpha it had in the suite."""
    cut = ["--draws", str(result.draws)] if replays_by_draws(result) else []
    command = _without(shlex.split(report.replay), ["task", "workers", *(["draws"] if cut else [])])
    alone = ["--task", result.name] if report.tasks[1:] or "--task" in report.replay else []
    return replace(result, replay=result.replay or shlex.join([*command, *alone, *cut]))


@contextmanager
def progress_bar(description: str) -> Iterator[None]:
    """Show how far the work is on a terminal, once it has taken a while."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    # Stages grow, so the time left cannot be told from the pace so far.
    bar = Progress(
        "{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn(),
        console=Console(stderr=True), transient=True, redirect_stdout=False, refresh_per_second=4,
    )  # fmt: skip
    task = bar.add_task(description, total=None)
    # By the clock, because a slow subject may not finish a stage for a long time.
    delay = threading.Timer(_QUIET_SECONDS, bar.start)
    delay.start()
    try:
        with progress.listening(lambda done, total: bar.update(task, completed=done, total=total)):
            yield
    finally:
        delay.cancel()
        delay.join()
        if bar.live.is_started:
            bar.stop()


def show(block: str, verdict: Verdict | None = None, *, err: bool = False) -> None:
    """Print a block of text, colouring the `verdict` with which it begins."""
    if verdict is not None:
        word = verdict.upper()
        block = block.replace(word, typer.style(word, fg=_COLOURS[verdict], bold=True), 1)
    typer.echo(block, err=err)


def tell(report: Report, *, suite: bool, err: bool = False) -> None:
    """Print the report. In a suite, a plain pass takes one line."""
    width = _width(sys.stderr if err else sys.stdout)
    apart = False
    for index, result in enumerate(report.tasks):
        brief = suite and result and not result.warnings and Flag.CUT_SHORT not in result.flags
        if index and (apart or not brief):
            show("", err=err)
        show((text.headline if brief else text.describe)(result, width), result.verdict, err=err)
        apart = not brief
    if suite:
        show("", err=err)
        show(text.summary(report, width), report.verdict, err=err)


def _width(stream: TextIO) -> int:
    """A narrow terminal's own width. Files and pipes always get the same."""
    try:
        columns = os.get_terminal_size(stream.fileno()).columns
    except (OSError, ValueError):
        return text.WIDTH
    return min(text.WIDTH, max(_NARROWEST, columns or text.WIDTH))


def finish(report: Report, chosen: Mapping[str, str], *, suite: bool) -> NoReturn:
    """Print the report, write its files and exit."""
    if suite:
        report = replace(report, tasks=tuple(_with_replay(task, report) for task in report.tasks))
    try:
        tell(report, suite=suite, err="-" in chosen.values())
    finally:  # A reader that stops early, such as `head`, must not cost the files.
        render.write(report, chosen)
    raise typer.Exit(EXIT_STATUS[report.verdict])
