"""What the plugin shows beside a failed test, at the end of the session, and in files."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NotRequired, TypedDict

from .. import render
from ..errors import InputError
from ..options import DEFAULT_ALPHA
from ..render import content, text
from ..render.json import result_from, to_plain
from ..result import Result
from ..words import clip, counted, number, printable
from .ledger import Ledger

_MOST_SHOWN = 5
# pytest keeps over a hundred characters at each end of a repr, and the last hold the seed.
_ENDING = 60
_TOLERATED = "The test did not fail on this result. It expects it, or it lacks an assert."


class Entry(TypedDict):
    """A check on its way to the controller. `beyond` is its alpha outside the session's budget."""

    key: list[str | int]
    verdict: str
    beyond: float
    tolerated: bool
    result: NotRequired[Mapping[str, Any]]


def diagnosis(results: Sequence[Result], replay: str) -> str:
    """The latest results that are no pass; or the last one, as a test may have expected a fault."""
    faults = [result for result in results if not result] or [results[-1]]
    blocks = [text.describe(replace(r, name=r.subject or r.name)) for r in faults[-_MOST_SHOWN:]]
    if len(faults) > _MOST_SHOWN:
        blocks.insert(0, f"{counted(len(faults) - _MOST_SHOWN, 'earlier result')} not shown.")
    return "\n\n".join([*blocks, f"Replay this test with: {printable(replay)}"])


def shorten(error: BaseException, results: Sequence[Result]) -> None:
    """Put each result's gist in place of its repr, which pytest cuts and runs into one line."""
    if len(error.args) != 1 or not isinstance(message := error.args[0], str):
        return
    for result in results[-_MOST_SHOWN:]:
        word, end = result.verdict.upper(), repr(result)[-_ENDING:].replace("\n", "\\n")
        brief = printable(f"<{word}: {clip(content.gist(result), 120)}>")
        squeezed = rf"{word}  (?:(?!{word}  ).)*?{re.escape(end)}"
        message = brief.join(re.split(squeezed, message))
    error.args = (message,)


def pack(result: Result, beyond: float, replay: str | None, tolerated: bool) -> str:
    """One entry, as JSON. It holds the whole result only for a report, which needs `replay`."""
    entry: Entry = {
        "key": [result.name, result.subject, result.target, result.seed, result.verdict],
        "verdict": result.verdict,
        "beyond": beyond,
        "tolerated": tolerated and not result,
    }
    if replay is not None:
        notes = (*result.notes, _TOLERATED) if entry["tolerated"] else result.notes
        entry["result"] = to_plain(replace(result, replay=replay, notes=notes))
    return json.dumps(entry)


def closing_lines(packed: Sequence[str], ledger: Ledger) -> list[str]:
    entries = _unpack(packed)
    if not entries:
        return ["mcverify: no checks were made."]
    tally = content.verdict_counts(entry["verdict"] for entry in entries)
    lines = [f"mcverify: {counted(len(entries), 'check')}: {tally}. Seed {ledger.seed}."]
    alpha = _total_alpha(entries, ledger)
    if alpha < 1:
        lines.append(content.guarantee(alpha))
    if own := sum(entry["beyond"] > 0 for entry in entries):
        lines.append(
            f"The budget of {number(ledger.alpha or DEFAULT_ALPHA)} leaves out "
            f"{counted(own, 'check')} with rng or alpha given."
        )
    if tolerated := sum(entry["tolerated"] for entry in entries):
        lines.append(f"{counted(tolerated, 'check')} did not pass in a test that did not fail.")
    return [lines[0], *(f"  {line}" for line in lines[1:])]


def write_reports(
    packed: Sequence[str], ledger: Ledger, replay: str, outputs: Mapping[str, str]
) -> str:
    """Write the session's reports, and say what went wrong, if anything."""
    entries = _unpack(packed)
    results = [result_from(entry["result"]) for entry in entries]
    alpha = min(_total_alpha(entries, ledger), 1.0)
    try:
        report = render.make_report(results, alpha, ledger.seed, "pytest session", replay)
        render.write(report, outputs)
    except InputError as error:
        return str(error)
    return ""


def _unpack(packed: Sequence[str]) -> list[Entry]:
    """In the order of their names. Workers repeat what they share, which counts once."""
    entries = {tuple(entry["key"]): entry for entry in map(json.loads, packed)}
    return [entries[key] for key in sorted(entries)]


def _total_alpha(entries: Sequence[Entry], ledger: Ledger) -> float:
    return (ledger.alpha or DEFAULT_ALPHA) + sum(entry["beyond"] for entry in entries)
