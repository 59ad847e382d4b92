"""Pick the top-level statements that the subject depends on: a backward slice.

The choice is made from the text alone, so it is the same on a slow machine as on a fast one.
"""

import ast
import copy
import itertools
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from .effects import Analysis, Effect
from .reading import Script, Step
from .uses import PROCESS, Definition, Uses, dotted

_ASKS_THE_USER = frozenset({"input", "raw_input", "argv", "environ"})


@dataclass(frozen=True)
class _Live:
    """The names that later code reads; `exact` ones are read by top-level code.

    A statement that only advances a generator is kept for `exact` names alone: a table that is
    drawn at the top level depends on the generator's state, and the subject's law does not.
    """

    names: frozenset[str]
    exact: frozenset[str]

    def __or__(self, other: "_Live") -> "_Live":
        return _Live(self.names | other.names, self.exact | other.exact)

    def before(self, reads: Iterable[str] = (), replaced: Collection[str] = ()) -> "_Live":
        return _Live(
            self.names.difference(replaced).union(reads),
            self.exact.difference(replaced).union(reads),
        )

    def depends_on(self, effect: Effect) -> bool:
        return bool(effect.writes & self.names or effect.advances & self.exact)


@dataclass
class Part:
    """What is to be run of a step. `effect` is that of all its statements together."""

    step: Step
    node: ast.stmt
    effect: Effect
    whole: bool

    @property
    def is_demo(self) -> bool:
        """Whether it is a call such as ``main()``, which also tries the subject out."""
        return self.effect.tries_subject and isinstance(self.node, ast.Expr)


@dataclass
class Plan:
    """The parts to run in order, and the globals that the subject may read afterwards."""

    script: Script
    analysis: Analysis
    needs: set[str]
    parts: list[Part] = field(default_factory=list)


def plan(script: Script, wanted: Uses, last_cell: int | None = None) -> Plan:
    """What to run of `script` for the sake of `wanted`, as things stand after `last_cell`.

    Later cells, and code after an ``exit()``, only supply names that were never set before.
    """
    steps = [s for s in script.steps if last_cell is None or s.cell.number <= last_cell]
    steps = list(itertools.takewhile(lambda step: not _is_exit(step), steps))
    known = {name for step in steps for name in step.uses.binds}
    steps += [s for s in script.steps[len(steps) :] if _adds_to(s, known)]
    analysis = Analysis(steps, wanted)
    result = Plan(script, analysis, analysis.needs(wanted))
    filled = {
        name
        for step in steps
        if not (step.guarded or _is_placeholder(step.node))
        for name in step.uses.binds
    }
    owners = {call.path[0] for call in wanted.calls if call.path[1:]}
    variables = {name for name in wanted.reads - owners if not _is_function(name, analysis)}
    live = _Live(frozenset({*result.needs, PROCESS}), frozenset(variables))

    def take(steps: Iterable[Step], live: _Live) -> _Live:
        for step in steps:
            slicer = _Slicer(analysis, step, filled if step.guarded else set())
            node, live = slicer.statement(step.node, live, None)
            if node is not None:
                result.parts.insert(0, Part(step, node, slicer.total, not slicer.dropped(node)))
        return live

    live = take(reversed(steps), live)
    if any(cell.number for cell in script.cells):
        # Cells are often run out of order, so one may use what a later one defines.
        early = _Live(live.exact - {PROCESS}, frozenset())
        take((s for s in reversed(steps) if _is_declaration(s.node)), early)
    return result


class _Slicer:
    """Slices one step. It does not rebind the `settled` names, just as an import would not."""

    def __init__(self, analysis: Analysis, step: Step, settled: set[str]) -> None:
        self.analysis, self.step, self.settled = analysis, step, settled
        self.total = Effect()
        self._effects: dict[ast.AST, Effect] = {}

    def dropped(self, node: ast.stmt) -> bool:
        """Whether `node` lacks any of the step's statements."""
        return node is not self.step.node and ast.dump(node) != ast.dump(self.step.node)

    def statement(
        self, node: ast.stmt, live: _Live, at_jump: _Live | None
    ) -> tuple[ast.stmt | None, _Live]:
        """What is kept of `node`, and what is live before it.

        `at_jump` is what is live after a ``break`` or ``continue``, in a loop that is being kept.
        """
        if isinstance(node, ast.For | ast.While):
            return self._loop(node, live, at_jump)
        if isinstance(node, ast.If | ast.With):
            return self._branches(node, live, at_jump)
        effect = self._effect(node)
        jumps = at_jump is not None and _may_jump(node)
        if at_jump is not None and jumps:
            live |= at_jump
        if not (jumps or live.depends_on(effect) or _is_star_import(node)):
            return None, live
        self._keep(effect)
        return node, live.before(effect.reads, effect.binds if _replaces(node) else ())

    def _block(
        self, body: list[ast.stmt], live: _Live, at_jump: _Live | None
    ) -> tuple[list[ast.stmt], _Live]:
        kept = []
        for statement in reversed(body):
            node, live = self.statement(statement, live, at_jump)
            kept += [] if node is None else [node]
        return kept[::-1], live

    def _branches(
        self, node: ast.If | ast.With, live: _Live, at_jump: _Live | None
    ) -> tuple[ast.stmt | None, _Live]:
        head = self._effect(node.test) if isinstance(node, ast.If) else self._effect(*node.items)
        body, before = self._block(node.body, live, at_jump)
        orelse: list[ast.stmt] = []
        if isinstance(node, ast.If):
            orelse, otherwise = self._block(node.orelse, live, at_jump)
            before |= otherwise
        if not (body or orelse or live.depends_on(head)):
            return None, live
        if isinstance(node, ast.With):  # What is done to a context affects the whole block.
            body, before = self._block(node.body, live.before(head.binds), at_jump)
        self._keep(head)
        return _with_blocks(node, body, orelse), before.before(head.reads, head.binds)

    def _loop(
        self, node: ast.For | ast.While, live: _Live, at_jump: _Live | None
    ) -> tuple[ast.stmt | None, _Live]:
        head = self._effect(
            *([node.iter, node.target] if isinstance(node, ast.For) else [node.test])
        )
        orelse, after = self._block(node.orelse, live, at_jump)
        after |= live
        if not (orelse or after.depends_on(head) or self._block(node.body, after, None)[0]):
            return None, live
        self._keep(head)
        top = after.before(head.reads)
        while True:
            body, entry = self._block(node.body, top, top)
            grown = top | entry.before(replaced=head.binds)
            if grown == top:
                return _with_blocks(node, body, orelse), top
            top = grown

    def _effect(self, *nodes: ast.AST) -> Effect:
        if nodes[0] not in self._effects:
            effect = self.analysis.effect(self.step, *nodes)
            ignored = self.settled & (
                effect.binds | (effect.sets if effect.tries_subject else set())
            )
            effect.binds -= ignored
            effect.sets -= ignored
            effect.advances |= ignored
            self._effects[nodes[0]] = effect
        return self._effects[nodes[0]]

    def _keep(self, effect: Effect) -> None:
        for name, value in vars(effect).items():
            setattr(self.total, name, getattr(self.total, name) | value)


def _with_blocks(node: ast.stmt, body: list[ast.stmt], orelse: list[ast.stmt]) -> ast.stmt:
    node = copy.copy(node)
    vars(node)["body"] = body or [ast.copy_location(ast.Pass(), node)]
    if hasattr(node, "orelse"):
        vars(node)["orelse"] = orelse
    return node


def _may_jump(node: ast.stmt) -> bool:
    jumps = (n for n in ast.walk(node) if isinstance(n, ast.Break | ast.Continue))
    return not isinstance(node, Definition) and any(jumps)


def _replaces(node: ast.stmt) -> bool:
    """Whether earlier values of the names that `node` sets no longer matter."""
    if isinstance(node, ast.Import):  # ``import scipy.stats`` adds to ``import scipy.special``.
        return all(alias.asname for alias in node.names)
    if isinstance(node, ast.Assign) or (isinstance(node, ast.AnnAssign) and node.value):
        # A value read from the user will be missing, so an earlier default is still needed.
        parts = (part for part in ast.walk(node) if isinstance(part, ast.Name | ast.Attribute))
        return not any(dotted(part)[-1] in _ASKS_THE_USER for part in parts)
    return isinstance(node, Definition | ast.ImportFrom)


def _is_star_import(node: ast.stmt) -> bool:
    if isinstance(node, Definition):
        return False
    return any(isinstance(part, ast.alias) and part.name == "*" for part in ast.walk(node))


def _is_placeholder(node: ast.stmt) -> bool:
    """``table = None``, ``[]`` or 0: a name that waits for its real value."""
    match node:
        case ast.Assign(value=value) | ast.AnnAssign(value=value):
            empty = ("None", "0", "0.0", "[]", "{}", "()", "list()", "dict()")
            simple = isinstance(value, ast.Constant | ast.List | ast.Dict | ast.Tuple | ast.Call)
            return value is None or (simple and ast.unparse(value) in empty)
    return False


def _is_declaration(node: ast.stmt) -> bool:
    if isinstance(node, ast.Assign):
        return not Uses.of(node).calls
    return isinstance(node, Definition | ast.Import | ast.ImportFrom)


def _is_exit(step: Step) -> bool:
    calls = step.uses.calls if isinstance(step.node, ast.Expr) and not step.guarded else []
    return [call.path for call in calls] in ([("exit",)], [("quit",)], [("sys", "exit")])


def _is_function(name: str, analysis: Analysis) -> bool:
    return any(getattr(node, "name", name) == name for node in analysis.code.get(name, ()))


def _adds_to(step: Step, known: set[str]) -> bool:
    """Whether `step` leaves the `known` names alone."""
    uses = step.uses
    receivers = {name for call in uses.calls if call.bare for name in call.receiver}
    return not known & (uses.binds | uses.stores | receivers)
