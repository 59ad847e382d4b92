"""An LCG that returns its whole state, with its period; multiple recursive generators.

Null: the values are independent and uniform on their grid.

Statistic: whether a recurrence that was fitted to the first values predicts each of 128 or more
fresh ones exactly. Orders up to 8 are tried, and up to 255 with a prime modulus.

Validity: whatever came before, a fresh value has the predicted remainder with a chance of at most
the share of the grid's points that have it.

Source: Boyar (1989).
"""

from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats import recurrences
from ....stats.congruence import Lcg
from ....stats.recurrences import Recurrence
from .. import phrases
from ..battery import Battery
from ..block import Block
from ..outcome import FEW_STATES, MIN_PERIOD, NOTHING, Harm, StreamOutcome

# With a prime grid, a recurrence of an order up to half of this is found.
_FITTED_AT_MOST, _FRESH = 512, 128


def test(battery: Battery, look: Look) -> Outcome | None:
    tests = battery.once(_search, battery.opening)
    return battery.combine("recurrence", look, tests, "Its state is too small.")


def _find(x: list[int], steps: int) -> tuple[Recurrence | None, int]:
    """A recurrence, and the number of values to which it was fitted."""
    for order in range(1, recurrences.MAX_ORDER + 1):
        if (found := recurrences.recover(x, order)) is not None:
            return found, recurrences.NEEDED
    fitted = len(x) - _FRESH
    # Integers below 2^31 - 1 cannot be told from those below 2^31.
    return recurrences.recover_modulo(x[:fitted], steps - (steps.bit_count() == 1)), fitted


def _search(block: Block) -> list[StreamOutcome]:
    x = block.grid.integers(block.values[: _FITTED_AT_MOST + _FRESH])
    found, fitted = _find(x, block.grid.steps)
    fresh = range(fitted, len(x))
    if found is None or not all(found.predicts(x, i) for i in fresh):
        return [NOTHING]

    (weights, c, m), order = found, len(found.weights)
    # The modulus exceeds every observed difference, so few points of the grid have one remainder.
    fitting = (max(x) - min(x)) // m + 2
    pvalue = min(1.0, fitting / block.grid.levels) ** len(fresh)
    message = (
        f"A recurrence fitted to {fitted} values predicts each of the next {len(fresh)} exactly."
    )
    harm: Harm = "standard" if m**order <= FEW_STATES else "never"
    if order > 1:
        signed = [w - m if 2 * w > m else w for w in weights]
        formula = phrases.combination(signed, "x", -order) + (f" + {c}" if c else "")
        identity = (
            f"It is the multiple recursive generator x[i] = ({formula}) mod {phrases.modulus(m)}."
        )
        details = {"weights": weights, "c": c, "m": m}
    else:
        lcg = recurrences.recover_lcg(x) or Lcg(weights[0], c, m)
        period = lcg.cycle(x[0] % m)[1]
        identity = (
            f"It is the LCG {phrases.recurrence(lcg)}, "
            f"with a period of {phrases.both_ways(period)}."
        )
        details = {"a": lcg.a, "c": lcg.c, "m": m, "period": period}
        harm = "basic" if period < MIN_PERIOD else harm
    return [StreamOutcome(pvalue, message, details=details, harm=harm, identity=identity)]
