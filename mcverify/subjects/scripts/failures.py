"""What becomes of a script's globals when a statement that they depend on does not finish."""

import ast
import copy
import types
from dataclasses import dataclass, replace
from typing import Any, NoReturn, Self

from ...errors import SubjectError
from ...words import clip
from ..alarm import Alarm
from ..callee import users_traceback
from .slicing import Part
from .uses import Uses


class NoAnswer(BaseException):
    """Ends a loop that asks until it is answered. Not an `Exception`, which that would catch."""


@dataclass(frozen=True)
class Failure:
    """A part that did not finish, and the names that it left without a sound value."""

    part: Part
    error: BaseException
    lost: frozenset[str]
    asked: bool

    @classmethod
    def clear_up(cls, part: Part, error: BaseException, names: dict[str, Any], asked: bool) -> Self:
        """Remove from `names` what is half made or out of date, so that it cannot be used."""
        effect, lost = part.effect, set(part.effect.changes)
        # Where nobody gave a value, an earlier default is what the author meant.
        optional = isinstance(part.node, ast.Assign) and (asked or "argv" in ast.dump(part.node))
        if not optional:
            lost |= effect.binds
        if isinstance(error, Alarm) and not part.is_demo:
            lost |= effect.writes
        lost = {name for name in lost if not isinstance(names.get(name), types.ModuleType)}
        for name in lost:
            names.pop(name, None)
        return cls(part, error, frozenset(lost | effect.binds - names.keys()), asked)

    def raise_again(self) -> NoReturn:
        """Make this the subject's error."""
        if self.asked or isinstance(self.error, Alarm):
            # The last line of a traceback names the exception, which is ours if we stopped it.
            stopped = isinstance(self.error, Alarm | NoAnswer)
            frames = users_traceback(self.error).rstrip().rpartition("\n")[0] if stopped else ""
            raise SubjectError(f"The subject cannot be loaded: {self}", frames)
        raise self.error

    def __str__(self) -> str:
        what = f"raised {type(self.error).__name__}: {clip(str(self.error), 100).rstrip('.')}"
        if isinstance(self.error, Alarm):
            what = "did not finish in time"
        elif self.asked:
            what = "asks for input, which nobody gives"
        lost = sorted(name for name in self.lost if name.isidentifier())
        so = f"That leaves no value for {', '.join(lost[:5])}."
        if self.asked and lost:
            so += f" Give one with --param {lost[0]}=VALUE."
        return f"{self.part.step.where} {what}. {so if lost else 'The rest of it was skipped.'}"


def without_lost_defaults(part: Part, error: BaseException, names: dict[str, Any]) -> Part | None:
    """``def f(n=N)`` where N has no value, for the caller may well pass `n` itself."""
    if not (isinstance(part.node, ast.FunctionDef) and isinstance(error, NameError)):
        return None
    node = copy.deepcopy(part.node)
    found = False
    for defaults in (node.args.defaults, node.args.kw_defaults):
        for at, default in enumerate(defaults):
            if default is not None and error.name in Uses.of(default).reads - names.keys():
                defaults[at], found = ast.copy_location(ast.Constant(...), default), True
    return replace(part, node=node) if found else None
