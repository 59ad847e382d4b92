"""The entry point: the commands, and the exit status of whatever goes wrong."""

import os
import sys
from typing import Annotated, NoReturn

import typer

from ..errors import InputError
from ..version import __version__
from ..words import printable
from . import assignment, check, grade, problems, render, run
from .output import EXIT_ERROR

app = typer.Typer(
    help="Tell whether Monte Carlo code is right.\n\n"
    "Exit status: 0 pass, 1 fail, 2 error or bad input, 3 inconclusive.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.add_typer(check.app, name="check")
app.command()(run.run)
app.command()(problems.problems)
app.command()(run.reference)
app.command()(grade.grade)
app.add_typer(assignment.app, name="assignment")
app.command()(render.render)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"mcverify {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    return None


def main() -> None:
    # Tasks run side by side, and one BLAS thread gives the same sums on any number of cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="mcverify")
    except InputError as error:
        _stop(str(error))
    except Exception as error:  # Python's own status, 1, would read as a failed check.
        if os.environ.get("MCVERIFY_DEBUG"):
            raise
        _stop(f"mcverify itself failed: {error!r}. Set MCVERIFY_DEBUG=1 for a traceback.")


def _stop(message: str) -> NoReturn:
    print(f"mcverify: {printable(message)}", file=sys.stderr)
    sys.exit(EXIT_ERROR)
