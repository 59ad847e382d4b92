"""The values of one number that are worth trying, and which of them count as simple."""

import math
from dataclasses import dataclass
from functools import cached_property
from random import Random

# A range of more decades than this is covered decade by decade only near 1, and sparsely beyond.
_MAX_DECADES = 40
_SPARSE = (-300, -200, -160, -100, -45, -30, -20, *range(-16, 20), 30, 40, 100, 160, 200, 300)
# A range that reaches 0 is tried so many decades below its top, and one that ends at 1 is tried
# at 1 - 10^-depth.
_DEPTHS = (1, 2, 3, 6, 12)
# Algorithms branch at these, and formulas divide by zero.
_BRANCH_POINTS = (1, 0, 2, 0.5, -1)
# Integers this few are more often indices or small counts than magnitudes.
_FEW = 32
_EVERYDAY = 100
_DIGITS = 3


@dataclass(frozen=True)
class Range:
    """The numbers from `min` to `max`. Two integers as bounds give integers.

    `cases` is how many points the user wants searched.
    """

    min: float
    max: float
    cases: int | None = None

    @property
    def whole(self) -> bool:
        return isinstance(self.min, int) and isinstance(self.max, int)

    @cached_property
    def knots(self) -> list[float]:
        """The ends, and the points between at which the order of magnitude changes."""
        found = {self.min, self.max}
        if self.max > 0:
            found |= set(_knots(max(self.min, 0), self.max, deep=self.min >= 0))
        if self.min < 0:
            found |= {-x for x in _knots(max(-self.max, 0), -self.min, deep=self.max <= 0)}
        if self.min < 0 < self.max:
            found.add(0)
        return sorted({self._typed(x) for x in found})

    @property
    def extremes(self) -> list[float]:
        """The ends; or every value of a handful, which are likely to name alternatives."""
        if self.whole and self.max - self.min < 4:
            return list(range(int(self.min), int(self.max) + 1))
        return [self.min, self.max]

    @property
    def simplest(self) -> float:
        """0 for a location or an index, a half for a probability, and otherwise 1."""
        if self.min < 0 < self.max or (self.whole and self.min == 0):
            return self._typed(0)
        size = 0.5 if max(-self.min, self.max) <= 1 and not self.whole else 1
        return self._typed(size if self.max > 0 else -size)

    def ordinary(self, random: Random) -> float:
        """A value of everyday size. It is not round, since 0.5 and 1 hide many faults."""
        centre = self.simplest
        upwards = centre < self.max if centre >= 0 else centre == self.min
        distance = min(3 * abs(centre) or 3, self.max - centre if upwards else centre - self.min)
        far = centre + (distance if upwards else -distance)
        value = centre + (far - centre) * random.uniform(0.4, 0.7)
        return self._tidy(value, min(centre, far), max(centre, far))

    def spread(self, count: int, random: Random) -> list[float]:
        """`count` values: one between each two knots first, then branch points, then more."""
        size = self.max - self.min + 1
        if self.whole and size <= max(count, _FEW):
            every = random.sample(range(int(self.min), int(self.max) + 1), int(size))
            return [every[i % len(every)] for i in range(count)]
        steps = len(self.knots) - 1
        if not steps:
            return [self.min] * count
        spare = max(0, count - steps)
        branches = [self._typed(x) for x in _BRANCH_POINTS if self.min < x < self.max]
        values = [*dict.fromkeys(branches), self.min, self.max][: (spare + 1) // 2]
        # Knots crowd towards 0 and 1, so a range of everyday size is also covered evenly.
        everyday = max(-self.min, self.max) <= _EVERYDAY
        for _ in range((spare - len(values)) // 2 if everyday else 0):
            u = random.random()
            values.append(self._tidy(self.min * (1 - u) + self.max * u, self.min, self.max))
        left, offset = count - len(values), random.random()
        return values + [self._interpolate((i + offset) * steps / left) for i in range(left)]

    def path_to(self, value: float, digits: int) -> list[float]:
        """The numbers of so many significant `digits` from `simplest` to just before `value`."""
        low, high = sorted((self.simplest, value))
        found = {low, high, *self.knots}
        if low < high:
            sizes = [math.floor(math.log10(abs(x))) for x in (low, high) if x]
            for size in range(min(sizes) - (3 if low * high == 0 else 0), max(sizes) + 1):
                for lead in range(10 ** (digits - 1), 10**digits):
                    found.add(math.copysign(float(f"{lead}e{size - digits + 1}"), value))
        inside = {self._typed(x) for x in found if low <= x <= high} - {value}
        return sorted(inside, reverse=value < self.simplest)

    def _interpolate(self, position: float) -> float:
        """The value at a fractional knot number: geometric in x, or near 1 in 1 - x."""
        step = min(int(position), len(self.knots) - 2)
        low, high, part = self.knots[step], self.knots[step + 1], position - step
        origin = math.copysign(1, low) if all(0.9 <= abs(x) <= 1 for x in (low, high)) else 0
        a, b = abs(low - origin), abs(high - origin)
        distance = (a or b / 1000) ** (1 - part) * (b or a / 1000) ** part
        distance = float(f"{distance:.{_DIGITS}g}") if origin else distance
        return self._tidy(origin + math.copysign(distance, low + high - 2 * origin), low, high)

    def _tidy(self, value: float, low: float, high: float) -> float:
        """`value` with few digits, so that it is easy to read and to type."""
        if self.whole:
            return self._typed(value)
        for digits in range(_DIGITS, 17):
            short = float(f"{value:.{digits}g}")
            if low < short < high and abs(short - value) <= (high - low) / 100:
                return short
        return self._typed(value)

    def _typed(self, value: float) -> float:
        return min(max(round(value) if self.whole else float(value) + 0.0, self.min), self.max)


def _knots(low: float, high: float, deep: bool) -> list[float]:
    """Knots strictly between ``0 <= low < high``. With `deep`, they go far down towards 0."""
    top = math.floor(math.log10(high))
    exponents = list(range(math.floor(math.log10(low)) if low else min(top, 0), top + 1))
    if len(exponents) > _MAX_DECADES:
        exponents = list(_SPARSE)
    if not low:
        exponents += [min(top, 0) - depth for depth in (_DEPTHS if deep else _DEPTHS[:2])]
    knots = [float(f"1e{exponent}") for exponent in exponents]
    if 0.9 < high <= 1:  # A probability or a correlation is as extreme near 1 as near 0.
        knots += [0.5, *(1 - 10.0**-depth for depth in _DEPTHS)]
    return [knot for knot in knots if low < knot < high]
