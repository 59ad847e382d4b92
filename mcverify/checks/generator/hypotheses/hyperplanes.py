"""Planes in up to 12 dimensions, a and m from leading bits, and short sums of the last 40 values.

Null: the values are independent and uniform on their grid.

Statistic: lattice reduction proposes whole weights h for which h . (u[i], u[i+1], ...) has nearly
one fractional part at the first few places. The statistic is the number of fresh places that come
as near. This finds truncated and combined LCGs, multiple recursive generators and
multiply-with-carry.

Validity: each fresh value makes that fractional part uniform, whatever came before, so the number
is binomial. Bonferroni's correction covers the two searches.

Source: Marsaglia (1968); Lenstra, Lenstra and Lovász (1982).
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpz_mat

from .... import words
from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats import lattice
from ....stats.counts import Floats, at_least
from ..battery import Battery
from ..block import Block
from ..outcome import FEW_STATES, NOTHING, Harm, StreamOutcome
from ..phrases import combination, plane_count, whole

# In 12 dimensions an LCG with up to 2^90 states has weights below this length.
_DIMENSION, _LONGEST = 12, 256
# In 40 dimensions only sums of a few terms are sought, as longer weights there do no harm.
_WIDE, _WIDE_LONGEST = 40, 4
_PLACES, _WIDE_PLACES, _FRESH = 24, 8, 1024
_EXPLORED = _WIDE + _WIDE_PLACES
# Each search takes the values to be exact to 1 / precision. Longer weights need more precision.
_PRECISIONS = (2**13, 2**22, 2**32, 2**44)
# Whole lattice entries are this much finer than the precision, so that rounding adds no noise.
_UNIT = 16
# Tolerance: a relation counts only with a p-value below this. A true one is far below it.
_CERTAIN = 1e-30
# Tolerances on the volume of the ball of radius |h|, which is about the modulus of a good LCG with
# planes as far apart. Up to 2^20 the planes show in a plot, and fail at level basic. Up to 2^56 a
# few million birthday spacings show them, as in SmallCrush, and they fail at level standard.
_VISIBLE, _HARMFUL = 2**20, 2**56


@dataclass(frozen=True)
class Relation:
    """Weights, and the p-value of how well they hold on fresh values."""

    normal: lattice.Vector
    pvalue: float

    def holds(self, longest: float = math.inf) -> bool:
        return self.pvalue <= _CERTAIN and math.hypot(*self.normal) <= longest

    @property
    def volume(self) -> float:
        return lattice.knuth_merit(lattice.squared_length(self.normal), 1, len(self.normal))


def test(battery: Battery, look: Look) -> Outcome | None:
    tests = battery.once(_search, battery.opening)
    return battery.combine("hyperplanes", look, tests, "Its points lie on too few planes.")


def _search(block: Block) -> list[StreamOutcome]:
    levels = block.grid.levels
    index = block.index[: _EXPLORED + _FRESH]
    u = (index + block.rng.random(len(index))) / levels
    basis = _propose(u, _DIMENSION, min(levels, _PRECISIONS[0]))
    first = _confirm(u, basis[0], levels)
    if not first.holds(_LONGEST):
        first = _confirm(u, _propose(u, _WIDE, min(levels, _PRECISIONS[1]))[0], levels)
        if not first.holds(_WIDE_LONGEST):
            return [NOTHING]

    precisions = {min(levels, precision) for precision in _PRECISIONS}
    proposed = (_propose(u, dim, p)[0] for dim in range(2, 9) for p in sorted(precisions))
    others = (_confirm(u, normal, levels) for normal in proposed)
    relations = [first, *(relation for relation in others if relation.holds())]
    complete = all(_confirm(u, normal, levels).holds() for normal in basis)
    states, a = _identify(basis) if complete else (0, None)
    volume = min((r.volume for r in relations if len(r.normal) <= _DIMENSION), default=math.inf)
    harm: Harm = "never"
    if volume <= _HARMFUL or 0 < states <= FEW_STATES:
        harm = "basic" if volume <= _VISIBLE else "standard"

    # Planes in few dimensions are easier to picture, so each dimension costs a factor of 4.
    normal = min(relations, key=lambda r: r.volume * 4 ** len(r.normal)).normal
    offset, width = _offset(block.grid.fractions(index), normal)
    through_origin = abs(offset) <= width
    planes = plane_count(normal, through_origin)
    how = "is always an integer" if through_origin else "always has the same fractional part"
    if width > 1e-6:
        how += f", to within {width:.0e}".replace("e-0", "e-")
    message = (
        f"{combination(normal)} {how}: "
        f"{words.counted(planes, 'line' if len(normal) == 2 else 'plane')} hold all points in "
        f"{len(normal)} dimensions."
    )
    details = {"normal": normal, "planes": planes, "spacing": 1 / math.hypot(*normal)}
    identity = "The generator is linear: each value is nearly a fixed combination of the last few."
    if a is not None:
        details.update(a=a, m=states)
        identity = (
            f"The values are the leading digits of an LCG with a = {a} and m = {whole(states)}, "
            "or of a generator that is equivalent to it."
        )
    found = StreamOutcome(2 * first.pvalue, message, details=details, harm=harm)
    return [replace(found, identity=identity, normal=normal)]


def _propose(u: Floats, dim: int, precision: int) -> list[lattice.Vector]:
    """Short h for which h . (differences of u) is nearly whole. Differences cancel the offset."""
    scale = _UNIT * precision
    steps = np.rint(np.diff(u[:_EXPLORED]) * scale).astype(np.int64).tolist()
    places = min(_PLACES, 2 * dim, _EXPLORED - dim)
    rows = [[_UNIT * (i == j) for j in range(dim)] + steps[i : i + places] for i in range(dim)]
    rows += [[0] * dim + [scale * (i == j) for j in range(places)] for i in range(places)]
    return [tuple(entry // _UNIT for entry in row[:dim]) for row in lattice.reduce(rows)[:dim]]


def _confirm(u: Floats, weights: lattice.Vector, levels: int) -> Relation:
    used = np.flatnonzero(weights)
    if len(used) < 2:  # One weight alone would describe the grid.
        return Relation(weights, 1.0)
    normal = lattice.oriented(weights[used[0] : used[-1] + 1])
    offset, width = _offset(u[:_EXPLORED], normal)
    misses = np.abs(_signed(np.correlate(u[_EXPLORED:], np.array(normal, float)) - offset))
    # A missing or doubled end of the grid raises any chance by a factor below 1 + 4 / levels.
    chance = min(1.0, 2 * width * (1 + 4 / levels) + 1e-6)
    pvalue = at_least(np.count_nonzero(misses <= width), len(misses), chance)
    return Relation(normal, float(pvalue))


def _offset(u: Floats, normal: lattice.Vector) -> tuple[float, float]:
    """The usual fractional part of the weighted sums, and twice the most that one is off."""
    sums = np.correlate(u, np.array(normal, float))
    offset = _signed(sums[0] + np.median(_signed(sums - sums[0])))
    return float(offset), 2 * float(np.abs(_signed(sums - offset)).max()) + 1e-12


def _signed(x: Floats) -> Floats:
    return (x + 0.5) % 1 - 0.5


def _identify(basis: list[lattice.Vector]) -> tuple[int, int | None]:
    """The number of points on the lattice with these normals, and its multiplier if it has one.

    The points of an LCG are the multiples of (1, a, a^2, ...) / m, and the normals their dual.
    """
    normals = fmpz_mat([list(row) for row in basis])
    m = abs(int(normals.det()))
    if m < 2:
        return 0, None
    points, _ = (normals.inv() * m).transpose().numer_denom()
    first = [int(entry) for entry in points.hnf().tolist()[0]]
    return m, first[1] if first == [pow(first[1], i, m) for i in range(len(first))] else None
