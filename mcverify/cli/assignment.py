"""``mcverify assignment``: set an assignment, try it, hand it out, and check one's own work."""

import itertools
import tempfile
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from ..files import write_atomically
from ..options import make_options
from ..render import check_outputs
from ..render.text import WIDTH
from ..result import Verdict, worst
from ..words import clip, counted, printable
from . import output
from .grade import ASSIGNMENT, OVERRIDES, load, say
from .parameters import WORKERS, option, pick, with_options, workers

if TYPE_CHECKING:
    from ..grading.assignment import Assignment

app = typer.Typer(help="Set an assignment.", no_args_is_help=True, rich_markup_mode=None)

_FOLDER = typer.Option(help="The folder to write to.", metavar="DIR", show_default=False)
_SEED = option("seed", "Default: the assignment's, or else a fresh one.", "N", int)


@app.command()
def new(
    problems: Annotated[list[str], typer.Argument(help="Names from: mcverify problems.")],
    out: Annotated[Path, _FOLDER],
) -> None:
    """Write a starter assignment and the students' template."""
    from ..grading import authoring
    from ..grading.assignment import read_assignment

    text = authoring.starter(problems).encode()
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, authoring.NAME).write_bytes(text)
        made = read_assignment(Path(scratch, authoring.NAME))
    _write(out, {authoring.NAME: text, made.rules.file: authoring.template(made).encode()})
    say(f"Edit it, and see what it catches with: mcverify assignment try {out / authoring.NAME}")


@app.command("try")
@with_options(WORKERS, _SEED, *OVERRIDES)
def try_out(
    assignment: Annotated[Path, ASSIGNMENT],
    solutions: Annotated[
        list[Path] | None, typer.Argument(help="Solutions of your own, each a file or a folder.")
    ] = None,
    **given: Any,
) -> None:
    """Try the tasks on right and flawed solutions.

    Shows what they catch and how long they take. Exits with 1 if a reference solution does not
    pass, or a flawed one is not caught.
    """
    from ..grading.assignment import REST
    from ..grading.rehearsal import rehearse

    made, notes = load(assignment, given), list[str]()
    seed = _seed(made, given)
    with output.progress_bar("Trying"):
        trials = rehearse(made, solutions or [], seed, workers(given), notes.append)
    width, seconds = max(len(clip(trial.solution, 30)) for trial in trials), 0.0
    for name, group in itertools.groupby(trials, lambda trial: trial.line.graded.name):
        lines, checks = [], dict[str, None]()
        say(name)
        for trial in group:
            line, result = trial.line, trial.line.outcome.result
            lines.append(line)
            checks |= dict.fromkeys(check.name for check in result.checks if result)
            flag = ("LOSES MARKS. " if trial.right else "NOT CAUGHT. ") * trial.surprising
            row = (
                f"  {clip(trial.solution, 30):{width}}  {line.score:>10}  {result.seconds:5.1f} s  "
            )
            reason = textwrap.wrap(printable(clip(flag + line.mark.reason, 300)), WIDTH - len(row))
            print(printable(row) + f"\n{' ' * len(row)}".join(reason))
        seconds += lines[0].outcome.result.seconds
        if checks:
            say(f"Checks: {', '.join(checks)}.", 2)
            unknown = lines[0].graded.weights.keys() - {*checks, REST}
            notes += [
                f"{name} has a weight for {c!r}, a check that it never gets." for c in unknown
            ]
    print()
    for note in notes:
        say(note)
    flawed = [trial for trial in trials if trial.right is False]
    caught = sum(not trial.surprising for trial in flawed)
    if flawed:
        say(f"Caught {caught} of {counted(len(flawed), 'flawed solution')}.")
    say(f"A submission took about {seconds:.1f} s of one core. Replay with --seed {seed}.")
    raise typer.Exit(int(any(trial.surprising for trial in trials)))


@app.command()
def handout(assignment: Annotated[Path, ASSIGNMENT], out: Annotated[Path, _FOLDER]) -> None:
    """Write the students' copy.

    It holds the public tasks and the template, and not the seed.
    """
    from ..grading import authoring

    made = load(assignment, {})
    files = authoring.handout(made)
    if out.resolve() == assignment.parent.resolve():
        raise InputError(f"The handout would replace your own files in {out}. Choose another.")
    _write(out, files, anew=not authoring.is_handout(out / authoring.NAME))
    public = made.public.tasks
    if needed := sorted({path.name for graded in public for path in graded.files}):
        say(f"Public tasks need {', '.join(needed)}. See that no solution is given away there.")
    asked = {graded.task.source.label for graded in public}
    for graded in made.tasks:
        if graded.task.source.label not in asked:
            say(f"Only a hidden task asks for {graded.task.source.label}. Tell the students of it.")


@app.command()
@with_options(option("html", "Write the feedback page to PATH.", "PATH"), WORKERS, _SEED)
def check(
    assignment: Annotated[Path, ASSIGNMENT],
    work: Annotated[list[Path], typer.Argument(help="The files, or the folder, to hand in.")],
    **given: Any,
) -> None:
    """Mark your own work on the public tasks, as the teacher will."""
    from ..grading import feedback
    from ..grading.rehearsal import mark_work, read_work

    made, page = load(assignment, given).public, pick(given, ["html"])
    check_outputs(page, [assignment, *work])
    files, seed = read_work(work, say), _seed(made, given)
    with output.progress_bar("Checking"):
        lines = mark_work(made, files, seed, workers(given))
    to_output = page.get("html") == "-"
    for line in lines:
        output.show(f"{feedback.describe(line)}\n", line.outcome.result.verdict, err=to_output)
    output.show(f"Total: {feedback.total(lines)}. Replay with --seed {seed}.", err=to_output)
    if page:
        html = feedback.page(made, work[0].resolve().stem, lines, seed, reveal=False)
        typer.echo(html.encode()) if to_output else write_atomically(Path(page["html"]), html)
    raise typer.Exit(output.EXIT_STATUS[worst(Verdict(line.tone) for line in lines)])


@app.command()
@with_options(_SEED)
def gradescope(
    assignment: Annotated[Path, ASSIGNMENT],
    out: Annotated[Path, typer.Option(help="The zip to write.", metavar="PATH")] = Path(
        "autograder.zip"
    ),
    **given: Any,
) -> None:
    """Build a Gradescope autograder, which carries mcverify itself."""
    from ..grading.platforms.gradescope import MEMORY, autograder

    made = load(assignment, given)
    check_outputs({"zip": str(out)}, [assignment])
    seed = _seed(made, given)
    write_atomically(out, autograder(made, seed))
    say(f"Wrote {out}, with the seed {seed}. Set the autograder's points to {made.points:g}.")
    if made.document.get("grading", {}).get("memory", 0) > MEMORY:
        say(f"With memory above {MEMORY}, choose a container larger than the default 768 MB.")


def _seed(assignment: "Assignment", given: Mapping[str, Any]) -> int:
    return make_options(rng=assignment.seed if given["seed"] is None else given["seed"]).seed


def _write(folder: Path, files: Mapping[str, bytes], anew: bool = True) -> None:
    for name in files if anew else ():
        if (folder / name).exists():
            raise InputError(f"{folder / name} exists already, and would be lost.")
    for name, content in files.items():
        write_atomically(folder / name, content)
        say(f"Wrote {folder / name}")
