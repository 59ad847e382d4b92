"""Assignment files: a suite with points, and the rules under which submissions run."""

import ast
import math
import os
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..catalog import get_problem
from ..checks import get_kind
from ..errors import InputError, nearest
from ..files import read_bytes, read_text
from ..options import DEFAULT_ALPHA, Options, derive_seed, make_options
from ..search.ranges import Range
from ..subjects.scripts.reading import SUFFIXES, read_script
from ..subjects.source import Source
from ..suite.reader import MAX_BYTES, read_suite
from ..suite.settings import realise
from ..suite.task import Task, refuse_unknown
from . import shortcuts

# The weight that only a full pass earns.
REST = "rest"
DEFAULT_TIMEOUT = 10.0
DEFAULT_CLASS_SIZE = 1000
DEFAULT_FILE = "solution.py"
MAX_OWN_BYTES = 2**27
# Python and NumPy take about half of this before any student's code has run.
_LEAST_MEMORY = 256
# Alpha is divided as if tasks came in tens, so that adding one regrades none of the others.
_TASKS_A_BLOCK = 10
_RESERVED = ("student", "total")
_KEYS = ("class_size", "memory", "disk", "file", "provide", "readable")


@dataclass(frozen=True)
class Rules:
    """What holds for every submission. Sizes are in megabytes, and paths are absolute."""

    memory: int = 1024
    disk: int = 256
    file: str = DEFAULT_FILE
    readable: tuple[str, ...] = ()


@dataclass(frozen=True)
class GradedTask:
    """A task and its worth. `table` is as written, and `files` are the teacher's that it uses."""

    task: Task
    table: Mapping[str, Any]
    points: float
    hidden: bool
    weights: Mapping[str, float]
    forbid: tuple[str, ...]
    places: tuple[shortcuts.Place, ...]
    build: str
    signature: str
    statement: str
    files: tuple[Path, ...]

    @property
    def name(self) -> str:
        return self.task.name


@dataclass(frozen=True)
class Assignment:
    """`provided` files are put into every submission. `document` is the file as it was written."""

    path: Path
    document: Mapping[str, Any]
    title: str
    tasks: tuple[GradedTask, ...]
    alpha: float
    seed: int | None
    class_size: int
    rules: Rules
    provided: Mapping[str, bytes]

    @property
    def points(self) -> float:
        return math.fsum(graded.points for graded in self.tasks)

    @property
    def public(self) -> "Assignment":
        """Without the hidden tasks. The others keep their shares of alpha."""
        tasks = tuple(graded for graded in self.tasks if not graded.hidden)
        if not tasks:
            raise InputError(f"Every task of {self.path} is hidden.")
        return replace(self, tasks=tasks, alpha=self.alpha * _shares(tasks) / _shares(self.tasks))

    def options(self, task: Task, seed: int) -> Options:
        """Nothing here depends on the student or on the class, so equal work gets equal marks."""
        shared = {"timeout": DEFAULT_TIMEOUT, **task.shared}
        options = make_options(self.alpha, derive_seed(seed, task.name), **shared)
        return replace(options, alpha=self.alpha / (self.class_size * _shares(self.tasks)))


def _shares(tasks: tuple[GradedTask, ...]) -> int:
    return _TASKS_A_BLOCK * math.ceil(len(tasks) / _TASKS_A_BLOCK)


def read_assignment(path: Path) -> Assignment:
    """Read and validate an assignment, targets included, before any student's code runs."""
    suite = read_suite(path)
    document, folder = tomllib.loads(read_text(path, MAX_BYTES)), path.parent.resolve()
    tasks, place = [], "[grading]"
    try:
        class_size, rules, provided = _grading(suite.grading, folder)
        for number, (task, table) in enumerate(zip(suite.tasks, document["task"], strict=True), 1):
            place = f"task {number} ({task.name})"
            tasks.append(_graded(replace(task, folder=folder), table))
    except InputError as error:
        raise InputError(f"{path}: {place}: {error}") from None
    title = str(document.get("title", path.stem))
    alpha = suite.alpha or DEFAULT_ALPHA
    return Assignment(
        path, document, title, tuple(tasks), alpha, suite.seed, class_size, rules, provided
    )


def _grading(table: Mapping[str, Any], folder: Path) -> tuple[int, Rules, dict[str, bytes]]:
    refuse_unknown(table, _KEYS)

    def whole(key: str, default: int, least: int) -> int:
        value = table.get(key, default)
        if type(value) is not int or not least <= value <= 10**6:
            raise InputError(f"{key} must be a whole number from {least} to 10^6; got {value!r}.")
        return value

    readable = [(folder / os.path.expanduser(p)).absolute() for p in _texts(table, "readable")]
    for path in readable:
        if not path.exists():
            raise InputError(f"readable names {path}, which does not exist.")
    file = _text(table, "file") or DEFAULT_FILE
    if Path(file).name != file or Path(file).suffix not in SUFFIXES:
        raise InputError(f"file must be a name such as {DEFAULT_FILE}; got {file!r}.")
    provided = {}
    for name in _texts(table, "provide"):
        if Path(name).is_absolute() or ".." in Path(name).parts:
            raise InputError(f"provide takes files in the assignment's folder; got {name!r}.")
        provided[Path(name).as_posix()] = read_bytes(folder / name, MAX_OWN_BYTES)
    memory, disk = whole("memory", Rules.memory, _LEAST_MEMORY), whole("disk", Rules.disk, 1)
    rules = Rules(memory, disk, file, tuple(map(str, readable)))
    return whole("class_size", DEFAULT_CLASS_SIZE, 1), rules, provided


def _graded(task: Task, table: Mapping[str, Any]) -> GradedTask:
    given, source = task.grading, task.source
    if task.name.lower() in _RESERVED:
        raise InputError(f"grades.csv has a column {task.name!r} of its own. Rename the task.")
    if "points" not in given:
        raise InputError("It has no points. Add a line such as points = 10.")
    if not isinstance(given.get("hidden", False), bool):
        raise InputError(f"hidden must be true or false; got {given['hidden']!r}.")
    if source.command is None:
        file, name = wanted(source)
        if not all(part.isidentifier() for part in name.split(".")) or name.endswith(SUFFIXES):
            raise InputError(
                f"subject must be the name to look for in each submission; got {source.label!r}."
            )
        if file and not source.is_script:
            raise InputError(f"{file} is no .py or .ipynb file. Give the subject's bare name.")
    elif source.subject:
        raise InputError("Give either a subject or a command.")
    weights = given.get("weights", {})
    if not isinstance(weights, Mapping):
        raise InputError(f"weights must be a table, such as {{ks = 1, rest = 2}}; got {weights!r}.")
    known = [*get_kind(task.kind).check_names, REST]
    for check in weights:
        if check not in known:
            raise InputError(f"weights names no check: {check!r}. {nearest(check, known)}")
    forbid = _texts(given, "forbid")
    problem = get_problem(task.problem) if task.problem else None
    signature = _text(given, "signature") or (problem.signature if problem else "")
    parameters(signature)
    return GradedTask(
        task=task,
        table=table,
        points=_amount("points", given["points"]),
        hidden=given.get("hidden", False),
        weights={check: _amount(f"weights.{check}", value) for check, value in weights.items()},
        forbid=forbid,
        places=shortcuts.resolve(forbid),
        build=_text(given, "build"),
        signature=signature,
        statement=_text(given, "statement").strip() or (problem.statement if problem else ""),
        files=_own_files(task),
    )


def wanted(source: Source) -> tuple[str, str]:
    """The file, if the task names one, and the name to look for."""
    place, name = source.parts
    return (place, name) if name else ("", place)


def parameters(signature: str) -> list[str]:
    """The names in ``f(n, xi, rng)``."""
    try:
        (function,) = ast.parse(f"def {signature or 'f()'}: ...").body
        assert isinstance(function, ast.FunctionDef)
    except (SyntaxError, ValueError):
        raise InputError(f"signature must be such as 'f(n, rng)'; got {signature!r}.") from None
    return [argument.arg for argument in function.args.args]


def _own_files(task: Task) -> tuple[Path, ...]:
    """Try the task's settings, and find the files that they are made from."""
    params = {k: v.min if isinstance(v, Range) else v[0] for k, v in task.params.items()}
    found: dict[Path, None] = {}
    for setting in get_kind(task.kind).settings:
        value = task.settings.get(setting.name)
        if value is None:
            continue
        if not any(isinstance(v, Range) for v in task.params.values()):  # A corner may be invalid.
            realise(setting, value, params, task.folder)
        if isinstance(value, str) and setting.type in ("target", "trusted", "subject"):
            place = Source(value).parts[0]
            _follow(task.folder, [place, f"{place}.py"], found)
    return tuple(found)


def _follow(folder: Path, names: Iterable[str], found: dict[Path, None]) -> None:
    """Add the files among `names`, and those that they import or name in a string."""
    for path in (Path(os.path.normpath(folder / name)) for name in names if "\0" not in name):
        if path in found or not os.path.isfile(path):
            continue
        found[path] = None
        for node in ast.walk(read_script(path).tree) if path.suffix in SUFFIXES else ():
            match node:
                case ast.alias(str(module)) | ast.ImportFrom(str(module)):
                    stem = module.replace(".", "/")
                    _follow(path.parent, [f"{stem}.py", f"{stem}/__init__.py"], found)
                case ast.Constant(str(text)):
                    _follow(path.parent, [text], found)


def _amount(key: str, value: Any) -> float:
    if type(value) not in (int, float) or not 0 <= value <= 10**6:
        raise InputError(f"{key} must be a number from 0 to 10^6; got {value!r}.")
    return float(value)


def _text(table: Mapping[str, Any], key: str) -> str:
    value = table.get(key, "")
    if not isinstance(value, str):
        raise InputError(f"{key} must be text; got {value!r}.")
    return value


def _texts(table: Mapping[str, Any], key: str) -> tuple[str, ...]:
    value = table.get(key, [])
    if not (isinstance(value, list) and all(isinstance(item, str) for item in value)):
        raise InputError(f'{key} must be a list of names, such as ["a", "b"]; got {value!r}.')
    return tuple(value)
