"""A fault in calls for 1 to 16 draws, or in a call's first or last draw.

Null: the draws of many small calls, joined, are independent draws of the target. So are the calls'
first draws, and their last draws. A stale first value or an unfilled last one is lost in a large
call, and plain here.

Statistic: the smallest p-value of the checks of independent draws on those three streams, apart
from the two that `between-calls` takes.

Validity: that of those checks, with Bonferroni's correction.

Source: Dunn (1961).
"""

from dataclasses import replace

from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ..evidence import FIRST, Calls
from .between_calls import DEPENDENCE


def test(calls: Calls, look: Look) -> Outcome | None:
    streams = calls.small_outcomes(look)
    if not streams:
        return None
    worst = bonferroni(
        outcome.about(f"{stream} of many small calls")
        for stream, outcomes in streams.items()
        for name, outcome in outcomes.items()
        if stream != FIRST or name not in DEPENDENCE
    )
    return replace(
        worst,
        cause="Small calls give other draws than large ones. Is a batch standardised, its first or "
        "last place treated apart, or the generator seeded anew at each call?",
    )
