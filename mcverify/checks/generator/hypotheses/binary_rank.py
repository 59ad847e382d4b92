"""Wrong ranks of 64 x 64 matrices of bits.

Null: the values are independent and uniform on their grid.

Statistic: counts of matrices with the rank 64, 63 and less, over the field of two elements.

Validity: the groups are disjoint, so the counts are multinomial, and `Table.test` is exact.

Source: Marsaglia and Tsay (1985).
"""

from collections.abc import Iterator

import numpy as np

from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats import binary
from ..battery import Battery
from ..block import Words
from ..tables import Table, packed, rows

# Elimination is slow, so only this many matrices are taken from a block.
_MATRICES = 256


def test(battery: Battery, look: Look) -> Outcome | None:
    return battery.test_counts("binary-rank", look)


def count(x: Words) -> Iterator[Table]:
    names = ("have full rank", "have rank 63", "have rank 62 or less")
    for length in (2, 8):
        matrices = rows(packed(x[: _MATRICES * 64 * length], length, 64 // length), 64)
        counts = np.bincount(np.minimum(64 - binary.ranks(matrices), 2), minlength=3)
        what = f"64 x 64 matrices of bits, {64 // length} from each value"
        yield Table(what, counts, lambda i, _: names[i], binary.RANK_CHANCES)
