"""Notice forbidden shortcuts while a student's code runs. This is used in the child alone.

Each forbidden function is replaced by a guard, under whatever name it is later imported. The
guard looks up the stack to see on whose behalf it is called, since the harness and the libraries
may use it freely. This catches a student who takes a shortcut, not one who attacks the guard.
"""

import contextlib
import ctypes
import functools
import gc
import sys
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any, NoReturn

from ..catalog import PACKAGE as REFERENCE
from ..errors import SubjectError
from ..subjects.callee import Callee, Reply
from .shortcuts import Place

# Stands for the type of the exception in the error of a forbidden call. No class has this name.
FORBIDDEN = "forbidden call"
_HARNESS = str(Path(__file__).parents[1])
# Calls from these modules are not the student's: they import a library or make up a random name.
_EXEMPT = ("importlib", "_frozen_importlib", "tempfile", "uuid", "secrets")


class WatchedReply(Reply):
    """`at_load` is the warning on a forbidden call that was made while the file was loaded."""

    at_load: str


class _Shortcut(BaseException):
    """Not an `Exception`, so that a fallback in the student's code seldom hides it."""


@dataclass
class Watch:
    """Call this before loading. Code in `folder` must not use any of the `places`."""

    folder: str
    places: tuple[Place, ...]
    reference_allowed: bool = False

    def __call__(self) -> None:
        self._running = False
        self._caught: SubjectError | None = None
        self._at_load = ""
        self._importing: set[str] = set()
        for name in {module for module, _ in self.places} & sys.modules.keys():
            self._guard_module(sys.modules[name])
        sys.meta_path.insert(0, self)
        drive = Callee.drive

        def watched(callee: Callee, *request: Any) -> WatchedReply:
            self._running = True
            try:
                reply = drive(callee, *request)
            except (_Shortcut, SubjectError):
                if self._caught is None:
                    raise
            if self._caught is not None:  # Even if a bare ``except:`` swallowed it.
                raise self._caught
            reply["warnings"] += filter(None, [self._at_load])
            return {**reply, "at_load": self._at_load}

        Callee.drive = watched  # type: ignore[method-assign,assignment]

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Refuse the reference solutions, and guard a library as soon as it has been imported."""
        if name == REFERENCE and not self.reference_allowed:
            raise ImportError("the reference solutions cannot be used in an assignment")
        if name in self._importing or all(name != module for module, _ in self.places):
            return None
        self._importing.add(name)
        specs = (finder.find_spec(name, path, target) for finder in sys.meta_path)
        spec = next(filter(None, specs), None)
        self._importing.remove(name)
        if spec is not None and spec.loader is not None:
            spec.loader = _HookedLoader(spec.loader, self._guard_module)  # type: ignore[assignment]
        return spec

    def _guard_module(self, module: ModuleType) -> None:
        for path in (path for name, path in self.places if name == module.__name__):
            public = (key for key in list(vars(module)) if not key.startswith("_"))
            for each in [path] if path else public:
                *way, name = each.split(".")
                owner = functools.reduce(getattr, way, module)
                real = getattr(owner, name, None)
                label = f"{module.__name__}.{each}".replace(".__class__", "")
                if isinstance(real, type):
                    with contextlib.suppress(TypeError):  # Not every class can have a subclass.
                        _put(owner, name, self._guarded_class(real, label))
                elif callable(real):
                    _put(owner, name, self._guarded(real, label))

    def _guarded(self, real: Any, label: str) -> Callable[..., Any]:
        @functools.wraps(real)
        def guard(*args: Any, **keywords: Any) -> Any:
            if self._is_students(sys._getframe(1), label.rpartition(".")[2]):
                if self._running:
                    self._stop(label)
                elif not self._at_load:  # It may be for a comparison, which only a person can tell.
                    self._at_load = (
                        f"While it was being loaded, the file used {label}, which is ruled out."
                    )
            return real(*args, **keywords)

        return guard

    def _guarded_class(self, real: type, label: str) -> type:
        make = self._guarded(real, label)

        class Guarded(type):
            def __call__(cls, *args: Any, **keywords: Any) -> Any:
                return (make if cls is guarded else super().__call__)(*args, **keywords)

            def __instancecheck__(cls, instance: object) -> bool:
                return isinstance(instance, real)

        guarded = Guarded(real.__name__, (real,), {})
        return guarded

    def _is_students(self, frame: FrameType | None, name: str) -> bool:
        while frame is not None:
            file, module = frame.f_code.co_filename, str(frame.f_globals.get("__name__"))
            if file.startswith(self.folder):
                return True
            if file.startswith(_HARNESS) and file != __file__:
                # The harness calls it. Unless it does so by name, the subject is an alias of it.
                return name not in frame.f_code.co_names and self._running
            if module.startswith(_EXEMPT):
                return False
            frame = frame.f_back
        return True  # It is in a thread, and the harness starts none that draws.

    def _stop(self, label: str) -> NoReturn:
        own = [f for f in traceback.extract_stack() if f.filename.startswith(self.folder)]
        lines = ["It was called at (most recent call last):\n", *traceback.format_list(own)]
        self._caught = self._caught or SubjectError(
            f"This task rules out {label}, and the code used it. Write that step yourself.",
            "".join(lines) if own else "",
            FORBIDDEN,
        )
        raise _Shortcut


class _HookedLoader:
    """A loader that calls `afterwards` with the module that it has run."""

    def __init__(self, loader: Any, afterwards: Callable[[ModuleType], None]) -> None:
        self._loader, self._afterwards = loader, afterwards

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        self._loader.exec_module(module)
        self._afterwards(module)


def _put(owner: Any, name: str, value: Any) -> None:
    try:
        setattr(owner, name, value)
    except TypeError:
        # A compiled class such as Generator. A subclass would miss the instances that exist.
        gc.get_referents(vars(owner))[0][name] = value
        ctypes.pythonapi.PyType_Modified(ctypes.py_object(owner))
