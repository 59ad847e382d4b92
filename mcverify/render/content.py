"""What a report says, in words that all its formats share."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .. import words
from ..result import RANKED, Check, Plot, Report, Result, Verdict

MEANINGS = {
    Verdict.PASS: "Every check ran, and none found a fault.",
    Verdict.FAIL: "A check found a fault.",
    Verdict.ERROR: "A subject could not be run to the end, so it has not been shown right.",
    Verdict.INCONCLUSIVE: "There was too little evidence to decide. This is not a pass.",
}
LIMITS = "The evidence rules out faults beyond these limits:"
METHOD = (
    "Each task runs a subject, or reads its saved draws, and compares the numbers with a target. "
    "The false-alarm budget, alpha, is divided among all tasks, stages and checks, and a "
    "statistical check fails when its p-value is at most its share. An exact check has the true "
    "p-value, a bound has one that errs on the side of the subject, and an asymptotic one rests on "
    "a large-sample approximation. A pass is no proof: it rules out the faults stated with it, and "
    "smaller ones may remain."
)
# Plots are ranked by p-value down to this, about eight standard deviations. Smaller ones tie.
_PLAIN_TO_SEE = 1e-15


class Fact(NamedTuple):
    """One line of a record. `code` is to be copied as it stands."""

    label: str
    value: str
    code: bool = False


def heading(report: Report) -> str:
    return words.clip(report.title, 200) or "Monte Carlo checks"


def title(result: Result) -> str:
    """What was tested against what."""
    name = result.subject or result.name
    if result.name not in name:
        name = f"{result.name}: {name}"
    return f"{name} against {result.target}" if result.target else name


def verdict_counts(verdicts: Iterable[str]) -> str:
    """``2 pass, 1 fail``."""
    counts = Counter(verdicts)
    return ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in Verdict if counts[verdict])


def tally(report: Report) -> str:
    """``3 tasks: 2 pass, 1 fail``."""
    parts = verdict_counts(task.verdict for task in report.tasks)
    return f"{words.counted(len(report.tasks), 'task')}: {parts}" if parts else "No task was run"


def by_urgency(report: Report) -> list[Result]:
    """The tasks, with failures first and passes last."""
    return sorted(report.tasks, key=lambda task: RANKED.index(task.verdict))


def guarantee(alpha: float) -> str:
    odds = round(1 / alpha, 6)
    if 10 <= odds < 1e13:  # Two digits, rounded down so that the promise stays true.
        unit = 10 ** (len(str(int(odds))) - 2)
        shown = f"{int(odds) // unit * unit:,}"
    else:
        shown = words.number(odds)
    return f"Correct code fails this less than once in {shown} runs."


def is_certain(result: Result) -> bool:
    """Whether no code ran and nothing was drawn, so that neither the seed nor alpha matters."""
    return result.kind == result.subject == "lcg" and not (result.call or result.draws)


def promise(results: Sequence[Result], alpha: float) -> str:
    """The guarantee, unless chance had no part in any of `results`."""
    return "" if results and all(map(is_certain, results)) else guarantee(alpha)


def replay(result: Result) -> str:
    """How to run the task again, unless that is only a seed which changes nothing."""
    return "" if is_certain(result) and is_option(result.replay) else result.replay


def is_option(replay: str) -> bool:
    """Whether `replay` is to be added to the call that was made, and is no whole command."""
    return replay.startswith(("-", "rng="))


def sentence(clause: str) -> str:
    """A clause of `Result.ruled_out` as a sentence."""
    return f"{clause[:1].upper()}{clause[1:].removesuffix('.')}."


def objections(result: Result) -> list[Check]:
    """The checks that did not pass, those that decided the verdict first."""
    checks = (check for check in result.checks if check.verdict != Verdict.PASS)
    return sorted(checks, key=lambda check: RANKED.index(check.verdict))


def finding(check: Check) -> str:
    """A check's message. A failure's first line ends in its p-value, unless it is certain."""
    if check.verdict != Verdict.FAIL or not finite(check.pvalue):
        return check.message
    first, newline, rest = check.message.partition("\n")
    return f"{first.removesuffix('.')} ({words.pvalue(check.pvalue or 0)}).{newline}{rest}"


def gist(result: Result) -> str:
    """The one line that says most about `result`."""
    lines = [result.diagnosis, *(check.message for check in objections(result))]
    if result:
        lines = [*(f"Warning: {w}" for w in result.warnings), *map(sentence, result.ruled_out)]
    return words.clip(next(filter(None, lines), ""), 300)


def telling_plots(result: Result) -> list[Plot]:
    """The plots, by the strength of the evidence of a fault that they show."""
    failed = {
        check.name: max(finite(check.pvalue) or 0, _PLAIN_TO_SEE)
        for check in result.checks
        if check.verdict == Verdict.FAIL
    }
    return sorted(
        result.plots,
        key=lambda plot: min([math.inf, *(failed[c] for c in failed.keys() & plot.checks)]),
    )


def failures_shown(result: Result, plot: Plot) -> list[str]:
    """The names of the failed checks whose finding `plot` shows."""
    return [c.name for c in result.checks if c.verdict == Verdict.FAIL and c.name in plot.checks]


def point(params: Any) -> str:
    """``a=0.5, b=2``, with every digit, so that the point can be tried again."""
    pairs = params.items() if isinstance(params, Mapping) else ()
    return ", ".join(f"{name}={value!r}" for name, value in pairs)


def count(value: Any) -> str:
    """A number of draws for a table, or nothing where there were none."""
    return f"{value:,}" if value and isinstance(value, int) else ""


def timings(result: Result) -> str:
    return "; ".join(f"{label}: {figure(value)}" for label, value in result.timings.items())


def finite(value: Any) -> float | None:
    """`value` as a float, or None where stored JSON would hold null."""
    try:
        return float(value) if isinstance(value, int | float) and math.isfinite(value) else None
    except OverflowError:
        return None


def figure(value: Any, scale: float | None = None) -> str:
    """A number for a table, or nothing where there is none."""
    number = finite(value)
    return "" if number is None else words.number(number, scale)


def probability(value: float | None) -> str:
    """A p-value or a share of alpha for a table."""
    number = finite(value)
    return figure(number and float(f"{number:.2g}"))


def check_row(check: Check) -> tuple[str, ...]:
    """Name, verdict, message, basis, p-value and the share of alpha at which it fails."""
    basis = check.basis if check.verdict in (Verdict.PASS, Verdict.FAIL) else ""
    levels = probability(check.pvalue), probability(check.alpha)
    return check.name, check.verdict, check.message, basis, *levels


def validation(result: Result) -> list[tuple[str, ...]]:
    """Rows of quantity, theory, measurement and standard error, to the digits that matter."""
    rows: list[tuple[str, ...]] = []
    for entry in _entries(result, "validation"):
        theory, measured, error = (finite(entry.get(k)) for k in ("theory", "measured", "error"))
        scale = 10 * error if error else abs(theory or 0) / 100
        cells = figure(theory, scale), figure(measured, scale), probability(error)
        rows.append((str(entry.get("quantity", "")), *cells))
    return rows


def cases(result: Result) -> list[tuple[str, ...]]:
    """Rows of parameters, verdict and draws, for a task that was run at more than one point."""
    entries = _entries(result, "cases")
    return [
        (point(entry.get("params")), str(entry.get("verdict", "")), count(entry.get("draws")))
        for entry in (entries if entries[1:] else ())
    ]


def _entries(result: Result, key: str) -> list[Mapping[str, Any]]:
    """A list in `Result.details`, whose form a stored file is not held to."""
    found = result.details.get(key)
    return [e for e in found if isinstance(e, Mapping)] if isinstance(found, tuple) else []


def task_record(result: Result) -> list[Fact]:
    """What was tested, and all that it takes to test it again."""
    facts = (
        Fact("Kind", result.kind),
        Fact("Subject", result.subject, code=True),
        Fact("SHA-256", result.subject_hash, code=True),
        Fact("Called as", result.call, code=True),
        Fact("Target", result.target),
        Fact("Draws", count(result.draws)),
        Fact("Time", f"{result.seconds:.2f} s" if result.seconds else ""),
        Fact("Timing", timings(result)),
        Fact("Alpha", "" if is_certain(result) else figure(result.alpha)),
        Fact("Seed", "" if is_certain(result) else str(result.seed)),
        Fact("Replay with", replay(result), code=True),
    )
    return [fact for fact in facts if fact.value]


def run_record(report: Report) -> list[Fact]:
    """When and with what the report's tasks were run."""
    facts = (
        Fact("Run at", report.created),
        Fact("Alpha", figure(report.alpha)),
        Fact("Seed", "" if report.seed is None else str(report.seed)),
        Fact("Versions", ", ".join(f"{name} {v}" for name, v in report.versions.items())),
        Fact("Replay with", report.replay, code=True),
    )
    return [fact for fact in facts if fact.value]
