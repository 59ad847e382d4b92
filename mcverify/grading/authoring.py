"""Write assignments: a starter from the catalogue, and the copy that students get."""

import json
import re
import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..catalog import get_problem
from ..checks import get_kind
from ..errors import InputError
from ..files import read_bytes
from .assignment import (
    DEFAULT_CLASS_SIZE,
    DEFAULT_FILE,
    DEFAULT_TIMEOUT,
    MAX_OWN_BYTES,
    REST,
    Assignment,
    GradedTask,
    wanted,
)
from .sheets import figure

NAME = "assignment.toml"
_WIDTH = 88
_HANDOUT = (
    b"# The public tasks. Try your work with: mcverify assignment check THIS-FILE YOUR-FILE\n"
)
_STARTER = f"""\
title = "Monte Carlo methods"
timeout = {DEFAULT_TIMEOUT:g}  # seconds for a subject, at each value of its parameters

[grading]
file = "{DEFAULT_FILE}"  # the name of the students' template
class_size = {DEFAULT_CLASS_SIZE}  # alpha covers a class of up to this many

# A task may also have hidden = true, and its own params, forbid, draws and timeout.
# Without weights, a task earns all of its points or none.
"""


def starter(names: Sequence[str]) -> str:
    """The text of an assignment made of these problems."""
    problems = [get_problem(name) for name in dict.fromkeys(names)]
    functions = Counter(problem.signature.partition("(")[0] for problem in problems)
    blocks = []
    for problem in problems:
        function = problem.signature.partition("(")[0]
        table: dict[str, Any] = {
            "problem": problem.name,
            "subject": function if functions[function] == 1 else problem.name.replace("-", "_"),
            "points": 10,
        }
        table |= {key: problem.task[key] for key in ("params", "forbid") if key in problem.task}
        if credited := [check.name for check in get_kind(problem.kind).checks if check.credit]:
            table["weights"] = dict.fromkeys(credited, 1) | {REST: len(credited)}
        blocks.append(f"[[task]]  # {problem.title}\n{_pairs(table)}")
    return "\n".join([_STARTER, *blocks])


def handout(assignment: Assignment) -> dict[str, bytes]:
    """The students' files: the public tasks with what they need, and the template. No seed."""
    public = assignment.public
    files = package(public, None)
    grading = {k: v for k, v in public.document.get("grading", {}).items() if k != "readable"}
    files[NAME] = _HANDOUT + _toml(public, None, grading).encode()
    if any(graded.task.source.command is None for graded in public.tasks):
        files[public.rules.file] = template(public).encode()
    return files


def is_handout(path: Path) -> bool:
    return path.is_file() and read_bytes(path, MAX_OWN_BYTES).startswith(_HANDOUT)


def package(assignment: Assignment, seed: int | None) -> dict[str, bytes]:
    """The assignment with this seed and all the files that it needs, by their relative paths."""
    folder, files = assignment.path.parent.resolve(), dict(assignment.provided)
    for path in (path for graded in assignment.tasks for path in graded.files):
        if not path.is_relative_to(folder):
            raise InputError(
                f"A task needs {path}. Move it into {folder}, so that it can go along."
            )
        files[path.relative_to(folder).as_posix()] = read_bytes(path, MAX_OWN_BYTES)
    return files | {NAME: _toml(assignment, seed, assignment.document.get("grading", {})).encode()}


def template(assignment: Assignment) -> str:
    """A script or a notebook with an empty function for each subject."""
    check = f"mcverify assignment check {NAME} {assignment.rules.file}"
    cells = [
        _docstring([assignment.title, f"Try your work with: {check}"]) + "\n\nimport numpy as np"
    ]
    by_name: dict[str, list[GradedTask]] = {}
    for graded in assignment.tasks:
        if graded.task.source.command is None:
            by_name.setdefault(wanted(graded.task.source)[1], []).append(graded)
    cells += [_stub(name, tasks) for name, tasks in by_name.items()]
    if Path(assignment.rules.file).suffix == ".py":
        return "\n\n\n".join(cells) + "\n"
    blank: dict[str, Any] = {
        "cell_type": "code",
        "execution_count": None,
        "metadata": {},
        "outputs": [],
    }
    notebook = {"cells": [{**blank, "source": cell} for cell in cells], "metadata": {}}
    return json.dumps(notebook | {"nbformat": 4, "nbformat_minor": 4}, indent=1) + "\n"


def _stub(name: str, tasks: list[GradedTask]) -> str:
    first = tasks[0]
    paragraphs = list(dict.fromkeys(filter(None, (graded.statement for graded in tasks))))
    if forbid := dict.fromkeys(word for graded in tasks for word in graded.forbid):
        paragraphs.append(f"Do not use the libraries' own {', '.join(forbid)}.")
    paragraphs.append(f"Points: {figure(sum(graded.points for graded in tasks))}.")
    if "." in name:
        return textwrap.indent(
            textwrap.fill(" ".join([f"Write {name}.", *paragraphs]), _WIDTH), "# "
        )
    listed = first.signature.partition("(")[2] or ", ".join(["n", *first.task.params, "rng)"])
    body = f"{_docstring(paragraphs)}\nraise NotImplementedError"
    return f"def {name}({listed}:\n{textwrap.indent(body, '    ')}"


def _docstring(paragraphs: list[str]) -> str:
    escaped = (text.replace("\\", "\\\\").replace('"', '\\"') for text in paragraphs)
    return '"""' + "\n\n".join(textwrap.fill(text, _WIDTH) for text in escaped) + '\n"""'


def _toml(assignment: Assignment, seed: int | None, grading: Mapping[str, Any]) -> str:
    """Written afresh from the values, so that no comment of the teacher's comes along."""
    top = {k: v for k, v in assignment.document.items() if k not in ("task", "grading", "seed")}
    top |= {"title": assignment.title, "alpha": assignment.alpha}
    blocks = [_pairs(top if seed is None else top | {"seed": seed})]
    blocks += [f"[grading]\n{_pairs(grading)}"] if grading else []
    blocks += [f"[[task]]\n{_pairs({'name': g.name, **g.table})}" for g in assignment.tasks]
    return "\n".join(blocks)


def _pairs(table: Mapping[str, Any]) -> str:
    return "".join(f"{_pair(key, value)}\n" for key, value in table.items())


def _pair(key: str, value: Any) -> str:
    return f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else _value(key)} = {_value(value)}"


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_pair(key, item) for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return str(value)
