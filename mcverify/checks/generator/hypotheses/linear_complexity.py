"""A recurrence in the leading bit up to degree 20,000, or in the lowest up to 2,000.

Null: the values are independent and uniform on their grid.

Statistic: the degree L of the shortest linear recurrence that gives n bits.

Validity: a recurrence is fixed by L weights and L first bits, so at most 4^L of the 2^n sequences
have one. The bound is widened for a bit that an end of the grid makes slightly unfair.

Source: Massey (1969); Rueppel (1986).
"""

import math
from collections.abc import Iterator

import numpy as np

from .... import words
from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats import binary
from ..battery import Battery
from ..block import Block
from ..forms import Values
from ..outcome import Harm, StreamOutcome

# A recurrence shows in twice as many bits as it has terms. The leading bit is followed far enough
# for the Mersenne Twister's 19,937; the time grows with the square.
_LONG, _SHORT = 40_960, 4096
# Tolerance: a state of up to 64 bits makes small matrices of bits singular, and a bit that is the
# XOR of a few others biases walks and maxima. SmallCrush fails both. Other linearity only warns.
_SMALL_STATE, _FEW_TERMS = 64, 8
_MOST_UNKNOWNS = 1024
_CAUSE = "Its bits follow too simply from earlier ones."


def test(battery: Battery, look: Look) -> Outcome | None:
    tests = battery.once(_both_ends, battery.searched)
    return battery.combine("linear-complexity", look, tests, _CAUSE)


def _both_ends(block: Block) -> Iterator[StreamOutcome]:
    grid, index = block.grid, block.index
    # One new seeding would break a recurrence, so the last values are used, which come from one
    # call. So would a value that `high` has redrawn at an end, so `index` is used where it can be.
    fine = grid.levels >= 2**12
    leading = index[-_LONG:] >= grid.levels // 2 if fine else block.high[-_LONG:] >> 31
    yield _complexity(block, "leading", leading)
    if grid.exact and fine:
        yield _complexity(block, "lowest", index[-_SHORT:] & np.uint64(1))


def _complexity(block: Block, which: str, bits: Values) -> StreamOutcome:
    degree = binary.linear_complexity(bits)
    # A missing or doubled end of the grid raises a bit's chance by a factor below 1 + 4 / levels.
    unfair = len(bits) * math.log2(1 + 4 / max(block.grid.levels, 2**12))
    pvalue = 2.0 ** min(0, 2 * degree - len(bits) + unfair)
    message = (
        f"The {which} bit of each value follows a linear recurrence of degree {degree:,}, "
        f"where {len(bits):,} random bits need about {len(bits) // 2:,}."
    )
    harm: Harm = "never"
    identity = ""
    if which == "leading" and pvalue < 1 and degree:
        identity = (
            f"It is linear in its bits, like a shift register, with a state of {degree:,} bits."
        )
        if degree == 19937:
            identity = "It is the Mersenne Twister, or one of its kin."
        terms = _terms(block, degree) if degree <= _MOST_UNKNOWNS else None
        if terms is not None and terms <= _FEW_TERMS:
            message += f" It is the XOR of just {words.counted(terms, 'bit')} of earlier values."
        if degree <= _SMALL_STATE or (terms is not None and terms <= _FEW_TERMS):
            harm = "standard"
    details = {"bit": which, "degree": degree}
    return StreamOutcome(pvalue, message, details=details, harm=harm, identity=identity)


def _terms(block: Block, degree: int) -> int | None:
    """Of how many bits of the last few values the leading bit is the XOR."""
    width = block.grid.bits
    if not width:
        return None
    back = -(-degree // width)
    places = back * width + 64
    x = block.index[: back + places]
    if len(x) < back + places:
        return None
    planes = [binary.as_integer(x >> np.uint64(bit) & np.uint64(1)) for bit in range(width)]
    mask = (1 << places) - 1
    columns = [plane >> back - lag & mask for lag in range(1, back + 1) for plane in planes]
    used = binary.express(planes[-1] >> back, columns)
    return None if used is None else len(used)
