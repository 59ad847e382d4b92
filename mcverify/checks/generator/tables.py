"""Counts in cells of known chance, and their exact test (Knuth 1997, section 3.3.2).

Tuples never overlap, so each table is exactly multinomial, and tables of several blocks add up.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy import special

from ...engine.look import Look
from ...stats.counts import Floats, binomial_pvalue, deviance
from ...stats.multinomial import ChiSquare, goodness_of_fit
from ...words import amount, number
from .block import Words
from .forms import Values
from .outcome import Harm, StreamOutcome

# A table of boxes has up to 2^16 cells, which a default run fills with 4 to 64 tuples each.
_FINEST = 16
# Chances at which a long list of outcomes is cut into cells: sixteenths, and three in each tail.
_TAILS = np.array([2.0**-12, 2.0**-9, 2.0**-6])
_CUTS = np.concatenate([_TAILS, np.arange(1, 16) / 16, 1 - _TAILS[::-1]])
# Cells are joined until each expects this many. Fewer would be valid, but slow and no sharper.
_PER_CELL = 4
# A table with fewer entries than this could show nothing but the grossest fault.
_MIN_ENTRIES = 32
# The exact test of a large table takes most of a second. So equal cells are tested at three
# resolutions, and the finer two only where they could matter: Pearson's statistic is significant
# at _NEARLY * alpha, and no p-value is yet below SETTLED * alpha. A test that is left out can
# raise no false alarm.
_COARSE, _MEDIUM = 2**8, 2**12
_NEARLY, SETTLED = 0.1, 1e-5


@dataclass(frozen=True)
class Table:
    """`counts` of `what`, in cells with the given `chances` (None: all equal).

    ``cell(i, cells)`` completes the sentence "12 of them ...". Equal cells may have been joined in
    pairs, again and again, until only `cells` are left.
    """

    what: str
    counts: Values
    cell: Callable[[int, int], str]
    chances: Values | None = None
    harm: Harm = "standard"

    def __add__(self, other: "Table") -> "Table":
        return replace(self, counts=self.counts + other.counts)

    @property
    def is_testable(self) -> bool:
        return self.counts.sum() >= _MIN_ENTRIES

    def test(self, look: Look, *, fine: bool) -> StreamOutcome:
        """Without `fine`, only the coarsest resolution and the extreme cells are tested."""
        counts, rng, alpha = self.counts, look.rng.spawn(1)[0], look.alpha
        if self.chances is not None:
            pvalue = goodness_of_fit(counts, self.chances, rng, alpha).pvalue
        else:
            fit = equal_cells(counts, rng, alpha, fine=fine)
            counts = joined(counts, counts.sum() / _PER_CELL)
            extremes = binomial_pvalue([counts.min(), counts.max()], counts.sum(), 1 / len(counts))
            # Bonferroni's correction for the three resolutions and the extremes.
            pvalue = 4 * float(np.minimum(fit.pvalue, len(counts) * extremes.min()))
        return StreamOutcome(
            pvalue, lambda: self._worst_cell(counts), basis="exact", harm=self.harm
        )

    def _worst_cell(self, counts: Values) -> str:
        """The most surprising cell at any resolution, allowing for the number of cells."""
        n, candidates = int(counts.sum()), []
        while (cells := len(counts)) > 1:
            expected = n * (np.full(cells, 1 / cells) if self.chances is None else self.chances)
            deviances = deviance(counts, expected)
            at = int(np.argmax(deviances))
            penalised = deviances[at] - 2 * np.log(cells)
            candidates.append((penalised, int(counts[at]), self.cell(at, cells), expected[at]))
            counts = joined(counts, cells / 2) if self.chances is None else counts[:1]
        _, observed, where, mean = max(candidates)
        return f"Of {n:,} {self.what}, {observed:,} {where}, where {amount(mean)} were expected."


def equal_cells(
    counts: Values, rng: Generator, alpha: float, *, fine: bool = True, too_good: bool = False
) -> ChiSquare:
    """The most significant of up to three resolutions. The caller corrects for their number."""

    def fit(part: Values) -> ChiSquare:
        chances = np.full(len(part), 1 / len(part))
        return goodness_of_fit(part, chances, rng, alpha, too_good=too_good)

    counts = joined(counts, counts.sum() / _PER_CELL)
    best = fit(joined(counts, _COARSE))
    for part in (joined(counts, _MEDIUM), counts) if fine else ():
        df = len(part) - 1
        z = (len(part) * part.var() / part.mean() - df) / math.sqrt(2 * df)  # Pearson's statistic.
        if best.pvalue > alpha * SETTLED and special.ndtr(z if too_good else -z) < alpha * _NEARLY:
            best = min(best, fit(part), key=lambda found: found.pvalue)
    return best


def joined(counts: Values, most: float) -> Values:
    while len(counts) > most:
        counts = counts[::2] + counts[1::2]
    return counts


def rows(x: Values, length: int) -> Values:
    return x[: len(x) - len(x) % length].reshape(-1, length)


def packed(x: Words, length: int, bits: int) -> Values:
    """The leading `bits` of each value of a tuple, side by side in one integer."""
    columns = rows(x, length).T
    key = (columns[0] >> np.uint32(32 - bits)).astype("u4" if length * bits <= 32 else "u8")
    for column in columns[1:]:
        key <<= bits
        key |= column >> np.uint32(32 - bits)
    return key


def boxes(what: str, x: Words, length: int, harm: Harm) -> Table:
    """Tuples in equal boxes, ordered so that each halving of the table halves one side in turn."""
    bits = _FINEST // length
    counts = np.bincount(packed(x, length, bits), minlength=2 ** (length * bits))
    interleaved = np.arange(length * bits).reshape(length, bits).T.ravel()
    counts = counts.reshape([2] * (length * bits)).transpose(interleaved).ravel()

    def describe(cell: int, cells: int) -> str:
        path = f"{cell + cells:b}"[1:]
        leading = [path[axis::length] for axis in range(length)]
        if length > 4:
            return f"have the leading bits {' '.join(leading).strip()}"
        sides = ((int(side or "0", 2), 2.0 ** -len(side)) for side in leading)
        return "lie in " + " x ".join(
            f"[{interval(k * size, k * size + size)})" for k, size in sides
        )

    return Table(what, counts, describe, harm=harm)


def interval(low: float, high: float) -> str:
    return f"{number(low, 10 * (high - low))}, {number(high, 10 * (high - low))}"


def lumped(what: str, verb: str, outcomes: Values, chances: Floats) -> Table:
    """A table of whole `outcomes`, with neighbours joined until no cell is too rare."""
    cells = np.searchsorted(_CUTS, np.cumsum(chances) - chances / 2)
    cells = np.unique(cells, return_inverse=True)[1]

    def describe(cell: int, _: int) -> str:
        low, high = np.flatnonzero(cells == cell)[[0, -1]]
        span = f"{low} or more" if high == len(cells) - 1 else f"{low} to {high}"
        return verb.format(low if low == high < len(cells) - 1 else span)

    observed = np.bincount(np.minimum(outcomes, len(chances) - 1), minlength=len(chances))
    counts = np.bincount(cells, observed).astype(np.int64)
    return Table(what, counts, describe, np.bincount(cells, chances))
