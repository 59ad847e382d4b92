"""Run the planned parts of a script, one by one, so that one's trouble does not stop the rest."""

import __future__

import ast
import builtins
import contextlib
import sys
import types
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..alarm import Alarm, alarm_after, own_time
from . import standins
from .failures import Failure, NoAnswer, without_lost_defaults
from .reading import SUFFIXES, Script, read_script
from .skipped import describe_skipped
from .slicing import Part, Plan, plan
from .uses import Uses
from .workspace import Workspace

MODULE_PREFIX = "subject_"
# A step that sets a global and then tries the subject out is stopped after this long.
DEMO_SECONDS = 5.0
# A loop that asks until it gets a valid answer must end.
_MAX_QUESTIONS = 20


class Runner:
    """Runs a script and the sibling modules that it imports. It patches nothing outside them."""

    def __init__(self, workspace: Workspace, seconds: float) -> None:
        self.workspace = workspace
        self.warnings: list[str] = []
        self.failures: list[Failure] = []
        self._deadline: float | None = own_time() + seconds
        self._questions = 0
        self._siblings: dict[Path, types.ModuleType] = {}
        self._mentioned: set[str] = set()
        self._compiled: dict[ast.stmt, types.CodeType] = {}

    def finish_loading(self) -> None:
        """From here on the subject's own timeout applies."""
        self._deadline = None

    def warn(self, message: str) -> None:
        if message and message not in self.warnings:
            self.warnings.append(message)

    def prepare(self, script: Script, wanted: Uses, last_cell: int | None = None) -> Plan:
        """Plan what to run, and bring in the files that it may read."""
        planned = plan(script, wanted, last_cell)
        self.workspace.provide_for(part.node for part in planned.parts)
        for node in (node for part in planned.parts for node in ast.walk(part.node)):
            if isinstance(node, ast.Attribute | ast.alias):
                self._mentioned.add(node.attr if isinstance(node, ast.Attribute) else node.name)
        if "*" in self._mentioned:
            reads = planned.needs.union(*(part.effect.reads for part in planned.parts))
            self._mentioned |= reads - script.definitions.keys()
        return planned

    def run(
        self,
        planned: Plan,
        pinned: Mapping[str, Any],
        module: types.ModuleType | None = None,
    ) -> dict[str, Any]:
        """The globals that the plan leaves. `pinned` ones override the script's own values."""
        module = module or self._module(planned.script)
        names = vars(module)
        # Dataclasses and pickle look a class's module up by its name.
        sys.modules[module.__name__] = module
        for part in planned.parts:
            names.update(pinned)
            if not (part.effect.binds and part.effect.writes <= pinned.keys()):
                self._run_part(part, names, planned.script)
        names.update(pinned)
        return names

    def _run_part(self, part: Part, names: dict[str, Any], script: Script) -> None:
        self._questions = 0
        try:
            with self._time_limit(part):
                exec(self._compile(part), names)
        except (Exception, SystemExit, Alarm, NoAnswer) as error:
            if isinstance(error, Alarm) and self._deadline is None:
                raise
            if (lenient := without_lost_defaults(part, error, names)) is not None:
                return self._run_part(lenient, names, script)
            self.failures.append(Failure.clear_up(part, error, names, bool(self._questions)))
            self.warn(f"In {script.path.name}, {self.failures[-1]}")
        else:
            if self._questions:
                self.warn(f"In {script.path.name}, {part.step.where} was given an empty answer.")

    def _time_limit(self, part: Part) -> contextlib.AbstractContextManager[None]:
        if self._deadline is None or isinstance(part.node, ast.Import | ast.ImportFrom):
            return contextlib.nullcontext()
        # Quick steps still get their turn after a slow one has used up the time.
        left = max(self._deadline - own_time(), 1.0)
        return alarm_after(min(left, DEMO_SECONDS) if part.is_demo else left)

    def _compile(self, part: Part) -> types.CodeType:
        if part.step.error is not None:
            raise part.step.error
        if part.node not in self._compiled:
            # Annotations are not evaluated, so that they need no import.
            flags, tree = __future__.annotations.compiler_flag, ast.Module([part.node], [])
            with warnings.catch_warnings(action="ignore"):
                self._compiled[part.node] = compile(tree, part.step.cell.filename, "exec", flags)
        return self._compiled[part.node]

    def _module(self, script: Script) -> types.ModuleType:
        def rounded() -> None:
            self.warn(f"{script.path.name} is Python 2, where / on integers rounds down. It did.")

        module = types.ModuleType(MODULE_PREFIX + script.path.stem.replace(".", "_"))
        module.__file__ = str(self.workspace.folder / script.path.name)
        own: dict[str, Any] = {
            "__import__": self._import,
            "input": self._input,
            "raw_input": self._input,
        }
        own |= {"display": standins.Plot(), "get_ipython": standins.Plot()}
        old = standins.python2_builtins(rounded) if script.python2 else {}
        vars(module)["__builtins__"] = {**vars(builtins), **own, **old}
        return module

    def _input(self, prompt: object = "") -> str:
        """As if Enter were pressed."""
        self._questions += 1
        if self._deadline is None:
            self.warn("The subject calls input(), and was given an empty answer.")
        elif self._questions > _MAX_QUESTIONS:
            raise NoAnswer
        return ""

    def _import(
        self,
        name: str,
        globals: Any = None,
        locals: Any = None,
        fromlist: Sequence[str] = (),
        level: int = 0,
    ) -> Any:
        if level:
            return self._import_relative(name, fromlist, level)
        if (plots := standins.for_plotting(name, fromlist)) is not None:
            return plots
        if sys.modules.get(name) or name.partition(".")[0] in sys.stdlib_module_names:
            return builtins.__import__(name, None, None, fromlist)
        folders = self._import_path()
        for path in (folder / (name + suffix) for folder in folders for suffix in SUFFIXES):
            if path.is_file():
                return self._sibling(path)
        try:
            with searching(folders):
                return builtins.__import__(name, None, None, fromlist)
        except ImportError:
            if (standin := standins.for_missing(name)) is None:
                raise
            self.warn(f"{name.partition('.')[0]} is not installed, so the code ran without it.")
            return standin

    def _import_relative(self, name: str, fromlist: Sequence[str], level: int) -> Any:
        root = self.workspace.real.parent
        while (root / "__init__.py").is_file() and root != root.parent:
            root = root.parent
        package = ".".join(self.workspace.real.relative_to(root).parts)
        with searching([root]):
            return builtins.__import__(name, {"__package__": package}, None, fromlist, level)

    def _import_path(self) -> list[Path]:
        """The user's own folders, with those that the script has added to `sys.path`."""
        space = self.workspace
        added = [p for p in map(str, sys.path) if not p.startswith(space.scratch.anchor)]
        added += [p for p in map(str, sys.path) if Path(p).is_relative_to(space.scratch)]
        return list(dict.fromkeys([space.real, *map(space.real_path, added), space.fallback]))

    def _sibling(self, path: Path) -> types.ModuleType:
        """A module beside the script is as untidy as the script, and is loaded the same way."""
        if path in self._siblings:
            return self._siblings[path]
        script = read_script(path)
        script = replace(script, steps=tuple(step for step in script.steps if not step.guarded))
        defined = script.definitions.keys()

        def load(names: set[str], module: types.ModuleType | None = None) -> dict[str, Any]:
            planned = self.prepare(script, Uses(reads=names))
            self.warn(describe_skipped(planned, "the subject"))
            return self.run(planned, {}, module)

        def load_on_demand(name: str) -> Any:
            if name not in defined - wanted or name not in (names := load({name})):
                raise AttributeError(f"module {path.stem!r} has no attribute {name!r}")
            return vars(module).setdefault(name, names[name])

        wanted = defined & self._mentioned
        module = self._siblings[path] = self._module(script)
        load(wanted, module)
        vars(module).setdefault("__getattr__", load_on_demand)
        return module


@contextlib.contextmanager
def searching(folders: Sequence[Path]) -> Iterator[None]:
    """Let imports find modules in `folders`, and leave no ``__pycache__`` there."""
    entries, quiet = [str(folder) for folder in folders], sys.dont_write_bytecode
    sys.path += entries
    sys.dont_write_bytecode = True
    try:
        yield
    finally:
        sys.dont_write_bytecode = quiet
        for entry in entries:
            with contextlib.suppress(ValueError):
                del sys.path[len(sys.path) - 1 - sys.path[::-1].index(entry)]
