"""Tell the user what of their file was not run, and which of a notebook's definitions was."""

import ast
import importlib.util
import sys

from .parsing import is_magic
from .reading import Step
from .slicing import Plan
from .standins import PLOTTING
from .uses import Definition, Uses

_SHOWN = 4
_CONSTRUCTORS = ("math.", "numpy.", "scipy.", "random.Random", "functools.", "collections.")
_PLAIN_CALLS = ("dict", "float", "frozenset", "int", "len", "list", "range", "set", "sum", "tuple")


def describe_skipped(plan: Plan, subject: str, last_cell: int | None = None) -> str:
    """A warning about skipped code, or nothing if the file is a tidy module."""
    whole = {part.step for part in plan.parts if part.whole}
    skipped = [
        step
        for step in plan.script.steps
        if step not in whole
        and (last_cell is None or step.cell.number <= last_cell)
        and _is_worth_telling(step, plan)
    ]
    if not skipped:
        return ""
    partly = {part.step for part in plan.parts}
    skipped.sort(key=lambda step: step.error is None)
    places = list(dict.fromkeys(_place(step, step in partly) for step in skipped))
    more = f"; and {len(places) - _SHOWN} more" if len(places) > _SHOWN else ""
    return (
        f"Top-level code of {plan.script.path.name} that {subject} does not need was skipped: "
        f"{'; '.join(places[:_SHOWN])}{more}."
    )


def describe_reuse(plan: Plan, name: str) -> str:
    """A warning if a notebook gives the subject, or what it uses, another meaning further down."""
    cells = {
        key: sorted({step.cell.number for step in steps if not _is_import(step)})
        for key, steps in plan.script.definitions.items()
    }
    own = cells.get(name) or [0]
    if len(own) > 1:
        return (
            f"{name} is defined in cells {', '.join(map(str, own))}, and the last was checked. "
            f"Choose another with --cell {own[-2]}."
        )
    for key in sorted(plan.needs & cells.keys()):
        if cells[key] and cells[key][0] <= own[0] < cells[key][-1]:
            return (
                f"{name} uses {key}, which cell {cells[key][-1]} sets anew, and was checked with "
                f"that. To check it as it stood in its own cell, add --cell {own[0]}."
            )
    return ""


def _place(step: Step, partly: bool) -> str:
    if step.error is not None:
        return f"{step.where}, which is not valid Python ({step.error.msg})"
    return f"part of {step.where}" if partly else step.where


def _is_import(step: Step) -> bool:
    return isinstance(step.node, ast.Import | ast.ImportFrom)


def _is_worth_telling(step: Step, plan: Plan) -> bool:
    """False for definitions, constants, and code that importing the file would skip too."""
    node = step.node
    if step.error is not None or is_magic(node):
        return True
    if step.guarded or isinstance(node, Definition | ast.Pass):
        return False
    if isinstance(node, ast.Import | ast.ImportFrom):
        return _is_missing(node, plan)
    if isinstance(node, ast.Expr):
        return not isinstance(node.value, ast.Constant)
    if isinstance(node, ast.Assign | ast.AnnAssign):
        if isinstance(node.value, ast.Lambda):
            return False
        return not all(
            ".".join(call.path) in _PLAIN_CALLS
            or (
                plan.analysis.library(call).startswith(_CONSTRUCTORS)
                and "load" not in call.path[-1]
            )
            for call in Uses.of(node).calls
        )
    return not all(
        isinstance(n, ast.Import | ast.ImportFrom) for n in getattr(node, "body", [node])
    )


def _is_missing(node: ast.Import | ast.ImportFrom, plan: Plan) -> bool:
    if isinstance(node, ast.ImportFrom) and node.level:
        return False
    top = (getattr(node, "module", None) or node.names[0].name).partition(".")[0]
    if top in sys.modules or any(plan.script.path.parent.glob(f"{top}*")):
        return False
    return top in PLOTTING - {"matplotlib", "mpl_toolkits"} or not importlib.util.find_spec(top)
