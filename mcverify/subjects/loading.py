"""Find the subject in a user's file, notebook or module, or start their program."""

import contextlib
import os
import sys
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from . import forms
from .callee import Callee
from .contract import Contract
from .namespaces import ScriptNamespace, open_namespace
from .scripts.running import MODULE_PREFIX
from .scripts.standins import restore_old_names
from .scripts.uses import Uses
from .seeding import Entropy, Position, seed_everything
from .source import Source

# Loading gives up on a slow statement before the parent gives up on the child, and can name it.
_SHARE_OF_TIME = 0.75
_TRUSTED_SECONDS = 600.0


def load(
    source: Source, contract: Contract, params: Mapping[str, Any], seed: int, seconds: float
) -> Callee:
    """Load and bind the subject. The parent gives up on this after `seconds`.

    This is for a process of the subject's own, whose working folder is a scratch folder.
    """
    if source.command is not None:
        from .program import load_program

        return load_program(source, contract, params)
    seed_everything(Position(seed, 2**32))
    Entropy(seed).install()
    os.environ.setdefault("NUMBA_CACHE_DIR", str(Path.cwd() / ".numba"))
    space = open_namespace(source, Path.cwd(), _SHARE_OF_TIME * seconds)
    if isinstance(space, ScriptNamespace):
        workspace = space.runner.workspace
        os.chdir(workspace.folder)
        workspace.refuse_writes()
        sys.path.append(str(workspace.real))
        if old := restore_old_names(space.script.tree):
            space.runner.warn(f"NumPy no longer has {', '.join(old)}; the old meaning was used.")
    sys.path.append(str(source.folder))
    if source.call is not None:
        return forms.expression(source.call, space, contract, params)
    return forms.named(space, contract, params)


def load_object(source: Source) -> Any:
    """The object that ``file.py:name`` or ``package.module:name`` names, loaded in this process."""
    source = replace(source, folder=source.folder.resolve())
    with tempfile.TemporaryDirectory(prefix="mcverify-", ignore_cleanup_errors=True) as scratch:
        space = open_namespace(source, Path(scratch), _TRUSTED_SECONDS)
        wanted = Uses(reads={space.name.partition(".")[0]})
        if not isinstance(space, ScriptNamespace):
            space.load(wanted, {})
            return space.find(space.name)
        with _imports_undone(), contextlib.chdir(space.runner.workspace.folder):
            space.load(wanted, {})
    # A half-loaded target could fail a correct subject, so here every failure is raised.
    for failure in space.runner.failures:
        failure.raise_again()
    space.names["__file__"] = str(space.script.path)
    return space.find(space.name)


@contextlib.contextmanager
def _imports_undone() -> Iterator[None]:
    path, modules = list(sys.path), set(sys.modules)
    try:
        yield
    finally:
        sys.path[:] = path
        for name in sys.modules.keys() - modules:
            if name.startswith(MODULE_PREFIX):
                del sys.modules[name]
