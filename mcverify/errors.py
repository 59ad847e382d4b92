"""What can go wrong, kept apart by whose doing it is."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Self


class InputError(ValueError):
    """The arguments or files given to mcverify cannot be used. The message says why."""


class AmbiguousCallError(InputError):
    """It is not clear how to call a subject. `problem` is the message without its advice."""

    def __init__(self, problem: str, advice: str = "") -> None:
        super().__init__(f"{problem} {advice}".strip())
        self.problem = problem


class SubjectError(Exception):
    """The subject raised, died or returned something unusable: the verdict is ``error``.

    `raised` names the type of the subject's own exception, if there was one.
    """

    def __init__(self, message: str, traceback: str = "", raised: str = "") -> None:
        super().__init__(message)
        self.traceback, self.raised = traceback, raised

    @classmethod
    def of_process(cls, message: str, stderr: str) -> Self:
        """For a process that ended badly. If it ran Python, its last traceback names the type."""
        raised = re.findall(r"^(\w+Error)\b", stderr, re.MULTILINE)
        return cls(message, stderr, raised[-1] if raised else "")


class SubjectTimeoutError(SubjectError):
    """The subject's time ran out in the middle of a call."""


class NoEvidenceError(Exception):
    """Nothing can be concluded, through no fault of the subject: ``inconclusive``."""


class TooSlowError(NoEvidenceError):
    """The evidence is lacking because the subject's time ran out."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that names the choice that a mistyped word is close to, if there is one."""
    by_lower = {choice.lower(): choice for choice in sorted(choices)}
    close = get_close_matches(word.lower(), by_lower, n=1)
    return f"Did you mean {by_lower[close[0]]!r}?" if close else ""


def nearest(word: str, choices: Iterable[str]) -> str:
    """`suggestion`, or else a sentence that lists the choices."""
    known = sorted(choices)
    shown = ", ".join(known[:30]) + (", ..." if len(known) > 30 else "")
    return suggestion(word, known) or (f"Choose from: {shown}." if known else "")
