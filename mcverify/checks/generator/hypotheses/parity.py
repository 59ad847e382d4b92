"""A biased XOR of a few bits of three values in a row.

Null: the values are independent and uniform on their grid.

Statistic: the number of ones, on fresh values, of the XOR that is most biased on the first values.
The candidates use the two leading bits of each value, and any two adjacent bits of the first or
second. This finds a shift register behind a sum, whose carries are predictable three times in four.

Validity: each candidate includes a bit of the last value, so it is a fair bit whatever came before,
and the count is binomial.

Source: Matsui (1993), for biased linear approximations.
"""

from collections.abc import Iterator

import numpy as np

from .... import words
from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats.counts import binomial_pvalue
from ..battery import Battery
from ..block import Block, Words
from ..forms import Values
from ..outcome import Harm, StreamOutcome

_EXPLORED = 2**17
# Tolerance: a bit that can be predicted no more often than this earns only a warning.
_STRONG = 0.75


def test(battery: Battery, look: Look) -> Outcome | None:
    return battery.combine("parity", look, battery.once(_search, battery.first))


def _search(block: Block) -> Iterator[StreamOutcome]:
    x = block.high
    explored = min(len(x) // 2, _EXPLORED)
    walsh = 1 - 2 * (np.bitwise_count(np.arange(256) & np.arange(256)[:, None]) & 1).astype(float)
    options = [(source, shift) for source in (0, 1) for shift in range(29)]
    leading = _leading(x[:explored])
    counts = [np.bincount(_cells(x[:explored], leading, *o), minlength=256) for o in options]
    bias = np.abs(np.array(counts) @ walsh) * (np.arange(256) & 3 != 0)
    option, mask = map(int, np.unravel_index(np.argmax(bias), bias.shape))

    source, shift = options[option]
    fresh = x[explored:]
    odd = np.bitwise_count(_cells(fresh, _leading(fresh), source, shift) & np.uint8(mask)) & 1
    ones, n = np.count_nonzero(odd), len(odd)
    # Each bit of a cell, from its lowest, as (value, place from the leading bit).
    bits = [(at, place) for at in (2, 1, 0) for place in (2, 1)]
    bits += [(source, 32 - shift), (source, 31 - shift)]
    chosen = sorted(bit for place, bit in enumerate(bits) if mask >> place & 1)
    names = ", ".join(f"bit {bit} of u[i{f'+{at}' if at else ''}]" for at, bit in chosen)
    message = (
        f"The XOR of these bits is 1 for {words.percent(ones / n)} of {n:,} fresh values, "
        f"not for half: {names}, counting from the leading bit."
    )
    harm: Harm = "standard" if max(ones, n - ones) > _STRONG * n else "never"
    cause = "The bits of one value leak into the next, as in a shift register such as xorshift128+."
    yield StreamOutcome(binomial_pvalue(ones, n, 0.5), message, cause, harm=harm)


def _leading(x: Words) -> Values:
    top = (x >> 30).astype(np.uint8)
    return top[:-2] << 4 | top[1:-1] << 2 | top[2:]


def _cells(x: Words, leading: Values, source: int, shift: int) -> Values:
    return (x[source : len(x) - 2 + source] >> shift).astype(np.uint8) << 6 | leading
