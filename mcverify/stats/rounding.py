"""How far rounding may have moved a number, and the one tolerance that every check allows.

Two things add up. The last place of a value is inferred from the numbers alone. And a correct
formula is seldom right to its last place: it cancels, sums in another order, or stops a search
early. So each value may also be off by `TOLERANCE` times the scale of its law.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from .counts import Floats

# The tolerance. Moving draws so little shifts a CDF by about 1e-6, which takes 1e13 draws to see.
TOLERANCE = 1e-6
# A few operations each round once, so a correct result may be this many last places off.
ULPS = 4
# Doubles may have been computed in single precision, and then scaled or shifted. They may be off
# by this share of their size, but never by more than the second share of the law's scale.
_ONCE_SINGLE, _ONCE_SINGLE_LIMIT = 2.0**-22, 1e-3
# Values that differ by less than this share of their size are one value, computed in two ways.
_SAME_DOUBLE = 1e-12
# With fewer distinct values, any pattern among them could be chance.
_MIN_DISTINCT = 8
# Tolerance: a grid counts only if its step is this many times the last place of the values' type.
# A value then lies within ULPS of it by chance at most 2 ULPS / 64 = 1/8 of the time.
_MARGIN = 64
# The most distinct values that are examined.
_SAMPLE = 1024
# Tolerance: a value may lie exactly midway between two grid points. Shifting by this share of a
# step rounds all such values the same way, whatever their floating-point error.
NUDGE = 1e-6


class _Type(NamedTuple):
    """A type of float: its last place at 1, its smallest normal number, and its name."""

    eps: float
    tiny: float
    name: str


_TYPES = {
    "double": _Type(2.0**-52, 2.0**-1022, "double precision (float64)"),
    "single": _Type(2.0**-23, 2.0**-126, "single precision (float32)"),
    "half": _Type(2.0**-10, 2.0**-14, "half precision (float16)"),
    "bfloat": _Type(2.0**-7, 2.0**-126, "the precision of bfloat16"),
}


def scale_of(quantile: Callable[[float], Any]) -> float:
    """The scale to which `TOLERANCE` refers: a law's interquartile range, given its `quantile`.

    Where one value holds the middle half, a wider range is taken, and for a constant its size. A
    law may also span so many orders of magnitude that single precision underflows within its
    middle half; the scale is then raised so that the tolerance covers that underflow.
    """
    centre = abs(float(quantile(0.5)))
    ranges = [float(quantile(1 - tail) - quantile(tail)) for tail in (0.25, 0.05, 1e-3, 1e-6, 0)]
    scale = next((r for r in ranges if r > _SAME_DOUBLE * centre), centre or 1.0)
    underflow = _TYPES["single"].tiny / TOLERANCE**2 * min(ranges[2], 1 / TOLERANCE)
    return max(scale, underflow) if math.isfinite(scale) else 0.0


@dataclass(frozen=True)
class Rounding:
    """A type of float, significant ``digits``, or an even ``grid`` of `size`.

    `scale` is that of the law of the values, or 0 where only their last place is allowed for.
    """

    form: Literal["double", "single", "half", "bfloat", "digits", "grid"] = "double"
    size: float = 0.0
    origin: float = 0.0
    scale: float = field(default=0.0, compare=False)

    @property
    def is_float(self) -> bool:
        return self.form in _TYPES

    def at_scale(self, scale: float) -> Self:
        return replace(self, scale=scale)

    def step(self, x: NDArray[Any]) -> Floats:
        """The gap between the values that can occur near `x`."""
        x = np.abs(np.asarray(x, float))
        if self.form == "grid":
            return np.full_like(x, self.size)
        if self.form == "digits":
            return 10.0 ** (np.floor(np.log10(np.maximum(x, 1e-290))) + 1 - self.size)
        kind = _TYPES[self.form]
        return np.ldexp(kind.eps, np.frexp(np.maximum(x, kind.tiny))[1] - 1)

    def tolerance(self, x: NDArray[Any]) -> Floats:
        """How far a correct value near `x` may be off, apart from its last place."""
        once_single = np.minimum(_ONCE_SINGLE * np.abs(x), _ONCE_SINGLE_LIMIT * self.scale)
        return TOLERANCE * self.scale + once_single

    def max_error(self, x: NDArray[Any]) -> Floats:
        """How far from `x` the exact value may have been. Anything subnormal may underflow."""
        if not self.is_float:
            return self.step(x) + Rounding(scale=self.scale).max_error(x)
        tiny = _TYPES["double" if self.form == "double" else "single"].tiny
        return np.maximum(ULPS * self.step(x), tiny) + self.tolerance(x)

    def boundary(self, x: Floats) -> Floats:
        """Points near `x` that lie midway between two values that can occur."""
        if self.form == "double":
            return x + self.max_error(x)
        step = self.step(x)
        return self.origin + (np.floor((x - self.origin) / step + NUDGE) + 0.5) * step

    def nearest(self, x: Floats) -> Floats:
        """`x` rounded in this way, if that is to decimals, digits or another even grid."""
        if self.is_float:
            return x
        step = self.step(x)
        return self.origin + np.floor((x - self.origin) / step + 0.5 - NUDGE) * step

    def __str__(self) -> str:
        if self.form == "digits":
            return f"rounded to {self.size:.0f} significant digits"
        if self.is_float:
            return f"in {_TYPES[self.form].name}"
        bits, places = -math.log2(self.size), -math.log10(self.size)
        if self.size == 1 and not self.origin:
            return "whole numbers"
        if bits > 0 and bits.is_integer():
            return f"multiples of 2^-{bits:.0f}, a resolution of {bits:.0f} bits"
        if places > 0.5 and abs(places - round(places)) < 1e-9:
            return f"rounded to {round(places)} decimal{'s' * (round(places) > 1)}"
        return f"on a grid with a step of {self.size:.6g}"


_SHORT_FLOATS = (Rounding("half"), Rounding("bfloat"))


def infer_rounding(values: NDArray[Any]) -> Rounding:
    """The coarsest rounding that explains the finite `values`."""
    native = {2: Rounding("half"), 4: Rounding("single")}
    declared = native.get(values.dtype.itemsize * (values.dtype.kind == "f"), Rounding())
    distinct = np.unique(values[np.isfinite(values)].astype(float))
    if len(distinct) < _MIN_DISTINCT:
        return declared
    x = distinct[:: -(-len(distinct) // _SAMPLE)]
    x = x[x != 0]
    middle = np.sort(np.abs(x))[len(x) // 2 :][:1]
    with np.errstate(all="ignore"):
        noise = float(declared.step(middle)[0])
        found = [_binary(x), _decimals(x, declared), _digits(x), _even(distinct)]
        if np.array_equal(x, x.astype(np.float32)):
            found.insert(0, Rounding("single"))
            found += [kind for kind in _SHORT_FLOATS if holds(kind, x)]
        coarser = [r for r in found if r is not None and r.step(middle)[0] > _MARGIN * noise]
        if declared.form == "half":  # It has too few bits to leave that margin.
            coarser += [declared, _binary(x)]
    return max(coarser, key=lambda r: round(float(np.log(r.step(x)).mean()), 3), default=declared)


def is_whole(x: NDArray[Any]) -> NDArray[np.bool_]:
    """Whether each float stands for a whole number, as cos(pi/2) does for 0. The scale is 1."""
    return np.abs(x - np.rint(x)) <= Rounding(scale=1.0).tolerance(x)


def possible_roundings(values: NDArray[Any]) -> list[Rounding]:
    """The type of the finite `values`, and then each type or printed form that could give them.

    Unlike `infer_rounding`, this asks for no evidence: a few small whole numbers fit them all.
    """
    native = infer_rounding(values[:0])
    x = np.unique(values[values != 0].astype(float))
    if not len(x):
        return [native]
    with np.errstate(all="ignore"):
        printed = [r for r in (_decimals(x, native), _digits(x)) if r is not None]
        last_place = np.max([0 * x, *(r.step(x) for r in printed)], axis=0)
        single = bool(np.all(np.abs(x - x.astype(np.float32)) <= last_place))
        short = [kind for kind in _SHORT_FLOATS if holds(kind, x)]
    return [native, *[Rounding("single")] * single, *short, *printed]


def holds(kind: Rounding, x: Floats) -> bool:
    """Whether a type of float can hold each of `x` exactly."""
    largest = np.finfo("f2" if kind.form == "half" else "f4").max
    return bool(np.all((x % kind.step(x) == 0) & (np.abs(x) <= largest)))


def is_best_of_short_float(grid: Rounding, values: NDArray[Any]) -> bool:
    """Whether `grid` is as fine as a 16-bit float can make an even grid over these `values`.

    A uniform in such a type is usually made so. NumPy has no bfloat16, which comes as float32.
    """
    if grid.form != "grid" or grid.size >= 1 or values.dtype not in (np.float16, np.float32):
        return False
    x = values[np.isfinite(values)].astype(float)
    kinds = _SHORT_FLOATS[: 1 if values.dtype == np.float16 else None]
    return any(holds(kind, x) and grid.size <= 2 * kind.step(np.abs(x).max()) for kind in kinds)


def _binary(x: Floats) -> Rounding:
    fraction, exponent = np.frexp(x)
    bits = np.abs(fraction * 2.0**53).astype(np.int64)
    return Rounding("grid", float(np.ldexp((bits & -bits).astype(float), exponent - 53).min()))


def _whole(scaled: Floats, precision: float) -> bool:
    """Whether all are whole numbers, and most are small enough for that to mean something."""
    tolerance = ULPS * precision * np.abs(scaled)
    # None of the values was 0, so one that is now has underflowed.
    if not np.all((np.abs(scaled - np.rint(scaled)) <= tolerance) & (scaled != 0)):
        return False
    return bool(np.mean(tolerance < 1 / _MARGIN) > 0.5)


def _decimals(x: Floats, declared: Rounding) -> Rounding | None:
    precision = float(declared.step(np.ones(1))[0])
    places = (d for d in range(-6, 20) if _whole(x * 10.0**d, precision))
    return next((Rounding("grid", 10.0**-d) for d in places), None)


def _digits(x: Floats) -> Rounding | None:
    x = x[np.abs(x) > 1e-290]
    mantissa = x / 10.0 ** np.floor(np.log10(np.abs(x)))
    digits = (d for d in range(1, 14) if len(x) and _whole(mantissa * 10.0 ** (d - 1), 2.3e-16))
    return next((Rounding("digits", d) for d in digits), None)


def _even(distinct: Floats) -> Rounding | None:
    """Any even grid, such as k/32767, that is coarse enough for two values to be neighbours."""
    # Tolerance: nine gaps in ten must be below 1e4 steps, and those within 1e-5 of a whole number
    # of steps. A gap of continuous values is that close with a chance of 2e-5.
    gaps = np.diff(distinct)
    for step in gaps.min() / np.arange(1, 5):
        multiples = gaps / step
        small = multiples < 1e4
        on_grid = np.abs(multiples - np.rint(multiples))[small] < 1e-5
        if small.mean() > 0.9 and on_grid.all():
            exact = float(gaps[small].sum() / np.rint(multiples[small]).sum())
            return Rounding("grid", exact, float(distinct[len(distinct) // 2]))
    return None
