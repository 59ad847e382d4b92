"""A step, an end point or a state that the model does not allow.

Null: every step, end point and state is possible.

Statistic: whether any is not, beyond the rounding that the positions show.

Validity: it fails only on what is impossible, so the p-value is 0 or 1. Every rounding that could
have given the positions is allowed for, and a length may always be off by 0.01%.

Source: none; it is a direct comparison.
"""

from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome
from ..evidence import Evidence


def test(evidence: Evidence, look: Look) -> Outcome | None:
    if evidence.violation:
        return Outcome(0.0, evidence.violation)
    return NO_FINDING if evidence.draws and not evidence.unknown_steps else None
