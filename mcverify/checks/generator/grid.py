"""Infer the grid on which a generator's values lie.

Every generator has one: k / 2^53, k / (2^31 - 1), six decimals, the integers below 2^15. A test
that took the values to be continuous would fail a good generator for its grid alone.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...stats import lattice
from ...stats.counts import Floats
from .forms import Values
from .phrases import whole

# The grid is found from so many values, of which those below _LOWEST_HALF never fix the step.
_SAMPLE, _LOWEST_HALF = 4096, 2**-8
# Tolerance: four operations on doubles, each wrong by up to 2^-53.
_ROUNDING = 2.0**-51
# Tolerance: a value may miss its point by this share of a step. At 1/2, any values would fit.
_MOST_MISS = 0.45
# Tolerance: this share of the values may be off the grid, as those clipped away from 0 or 1 are.
_STRAYS = 0.002
# With 24 values, all differences share a needless factor once in 2^23 times; so try twice.
_SEARCHED, _ATTEMPTS = 24, 2
# A round range is accepted if it predicts at most this many values outside the observed range. That
# refuses a true one about once in e^12 / 13 times, and then the observed range serves as well.
_MOST_OUTSIDE = 12


@dataclass(frozen=True)
class Grid:
    """The points ``first + k * step``.

    Fractions have the step 1 / `steps`, and are `closed` if 0 and 1 are both points: a generator
    may then give either, both or neither. Integers have the step `stride`, and `steps` points.
    `exact` says that the last digit is the generator's own, and not the result of rounding.
    """

    steps: int
    first: float = 0
    stride: int = 0
    exact: bool = True
    estimated: bool = False
    excess: float = 0

    @property
    def scale(self) -> float:
        """1 / step, which has an `excess` if the code multiplies by a rounded constant."""
        return self.steps + self.excess

    @property
    def closed(self) -> bool:
        return not self.stride and self.first == 0

    @property
    def levels(self) -> int:
        """The number of points. ``rand() / RAND_MAX`` has one more than it has steps."""
        return self.steps + (self.closed and (self.steps + 1).bit_count() == 1)

    @property
    def bits(self) -> int | None:
        """The number of bits in a value, if the levels are a power of two."""
        return self.levels.bit_length() - 1 if self.levels.bit_count() == 1 else None

    def __str__(self) -> str:
        if not self.stride:
            steps = whole(self.steps)
            return f"fractions in steps of 1/{f'({steps})' if ' ' in steps else steps}"
        first, last = int(self.first), int(self.first) + (self.steps - 1) * self.stride
        text = f"integers from {'-' * (first < 0)}{whole(abs(first))} to {whole(last)}"
        return text + (f" in steps of {self.stride:,}" if self.stride > 1 else "")

    def index(self, values: Values, rng: np.random.Generator) -> Values:
        """The k of each value."""
        if self.stride:
            k = values.astype(np.uint64) - np.uint64(int(self.first) % 2**64)
            return k // np.uint64(self.stride) if self.stride > 1 else k
        scaled = np.multiply(values, self.scale, dtype=float)
        if self.first:
            scaled -= self.first * self.scale
        if not self.exact and self.steps < 2**20:
            # Small values have more digits. Those halfway between two points go to either.
            scaled += (rng.random(len(values)) - 0.5) * 1e-6
        np.clip(np.rint(scaled, out=scaled), 0, self.steps - (not self.closed), out=scaled)
        return scaled.astype(np.int64).view(np.uint64)

    def fractions(self, index: Values) -> Floats:
        """The points with these k, as a share of the whole range."""
        if self.stride:
            return (index + self.first % self.stride / self.stride) / self.steps
        return index / self.scale + self.first

    def integers(self, values: Values) -> list[int]:
        """The whole numbers of which the values are a fixed multiple."""
        if self.stride:
            return values.tolist()
        offset = Fraction(self.first * self.scale).limit_denominator(1024)
        scale = Fraction(self.scale) * offset.denominator
        return [round(Fraction(value) * scale) for value in values.tolist()]


class Extent(NamedTuple):
    """The least and the greatest of `n` integers."""

    low: int
    high: int
    n: int

    @classmethod
    def of(cls, values: Values, earlier: "Extent | None" = None) -> "Extent":
        low, high, n = int(values.min()), int(values.max()), len(values)
        if earlier is None:
            return cls(low, high, n)
        return cls(min(low, earlier.low), max(high, earlier.high), n + earlier.n)


def of_integers(values: Values, extent: Extent | None = None) -> Grid:
    """The range and the stride of raw integers. A round range is preferred if it fits.

    It must fit the `extent` of the whole stream, so that a slight misfit cannot add up over blocks.
    """
    low, high, n = extent or Extent.of(values)
    above = values.astype(np.uint64) - np.uint64(low % 2**64)
    stride = int(np.gcd.reduce(above[:_SAMPLE]))
    stride = max(1, stride if stride == 1 else int(np.gcd.reduce(above)))
    power = 2 ** max(high, -low - 1).bit_length()
    decimal = 10 ** len(str(high))
    for start, stop in [(0, power), (0, decimal)] if low >= 0 else [(-power, power)]:
        first = start + (low - start) % stride
        steps = -((first - stop) // stride)
        if (steps - (high - low) // stride - 1) * n <= _MOST_OUTSIDE * steps:
            return Grid(steps, first, stride, estimated=True)
    return Grid((high - low) // stride + 1, low, stride, estimated=True)


def of_fractions(values: Values) -> Grid:
    """The coarsest grid that holds the values, allowing for their rounding.

    Floats and significant digits are finer near 0, so the step is found from the upper half.
    """
    sample = values[:_SAMPLE].astype(float)
    # Values that stop short of 1 still have a grid, and it may name their generator.
    half = max(2.0 ** -math.floor(-math.log2(sample.max() or 1)) / 2, _LOWEST_HALF)
    upper = sample[(sample >= half) & (sample < 1)]
    if len(np.unique(upper)) < 2:
        return Grid(2**53, exact=False)
    grid = _search(upper, _ROUNDING) or _binary(upper)
    if _fits(sample, grid.scale, 2 * _ROUNDING, grid.first) and not _decimal(grid.steps):
        return grid
    # The values were rounded, perhaps from a coarser grid: rand() / 32768 printed to 6 digits.
    error = 0.5 / grid.steps + _ROUNDING
    coarser = _search(sample, error)
    if coarser is not None and _one_value_a_point(upper, coarser):
        return coarser
    binary = 2 ** (grid.steps.bit_length() - 1)
    nearly = (binary // 8, binary // 4, binary // 2) if binary > 8 else ()
    steps = next((steps for steps in (*nearly, binary) if _fits(sample, steps, error, 0)), None)
    return replace(grid, exact=False) if steps is None else Grid(steps)


def _one_value_a_point(u: Floats, grid: Grid) -> bool:
    """Whether each point has one value, as it does if the values were rounded from this grid.

    Thousandths all lie near multiples of 1/400 too, but several lie near each.
    """
    distinct = np.unique(u)
    points = np.unique(np.rint((distinct - grid.first) * grid.scale))
    return len(points) >= (1 - _STRAYS) * len(distinct)


def _decimal(steps: int) -> bool:
    return str(steps).rstrip("0") == "1"


def _binary(u: Floats) -> Grid:
    k = (u * 2.0**53).astype(np.int64)
    changing = int(np.bitwise_or.reduce(k - k[0]))
    step = changing & -changing or 1
    return Grid(2**53 // step, int(k[0]) % step / 2**53)


def _fits(u: Floats, steps: float, error: float, first: float) -> bool:
    """Whether the values are within `error` of the grid, and not all values would be."""
    if error <= 2 * _ROUNDING and steps > 2**40 and math.log2(steps).is_integer():
        error = 0  # A power of two is exact in floating point, however fine it is.
    if steps * error > _MOST_MISS:
        return False
    scaled = (u - first) * steps
    return bool(np.mean(np.abs(scaled - np.rint(scaled)) > steps * error) <= _STRAYS)


def _search(u: Floats, error: float) -> Grid | None:
    """The grid on which the values lie to within `error`, if it is coarse enough to tell."""
    distinct = list(dict.fromkeys(u[: 16 * _SEARCHED].tolist()))
    for start in range(0, _ATTEMPTS * _SEARCHED, _SEARCHED):
        for scale in _scales(sorted(distinct[start : start + _SEARCHED]), error):
            # The multiplier of ``k * 2.328306e-10`` is no exact reciprocal, so try it as it is too.
            for tried in (round(scale), scale) if error == _ROUNDING else (round(scale),):
                turn = np.angle(np.exp(2j * math.pi * (u * tried % 1)).mean()) / (2 * math.pi)
                for first in (0, float(turn % 1 / tried)):
                    if _fits(u, tried, 2 * error, first):
                        return Grid(round(tried), first, excess=tried - round(tried))
    return None


def _scales(ordered: list[float], error: float) -> list[float]:
    """Candidates for 1 / step.

    If the whole span is K steps, K times each value's share of it is nearly an integer. That
    makes K the first entry of a short lattice vector.
    """
    if len(ordered) < 2:
        return []
    low, *inner, high = map(Fraction, ordered)
    unit, size = 16, len(inner)
    weight = round(unit * (high - low) / Fraction(error)) + 1
    rows = [[unit, *(round((x - low) / (high - low) * weight) for x in inner)]]
    rows += [[0] + [weight * (i == j) for j in range(size)] for i in range(size)]
    spans = sorted(abs(row[0]) // unit for row in lattice.reduce(rows)[:3])
    return [float(steps / (high - low)) for steps in spans if steps]
