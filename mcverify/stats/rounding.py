"""Infer how finely numbers were rounded, from the numbers alone."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .counts import Floats

# Tolerance: a correct result may be this many units in the last place off, as each of a few
# operations rounds once.
ULPS = 4
# Tolerance: no rounding is inferred from fewer distinct values, as any pattern could be chance.
_MIN_DISTINCT = 8
# Tolerance: a grid counts only if its step is this many times the last place of the values' type.
# A value then lies within ULPS of it by chance at most 2 ULPS / 64 = 1/8 of the time.
_MARGIN = 64
# The most distinct values that are examined.
_SAMPLE = 1024
# Tolerance: a value may lie exactly midway between two grid points. Shifting by this share of a
# step rounds all such values the same way, whatever their floating-point error.
NUDGE = 1e-6
_BITS = {"double": 64, "single": 32, "half": 16}


@dataclass(frozen=True)
class Rounding:
    """``single`` and ``half`` floats, significant ``digits``, or an even ``grid`` of `size`."""

    form: Literal["double", "single", "half", "digits", "grid"] = "double"
    size: float = 0.0
    origin: float = 0.0

    def step(self, x: NDArray[Any]) -> Floats:
        """The gap between the values that can occur near `x`."""
        x = np.abs(np.asarray(x, float))
        if self.form == "grid":
            return np.full_like(x, self.size)
        if self.form == "digits":
            return 10.0 ** (np.floor(np.log10(np.maximum(x, 1e-290))) + 1 - self.size)
        kind = np.finfo({"double": "f8", "single": "f4", "half": "f2"}[self.form])
        return np.ldexp(float(kind.eps), np.frexp(np.maximum(x, float(kind.tiny)))[1] - 1)

    def max_error(self, x: NDArray[Any]) -> Floats:
        """How far from `x` the exact value may have been. Anything subnormal may underflow."""
        if self.form in ("grid", "digits"):
            return self.step(x) + Rounding().max_error(x)
        tiny = float(np.finfo("f8" if self.form == "double" else "f4").tiny)
        return np.maximum(ULPS * self.step(x), tiny)

    def boundary(self, x: Floats) -> Floats:
        """Points near `x` that lie midway between two values that can occur."""
        if self.form == "double":
            return x + self.max_error(x)
        step = self.step(x)
        return self.origin + (np.floor((x - self.origin) / step + NUDGE) + 0.5) * step

    def nearest(self, x: Floats) -> Floats:
        """`x` rounded in this way, if that is to decimals, digits or another even grid."""
        if self.form not in ("grid", "digits"):
            return x
        step = self.step(x)
        return self.origin + np.floor((x - self.origin) / step + 0.5 - NUDGE) * step

    def __str__(self) -> str:
        if self.form == "digits":
            return f"rounded to {self.size:.0f} significant digits"
        if self.form != "grid":
            return f"in {self.form} precision (float{_BITS[self.form]})"
        bits, places = -math.log2(self.size), -math.log10(self.size)
        if self.size == 1 and not self.origin:
            return "whole numbers"
        if bits > 0 and bits.is_integer():
            return f"multiples of 2^-{bits:.0f}, a resolution of {bits:.0f} bits"
        if places > 0.5 and abs(places - round(places)) < 1e-9:
            return f"rounded to {round(places)} decimal{'s' * (round(places) > 1)}"
        return f"on a grid with a step of {self.size:.6g}"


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
        coarser = [r for r in found if r is not None and r.step(middle)[0] > _MARGIN * noise]
    return max(coarser, key=lambda r: round(float(np.log(r.step(x)).mean()), 3), default=declared)


def _binary(x: Floats) -> Rounding:
    fraction, exponent = np.frexp(x)
    bits = np.abs(fraction * 2.0**53).astype(np.int64)
    return Rounding("grid", float(np.ldexp((bits & -bits).astype(float), exponent - 53).min()))


def _whole(scaled: Floats, precision: float) -> bool:
    """Whether all are whole numbers, and most are small enough for that to mean something."""
    tolerance = ULPS * precision * np.abs(scaled)
    if not np.all(np.abs(scaled - np.rint(scaled)) <= tolerance):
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
