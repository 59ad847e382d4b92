"""How a kind and its checks are declared.

The command line, suites, grading and the manual's tables are built from these declarations. They
import no NumPy: the code of a kind or a check is loaded by name when it is first needed.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from importlib import import_module
from numbers import Integral, Real
from types import ModuleType
from typing import Any, Literal

from ..errors import InputError, nearest
from ..result import Basis
from ..subjects.contract import Contract
from ..words import clip


@dataclass(frozen=True)
class CheckSpec:
    """One row of a table of checks.

    `weight` sets its share of alpha, and is 0 for a check with no chance in it. `passed` is its
    message on a pass. One that only `warns` is not listed in results: its finding is a warning.
    With `credit`, a new assignment gives it a part of the points. That suits a check which every
    gross fault fails, so that only work which is nearly right earns them.

    Its file is `name` in the package `home`. That file defines ``test(evidence, look)``, which
    returns an `Outcome`, or None where the check does not apply.
    """

    name: str
    weight: float
    basis: Basis
    passed: str = ""
    warns: bool = False
    credit: bool = False
    home: str = ""

    @property
    def module(self) -> ModuleType:
        return import_module(f"{self.home}.{self.name.replace('-', '_')}")


def declare(package: str, *checks: CheckSpec) -> tuple[CheckSpec, ...]:
    """The table of the checks whose files lie in the folder ``hypotheses`` of `package`."""
    return tuple(replace(check, home=check.home or f"{package}.hypotheses") for check in checks)


# The engine makes this check itself, so `Look.run` passes over it.
REPRODUCIBILITY = CheckSpec(
    "reproducibility", 0, "exact", "The same seed gives the same result.", home=__package__
)


@dataclass(frozen=True)
class Setting:
    """A keyword of the kind's ``run``, an option of the command line and a key of a task.

    In text, a ``number``, ``integer`` or ``value`` (a list, a pair) may be an expression over the
    task's parameters. A ``target`` is target text or ``file.py:name``. ``trusted`` is such a name
    too, loaded as it is; a ``subject`` is run like the subject itself. `limits` are the least and
    the greatest value of an integer.
    """

    name: str
    type: Literal["number", "integer", "flag", "text", "value", "target", "trusted", "subject"]
    help: str
    required: bool = False
    choices: tuple[str, ...] = ()
    limits: tuple[int, int] | None = None

    def read(self, value: Any) -> Any:
        """`value` as the float, int, bool or str that is declared. Other types pass unchanged."""
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if self.type == "flag":
            if getattr(value, "ndim", 0) or value not in (True, False):
                raise self._refusal("true or false", value)
            return bool(value)
        if self.type == "number":
            try:
                if isinstance(value, str | bytes | bool):
                    raise TypeError
                return float(value)
            except (TypeError, ValueError, OverflowError):
                raise self._refusal("a number", value) from None
        if self.type == "integer":
            # Beyond 2^53 a float stands for more than one whole number.
            exact = is_number and abs(value) <= 2**53 and value % 1 == 0
            if not (exact or (is_number and isinstance(value, Integral))):
                raise self._refusal("an exact whole number", value)
            if self.limits and not self.limits[0] <= value <= self.limits[1]:
                raise self._refusal("a whole number from {:,} to {:,}".format(*self.limits), value)
            return int(value)
        if self.type == "text" and not isinstance(value, str):
            raise self._refusal("text", value)
        if self.choices and value not in self.choices:
            raise InputError(f"There is no {self.name} {value!r}. {nearest(value, self.choices)}")
        return value

    def _refusal(self, wanted: str, value: Any) -> InputError:
        return InputError(f"{self.name} must be {wanted}; got {clip(repr(value))}.")


@dataclass(frozen=True)
class Kind:
    """What a subject can claim to be. `package` is the kind's folder, as a dotted name."""

    package: str
    summary: str
    checks: tuple[CheckSpec, ...] = ()
    settings: tuple[Setting, ...] = ()
    contract: Contract = field(default_factory=Contract)
    needs_subject: bool = True
    takes_data: bool = False

    @property
    def name(self) -> str:
        return self.package.rpartition(".")[2]

    @property
    def check_names(self) -> list[str]:
        """The checks that can appear in a result, and so can earn a student points."""
        return list(dict.fromkeys(check.name for check in self.checks if not check.warns))

    @property
    def run(self) -> Callable[..., None]:
        """``run(subject, options, findings, **settings)`` from the kind's module ``run``."""
        return import_module(f"{self.package}.run").run
