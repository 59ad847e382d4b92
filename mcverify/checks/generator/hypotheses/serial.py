"""Uneven tuples of 2, 3, 4, 8 and 16 values in boxes, and uneven differences modulo 1.

Null: the values are independent and uniform on their grid.

Statistic: the serial test: counts of tuples in up to 65,536 equal boxes.

Validity: the tuples are disjoint, so the counts are multinomial, and `Table.test` is exact.
Differences modulo 1 may overlap, as each is uniform given all earlier values.

Source: Knuth (1997), section 3.3.2.
"""

from collections.abc import Iterator

import numpy as np

from ....engine.look import Look
from ....engine.outcome import Outcome
from ..battery import Battery
from ..block import Words
from ..tables import Table, boxes


def test(battery: Battery, look: Look) -> Outcome | None:
    return battery.test_counts("serial", look)


def count(x: Words) -> Iterator[Table]:
    yield boxes("pairs of consecutive values", x, 2, "basic")
    yield boxes("triples of consecutive values", x, 3, "basic")
    for length in (4, 8, 16):
        yield boxes(f"{length}-tuples of consecutive values", x, length, "standard")
    yield boxes("steps from one value to the next, modulo 1", np.diff(x), 1, "standard")
    yield boxes("pairs of the fractional parts of 256 u", x << np.uint32(8), 2, "standard")
