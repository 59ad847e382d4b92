"""Bias in each of the leading 32 bits, and their agreement at lags 1 to 32.

Null: the values are independent and uniform on their grid.

Statistic: the number of ones in each place, and in the XOR of each word with an earlier one.

Validity: the XOR of a fresh word with an earlier one is again 32 fair and independent bits, so both
counts are binomial. Bonferroni's correction covers the places and the lags. Without the grid, each
chance may be off by what rounding explains, and the count of agreements is only nearly binomial.

Source: none; these are binomial tests.
"""

import numpy as np

from .... import words
from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats.counts import binomial_pvalue
from ..battery import Battery
from ..block import Block
from ..outcome import DEPENDENT, StreamOutcome

_LAGS = 32
# A bit that is copied shows at once, so the agreements are counted on a part of each block.
_COMPARED = 2**18


class Bits:
    """How often each bit is 1, and how many of the `compared` bits differ at each lag."""

    def __init__(self) -> None:
        self.n = self.compared = 0
        self.ones = np.zeros(32, np.int64)
        self.differing = np.zeros(_LAGS, np.int64)

    def add(self, block: Block) -> None:
        x = block.high
        self.n += len(x)
        for half, part in enumerate((x >> 16, x & 0xFFFF)):
            counts = np.bincount(part, minlength=2**16)
            for bit in range(16):
                self.ones[16 * half + bit] += counts.reshape(2**bit, 2, -1)[:, 1].sum()
        later = x[_LAGS : _LAGS + _COMPARED]
        self.compared += 32 * len(later)
        for lag in range(1, _LAGS + 1):
            earlier = x[_LAGS - lag :][: len(later)]
            self.differing[lag - 1] += int(np.bitwise_count(later ^ earlier).sum())


ACCUMULATOR = Bits


def test(battery: Battery, look: Look) -> Outcome | None:
    bits = battery.counts(Bits)
    at, pvalue = _least_fair(bits.ones, bits.n)
    message = (
        f"Bit {at + 1}, counting from the leading one, is set in {bits.ones[at]:,} of "
        f"{bits.n:,} values, not in half."
    )
    biased = StreamOutcome(pvalue, message, "One bit is biased or stuck.")
    at, pvalue = _least_fair(bits.differing, bits.compared)
    share = 1 - bits.differing[at] / bits.compared
    message = (
        f"u[i] and u[i+{at + 1}] agree in {words.number(100 * share, abs(share - 0.5) * 100)}% "
        "of their 32 leading bits, not in half."
    )
    return battery.combine("bits", look, [biased, StreamOutcome(pvalue, message)], DEPENDENT)


def confirm(battery: Battery, error: float, look: Look) -> Outcome | None:
    """Bit j is set on 2^(j-1) intervals, and each end of each may be off by `error`.

    The bits that could be off by more than 1/8 have been drawn anew, and are fair. Two independent
    bits with a bias of b agree with a chance of 1/2 + 2 b^2.
    """
    bits, bias = battery.counts(Bits), error * 2.0 ** np.arange(1, 33)
    bias[bias > 1 / 8] = 0
    ones = binomial_pvalue(bits.ones, bits.n, 0.5 - bias, 0.5 + bias)
    differing = binomial_pvalue(bits.differing, bits.compared, 0.5 - 2 * np.mean(bias**2), 0.5)
    tests = [StreamOutcome(pvalues.min() * len(pvalues)) for pvalues in (ones, differing)]
    return battery.combine("bits", look, tests)


def _least_fair(counts: np.ndarray, n: int) -> tuple[int, float]:
    at = int(np.argmax(np.abs(counts - n / 2)))
    return at, len(counts) * binomial_pvalue(counts[at], n, 0.5)
