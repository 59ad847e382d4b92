"""Wrong numbers of small values in groups of 64 to 4,096, and of set bits in 1 to 4 values.

Null: the values are independent and uniform on their grid.

Statistic: counts of groups by those numbers, which are binomial; and counts of pairs of values by
whether each has few, about half or many bits set.

Validity: the groups are disjoint, so the counts are multinomial, and `Table.test` is exact.

Source: Matsumoto and Kurita (1994); L'Ecuyer and Simard (2007).
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy import special

from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats.counts import Floats
from ..battery import Battery
from ..block import Words
from ..tables import Table, lumped, rows


def test(battery: Battery, look: Look) -> Outcome | None:
    return battery.test_counts("weights", look)


def count(x: Words) -> Iterator[Table]:
    for length, share in ((64, 2), (256, 8), (4096, 2)):
        small = np.bitwise_count(rows(np.packbits(x < 2**32 // share)[: len(x) // 8], length // 8))
        verb = f"hold {{}} values below 1/{share}"
        chances = _binomial(length, 1 / share)
        yield lumped(f"groups of {length}", verb, small.sum(axis=1, dtype=int), chances)
    ones = np.bitwise_count(x)
    for length in (1, 4):
        total = sum(rows(ones, length).T)
        what = "values" if length == 1 else f"groups of {length}"
        verb = f"have {{}} of their {32 * length} leading bits set"
        yield lumped(what, verb, np.asarray(total), _binomial(32 * length, 0.5))
    kind = rows((ones > 14).view(np.uint8) + (ones > 17), 2)
    few = _binomial(32, 0.5)[:15].sum()
    single, names = np.array([few, 1 - 2 * few, few]), ("few", "about half", "many")
    yield Table(
        "pairs of consecutive values",
        np.bincount(3 * kind[:, 0] + kind[:, 1], minlength=9),
        lambda i, _: f"have {names[i // 3]} of their bits set and then {names[i % 3]}",
        np.outer(single, single).ravel(),
    )


@cache
def _binomial(n: int, p: float) -> Floats:
    return np.diff(special.bdtr(np.arange(n + 1), n, p), prepend=0)
