"""A block of values, turned into words of 32 bits that are exactly uniform if the generator is.

Each value is spread at random over its cell of the grid. That costs no power, because it adds only
digits that the generator never gave, and every test can then assume one and the same law.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ... import words
from ...engine.outcome import Outcome
from ...stats.rounding import infer_rounding
from .forms import Values
from .grid import Extent, Grid, of_fractions, of_integers

Words = NDArray[np.uint32]

# Tolerance: a generator that copies its seed into its state gets so many steps to mix it.
WARM_UP = 32
# The low bits are tested on this share of a large block; their faults are gross ones.
_LOW_SHARE, _LOW_AT_LEAST = 4, 2**16
# On a finer grid the ends and the spread within a cell are ignored: either changes the chance of a
# word of 32 bits by at most one part in 2^12, and that of a table's cell by far less.
_FINE = 2**44
# Every float above 2^53 is whole, but no generator has wider integers than this.
_WIDEST = 2.0**128


@dataclass(frozen=True)
class Block:
    """The `values` that are tested, which are the `raw` ones less any for warming up.

    `index` holds each value's place on the grid, and `high` its leading 32 bits. `low` holds other
    bits under their names, reversed so that the lowest leads. `at_ends` counts the values that are
    0 or 1. With `new_seed`, the block does not continue the one before. `rng` is for its tests.
    """

    raw: Values
    values: Values
    grid: Grid
    index: Values
    high: Words
    low: dict[str, Words]
    at_ends: int
    new_seed: bool
    rng: Generator


def as_stream(values: Values) -> Values:
    """Whole numbers as integers and single floats as such, whatever type they came in."""
    if values.dtype.kind != "f":
        return values.astype(np.uint8) if values.dtype.kind == "b" else values
    first = values[:64]
    if not (_all_whole(first) and _all_whole(values)):
        return values.astype(np.float32) if _printed_singles(first.tolist()) else values
    low, high = float(values.min()), float(values.max())
    if not 1 < max(high, -low) <= _WIDEST:
        return values
    if max(high, -low) <= 2 ** (np.finfo(values.dtype).nmant + 1):
        return values.astype(np.int64)
    # Floats this large have lost their low bits, so they are tested as fractions of their range.
    # That range is estimated as the observed one, widened at each end by the mean spacing.
    gap = (high - low) / len(values) or 1
    return (values.astype(float) - low + gap) / (high - low + 2 * gap)


def _printed_singles(values: list[float]) -> bool:
    """Whether these are single floats, each printed with as few digits as tell it from the next."""
    shortest = all(float(str(np.float32(value))) == value for value in values)
    return shortest and any(float(f"{value:.7g}") != value for value in values)


def _all_whole(values: Values) -> bool:
    return bool(np.all(values % 1 == 0))


def out_of_range(values: Values, modulus: int | None) -> Outcome | None:
    """A failure, if some values are no uniforms at all."""
    low, high = values.min().item(), values.max().item()
    if not np.isfinite([float(low), float(high)]).all():
        bad = values[~np.isfinite(values)]
        message = f"{len(bad):,} of {len(values):,} values are not finite, such as {bad[0]}."
        cause = "Does the state overflow, or is something divided by zero?"
        return Outcome.decided(False, message, cause=cause)
    fractions = values.dtype.kind == "f"
    top = 1 if fractions else modulus and modulus - 1
    # One value has too few digits to show more than its type. A uniform's scale is 1/2.
    error = infer_rounding(values[:1]).at_scale(0.5).max_error(np.arange(2)) * fractions
    if top is None or (-low <= error[0] and high - top <= error[1]):
        return None
    outside = np.count_nonzero((values < 0) | (values > top))
    message = (
        f"{outside:,} of {len(values):,} values lie outside [0, {top}]: "
        f"they run from {words.number(low)} to {words.number(high, high - top or None)}."
    )
    cause = "Is every value, the first included, divided by the whole modulus?"
    if low < 0:
        cause = "Does a signed integer overflow, or a remainder keep its sign? Or is it no uniform?"
    return Outcome.decided(False, message, cause=cause)


def make_block(
    raw: Values,
    modulus: int | None,
    rng: Generator,
    skip: int = 0,
    new_seed: bool = False,
    extent: Extent | None = None,
) -> Block:
    values = raw[skip:]
    if values.dtype.kind == "f":
        if values.min() < 0 or values.max() > 1:  # By no more than rounding.
            values = values.clip(0, 1)
        grid = of_fractions(values)
    else:
        grid = of_integers(values, extent) if modulus is None else Grid(modulus, stride=1)
    index = even = grid.index(values, rng)
    at_ends = 0
    if grid.closed:
        ends = np.flatnonzero((index == 0) | (index == grid.steps))
        at_ends, even = len(ends), _with_fair_ends(index, ends, grid, rng)
    high = _spread(even, grid, rng)

    low, part = {}, max(_LOW_AT_LEAST, len(values) // _LOW_SHARE)
    if grid.levels > 2**32:
        low["bits 17 to 32"] = _reversed(high[:part])
    # The last bits of a double do no harm and are often touched by rounding, so they are left out.
    if grid.exact and grid.levels >= 2**8 and (grid.stride or grid.levels <= 2**32):
        low["the lowest bits"] = _lowest(even[:part], grid, rng)
    return Block(raw, values, grid, index, high, low, at_ends, new_seed, rng)


def _with_fair_ends(index: Values, ends: Values, grid: Grid, rng: Generator) -> Values:
    """Give 0 and 1 the same chance as any other point.

    A generator may give one of them, both, neither, or each half as often. The points between are
    uniform in every case. So values at the ends are redrawn from those, and then a binomial number
    of all values, picked at random, is moved to the ends.
    """
    if grid.steps > _FINE or grid.steps < 2:
        return np.minimum(index, grid.levels - 1) if len(ends) else index
    even = index.copy()
    even[ends] = rng.integers(1, grid.steps, len(ends))
    points = [0, grid.steps][: grid.levels - grid.steps + 1]
    moved = rng.binomial(len(even), len(points) / grid.levels)
    even[rng.choice(len(even), moved, replace=False)] = rng.choice(points, moved)
    return even


def _spread(index: Values, grid: Grid, rng: Generator) -> Words:
    if grid.bits is None:
        u = index.astype(float)
        if grid.levels < _FINE:
            u += rng.random(len(u))
        u *= 2.0**32 / grid.levels
        index, width = np.minimum(u, 2.0**32 - 1, out=u).astype(np.uint32), 32
    else:
        width = grid.bits
    # After rounding the last bit is biased, so it is dropped: ties go to even, and the points of a
    # finer grid seldom divide equally among those of a coarser one.
    bits = min(32, width) if grid.exact else min(32, max(0, grid.levels.bit_length() - 2))
    return filled((index >> width - bits).astype(np.uint32) << np.uint32(32 - bits), bits, rng)


def _lowest(index: Values, grid: Grid, rng: Generator) -> Words:
    bits = min(32, grid.bits or grid.levels.bit_length() - 5)
    low = index.astype(np.uint32)
    # The last, incomplete round of 2^bits points would favour small remainders.
    beyond = index >= grid.levels >> bits << bits
    low[beyond] = rng.integers(2**32, size=np.count_nonzero(beyond))
    return filled(_reversed(low & np.uint32(2**bits - 1)), bits, rng)


def filled(leading: Words, bits: int, rng: Generator) -> Words:
    """Random bits after the first `bits`."""
    if bits == 32:
        return leading
    return leading | rng.integers(2 ** (32 - bits), size=len(leading), dtype=np.uint32)


def _reversed(x: Words) -> Words:
    return _reversed_bytes()[x.byteswap().view(np.uint8)].view(np.uint32)


@cache
def _reversed_bytes() -> Values:
    return np.packbits(np.unpackbits(np.arange(256, dtype=np.uint8)), bitorder="little")
