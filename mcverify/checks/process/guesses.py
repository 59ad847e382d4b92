"""Guesses about how to read a subject, and the rule that none of them convicts it.

A failure stands only if every open reading fails. A correct subject must then fail under its true
reading too, so each reading may spend all of alpha. Code is called afresh for each.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import TypeVar

from ...assumptions import Assumption
from ...engine.findings import Findings
from ...errors import InputError, NoEvidenceError, SubjectError, SubjectTimeoutError
from ...result import Check, Verdict

T = TypeVar("T")


class Question(Enum):
    """What may have to be guessed, with the way to settle it."""

    CLOCK = "Leave out the times to settle it."
    PART = "Return the path alone to settle it."
    ONE_HOT = "Return the states themselves to settle it."
    LAYOUT = "Return one path or one end point a call, or save one path a file, to settle it."
    WALKERS = "Save one path a file to settle it."
    ORIGIN = "Subtract the start from the end points, or give whole paths, to settle it."
    LABELS = "Give MarkovChain(matrix, states=[...]) to fix the order."
    SEED = "Take rng and draw from it, or allow more steps in a call, to settle it."

    def assuming(self, text: str) -> Assumption:
        return Assumption(text, self.value)


@dataclass
class Guesses:
    """One reading of a subject. Questions go by name, so that a child process can report them.

    `forced` has the answers that are set beforehand. `asked` lists the open answers to each
    question that came up, the one taken first. A pass under a later answer to one of the
    `indecisive` questions does not acquit.
    """

    forced: dict[str, str] = field(default_factory=dict)
    asked: dict[str, list[str]] = field(default_factory=dict)
    indecisive: set[str] = field(default_factory=lambda: {Question.PART.name, Question.LABELS.name})

    def choose(self, question: Question, answers: Mapping[str, T]) -> T:
        """The first of `answers`, which are keyed by what each assumes, unless one is forced."""
        texts = sorted(answers, key=lambda text: text != self.forced.get(question.name))
        self.asked[question.name] = texts
        return answers[texts[0]]

    def assume(self, question: Question, text: str) -> None:
        """Record an inference that leaves no other answer open."""
        self.choose(question, {text: None})

    def assumption(self, name: str) -> Assumption:
        return Question[name].assuming(self.asked[name][0])

    def others(self) -> Iterator[tuple[str, "Guesses"]]:
        """Each reading that first departs from this one at a question not forced, with its name."""
        forced = dict(self.forced)
        for name, (taken, *rest) in self.asked.items():
            if name not in self.forced:
                yield from ((name, Guesses({**forced, name: text})) for text in rest)
                forced[name] = taken


Attempt = Callable[[Guesses, Findings], None]


def under_open_readings(attempt: Attempt, findings: Findings) -> None:
    """Fill `findings` under the likeliest reading, and confirm a failure under all the others."""
    first = Guesses()
    _make(attempt, first, findings)
    failed = findings.failed
    # An indecisive clock is itself a correct path, so a pass needs confirming too.
    doubtful = first.asked if failed else first.indecisive & {Question.CLOCK.name}
    pending = [(name, name, other) for name, other in first.others() if name in doubtful]
    doubt = None
    while pending:
        root, name, guesses = pending.pop(0)
        found = Findings(target=findings.target)
        try:
            _make(attempt, guesses, found)
        except (NoEvidenceError, SubjectTimeoutError):
            doubt = doubt or root
            continue
        except (InputError, SubjectError):
            continue  # The values cannot be read in this way.
        if found.failed == failed:
            pending += [(root, later, other) for later, other in guesses.others() if failed]
        elif {root, name} & first.indecisive:
            doubt = doubt or root
        else:
            refuted = first.assumption(root).text
            found.notes.append(f"This reading was chosen to fit: the subject fails if {refuted}.")
            vars(findings).update(vars(found))
            return
    if doubt and failed:
        _withdraw_failures(findings, first.assumption(doubt))
    elif doubt:
        assumption = first.assumption(doubt)
        raise NoEvidenceError(f"The subject passes only if {assumption.text}. {assumption.remedy}")


def _make(attempt: Attempt, guesses: Guesses, findings: Findings) -> None:
    try:
        attempt(guesses, findings)
    finally:
        findings.assumed += map(guesses.assumption, guesses.asked)


def _withdraw_failures(findings: Findings, assumption: Assumption) -> None:
    findings.diagnosis = ""
    findings.checks = [
        Check(check.name, Verdict.INCONCLUSIVE, assumption.excuse(check.message), basis=check.basis)
        if check.verdict == Verdict.FAIL
        else check
        for check in findings.checks
    ]
