"""What the drivers of kernels and of chains share. This runs next to the subject."""

import io
import pickle
import random
import sys
import sysconfig
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import cloudpickle
import numpy as np

from ...errors import InputError
from ...subjects.callee import Callee, is_ours

_GLOBAL_GENERATORS = (vars(random)["_inst"], vars(np.random.mtrand)["_rand"])
_STANDARD_LIBRARY = sysconfig.get_path("stdlib")


@dataclass(frozen=True)
class Densities:
    """Roles with their functions. Those travel to a child by value, since it cannot import them."""

    roles: dict[str, Callable[[Any], Any]]

    def __reduce__(self) -> tuple[Any, ...]:
        try:
            return _received, (cloudpickle.dumps(self.roles),)
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(
                f"The target's density cannot be sent to the subject's process: {error}. Spell the "
                "call out with a density from the subject's own file."
            ) from None


def _received(data: bytes) -> Densities:
    return Densities(cloudpickle.loads(data))


@dataclass(frozen=True)
class _Original:
    function: Any


def can_copy(callee: Callee) -> bool:
    """Whether `swap` may be used. A program has no state to copy, and is its own copy."""
    callee.keep(_Original(callee.function))
    try:
        swap(callee, copy=True)
    except Exception:
        return False
    return True


def swap(callee: Callee, copy: bool) -> None:
    """From now on call a fresh `copy` of the subject as it was at `can_copy`, or else itself."""
    function = callee.recall(_Original).function
    callee.function = _copied(function) if copy and not callee.costly else function


def _copied(function: Any) -> Any:
    """A copy with its own attributes, closures and globals.

    Classes, modules and the global generators are shared with the original.
    """
    shared: dict[int, Any] = {id(each): each for each in _GLOBAL_GENERATORS}

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, value: Any) -> int | None:
            if isinstance(value, type | ModuleType):
                shared[id(value)] = value
            return id(value) if id(value) in shared else None

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, key: int) -> Any:
            return shared[key]

    # Functions of a module that can be imported are otherwise pickled by name.
    known, data = cloudpickle.list_registry_pickle_by_value(), io.BytesIO()
    modules = [m for name, m in list(sys.modules.items()) if name not in known and _is_users(name)]
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        Pickler(data).dump(function)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return Unpickler(io.BytesIO(data.getvalue())).load()


def _is_users(name: str) -> bool:
    names = vars(module) if isinstance(module := sys.modules[name], ModuleType) else {}
    file = str(names.get("__file__") or "")
    installed = "-packages" in file or file.startswith(_STANDARD_LIBRARY)
    return names.get("__name__") == name and bool(file) and not (installed or is_ours(file))
