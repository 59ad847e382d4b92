"""What can go wrong, kept apart by whose doing it is."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The arguments or files given to mcverify cannot be used. The message says why."""


class SubjectError(Exception):
    """The subject raised, died or returned something unusable: the verdict is ``error``.

    `raised` names the type of the subject's own exception, if there was one.
    """

    def __init__(self, message: str, traceback: str = "", raised: str = "") -> None:
        super().__init__(message)
        self.traceback, self.raised = traceback, raised


class SubjectTimeoutError(SubjectError):
    """The subject's time ran out in the middle of a call."""


class NoEvidenceError(Exception):
    """Nothing can be concluded, through no fault of the subject: ``inconclusive``."""


class TooSlowError(NoEvidenceError):
    """The evidence is lacking because the subject's time ran out."""


def nearest(word: str, choices: Iterable[str]) -> str:
    """A sentence that suggests what a mistyped word was meant to be."""
    known = sorted(choices)
    by_lower = {choice.lower(): choice for choice in known}
    close = get_close_matches(word.lower(), by_lower, n=1)
    if close:
        return f"Did you mean {by_lower[close[0]]!r}?"
    shown = ", ".join(known[:30]) + (", ..." if len(known) > 30 else "")
    return f"Choose from: {shown}." if known else ""
