"""``mcverify check KIND``: one command for each kind, built from its declaration."""

from dataclasses import replace
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ..checks import KINDS, get_kind
from ..engine.kind import Kind, Setting
from ..errors import InputError, nearest
from ..expressions import evaluate
from ..options import make_options
from ..render import make_report
from ..subjects.source import OPTIONS
from . import output
from .parameters import OUTPUTS, SHARED, number, option, pick, with_options


class _Kinds(TyperGroup):
    """Says that the kind comes first, to one who began with the subject."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args[0] not in KINDS and not args[0].startswith("-"):
            raise InputError(
                f"{args[0]!r} is no kind. Name the kind first, as in: mcverify check sampler "
                f"file.py:name. {nearest(args[0], KINDS)}"
            )
        return super().resolve_command(ctx, args)


app = typer.Typer(
    cls=_Kinds,
    help="Check one subject.",
    subcommand_metavar="KIND [SUBJECT]",
    no_args_is_help=True,
    rich_markup_mode=None,
)

_METAVARS = {"number": "X", "integer": "N", "trusted": "FILE:NAME", "subject": "FILE:NAME"}


def _check(kind: Kind, subject: str | None, given: dict[str, Any]) -> None:
    from ..suite.task import SHARED_KEYS, make_task

    names = ["problem", *OPTIONS, *SHARED_KEYS, *(setting.name for setting in kind.settings)]
    table = {"kind": kind.name, **pick(given, names), **pick({"subject": subject}, ["subject"])}
    if given["param"]:
        table["params"] = dict(map(_parameter, given["param"]))
    for setting in kind.settings:
        if setting.required and not table.keys() & {setting.name, "problem"}:
            raise InputError(f"The {kind.name} checks need --{setting.name}. {setting.help}")
    task = make_task(table)
    options = make_options(number(given, "alpha"), given["seed"], **task.shared)
    chosen = output.outputs(given, task.source.path)

    from ..suite.runner import run_task

    with output.progress_bar("Checking"):
        result = run_task(task, options)
    cut = f" --draws {result.draws}" if output.replays_by_draws(result) else ""
    result = replace(result, replay=f"--seed {options.seed}{cut}")
    command = output.replay_command(options.seed, given) + cut
    report = make_report([result], options.alpha, options.seed, task.name, command)
    output.finish(report, chosen, suite=False)


def _parameter(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--param takes NAME=VALUE; got {text!r}.")
    low, dots, high = value.partition("..")
    return name.strip(), {"min": evaluate(low), "max": evaluate(high)} if dots else evaluate(value)


def _option(setting: Setting) -> Any:
    if setting.type == "flag":
        return option(setting.name, setting.help, type=bool)
    metavar = "|".join(setting.choices) or _METAVARS.get(setting.type, "TEXT")
    return option(setting.name, setting.help, metavar)


def _register(kind: Kind) -> None:
    last = ", package.module:name or a data file" if kind.takes_data else " or package.module:name"
    place = typer.Argument(help=f"file.py:name, notebook.ipynb:name{last}.", show_default=False)

    @app.command(kind.name, help=kind.summary, short_help=kind.summary)
    @with_options(
        *map(_option, kind.settings),
        option("problem", "A problem of the catalogue, which brings the target.", "NAME"),
        option(
            "param",
            "A parameter of the subject and the target: a=2, a=[1,2] or a=0.1..10. Repeatable.",
            "NAME=VALUE",
            list[str],
        ),
        *(option(name, help, "TEXT") for name, help in OPTIONS.items()),
        *SHARED,
        *OUTPUTS,
    )
    def command(subject: Annotated[str | None, place] = None, **given: Any) -> None:
        _check(kind, subject, given)


for _name in KINDS:
    _register(get_kind(_name))
