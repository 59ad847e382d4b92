"""Grow in stages: gross faults fail at once, and a slow subject is judged on what it finished."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from .. import progress
from ..errors import NoEvidenceError, SubjectTimeoutError, TooSlowError
from ..options import Options
from ..result import Flag
from ..subjects.base import Code
from ..words import counted
from .findings import Findings

T = TypeVar("T")

_EVEN_STAGES = 9
_EVEN_SHARE = 0.1
# A call that outlasts its forecast by this factor, and by these seconds, has hung. Code that takes
# quadratic time and a machine that turns busy stay well below both.
_HANG_FACTOR = 20
_HANG_SECONDS = 0.5
# No run of a driver is expected to take more than this many times the longest before it.
_MAX_GROWTH = 4
# One hiccup, such as a late import, must not make the remaining stages look unaffordable.
_MAX_SLOWDOWN = 4


@dataclass(frozen=True)
class Stage:
    """One look at the evidence: `total` draws so far, to be tested at `alpha`."""

    total: int
    alpha: float
    last: bool


def stage_share(index: int) -> float:
    """The part of alpha spent on look number `index`. The endless series sums to 1.

    It does not depend on how many looks follow, so a run cut short replays exactly.
    """
    if index < _EVEN_STAGES:
        return _EVEN_SHARE
    later = index - _EVEN_STAGES + 1
    return (1 - _EVEN_STAGES * _EVEN_SHARE) / (later * (later + 1))


def totals_up_to(budget: int, early: Sequence[int]) -> list[int]:
    """The `early` totals, then doublings, ending at `budget`."""
    totals = list(early)
    while totals[-1] < budget:
        totals.append(2 * totals[-1])
    return [total for total in totals if total < budget] + [budget]


def climb(
    subject: Code,
    options: Options,
    findings: Findings,
    totals: Sequence[int],
    draw: Callable[[int], T],
    *,
    minimum: int,
    forecast: float | None = None,
) -> Iterator[tuple[Stage, T]]:
    """Call ``draw(count)`` to reach each total in turn, while the subject's time lasts.

    Leave the loop on a failure. Ending below `minimum` draws raises `NoEvidenceError`.
    `forecast` is the seconds that a draw takes, if a trial call has shown that.
    """
    done = 0
    for index, total in enumerate(totals):
        count, left, before = total - done, subject.seconds_left, subject.seconds
        if forecast is not None and forecast * count > left:
            break
        try:
            drawn = draw(count)
        except SubjectTimeoutError:
            expected = min((forecast or 0) * count, _MAX_GROWTH * subject.longest_run)
            if subject.last_run > _HANG_FACTOR * expected + _HANG_SECONDS or forecast is None:
                raise
            break
        pace = (subject.seconds - before) / count
        forecast = pace if forecast is None else min(pace, _MAX_SLOWDOWN * forecast)
        findings.draws = done = total
        progress.advance(done, totals[-1])
        yield Stage(total, options.alpha * stage_share(index), total == totals[-1]), drawn

    slow = (
        f"The subject is slow: {counted(done, 'draw')} fit in the timeout of {subject.timeout:g} s"
    )
    if done < minimum:
        cause = slow if done < totals[-1] else f"Too few draws: {done:,} were allowed"
        error = TooSlowError if done < totals[-1] else NoEvidenceError
        raise error(f"{cause}, and a pass needs at least {minimum:,}.")
    if done < totals[-1]:
        findings.details["cut_short"] = True
        findings.flags.add(Flag.CUT_SHORT)
        findings.notes.append(
            f"{slow}, of {totals[-1]:,} planned. A fault must be about "
            f"{(totals[-1] / done) ** 0.5:.2g} times as large to show. Raise the timeout for more."
        )
