"""Suite files."""

import tomllib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files import read_text
from ..options import make_options
from .task import SHARED_KEYS, Task, make_task, read_shared, refuse_unknown

SCHEMA = 1
MAX_BYTES = 2**22
MAX_TASKS = 10_000
_KEYS = ("schema", "title", "alpha", "seed", "task", "grading", *SHARED_KEYS)


@dataclass(frozen=True)
class Suite:
    """Tasks under one alpha. `grading` is the table of that name, which assignments use."""

    title: str
    tasks: tuple[Task, ...]
    alpha: float | None = None
    seed: int | None = None
    grading: Mapping[str, Any] = field(default_factory=dict)


def read_suite(path: Path) -> Suite:
    """Read and validate a suite. Every complaint names the file, and the task if there is one."""
    text = read_text(path, MAX_BYTES)
    try:
        return _suite(tomllib.loads(text), path)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.{_hint(text)}") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _hint(text: str) -> str:
    if any(mark in text for mark in "\u201c\u201d\u2018\u2019"):
        return " It has curly quotes, and TOML needs straight ones."
    return " It has a no-break space, and TOML needs plain ones." if "\xa0" in text else ""


def _suite(document: Mapping[str, Any], path: Path) -> Suite:
    if document.get("schema", SCHEMA) != SCHEMA:
        raise InputError(f"Its schema is {document['schema']!r}; this mcverify reads {SCHEMA}.")
    refuse_unknown(document, _KEYS)
    tables = document.get("task")
    if not (tables and isinstance(tables, list) and all(isinstance(t, dict) for t in tables)):
        raise InputError("It has no tasks. Begin each with the line [[task]].")
    if len(tables) > MAX_TASKS:
        raise InputError(f"It has {len(tables):,} tasks; the limit is {MAX_TASKS:,}.")
    seed, grading = document.get("seed"), document.get("grading", {})
    if seed is not None and (isinstance(seed, bool) or not isinstance(seed, int)):
        raise InputError(f"seed must be a whole number; got {seed!r}.")
    if not isinstance(grading, dict):
        raise InputError(f"grading must be a table; got {grading!r}.")
    make_options(document.get("alpha"), seed)
    defaults = read_shared(document)

    tasks, counts = [], Counter[str]()
    for number, table in enumerate(tables, 1):
        try:
            task = make_task({**defaults, **table}, path.parent)
        except InputError as error:
            named = f" ({table['name']})" if "name" in table else ""
            raise InputError(f"task {number}{named}: {error}") from None
        counts[task.name] += 1
        if counts[task.name] > 1:
            if "name" in table:
                raise InputError(f"Two tasks are named {task.name!r}.")
            task = replace(task, name=f"{task.name} ({counts[task.name]})")
        tasks.append(task)
    title = str(document.get("title", path.name))
    return Suite(title, tuple(tasks), document.get("alpha"), seed, grading)
