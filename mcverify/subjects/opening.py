"""From a `Source` to a subject: a child process for code, an array for saved draws."""

import contextlib
import hashlib
import sys
from collections.abc import Mapping
from enum import StrEnum
from pathlib import Path
from typing import Any

from ..errors import InputError, suggestion
from ..options import Options
from .base import Subject
from .contract import Contract
from .launch import Launch
from .program import command_words
from .remote import Remote
from .saved import Saved, files_of
from .source import OPTIONS, STANDARD_INPUT, Source


class _Form(StrEnum):
    CODE = "Python code"
    COMMAND = "a command"
    DATA = "saved draws"


# The options that make sense for each form of subject.
_TAKES = {
    _Form.CODE: ("call", "cell"),
    _Form.COMMAND: ("command", "column", "binary", "decimal", "holds"),
    _Form.DATA: ("column", "binary", "decimal", "holds"),
}


def open_source(
    source: Source,
    contract: Contract,
    params: Mapping[str, Any],
    options: Options,
    launch: Launch | None = None,
) -> Subject:
    """The subject that `source` names, not yet started."""
    form = _form(source)
    for option in OPTIONS:
        if getattr(source, option) is not None and option not in _TAKES[form]:
            raise InputError(f"--{option} does not apply to {source.label}, which is {form}.")
    if form == _Form.DATA:
        return Saved(source)
    subject = Remote(source, contract, params, options, launch)
    path = _code_file(source)
    if path is not None and path.is_file():
        with path.open("rb") as file:
            subject.hash = hashlib.file_digest(file, "sha256").hexdigest()
    return subject


def _code_file(source: Source) -> Path | None:
    """The file whose hash identifies the subject. Nothing is imported to find it."""
    if source.command is not None:  # Of ``python sim.py``, the script is what is under test.
        return [path for path in map(Path, command_words(source)) if path.is_absolute()][-1]
    if source.is_script:
        return source.path
    parts, spec = source.parts[0].split("."), None
    folders = [*sys.path, str(source.folder.resolve())]
    for depth in range(1, len(parts) + 1):
        specs = (finder.find_spec(".".join(parts[:depth]), folders) for finder in sys.meta_path)
        with contextlib.suppress(AttributeError, ImportError, KeyError):
            if spec := next(filter(None, specs), None):
                folders = list(spec.submodule_search_locations or ())
                continue
        return None
    return Path(spec.origin) if spec and spec.has_location and spec.origin else None


def read_sample(source: Source) -> Any:
    """The draws in a data file, for use as a trusted sample. Several columns make vectors."""
    saved = Saved(source)
    return saved.table.reshape(-1, *saved.table.shape[2:]) if saved.chains else saved.table


def _form(source: Source) -> _Form:
    place, name = source.parts
    if source.command is not None:
        if place:
            raise InputError(
                f"Give either a subject or a command; got {place} and {source.command}."
            )
        return _Form.COMMAND
    if not place:
        raise InputError("Name a subject, such as file.py:name.")
    if source.is_script and source.path.is_file():
        return _Form.CODE
    is_module = all(part.isidentifier() for part in place.split("."))
    as_code = is_module and not source.is_script and (bool(name) or source.call is not None)
    if place == STANDARD_INPUT or (files_of(source) and ("." in place or not as_code)):
        if source.is_script:
            raise InputError(f"{place} is a pattern, and a task checks one script.")
        return _Form.DATA
    if as_code:
        return _Form.CODE
    if source.path.is_dir():
        raise InputError(f"{source.path} is a folder. Name a file, or several as '{place}/*.csv'.")
    script, colon, rest = place.rpartition(":")
    if colon and Source(script).is_script:
        raise InputError(f"{rest!r} is not a name. To spell a call out, use {script} --call '...'.")
    beside = [path.name for path in source.path.parent.glob("*")]
    advice = suggestion(source.path.name, beside)
    raise InputError(f"There is no file {source.path}. {advice}".strip())
