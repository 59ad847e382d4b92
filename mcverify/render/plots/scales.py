"""Where a value lies along an axis, and where the ticks go. Any finite float has a place."""

import math
from collections.abc import Iterable
from decimal import Decimal

Tick = tuple[float, str]

_MARGIN = 0.04
# Values that agree to this share differ by a few dozen roundings, and are drawn as one.
_FLAT = 1e-14
# A longer label has mostly digits that all the ticks share.
_LONGEST_LABEL = 9


class Scale:
    """Maps the range of `values` onto 0 to 1, with a margin. `grounded` keeps 0 at the edge."""

    def __init__(self, values: Iterable[float], *, log: bool = False, grounded: bool = False):
        shown = [value for value in values if value > 0 or not log]
        self.log = log
        self.whole = bool(shown) and all(value.is_integer() for value in shown)
        low, high = (min(shown), max(shown)) if shown else (1.0, 10.0) if log else (0.0, 1.0)
        # Measured in this unit, a range from -1e308 to 1e308 does not overflow.
        self._unit = max(abs(low), abs(high)) or 1.0
        start, end = self._along(low), self._along(high)
        if end - start < _FLAT * max(1.0, abs(start)):
            start, end = start - 0.5, end + 0.5
        margin = _MARGIN * (end - start)
        self._start = start if grounded and start == 0 and not log else start - margin
        self._end = end + margin

    def _along(self, value: float) -> float:
        return math.log10(value) if self.log else value / self._unit

    def place(self, value: float) -> float:
        """From 0 to 1. What a logarithm cannot show lies at 0."""
        if self.log and value <= 0:
            return 0.0
        return min(1.0, max(0.0, (self._along(value) - self._start) / (self._end - self._start)))

    def ticks(self, most: int) -> tuple[list[Tick], str]:
        """Up to `most` round values, and a shift such as ``- 3.14`` for the axis's label."""
        ends = Decimal(self._start), Decimal(self._end)
        low, high = (10**end if self.log else end * Decimal(self._unit) for end in ends)
        if self.log and high > 10 * low:
            values = _powers(low, high, most)
        else:
            values = _multiples(low, high, most, whole=self.whole)
        values = [value for value in values if math.isfinite(value)]
        labels, shift = _labels(values), ""
        if max(map(len, labels), default=0) > _LONGEST_LABEL:
            base = values[0]
            labels = _labels([value - base for value in values])
            shift = f" {'-' if base > 0 else '+'} {_labels([abs(base)])[0]}"
        return [(self.place(float(v)), s) for v, s in zip(values, labels, strict=True)], shift


def _multiples(low: Decimal, high: Decimal, most: int, *, whole: bool) -> list[Decimal]:
    rough = (high - low) / most
    steps = (Decimal(digit).scaleb(rough.adjusted()) for digit in (1, 2, 5, 10))
    step = next(step for step in steps if step >= rough)
    if whole and high - low > 2:
        step = max(step, Decimal(1))
    return [i * step for i in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _powers(low: Decimal, high: Decimal, most: int) -> list[Decimal]:
    decades = range(low.adjusted(), high.adjusted() + 1)
    for digits in ((1, 2, 5), (1, 3), (1,)):
        candidates = (Decimal(digit).scaleb(power) for power in decades for digit in digits)
        values = [value for value in candidates if low <= value <= high]
        if len(values) <= most:
            return values
    stride = math.ceil(len(values) / most)
    return [value for value in values if value.adjusted() % stride == 0]


def _labels(values: list[Decimal]) -> list[str]:
    """All in one notation."""
    values = [value.normalize() for value in values]
    if all(-4 < value.adjusted() < 6 for value in values if value):
        return [f"{value:,f}" for value in values]
    return [f"{value:e}".replace("e+", "e").removesuffix("e0") for value in values]
