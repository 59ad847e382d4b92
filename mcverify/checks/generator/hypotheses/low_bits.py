"""Faults of cells, groups, collisions and ranks again, in the low bits read in reverse.

Null: the values are independent and uniform on their grid.

Statistic: those of `too-even` and of every check that has a ``count``, on the words of `Block.low`.

Validity: those words are uniform and independent too, so each test is as valid as it is on the high
bits. Only that of `birthday-spacings` is asymptotic.

Source: none; it applies the other checks again.
"""

from dataclasses import replace

from ....engine.look import Look
from ....engine.outcome import Outcome
from ..battery import Battery, Counts
from ..block import Block
from ..outcome import StreamOutcome
from . import too_even

_CAUSE = "The low bits are weak. Use the high bits only, or mix the state before returning it."


class LowBits:
    def __init__(self) -> None:
        self.counts: dict[str, Counts] = {}

    def add(self, block: Block) -> None:
        for bits, x in block.low.items():
            self.counts.setdefault(bits, Counts()).add(x)


ACCUMULATOR = LowBits


def test(battery: Battery, look: Look) -> Outcome | None:
    tests = []
    for bits, counts in battery.counts(LowBits).counts.items():
        tests += [_of(bits, test) for name in counts.totals for test in counts.outcomes(name, look)]
        tests.append(_of(bits, too_even.on_histogram(counts.histogram, look)))
    return battery.combine("low-bits", look, tests, _CAUSE)


def _of(bits: str, outcome: StreamOutcome) -> StreamOutcome:
    def say() -> str:
        text = outcome.text
        return f"With {bits} read backwards as a fraction: {text[:1].lower()}{text[1:]}"

    return replace(outcome, message=say, harm="standard")
