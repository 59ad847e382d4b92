"""The top-level names of a user's script, notebook or module, and the subject among them."""

import ast
import copy
import functools
import importlib
import inspect
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError, nearest
from .scripts.reading import Script, Step, read_script
from .scripts.running import Runner, searching
from .scripts.skipped import describe_reuse, describe_skipped
from .scripts.uses import Uses, gives_value, own_nodes
from .scripts.workspace import Workspace
from .source import Source


class Namespace:
    """The names of an importable module. `pinned` are the task's parameters that it has taken."""

    def __init__(self, source: Source) -> None:
        self.place, self.name = source.parts
        self.names: dict[str, Any] = {}
        self.pinned: dict[str, Any] = {}
        self.warnings: list[str] = []
        self._folder = source.folder

    def load(self, wanted: Uses, params: Mapping[str, Any]) -> None:
        """Fill `names` with at least those that `wanted` reads."""
        if not all(part.isidentifier() for part in self.place.split(".")):
            raise InputError(f"There is no file {self._folder / self.place}.")
        try:
            with searching([self._folder.resolve()]):
                self.names = vars(importlib.import_module(self.place))
        except ModuleNotFoundError as error:
            if not f"{self.place}.".startswith(f"{error.name}."):
                raise
            raise InputError(f"There is no file or module {self.place!r}.") from None

    def fresh(self) -> dict[str, Any]:
        """The names that a new run leaves. A module runs only once."""
        return self.names

    def choices(self) -> list[str]:
        return [k for k, v in self.names.items() if inspect.isfunction(v)] or list(self.names)

    def find(self, name: str, names: Mapping[str, Any] | None = None) -> Any:
        """The object with this name, which may have dots in it."""
        names = self.names if names is None else names
        first, *attributes = name.split(".")
        if first not in names:
            problem = f"Name the subject: {self.place}:NAME."
            problem = f"{self.place} has no {first!r}." if name else problem
            raise InputError(f"{problem} {nearest(first, self.choices())}".strip())
        found = names[first]
        for attribute in attributes:
            if not hasattr(found, attribute):
                public = [key for key in dir(found) if not key.startswith("_")]
                raise InputError(f"{self.place} has no {name!r}. {nearest(attribute, public)}")
            found = getattr(found, attribute)
        return found


class ScriptNamespace(Namespace):
    """The names of a script or notebook, of which only what is needed is run."""

    def __init__(self, source: Source, path: Path, scratch: Path, seconds: float) -> None:
        super().__init__(source)
        self.script = read_script(path)
        self._cell = None if source.cell is None else self.script.cell_number(source.cell)
        self.runner = Runner(Workspace(scratch, path.parent, source.folder), seconds)
        self.warnings = self.runner.warnings
        first, _, variable = self.name.partition(".")
        steps = self.script.definitions.get(first, [])
        self._functions = [s.node for s in steps if isinstance(s.node, ast.FunctionDef)]
        if self._functions and variable in _locals(self._functions[-1]):
            self.script, self.name = _returning(self.script, first, variable), first
        elif self._functions and not any(map(gives_value, self._functions)) and not variable:
            self._suggest_variable(first)

    def load(self, wanted: Uses, params: Mapping[str, Any]) -> None:
        self._wanted = wanted.reads
        self._plan = self.runner.prepare(self.script, wanted, self._cell)
        subject = self.name or "the call"
        self.runner.warn(describe_skipped(self._plan, subject, self._cell))
        if self._cell is None and self.name:
            self.runner.warn(describe_reuse(self._plan, self.name.partition(".")[0]))
        self._pin(params)
        self.names = self._run()
        self.runner.finish_loading()

    def fresh(self) -> dict[str, Any]:
        if self._reads_clock:
            self.runner.warn(f"{self.script.path.name} depends on the clock, so it was run once.")
        names = self.names if self._reads_clock else self._run()
        for failure in self.runner.failures:
            # A statement that lacks a module, name or file probably only saves or plots.
            absent = isinstance(failure.error, ImportError | NameError | OSError)
            if failure.part.effect.writes & self._wanted and not absent:
                failure.raise_again()
        return names

    @functools.cached_property
    def _reads_clock(self) -> bool:
        """If it seeds itself from the clock, runs within one second would give equal draws."""
        calls = (call for part in self._plan.parts for call in Uses.of(part.node).calls)
        return any(
            self._plan.analysis.library(c).startswith(("time.time", "datetime.")) for c in calls
        )

    def choices(self) -> list[str]:
        imports = ast.Import | ast.ImportFrom
        steps = self.script.definitions
        return [name for name in steps if not isinstance(steps[name][-1].node, imports)]

    def _run(self) -> dict[str, Any]:
        self.runner.failures.clear()
        names = self.runner.run(self._plan, self.pinned)
        failures = [failure for failure in self.runner.failures if failure.lost]
        if any(failure.lost & self._wanted - names.keys() for failure in failures):
            # A name is lost because an earlier one was, and the first loss is the cause.
            cause = next(f for f in reversed(failures) if f.lost & self._wanted)
            for earlier in reversed(failures[: failures.index(cause)]):
                if isinstance(cause.error, NameError) and cause.error.name in earlier.lost:
                    cause = earlier
            cause.raise_again()
        return names

    def _pin(self, params: Mapping[str, Any]) -> None:
        """A task's parameter that the subject has as a global, not as an argument, replaces it."""
        arguments = {
            node.arg
            for step in self.script.definitions.get(self.name.partition(".")[0], [])
            for node in ast.walk(step.node)
            if isinstance(node, ast.arg)
        }
        used = self._plan.needs.union(*(part.effect.reads for part in self._plan.parts))
        own = used & self.script.definitions.keys() - arguments - self._wanted
        self.pinned = {key: value for key, value in params.items() if key in own}

    def _suggest_variable(self, name: str) -> None:
        if variables := _locals(self._functions[-1]):
            self.runner.warn(
                f"{name} returns nothing. Have it return its result, or check one of its "
                f"variables by naming it after a dot, as in {self.place}:{name}.{variables[0]}. "
                f"It has {', '.join(variables[:10])}."
            )


def open_namespace(source: Source, scratch: Path, seconds: float) -> Namespace:
    """The names that `source` points into, not yet loaded."""
    beside = source.folder / f"{source.parts[0]}.py"
    if source.is_script or beside.is_file():
        path = source.path if source.is_script else beside
        return ScriptNamespace(source, path.absolute(), scratch, seconds)
    if source.cell is not None:
        raise InputError(f"Only a notebook has cells, and {source.parts[0]} is none.")
    return Namespace(source)


def _locals(function: ast.FunctionDef) -> list[str]:
    nodes = own_nodes(function.body)
    names = (n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store))
    return list(dict.fromkeys(names))


def _returning(script: Script, name: str, variable: str) -> Script:
    """`script`, with the function `name` made to return one of its variables in the end."""

    def changed(step: Step) -> Step:
        if not (isinstance(step.node, ast.FunctionDef) and step.node.name == name):
            return step
        function = copy.deepcopy(step.node)
        function.body.append(ast.copy_location(ast.Return(None), function.body[-1]))
        for node in own_nodes(function.body):
            if isinstance(node, ast.Return):
                node.value = ast.copy_location(ast.Name(variable, ast.Load()), node)
        return replace(step, node=function)

    return replace(script, steps=tuple(map(changed, script.steps)))
