"""Too many or too few tuples in one small box.

Null: the values are independent and uniform on their grid.

Statistic: the number of disjoint tuples of 2 or of 8 values that fall in the box of an earlier one.

Validity: Chernoff's bound, for events whose chances given the past have a bounded sum; see
`Coincidences`.

Source: Knuth (1997), section 3.3.2; Chernoff (1952).
"""

import math
from collections.abc import Iterator

from ....engine.look import Look
from ....engine.outcome import Outcome
from ..battery import Battery
from ..block import Words
from ..coincidences import Coincidences
from ..tables import packed


def test(battery: Battery, look: Look) -> Outcome | None:
    return battery.test_counts("collisions", look)


def count(x: Words) -> Iterator[Coincidences]:
    for length in (2, 8):
        n = len(x) // length
        # About one tuple in 500 collides: enough that a shortage shows too.
        bits = math.ceil((math.log2(n) + 7) / length)
        what = f"Tuples of {length} values that share their {bits} leading bits with an earlier one"
        yield Coincidences.among(what, packed(x, length, bits), 2.0 ** (length * bits))
