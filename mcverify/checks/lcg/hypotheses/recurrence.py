"""A subject that departs from the recurrence.

Null: the subject's values are successive states of the recurrence, under one of the readings of
`matching`.

Statistic: the number of values that follow it, under the reading that holds for longest.

Validity: no chance is involved. A fraction may be off by the tolerance of its reading.

Source: none; it is a direct comparison.
"""

from typing import NamedTuple

from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats.congruence import Lcg
from ..evidence import Evidence
from ..matching import Match
from ..source import Trajectory


class Departure(NamedTuple):
    """The step at which values leave the recurrence, the state before it, and both values."""

    step: int
    state: int
    expected: float
    got: float


def test(evidence: Evidence, look: Look) -> Outcome | None:
    if not evidence.runs:
        return None
    for run in evidence.runs:
        values, match = run.values, run.match
        if match is None:
            return None
        if where := departure(evidence.lcg, run, match):
            return Outcome.decided(False, _departed(where, run.seed, match.length))
        stuck = len(set(values)) == 1 or evidence.lcg.step(match.first) == match.first
        if stuck and match.first_step is None and evidence.period > 1:
            message = f"Every value stands for the state {match.first}: the state is stuck."
            return Outcome.decided(False, message)
    return Outcome.decided(True, f"All {followed(evidence)}.")


def followed(evidence: Evidence) -> str:
    """``65,536 values follow the recurrence, read as x / m``."""
    count, match = sum(len(run.values) for run in evidence.runs), evidence.runs[-1].match
    assert match is not None
    return f"{count:,} values follow the recurrence, read as {match.reading.text}"


def departure(lcg: Lcg, run: Trajectory, match: Match) -> Departure | None:
    if match.length == len(run.values):
        return None
    before = lcg.jump(match.first, match.length - 1) if match.length else run.seed or 0
    step = match.length + (1 if match.first_step is None else match.first_step)
    return Departure(step, before, match.reading.value(lcg.step(before)), run.values[match.length])


def _departed(where: Departure, seed: int | None, matched: int) -> str:
    if seed is None and not matched:
        return f"The first value, {where.got!r}, stands for no state of the recurrence."
    origin = "" if seed is None else f" from the seed {seed}"
    return (
        f"The subject departs from the recurrence at step {where.step}{origin}: after the "
        f"state {where.state} it gives {where.got!r}, where {where.expected!r} is right."
    )
