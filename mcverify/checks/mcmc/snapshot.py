"""The state that a subject keeps between calls, wherever it is. This runs next to the subject.

State lies in objects, which can be copied, and in variables: globals, closures, defaults and the
attributes of classes, functions and modules. Copies are put into those for a while.
"""

import contextlib
import copy
import functools
import gc
import random
import sys
import sysconfig
from collections.abc import Iterator
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ...subjects.callee import is_ours

_GLOBAL_GENERATORS = (vars(random)["_inst"], vars(np.random.mtrand)["_rand"])
_STANDARD_LIBRARY = sysconfig.get_path("stdlib")
_CACHED = type(functools.cache(len))
_CONTAINERS = ("builtins", "collections", "functools", "types")
_UNSET = "mcverify: this variable does not exist"

# What holds a variable, and its name. A function's globals are held by a dict.
Variable = tuple[Any, str]


class Snapshot:
    """The `subject` as it is now. Raises an exception if some of its state cannot be copied."""

    def __init__(self, subject: Any) -> None:
        self._subject = subject
        self._package = str(getattr(getattr(subject, "func", subject), "__module__", ""))
        reached = list(self._reached())
        self._shared = [*_GLOBAL_GENERATORS, *(x for x in reached if isinstance(x, ModuleType))]
        self._caches = [x for x in reached if isinstance(x, _CACHED) and self._is_users(x)]
        names = {name for x in reached if self._is_users_function(x) for name in _names(x.__code__)}
        self._variables = [v for x in reached if self._is_users(x) for v in _variables(x, names)]
        self._saved = self._copied([subject, *map(_get, self._variables)])
        self._displaced: list[Any] = []

    def fresh_copy(self) -> Any:
        """A copy of the subject, with its variables as they were, until `put_back`."""
        self._displaced = self._displaced or list(map(_get, self._variables))
        subject, *values = self._copied(self._saved)
        self._assign(values)
        return subject

    def put_back(self) -> Any:
        """The subject itself, which the calls of its copies have left as it was."""
        if self._displaced:
            self._assign(self._displaced)
        return self._subject

    def _assign(self, values: list[Any]) -> None:
        for cache in self._caches:
            cache.cache_clear()
        for variable, value in zip(self._variables, values, strict=True):
            if _get(variable) is not value:
                _set(variable, value)

    def _copied(self, values: list[Any]) -> list[Any]:
        return copy.deepcopy(values, {id(each): each for each in self._shared})

    def _reached(self) -> Iterator[Any]:
        """All that the user's code can reach by name, short of the insides of libraries."""
        seen: dict[int, Any] = {}
        names: set[str] = set()
        waiting = [self._subject]
        while waiting:
            x = waiting.pop()
            if id(x) not in seen:
                seen[id(x)] = x
                yield x
                if not isinstance(x, type | ModuleType | FunctionType | _CACHED):
                    is_open = type(x).__module__ in _CONTAINERS or self._is_users(type(x))
                    waiting += gc.get_referents(x) if is_open else ()
                elif self._is_users(x):
                    names |= _names(x.__code__) if isinstance(x, FunctionType) else set()
                    waiting += [*map(_get, _variables(x, names)), *getattr(x, "__bases__", ())]
                    waiting += vars(x).values() if not isinstance(x, ModuleType) else ()
            if not waiting:  # Functions that were found later may name more of a module.
                modules = [m for m in seen.values() if isinstance(m, ModuleType)]
                found = (_get((m, name)) for m in modules if self._is_users(m) for name in names)
                waiting = [value for value in found if id(value) not in seen]

    def _is_users_function(self, x: Any) -> bool:
        return isinstance(x, FunctionType) and self._is_users(x)

    def _is_users(self, x: Any) -> bool:
        """Whether `x` is code from the subject's own package, or from one that is not installed."""
        if not isinstance(x, type | ModuleType | FunctionType | _CACHED):
            return False
        name = str(x.__name__ if isinstance(x, ModuleType) else x.__module__)
        package = name.partition(".")[0]
        file = str(getattr(sys.modules.get(name), "__file__", None) or "")
        if package in sys.stdlib_module_names and (not file or file.startswith(_STANDARD_LIBRARY)):
            return False
        installed = "-packages" in file or bool(file and is_ours(file))
        return not installed or package == self._package.partition(".")[0]


def _names(code: CodeType) -> set[str]:
    """The globals and attributes that some code names."""
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return {name for name in code.co_names if not name.startswith("__")}.union(*inner)


def _variables(x: Any, names: set[str]) -> Iterator[Variable]:
    """Those of a class, a module or a function. Some may come to exist only in a later call."""
    for name in sorted(names):
        if not hasattr(type(_get((x, name))), "__get__"):  # A method is no variable.
            yield x, name
    if isinstance(x, FunctionType):
        yield from ((x.__globals__, name) for name in sorted(_names(x.__code__)))
        yield from ((cell, "cell_contents") for cell in x.__closure__ or ())
        yield from ((x, "__defaults__"), (x, "__kwdefaults__"))


def _get(variable: Variable) -> Any:
    holder, name = variable
    if isinstance(holder, CellType) or name.startswith("__"):
        with contextlib.suppress(ValueError):  # An empty cell.
            return getattr(holder, name)
        return _UNSET
    return (holder if isinstance(holder, dict) else vars(holder)).get(name, _UNSET)


def _set(variable: Variable, value: Any) -> None:
    holder, name = variable
    if isinstance(holder, dict):
        holder[name] = value
        if value is _UNSET:
            del holder[name]
    elif value is _UNSET:
        delattr(holder, name)
    else:
        setattr(holder, name, value)
