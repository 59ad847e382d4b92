"""Strict JSON that holds all that a report needs."""

import dataclasses
import json
import math
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .. import words
from ..errors import InputError
from ..files import marked_encoding, read_text
from ..result import Flag, Report, Result, Verdict, worst
from .records import build, show

SCHEMA = 1
# The largest suite has 10,000 tasks, and a task with its plots takes about 50 kB.
MAX_BYTES = 2**30
_SOURCE = "Give a file that --json wrote."


def dumps(report: Report) -> str:
    document = {"schema": SCHEMA, "verdict": report.verdict, **to_plain(report)}
    return json.dumps(document, allow_nan=False) + "\n"


def to_plain(value: Any) -> Any:
    """`value` in JSON's types. A number that is not finite becomes null."""
    if dataclasses.is_dataclass(value):
        return {f.name: to_plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {key: to_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else repr(value)


def result_from(plain: Mapping[str, Any]) -> Result:
    """The inverse of `to_plain` for one task."""
    return _with_flags(build(Result, plain, "the result"), plain)


def _with_flags(result: Result, plain: Mapping[str, Any]) -> Result:
    """Release 0.1.0 stored no flags, so they are derived from what it wrote in their place."""
    if "flags" in plain:
        return result
    undecided = [check for check in result.checks if check.verdict == Verdict.INCONCLUSIVE]
    errors = [check for check in result.checks if check.verdict == Verdict.ERROR]
    found = {
        Flag.CONSTANT: "constant" in result.details,
        Flag.CUT_SHORT: "cut_short" in result.details,
        Flag.MISSING_PACKAGE: "ModuleNotFoundError" in result.traceback,
        Flag.PARAMETRISED: "cases" in result.details,
        Flag.TIMED_OUT: any("timeout" in check.details for check in errors),
        Flag.TOO_SLOW: any("timeout" in check.message for check in undecided),
    }
    return dataclasses.replace(result, flags=tuple(flag for flag in found if found[flag]))


def load(path: Path) -> Report:
    """A stored report; ``-`` is standard input. Every complaint names the file."""
    if str(path) == "-":
        path, text = Path("standard input"), _piped()
    else:
        text = read_text(path, MAX_BYTES)
    try:
        return loads(text)
    except InputError as error:
        raise InputError(f"Cannot read {path}: {error}") from None


def _piped() -> str:
    data = sys.stdin.buffer.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise InputError(f"The input is larger than the limit of {MAX_BYTES:,} bytes.")
    try:
        return data.decode(marked_encoding(data) or "utf-8")
    except UnicodeDecodeError:
        raise InputError("Cannot read standard input: it is not UTF-8 text.") from None


def loads(text: str) -> Report:
    """The inverse of `dumps`. Keys that a later version added are passed over."""
    try:
        document = _parse(text)
        report = build(Report, _with_defaults(document), "")
    except RecursionError:
        raise InputError("it is nested too deeply to be a result.") from None
    _check_consistency(report, document.get("verdict", report.verdict))
    tasks = map(_with_flags, report.tasks, document["tasks"])
    return dataclasses.replace(report, tasks=tuple(tasks))


def _parse(text: str) -> dict[str, Any]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(_not_json(text, error)) from None
    except ValueError:
        raise InputError("it holds a number too long to be part of a result.") from None
    if not (isinstance(document, dict) and "schema" in document):
        raise InputError(f'it is JSON without the key "schema", so not a result. {_SOURCE}')
    schema = document["schema"]
    if schema is True or schema != SCHEMA:
        newer = type(schema) is int and schema > SCHEMA
        advice = "Upgrade mcverify." if newer else _SOURCE
        raise InputError(f"its schema is {show(schema)}; this mcverify reads {SCHEMA}. {advice}")
    return document


def _not_json(text: str, error: json.JSONDecodeError) -> str:
    content = text.strip()
    if not content:
        return f"it is empty. {_SOURCE}"
    if not content.startswith("{"):
        return f"it begins with {words.clip(content, 30)!r}, so it is not a result. {_SOURCE}"
    place = f"line {error.lineno}, column {error.colno}"
    if error.msg == "Extra data":
        return f"more follows the result at {place}. Were two outputs sent to the one file?"
    if content.count("{") > content.count("}") and "}" not in text[error.pos :]:
        return f"it ends at {place} in the middle of the result. Was it cut short?"
    return f"it is not valid JSON at {place} ({error.msg.removesuffix(' at')})."


def _with_defaults(document: dict[str, Any]) -> dict[str, Any]:
    """A task without a seed or an alpha of its own has the report's."""
    shared = {key: document[key] for key in ("seed", "alpha") if key in document}
    tasks = document.get("tasks")
    if not isinstance(tasks, list):
        return document
    return document | {"tasks": [shared | t if isinstance(t, dict) else t for t in tasks]}


def _check_consistency(report: Report, stated: Any) -> None:
    """A damaged file must not come out as a tidy report that says something else."""
    for alpha in (report.alpha, *(task.alpha for task in report.tasks)):
        if not sys.float_info.min < alpha <= 1:
            raise InputError(f"alpha must lie between 0 and 1; got {show(alpha)}.")
    for task in report.tasks:
        found = worst(check.verdict for check in task.checks)
        if task and found != Verdict.PASS:
            raise InputError(
                f"the task {show(task.name)} has the verdict pass, but its checks give {found}."
            )
    if stated != report.verdict:
        raise InputError(f"its verdict is {show(stated)}, but its tasks give {report.verdict}.")
