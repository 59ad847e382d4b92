"""Results as a terminal or a failed assertion shows them."""

import re
import textwrap

from .. import words
from ..result import Report, Result, Verdict
from . import content

WIDTH = 100
# A longer label gets a line of its own, so that it does not squeeze all the others' text.
_LONGEST_LABEL = 20
_RELATION = re.compile(r" [=<>±] ")
# Stands for a space at which no line may end. Printable text never holds it.
_TIE = "\0"


def describe(result: Result, width: int = WIDTH) -> str:
    """The verdict, what was found, and how to replay it."""
    rows = [(words.printable(words.clip(label)), text) for label, text in _rows(result) if text]
    indent = 4 + max((len(label) for label, _ in rows if len(label) <= _LONGEST_LABEL), default=0)
    lines = [headline(result, width)]
    for label, text in rows:
        lead = f"  {label}".ljust(indent)
        if len(label) > _LONGEST_LABEL:
            lines.append(lead)
            lead = " " * indent
        for paragraph in words.printable(text).split("\n"):
            lines += _wrap(paragraph, width, lead, indent)
            lead = " " * indent
    lines += [f"    {words.printable(line)}" for line in result.traceback.splitlines()]
    promise = content.promise([result], result.alpha) if result.verdict == Verdict.FAIL else ""
    lines += [f"  {line}" for line in _closing(promise, content.replay(result), width - 2)]
    return "\n".join(lines)


def headline(result: Result, width: int = WIDTH) -> str:
    """The first line of `describe`."""
    left = words.printable(f"{result.verdict.upper()}  {words.clip(content.title(result), 300)}")
    right = f"{result.seconds:.1f} s"
    if result.draws:
        right = f"{words.counted(result.draws, 'draw')}, {right}"
    return f"{left}  {right.rjust(width - len(left) - 2)}"


def summary(report: Report, width: int = WIDTH) -> str:
    """The closing lines of a suite."""
    closing = _closing(content.promise(report.tasks, report.alpha), report.replay, width - 2)
    return "\n  ".join([f"{report.verdict.upper()}  {content.tally(report)}.", *closing])


def _rows(result: Result) -> list[tuple[str, str]]:
    passed = [check.name for check in result.checks if check.verdict == Verdict.PASS]
    return [
        ("cause", result.diagnosis),
        *((check.name, content.finding(check)) for check in content.objections(result)),
        *(("warning", warning) for warning in result.warnings),
        *(("note", note) for note in result.notes),
        *(("shown", content.sentence(clause)) for clause in result.ruled_out),
        *(("assumed", assumption) for assumption in result.assumed),
        ("timing", content.timings(result)),
        ("passed", ", ".join(passed)),
        ("call", result.call),
    ]


def _wrap(paragraph: str, width: int, lead: str, indent: int) -> list[str]:
    """Lines that never end inside a relation such as ``p = 3e-27``."""
    tied = _RELATION.sub(lambda match: match.group().replace(" ", _TIE), paragraph)
    lines = textwrap.wrap(
        tied, width, initial_indent=lead, subsequent_indent=" " * indent,
        break_long_words=False, break_on_hyphens=False,
    )  # fmt: skip
    return [line.replace(_TIE, " ") for line in lines]


def _closing(promise: str, replay: str, width: int) -> list[str]:
    """The guarantee and the replay line. A whole command gets no full stop, so it can be copied."""
    replay = words.printable(replay).replace("\n", "\\n")
    if replay:
        replay = f"Replay with {replay}." if content.is_option(replay) else f"Replay with: {replay}"
    parts = [part for part in (promise, replay) if part]
    return [" ".join(parts)] if 0 < len(" ".join(parts)) <= width else parts
