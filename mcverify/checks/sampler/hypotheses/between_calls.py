"""Calls that depend on each other.

Null: the first draws of successive small calls are independent draws of the target.

Statistic: the smaller p-value of `independence` and `repeats` on those draws, and any stretch
that occurs in two calls.

Validity: that of those checks, with Bonferroni's correction.

Source: Dunn (1961).
"""

from dataclasses import replace

from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome, bonferroni
from ...iid.hypotheses.repeats import Repeat
from ..evidence import ALL, FIRST, Calls

_TESTS = ((FIRST, "independence"), (FIRST, "repeats"), (ALL, "repeats"))


def is_between_calls(stream: str, check: str, outcome: Outcome) -> bool:
    """Whether this finding on a stream of small calls is for this check, or for `small-calls`."""
    if stream == FIRST:
        return check in ("independence", "repeats")
    return stream == ALL and Repeat.STRETCH in outcome.tags


def test(calls: Calls, look: Look) -> Outcome | None:
    streams = calls.small_outcomes(look)
    if not streams:
        return None
    worst = bonferroni(
        (outcome if is_between_calls(stream, check, outcome) else NO_FINDING).about(
            f"{stream} of many small calls"
        )
        for stream, check in _TESTS
        if (outcome := streams[stream].get(check))
    )
    return replace(
        worst,
        cause="Calls are not independent. Is the generator seeded anew at each call, from the "
        "clock or from few possible seeds?",
    )
