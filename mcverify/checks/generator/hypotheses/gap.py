"""Waits of the wrong length for a value below 1/16 and below 1/256.

Null: the values are independent and uniform on their grid.

Statistic: the gap test: counts of the waits by their length.

Validity: a number of waits that is fixed in advance is independent and geometric, so the counts are
multinomial, and `Table.test` is exact. That number is 8 standard deviations below the mean, and is
missing in fewer than one block in 10^13.

Source: Kendall and Babington Smith (1938); Knuth (1997), section 3.3.2.
"""

import math
from collections.abc import Iterator

import numpy as np

from ....engine.look import Look
from ....engine.outcome import Outcome
from ..battery import Battery
from ..block import Words
from ..tables import Table, lumped


def test(battery: Battery, look: Look) -> Outcome | None:
    return battery.test_counts("gap", look)


def count(x: Words) -> Iterator[Table]:
    for share in (16, 256):
        expected = len(x) / share
        wanted = max(0, int(expected - 8 * math.sqrt(expected)))
        gaps = np.diff(np.flatnonzero(x < 2**32 // share)[:wanted], prepend=-1) - 1
        chances = (1 - 1 / share) ** np.arange(12 * share) / share
        chances[-1] *= share
        yield lumped(f"waits for a value below 1/{share}", "last {} steps", gaps, chances)
