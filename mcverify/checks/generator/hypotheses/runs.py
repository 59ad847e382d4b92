"""Too many or too few rises and falls in groups of 8.

Null: the values are independent and uniform on their grid.

Statistic: counts of groups by their number of runs up and down, and by their number of rises.

Validity: the groups are disjoint, so the counts are multinomial, and `Table.test` is exact. The
chances come from all 8! orders, which neglects ties between words of 32 bits.

Source: Levene and Wolfowitz (1944); Knuth (1997), section 3.3.2.
"""

import itertools
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats.counts import Floats
from ..battery import Battery
from ..block import Words
from ..forms import Values
from ..tables import Table, rows

_GROUP = 8


def test(battery: Battery, look: Look) -> Outcome | None:
    return battery.test_counts("runs", look)


def count(x: Words) -> Iterator[Table]:
    observed = np.bincount(_rises(rows(x, _GROUP)), minlength=len(_patterns()))
    pattern = np.arange(len(observed))
    turns = np.bitwise_count((pattern ^ pattern >> 1) & (len(observed) // 2 - 1))
    # A group that only rises or only falls is too rare for a cell, and joins the next one.
    runs, rises = np.maximum(turns, 1) - 1, np.clip(np.bitwise_count(pattern), 1, _GROUP - 2) - 1
    names: list[Callable[[int, int], str]] = [
        lambda i, _: f"have {i + 2}{' or fewer' * (i == 0)} runs up and down",
        lambda i, _: f"rise {i + 1} times{' or less' * (i == 0)}{' or more' * (i == _GROUP - 3)}",
    ]
    for cells, name in zip((runs, rises), names, strict=True):
        counts, chances = np.bincount(cells, observed), np.bincount(cells, _patterns())
        yield Table(f"groups of {_GROUP}", counts.astype(np.int64), name, chances, "basic")


@cache
def _patterns() -> Floats:
    """The chance of each pattern of rises and falls in a group, from all its orders."""
    orders = np.array(list(itertools.permutations(range(_GROUP))), np.uint8)
    return np.bincount(_rises(orders)) / len(orders)


def _rises(groups: Values) -> Values:
    pattern = np.zeros(len(groups), np.uint8)
    for i in range(_GROUP - 1):
        pattern |= (groups[:, i + 1] > groups[:, i]).view(np.uint8) << i
    return pattern
