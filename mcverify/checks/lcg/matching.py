"""For how many steps values follow a recurrence.

Code may return the state, some of its bits, or a fraction of the modulus, and may begin with the
seed, after it, or from a state of its own. Each such reading is tried, and the one that holds for
longest is taken to be the one meant.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ...stats import lattice
from ...stats.congruence import Lcg

Step = Callable[[int], int]

# Tolerance: a few roundings of a double.
_ROUNDING = 2.0**-51
# Tolerance: values may be printed this coarsely. A wrong state is off by far more a few steps on.
_COARSE = 2.0**-13
# This many values of 13 bits or more pin down a state of 128.
LOCATING = 16


@dataclass(frozen=True)
class Reading:
    """How a state becomes a value, to within `tolerance`. A `lossy` one drops many bits."""

    text: str
    value: Callable[[int], float]
    tolerance: float = 0
    lossy: bool = False

    def matches(self, state: int, got: float) -> bool:
        return abs(self.value(state) - got) <= self.tolerance


@dataclass(frozen=True)
class Match:
    """The first `length` values are those of the states from `first` on.

    `first_step` is the number of the step that gave `first`, or None if the seed did not.
    """

    reading: Reading
    first: int
    first_step: int | None
    length: int


def best_match(lcg: Lcg, values: Sequence[float], seed: int | None, *, guess: bool = True) -> Match:
    """A reading that fits all `values`, or else the one that fits the longest.

    Without `guess`, the values must come from `seed` and from no other state.
    """
    known = [] if seed is None else [(lcg.step(seed), 1), (seed, 0)]
    tried = []
    for reading, guesses in _readings(lcg, values):
        for first, step in (*known, *((x % lcg.m, None) for x in guesses if guess)):
            match = Match(reading, first, step, matched(lcg.step, reading, first, values))
            if match.length == len(values):
                return match
            tried.append(match)

    def penalised_length(match: Match) -> float:
        # A guessed state fits the first value by construction, and loses a tie as well. A lossy
        # reading can fit for several steps after the state has gone wrong.
        return match.length - 1.5 * (match.first_step is None) - LOCATING * match.reading.lossy

    return max(tried, key=penalised_length)


def matched(step: Step, reading: Reading, state: int, values: Sequence[float]) -> int:
    """How many of `values` are those of the states from `state` on."""
    for index, got in enumerate(values):
        if not reading.matches(state, got):
            return index
        state = step(state)
    return len(values)


def _readings(lcg: Lcg, values: Sequence[float]) -> Iterator[tuple[Reading, list[int]]]:
    """Each reading, with the states that the first value could stand for."""
    m, bits = lcg.m, (lcg.m - 1).bit_length()
    if isinstance(values[0], int):
        yield Reading("the state", lambda x: x), [values[0]]
        width = int(max(values)).bit_length()
        for shift in range(bits - width, 0, -1) if width else ():
            yield _some_bits(lcg, values, shift, width)
        return
    nearest = round(Fraction(values[0]) * m) if math.isfinite(values[0]) else 0
    finite = all(0 <= u <= 1 for u in values[:LOCATING])
    guesses = [nearest, nearest - 1, nearest + 1, *(_locate(lcg, values) if finite else ())]
    for text, above, below in (
        ("x / m", 0, 0), ("x / (m - 1)", 0, -1), ("(x + 1/2) / m", 0.5, 0), ("(x + 1) / m", 1, 0),
        ("x / (m + 1)", 0, 1), ("(x + 1) / (m + 1)", 1, 1),
    ):  # fmt: skip
        yield _fraction(text, above, m + below, _ROUNDING), guesses
    yield _fraction("x / m, rounded", 0, m, _COARSE), guesses


def _fraction(text: str, above: float, divisor: int, tolerance: float) -> Reading:
    return Reading(text, lambda x: (x + above) / divisor, tolerance, tolerance >= _COARSE)


def _some_bits(
    lcg: Lcg, values: Sequence[float], shift: int, width: int
) -> tuple[Reading, list[int]]:
    # Modulo a power of two, the low bits are an LCG of their own, and these are its top bits.
    top = 2 ** (shift + width)
    # Otherwise they can only be the leading bits, of which the very first may seldom be set.
    inner = Lcg(lcg.a, lcg.c, top) if lcg.m % top == 0 else lcg
    fractions = [(int(v) << shift) / inner.m for v in values[: 2 * LOCATING]]
    guesses = _locate(inner, fractions, 2**shift / inner.m) if inner.m < 2 * top else []
    text = f"bits {shift} to {shift + width - 1} of the state"
    return Reading(text, lambda x: x % top >> shift, lossy=True), guesses


def _locate(lcg: Lcg, u: Sequence[float], error: float = _COARSE) -> list[int]:
    """The state behind ``u[0]``, from the leading bits of several values (Frieze et al. 1988).

    The states are x (1, a, a^2, ...) plus what the increment adds, modulo m: a point of a lattice,
    and the one nearest to m u.
    """
    size, m = min(len(u), LOCATING), lcg.m
    scaled = [round(Fraction(value) * m) for value in u[:size]]
    weight = max(1, round(error * m))
    rows = [[pow(lcg.a, i, m) for i in range(size)] + [0]]
    rows += [[m * (i == j) for j in range(size + 1)] for i in range(1, size)]
    rows.append(
        [x - added for x, added in zip(scaled, lcg.states(0, size), strict=True)] + [weight]
    )
    misses = (row for row in lattice.reduce(rows) if abs(row[-1]) == weight)
    return [scaled[0] - row[0] * (row[-1] // weight) for row in misses]
