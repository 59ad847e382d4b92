"""Values that are not finite, or outside [0, 1] or the modulus.

Null: every value is a fraction in [0, 1], or an integer below any modulus that was stated.

Statistic: the least and the greatest value.

Validity: no chance is involved.

Source: none; it is a direct comparison.
"""

from ....engine.look import Look
from ....engine.outcome import Outcome
from ....result import Verdict
from ..battery import Battery


def test(battery: Battery, look: Look) -> Outcome | None:
    return battery.outside or (Outcome(1.0, verdict=Verdict.PASS) if battery.n else None)
