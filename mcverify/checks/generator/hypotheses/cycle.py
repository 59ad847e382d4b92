"""The last 128 values, earlier in the stream.

Null: the values are independent and uniform on their grid.

Statistic: the length r of a run of values that occurs twice. It is sought within each block, and
between the end of the first block and each later one.

Validity: if no value has a chance above 0.6, such a run recurs at one of n places with a chance of
at most n 0.6^r, on any grid. That is below 1e-20, so the blocks need no correction.

Source: Brent (1980), for comparing with one saved place.
"""

import numpy as np

from .... import words
from ....engine.look import Look
from ....engine.outcome import Outcome, smallest
from ..battery import Battery
from ..block import Block
from ..forms import Values
from ..outcome import NOTHING, StreamOutcome

WINDOW = 128
# Tolerance: the chance of the likeliest value. It allows for a stream of single bits.
LIKELIEST = 0.6
_SHORT = "The period is far too short. It takes a larger state, and a step that visits all of it."


class Cycle:
    """The strongest sign of a cycle so far. One up to the length `ruled_out` would have shown."""

    def __init__(self) -> None:
        self.found, self.ruled_out, self._position = NOTHING, 0, 0

    def add(self, block: Block) -> None:
        values = block.raw
        found = [self.found, _within(values, self._position)]
        if not self._position:
            self._saved, self.ruled_out = values[-WINDOW:].copy(), len(values) - WINDOW
        elif not block.new_seed:
            found.append(_across(values, self._saved, self._position - self.ruled_out))
        self.found = smallest(found)
        self._position += len(values)


ACCUMULATOR = Cycle


def test(battery: Battery, look: Look) -> Outcome | None:
    return battery.combine("cycle", look, [battery.counts(Cycle).found], _SHORT)


def _within(values: Values, offset: int) -> StreamOutcome:
    """Look for the last values earlier in the block, which begins `offset` into the stream."""
    place = _last_place(values[:-1], values[-WINDOW:])
    if place is None:
        return NOTHING
    period = len(values) - WINDOW - place
    differing = np.flatnonzero(values[period:] != values[:-period])
    begins = int(differing[-1]) + 1 if len(differing) else 0
    when = f"From value {offset + begins + 1:,} on, the" if begins else "The"
    message = f"{when} stream repeats itself every {words.counted(period, 'value')}."
    cause = ""
    if period == 1:
        message = f"{when} stream is stuck at {values[-1].item()!r}."
        cause = (
            "The state has reached a fixed point, or is not kept: "
            "is the generator seeded or made anew on every call?"
        )
    pvalue = len(values) * LIKELIEST ** (len(values) - period - begins)
    return StreamOutcome(pvalue, message, cause, details={"period": period}, harm="basic")


def _across(values: Values, saved: Values, distance: int) -> StreamOutcome:
    """Look for the `saved` values, which began `distance` values before the block."""
    place = _last_place(values, saved)
    if place is None:
        return NOTHING
    period = distance + place
    message = f"The stream repeats itself after {period:,} values."
    pvalue = len(values) * LIKELIEST**WINDOW
    return StreamOutcome(pvalue, message, details={"period": period}, harm="basic")


def _last_place(values: Values, window: Values) -> int | None:
    places = np.flatnonzero(values[: max(0, len(values) - len(window) + 1)] == window[0])
    for step, value in enumerate(window):
        places = places[values[places + step] == value]
        if step == WINDOW // 4:  # Few matches are by chance now, and a short cycle leaves millions.
            places = places[-WINDOW:]
    return int(places[-1]) if len(places) else None
