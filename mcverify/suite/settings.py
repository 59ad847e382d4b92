"""Turn a task's settings from what was written into the objects that a kind takes."""

import contextlib
import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..engine.kind import Setting
from ..errors import InputError, SubjectError
from ..expressions import evaluate
from ..subjects.callee import blame_subject
from ..subjects.loading import load_object
from ..subjects.opening import read_sample
from ..subjects.source import Source
from ..targets.text import Named, parse_target

_FILE_NAME = re.compile(r"[^(\[{]*\.(csv|tsv|txt|dat|npy|npz|py|ipynb)", re.IGNORECASE)


def realise(setting: Setting, value: Any, params: Mapping[str, Any], folder: Path) -> Any:
    """The value of one setting, at the given parameters."""
    if setting.type == "target":
        return _target(value, params, folder)
    if setting.type in ("number", "integer", "value"):
        return setting.read(_evaluated(value, params))
    if setting.type in ("flag", "text"):
        return setting.read(value)
    if not isinstance(value, str):
        raise InputError(f"{setting.name} must be text; got {value!r}.")
    source = Source(value, folder=folder)
    return source if setting.type == "subject" else _trusted(source)


def _evaluated(value: Any, params: Mapping[str, Any]) -> Any:
    if isinstance(value, list):
        return [_evaluated(item, params) for item in value]
    return evaluate(value, params) if isinstance(value, str) else value


def _target(value: Any, params: Mapping[str, Any], folder: Path) -> Any:
    if not isinstance(value, str):
        return value
    source = Source(value, folder=folder)
    if source.parts[1]:
        return Named(_trusted(source), value)
    with contextlib.suppress(OSError):
        if source.path.is_file() and source.path.suffix not in (".py", ".ipynb"):
            return Named(read_sample(source), value)
    if _FILE_NAME.fullmatch(value):
        raise InputError(f"The target {value} is neither a data file that exists nor FILE:NAME.")
    return parse_target(value, params)


def _trusted(source: Source) -> Any:
    """Targets are the checker's own code, so they are loaded here and not in a child."""
    if _FILE_NAME.fullmatch(source.parts[0]) and not source.path.is_file():
        raise InputError(f"There is no file {source.path}.")
    try:
        with blame_subject(), contextlib.redirect_stdout(io.StringIO()):
            return load_object(source)
    except SubjectError as error:
        raise InputError(f"Cannot load {source.label}.\n{error.traceback or error}") from None
