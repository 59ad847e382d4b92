"""A mean that is not 1/2.

Null: the values are independent and uniform on their grid.

Statistic: z, the mean's distance from 1/2 in standard errors.

Validity: a centred uniform y has E exp(t y) <= exp(t^2 / 24), as a normal with its variance does.
Chernoff's bound 2 exp(-z^2 / 2) then holds for any number of values. Without the grid, the
distance is first lowered by the most that rounding can move the CDF, and so the mean.

Source: Chernoff (1952).
"""

import math

import numpy as np

from .... import words
from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats.rounding import TOLERANCE
from ..battery import Battery
from ..block import Block
from ..outcome import UNEVEN, StreamOutcome


class Mean:
    """`total` is the sum of u - 1/2, with each u at the centre of its word's cell."""

    def __init__(self) -> None:
        self.n, self.total = 0, 0.0

    def add(self, block: Block) -> None:
        x = block.high
        self.n += len(x)
        self.total += (int(x.sum(dtype=np.uint64)) + len(x) / 2) / 2**32 - len(x) / 2

    @property
    def value(self) -> float:
        return 0.5 + self.total / self.n


ACCUMULATOR = Mean


def test(battery: Battery, look: Look) -> Outcome | None:
    return _test(battery, 0, look)


def confirm(battery: Battery, error: float, look: Look) -> Outcome | None:
    return _test(battery, error + TOLERANCE / 2, look)


def _test(battery: Battery, error: float, look: Look) -> Outcome | None:
    mean = battery.counts(Mean).value
    z = max(0, abs(mean - 0.5) - error) * math.sqrt(12 * battery.n)
    message = (
        f"The mean is {words.number(mean, 10 * abs(mean - 0.5))}, not 0.5: "
        f"{words.number(z)} standard errors too {'high' if mean > 0.5 else 'low'}."
    )
    outcome = StreamOutcome(2 * math.exp(-z * z / 2), message, harm="basic")
    return battery.combine("mean", look, [outcome], UNEVEN)
