"""What a top-level statement does to the script's globals, through the functions that it calls.

The answers err towards "it may": that costs time, where the opposite would change behaviour.
"""

import ast
import builtins
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from . import known
from .reading import Step
from .standins import PLOTTING
from .uses import (
    ARGUMENT,
    PROCESS,
    Call,
    Definition,
    Uses,
    assigned,
    dotted,
    gives_value,
    own_nodes,
)

# The state of `random` and `np.random`, which matters only in a script that seeds them.
STREAM = "<random>"

Code = Mapping[str, frozenset[Definition]]


@dataclass
class Effect:
    """The globals that a statement reads, and those that it may affect.

    It `binds` names and `changes` objects itself. It `sets` names and `touches` objects, or may,
    inside what it calls. It `advances` what the subject advances too, such as a generator's state.
    """

    reads: set[str] = field(default_factory=set)
    binds: set[str] = field(default_factory=set)
    changes: set[str] = field(default_factory=set)
    sets: set[str] = field(default_factory=set)
    touches: set[str] = field(default_factory=set)
    advances: set[str] = field(default_factory=set)
    tries_subject: bool = False

    @property
    def writes(self) -> set[str]:
        return self.binds | self.changes | self.sets | self.touches


class Analysis:
    """The effects of a script's statements, with regard to the subject that `wanted` uses."""

    def __init__(self, steps: Iterable[Step], wanted: Uses) -> None:
        self._inside: dict[Definition, Uses] = {}
        self._imports: dict[str, str] = {}
        self._shares: dict[str, set[str]] = {}
        self._generators: set[str] = set()
        self._mutable: set[str] = set()
        self._methods: set[str] = set()
        self._names: set[str] = set()
        self._seeded = False
        self._subject = wanted.reads
        self._own_calls = [] if wanted.calls[1:] else [call.path for call in wanted.calls]
        self._reached: set[str] = set()
        self._reached_methods: set[str] = set()
        # The functions and classes that each name may lead to, after each step and in the end.
        self._code_after: dict[Step, Code] = {}
        self.code: Code = {}
        for step in steps:
            self._learn(step)
        self._reach(wanted)

    def effect(self, step: Step, *nodes: ast.AST) -> Effect:
        """The effect of `nodes`, which are parts of `step`."""
        return self._effect(
            step.uses if nodes == (step.node,) else Uses.of(*nodes), self._code_after[step]
        )

    def needs(self, wanted: Uses) -> set[str]:
        """The globals that the subject may read when it is called."""
        return self._effect(wanted, self.code).reads - {STREAM}

    def library(self, call: Call) -> str:
        """The full name of a well-known library's function, such as ``numpy.random.seed``."""
        name = ".".join((self._imports.get(call.path[0], ""), *call.path[1:]))
        return name if name.partition(".")[0] in known.LIBRARIES else ""

    def _learn(self, step: Step) -> None:
        uses = step.uses
        self._names |= uses.binds
        for name in uses.binds:
            self._imports.pop(name, None)
        for node in ast.walk(step.node):
            self._learn_from(node, uses.binds)
        for name, objects in uses.shares.items():
            self._shares.setdefault(name, set()).update(objects)
        numbers = {n for n, value in assigned(step.node) if _is_arithmetic(value, self._mutable)}
        self._mutable |= uses.binds - (numbers if isinstance(step.node, ast.Assign) else set())
        for definition in uses.definitions:
            self._mutable |= self._uses(definition).binds

        lazy = any(isinstance(node, ast.GeneratorExp) for node in ast.iter_child_nodes(step.node))
        held = (name for name in uses.reads if lazy or not self._gives_data(name, uses, set()))
        code = frozenset(uses.definitions).union(*(self.code.get(name, ()) for name in held))
        if code:
            # An instance, a wrapper or a table of functions leads to the code that made it.
            written = self._effect(uses, self.code).writes
            replaced = uses.binds if isinstance(step.node, Definition | ast.Assign) else set()
            kept = {n: c for n, c in self.code.items() if step.guarded or n not in replaced}
            self.code = {**kept, **{n: code | kept.get(n, frozenset()) for n in written}}
        self._code_after[step] = self.code

    def _gives_data(self, name: str, uses: Uses, visited: set[str]) -> bool:
        """Whether `uses` just calls a function whose result can have no code of its own."""
        if name in visited or name not in self.code:
            return True
        visited.add(name)
        for node in self.code[name]:
            if getattr(node, "name", "") != name or not isinstance(node, ast.FunctionDef):
                return False
            inside = self._uses(node)
            lazy = any(isinstance(n, ast.Yield | ast.YieldFrom) for n in own_nodes(node.body))
            lazy |= any(isinstance(getattr(n, "value", n), ast.GeneratorExp) for n in node.body)
            if lazy or inside.definitions:
                return False
            if not all(self._gives_data(other, inside, visited) for other in inside.reads):
                return False
        return any(call.path == (name,) for call in uses.calls)

    def _learn_from(self, node: ast.AST, binds: set[str]) -> None:
        match node:
            case ast.Import(aliases):
                for alias in aliases:
                    top = alias.name.partition(".")[0]
                    self._imports[alias.asname or top] = alias.name if alias.asname else top
            case ast.ImportFrom(str(module), aliases):
                self._imports |= {a.asname or a.name: f"{module}.{a.name}" for a in aliases}
            case ast.ClassDef(body=body):
                self._methods |= {n.name for n in body if isinstance(n, ast.FunctionDef)}
            case ast.Call(function) if dotted(function)[-1] == "seed":
                self._seeded = True
            case ast.Assign(targets, ast.Call(function)):
                path, names = dotted(function), Uses.of(*targets).binds & binds
                origin = self._imports.get(path[0], "")
                if path[-1] in known.GENERATORS and (origin or path[0] not in self._names):
                    self._generators |= names
                elif origin.partition(".")[0] in PLOTTING:  # Axes only draw, as pyplot does.
                    self._imports |= dict.fromkeys(names, origin)

    def _reach(self, wanted: Uses) -> None:
        """Find the functions and methods that the subject itself calls."""
        stack, visited = [wanted], set[Definition]()
        while stack:
            uses = stack.pop()
            self._reached |= uses.reads
            self._reached_methods |= {call.path[-1] for call in uses.calls if call.path[1:]}
            for name in uses.reads:
                for node in self.code.get(name, frozenset()) - visited:
                    if not isinstance(node, ast.FunctionDef) or node.name == name:
                        visited.add(node)
                        stack.append(self._uses(node))

    def _uses(self, definition: Definition) -> Uses:
        if definition not in self._inside:
            self._inside[definition] = Uses.inside(definition)
        return self._inside[definition]

    def _effect(self, top: Uses, code: Code) -> Effect:
        effect = Effect(binds=set(top.binds))
        # Code is reached in one of three ways: it is called, it is called as the subject would call
        # it (so its writes only advance state), or it is referred to and not called.
        runs, advances, held = range(3)
        stack, visited = [(top, runs)], set[tuple[Definition, int]]()
        while stack:
            uses, how = stack.pop()
            own = self._own_effect(uses, code)
            effect.reads |= own.reads
            if how != held:
                effect.advances |= own.advances | (own.writes if how == advances else set())
            if uses is top:
                effect.changes, effect.touches = own.changes - own.binds, own.touches
            elif how == runs:
                effect.sets |= own.binds
                effect.touches |= own.changes - own.binds | own.touches
            called = {c.path[0] for c in uses.calls if not self._only_reads(c)}
            for_effect = {call.path[0] for call in uses.calls if call.bare}
            for name in uses.reads:
                for node in code.get(name, ()):
                    is_named = getattr(node, "name", "") == name
                    step = runs if is_named or name in called else held
                    tried = is_named and name in self._subject and gives_value(node)
                    if tried or (name in self._reached and name not in for_effect):
                        step = max(step, advances if name in called else runs)
                    effect.tries_subject |= tried
                    if (node, max(how, step)) not in visited:
                        visited.add((node, max(how, step)))
                        stack.append((self._uses(node), max(how, step)))
        effect.touches |= self._sharing(effect.changes | effect.touches | top.stores) - top.binds
        effect.touches -= {n for n in effect.touches - self._mutable if n.isidentifier()}
        effect.touches.discard(ARGUMENT)
        return effect

    def _own_effect(self, uses: Uses, code: Code) -> Effect:
        """The effect of `uses` without that of the script's functions which it calls."""
        effect = Effect(set(uses.reads), set(uses.binds), set(uses.stores))
        if any(self._imports.get(name, "").startswith(("os", "sys")) for name in uses.stores):
            effect.changes.add(PROCESS)
        if known.DYNAMIC & uses.reads:
            effect.reads |= self._names
            if "exec" in uses.reads or PROCESS in uses.stores:
                effect.touches |= self._names | {PROCESS}
        for call in uses.calls:
            if call.path[-1] in known.CHANGE_ARGUMENTS and call.path[-1] not in self._methods:
                effect.touches |= call.arguments
            if library := self.library(call):
                self._library_call(library, call, effect)
            elif call.receiver & self._generators:
                sets_state = call.path[-1] in ("seed", "setstate", "set_state")
                (effect.touches if sets_state else effect.advances).update(call.receiver)
            elif not self._only_reads(call):
                self._other_call(call, code, effect)
            effect.advances |= call.arguments & self._generators
        return effect

    def _library_call(self, name: str, call: Call, effect: Effect) -> None:
        if name.startswith(known.SET_THE_PROCESS):
            effect.touches.add(PROCESS)
        elif self._seeded and ("random" in name.split(".") or name.endswith(".rvs")):
            effect.advances.add(STREAM)
            if call.path[-1] not in ("seed", *known.GENERATORS):
                effect.reads.add(STREAM)

    def _other_call(self, call: Call, code: Code, effect: Effect) -> None:
        root, name = call.path[0], call.path[-1]
        harmless = root in code or hasattr(builtins, name) or name in known.CHANGING_METHODS
        if self._seeded and not harmless:  # It may draw: ``law.rvs()``, or a starred import.
            effect.advances.add(STREAM)
            effect.reads.add(STREAM)
        if call.path[1:]:
            if name in known.CHANGING_METHODS and name not in self._methods:
                (effect.touches if root in self._imports else effect.changes).update(call.receiver)
                return
            drawn = call.path in self._own_calls or (
                name in self._reached_methods and not call.bare
            )
            (effect.advances if drawn else effect.touches).update(call.receiver)
        if root in code:
            if any(self._may_change_arguments(node) for node in code[root]):
                (effect.advances if root in self._subject else effect.touches).update(
                    call.arguments
                )
        elif call.bare and not (len(call.path) == 1 and hasattr(builtins, name)):
            effect.touches |= call.arguments
            if root in self._imports:  # ``from lcg import seed, draw``: they share their state.
                module = self._imports[root].partition(".")[0]
                effect.touches |= {n for n, m in self._imports.items() if m.split(".")[0] == module}

    def _only_reads(self, call: Call) -> bool:
        method = call.path[-1] if call.path[1:] and call.path[0] not in self._imports else ""
        return method in known.READING_METHODS and method not in self._methods

    def _may_change_arguments(self, definition: Definition) -> bool:
        uses = self._uses(definition)
        for call in uses.calls:
            harmless = self.library(call) or (not call.path[1:] and hasattr(builtins, call.path[0]))
            if ARGUMENT in call.receiver and call.path[1:] and not self._only_reads(call):
                return True
            if ARGUMENT in call.arguments and (
                call.path[-1] in known.CHANGE_ARGUMENTS
                or (call.bare and call.path[0] and not harmless)
            ):
                return True
        return ARGUMENT in uses.stores

    def _sharing(self, names: set[str]) -> set[str]:
        """`names`, and those whose objects they were taken from or given to."""
        found, size = set(names), -1
        while size < len(found):
            size = len(found)
            for name, objects in self._shares.items():
                objects = objects & self._mutable - self._imports.keys()
                if name in found:
                    found |= objects
        return found | {name for name, objects in self._shares.items() if objects & found}


def _is_arithmetic(node: ast.expr, mutable: set[str]) -> bool:
    """Whether `node` is a plain number, which nothing can change in place."""
    plain = ast.Constant | ast.BinOp | ast.UnaryOp | ast.operator | ast.unaryop | ast.Load
    return all(
        isinstance(part, plain) or (isinstance(part, ast.Name) and part.id not in mutable)
        for part in ast.walk(node)
    )
