"""Calls that depend on each other.

Null: the first draws of successive small calls are independent draws of the target.

Statistic: the smaller p-value of `independence` and `repeats` on those draws.

Validity: that of the two checks, with Bonferroni's correction.

Source: Dunn (1961).
"""

from dataclasses import replace

from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ..evidence import FIRST, Calls

DEPENDENCE = ("independence", "repeats")


def test(calls: Calls, look: Look) -> Outcome | None:
    outcomes = calls.small_outcomes(look).get(FIRST)
    if outcomes is None:
        return None
    worst = bonferroni(outcomes[name] for name in DEPENDENCE if name in outcomes)
    return replace(
        worst.about(f"{FIRST} of many small calls"),
        cause="Calls are not independent. Is the generator seeded anew at each call, from the "
        "clock or from few possible seeds?",
    )
