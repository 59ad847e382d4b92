"""A wrong law of the largest value in groups of 8.

Null: the values are independent and uniform on their grid.

Statistic: counts of the maximum's 8th power, which is uniform, in 4,096 equal cells.

Validity: the groups are disjoint, so the counts are multinomial, and `Table.test` is exact.

Source: Knuth (1997), section 3.3.2.
"""

from collections.abc import Iterator

import numpy as np

from ....engine.look import Look
from ....engine.outcome import Outcome
from ..battery import Battery
from ..block import Words
from ..tables import Table, interval, rows

_GROUP = 8


def test(battery: Battery, look: Look) -> Outcome | None:
    return battery.test_counts("maximum-of-t", look)


def count(x: Words) -> Iterator[Table]:
    largest = (np.maximum.reduce(list(rows(x, _GROUP).T)) + 0.5) * 2.0**-32
    size = 4096
    counts = np.bincount((largest**_GROUP * size).astype(np.intp), minlength=size)

    def describe(cell: int, cells: int) -> str:
        return f"lie in [{interval(*((k / cells) ** (1 / _GROUP) for k in (cell, cell + 1)))})"

    yield Table(f"maxima of {_GROUP} values", counts, describe)
