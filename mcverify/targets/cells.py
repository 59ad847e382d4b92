"""Cut a law into cells: many of about equal mass, and ever smaller ones into each tail.

Only the CDF at the edges matters to a verdict. Where the edges lie affects power alone, so a slow
or inaccurate quantile function does no harm.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import NoEvidenceError
from ..stats.counts import Floats
from ..stats.rounding import Rounding
from ..words import number
from .law import Univariate
from .timeout import bounded, in_a_fork

_ROUNDS = 100
_MAX_PIECES = 96
# A tail cell holds at most _TAIL_STEP times the mass beyond it. Past a tail mass of _FAR, which no
# run is expected to reach, the ratio is _FAR_STEP.
_TAIL_STEP, _FAR_STEP, _FAR = 0.35, 40.0, 1e-9
# The mass at each end that counts as a tail. The rest is the bulk.
_TAIL = 1e-3
# Tolerance: a tail cell is distrusted if its mass differs by this factor from its width times the
# density at its ends. The factor is large because densities with huge parameters are noisy.
_DISAGREEMENT = 8.0
# A distrusted tail gets a note if it holds more than this mass.
_NOTED_MASS = 1e-6
# Tolerance: a CDF is refused if it decreases by more than this, or if a cell above _MAX_CELL
# cannot be split. A smaller decrease is added to the cells' tolerance.
_MAX_DECREASE = 1e-6
_MAX_CELL = 0.2
# The most mass that the tolerance moves across an edge where the density is of ordinary height.
_MAX_TYPICAL = 1e-3
_LARGEST = float(np.finfo(float).max)


@dataclass(frozen=True)
class Cells:
    """Increasing `edges`, the mass at or `below` and `above` each, and the `tolerance` of those."""

    edges: Floats
    below: Floats
    above: Floats
    tolerance: Floats
    notes: tuple[str, ...] = ()

    @property
    def masses(self) -> Floats:
        """Of the ``len(edges) + 1`` cells, each from the nearer end to keep small ones precise."""
        below = np.concatenate([[0], self.below, [1]])
        above = np.concatenate([[1], self.above, [0]])
        return np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))

    def quantile(self, q: Any) -> Any:
        """The first edge with at least the mass `q` at or below it, or else the last edge."""
        edges = self.edges if len(self.edges) else np.zeros(1)
        return edges[np.minimum(np.searchsorted(self.below, q), len(edges) - 1)]

    def only(self, chosen: Any) -> "Cells":
        arrays = (values[chosen] for values in (self.edges, self.below, self.above, self.tolerance))
        return Cells(*arrays, notes=self.notes)  # type: ignore[misc]


def cut(law: Univariate, count: int) -> Cells:
    """About `count` cells and the tails. Raises `NoEvidenceError` if the CDF cannot be trusted."""
    if law.values is not None:
        return _evaluate(law, law.values[:-1])
    if law.may_hang:
        return in_a_fork(lambda: _cut(law, count))
    with bounded():
        return _cut(law, count)


def _cut(law: Univariate, count: int) -> Cells:
    low, high = law.support
    points = np.concatenate([law.landmarks(), [low - law.discrete, high]])
    cells = _evaluate(law, _usable(law, points))
    tried = cells.edges
    for iteration in range(_ROUNDS):
        if not len(cells.edges) or len(tried) > 20 * count + 20_000:
            break
        points = np.concatenate(
            [_inward(law, cells, count, iteration), _outward(law, cells, iteration)]
        )
        points = np.setdiff1d(_usable(law, points), tried, assume_unique=True)
        if not len(points):
            break
        tried, cells = np.concatenate([tried, points]), _merged(cells, _evaluate(law, points))
    return _trusted_part(law, cells)


def allow_rounding(law: Univariate, cells: Cells, rounding: Rounding) -> Cells:
    """Add to each edge's tolerance the mass that rounding could carry across it."""
    error = rounding.max_error(cells.edges)
    if rounding.is_float and rounding.form != "double":  # It overflows beyond its largest value.
        largest = np.finfo("f2" if rounding.form == "half" else "f4").max
        error = np.where(np.abs(cells.edges) > largest, np.inf, error)
    if law.discrete:
        error = np.where(np.abs(cells.edges) >= 2**53, error, 0)
    widths = np.diff(cells.edges, prepend=-np.inf, append=np.inf)
    heights = np.nan_to_num(cells.masses / widths)
    # Within a hundredth of its neighbours' width, twice their mean density covers an edge's own.
    near = error > np.minimum(widths[:-1], widths[1:]) / 100
    moved = np.where(near, 0, 2 * error * np.maximum(heights[:-1], heights[1:]))
    near |= (error > 0) & (law.may_have_atoms or len(cells.edges) < 2)
    if near.any():
        x, lower = cells.edges[near], cells.below[near] < 0.5
        for shifted in (x - error[near], x + error[near]):
            below, above = _both_tails(law, shifted)
            change = np.where(lower, below - cells.below[near], above - cells.above[near])
            moved[near] = np.maximum(moved[near], np.nan_to_num(np.abs(change), nan=1.0))
    # Drop an edge across which rounding moves far more mass than is typical, as where values
    # underflow: its large tolerance would cost power. Any choice of edges is valid.
    bulk = np.minimum(cells.below, cells.above) > _TAIL
    for end in (*law.support, *[0.0] * rounding.is_float):
        bulk &= error < np.abs(cells.edges - end)
    # An edge beside an atom is not typical of the others.
    bulk &= (moved < _MAX_TYPICAL) | (rounding.form != "double")
    typical = np.median(moved[bulk]) if bulk.any() else 0.0
    return replace(cells, tolerance=cells.tolerance + moved).only(moved <= max(1e-4, 8 * typical))


def disagreement(law: Univariate, cells: Cells) -> Floats:
    """How far the CDF at each edge is from the integral of the law's own density."""
    start, width = cells.edges[:-1], np.diff(cells.edges)
    masses = cells.masses[1:-1]
    if law.discrete:
        integral, sure = law.density(cells.edges[1:]), width == 1
    else:
        rough, integral = (_gauss(law, start, width, order) for order in (3, 6))
        sure = np.abs(rough - integral) < 1e-6 * integral
    gaps = np.where(sure & np.isfinite(integral), integral - masses, 0)
    from_left = np.abs(np.concatenate([[0], np.cumsum(gaps)]))
    from_right = np.abs(np.concatenate([np.cumsum(gaps[::-1])[::-1], [0]]))
    tail = np.where(cells.below < 0.5, from_left, from_right)
    return np.where(
        np.minimum(cells.below, cells.above) < _TAIL, tail, np.fmax(from_left, from_right)
    )


def _gauss(law: Univariate, start: Floats, width: Floats, order: int) -> Floats:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    points = start[:, None] + width[:, None] * (nodes + 1) / 2
    return law.density(points.ravel()).reshape(points.shape) @ weights * width / 2


def _usable(law: Univariate, points: Floats) -> Floats:
    low, high = law.support
    points = np.clip(
        points[~np.isnan(points) & (np.abs(points) <= _LARGEST)], low - law.discrete, high
    )
    return np.unique(np.floor(points) if law.discrete else points)


def _both_tails(law: Univariate, x: Floats) -> tuple[Floats, Floats]:
    try:
        below = np.asarray(law.cdf(x), float)
        above = 1 - below
        upper = below > 1 - 10 * _TAIL
        if upper.any():
            above[upper] = law.sf(x[upper])
    except (ArithmeticError, RuntimeError):  # SciPy gives up on some extreme points.
        if len(x) == 1:
            return np.full(1, np.nan), np.full(1, np.nan)
        halves = [_both_tails(law, half) for half in np.array_split(x, 2)]
        below, above = (np.concatenate(side) for side in zip(*halves, strict=True))
    return below, above


def _evaluate(law: Univariate, x: Floats) -> Cells:
    below, above = _both_tails(law, x)
    tolerance = law.relative_error * np.abs(np.minimum(below, above)) + law.absolute_error
    return Cells(x, below, above, tolerance).only(np.isfinite(below + above))


def _merged(a: Cells, b: Cells) -> Cells:
    fields = ("edges", "below", "above", "tolerance")
    edges, below, above, tolerance = (np.append(getattr(a, f), getattr(b, f)) for f in fields)
    return Cells(edges, below, above, tolerance).only(np.argsort(edges, kind="stable"))


def _floor(law: Univariate) -> float:
    return max(1e-18, 4 * law.absolute_error)


def _inward(law: Univariate, cells: Cells, count: int, iteration: int) -> Floats:
    """Points that divide the cells which are still too heavy."""
    tail = np.minimum(cells.below[:-1], cells.above[1:])
    step = np.where(tail > _FAR, _TAIL_STEP if count > 64 else 2, _FAR_STEP)
    allowed = np.minimum(1 / count, np.maximum(tail * step, _floor(law)))
    excess = cells.masses[1:-1] / allowed
    heavy = np.flatnonzero(excess > 1.5)
    # In a tail the mass is so uneven that many even pieces would be wasted.
    most = np.where(tail[heavy] < 1 / count, 8 if count > 64 else 3, _MAX_PIECES)
    pieces = np.minimum(np.ceil(excess[heavy]), most).astype(int)
    cell = np.repeat(heavy, pieces - 1)
    first = np.repeat(np.cumsum(pieces - 1) - (pieces - 1), pieces - 1)
    t = (np.arange(len(cell)) - first + 1) / np.repeat(pieces, pieces - 1)
    a, b = cells.edges[cell], cells.edges[cell + 1]
    even = a * (1 - t) + b * t
    small, large = np.minimum(np.abs(a), np.abs(b)), np.maximum(np.abs(a), np.abs(b))
    # A cell that is still heavy after three even divisions is divided on a log scale instead.
    wide = (iteration > 2) & (a * np.sign(b) >= 0) & (large > 64 * small) & (not law.discrete)
    logs = np.log(np.maximum(small, 5e-324)) * (1 - t) + np.log(large) * t
    points = np.where(wide, np.sign(a + b) * np.exp(logs), even)
    return np.append(points, 0.0) if np.any((a < 0) & (b > 0)) else points


def _outward(law: Univariate, cells: Cells, iteration: int) -> Floats:
    """Points further into each tail that still has mass, while the tail keeps falling."""
    points = []
    for edges, tail, sign in (
        (cells.edges, cells.below, -1),
        (cells.edges[::-1], cells.above[::-1], 1),
    ):
        stalled = len(tail) > 1 and tail[1] <= min(tail[0], _TAIL)
        if tail[0] > _floor(law) and not stalled:
            centre = edges[int(np.argmin(np.abs(tail - 0.5)))]
            span = abs(edges[0] - centre) or max(1.0, abs(centre) * 1e-9)
            growth = 1.0 if iteration < 4 else 4.0 ** (iteration - 3) if iteration > 12 else 3.0
            points.append(np.clip(edges[0] + sign * span * growth, -_LARGEST, _LARGEST))
    return np.array(points)


def _trusted_part(law: Univariate, cells: Cells) -> Cells:
    """Drop the tails from where the CDF stops making sense; refuse one whose bulk does not."""
    masses = cells.masses
    heavy = np.flatnonzero(masses[1:-1] > _MAX_CELL)
    if law.discrete and law.has_second_opinion and _density_mismatch(law, cells, heavy).any():
        raise NoEvidenceError(
            "The target's own CDF jumps where it has no mass, so it cannot be trusted to judge by."
        )
    middle = int(np.argmin(np.abs(cells.below - 0.5))) if len(cells.edges) else 0
    # The tail mass at each cell's inner edge: that of the cell and all further out.
    tail = np.concatenate([cells.below[1 : middle + 1], cells.above[middle:-1]])
    mass_error = np.maximum(-masses[1:-1], 0)
    if law.has_second_opinion:
        outer, inner = np.flatnonzero(tail < _TAIL), np.flatnonzero(tail >= _TAIL)
        in_bulk = _density_mismatch(law, cells, inner[:: max(1, len(inner) // 16)])
        # If they disagree in over a quarter of the bulk too, the density is taken to be wrong.
        if 4 * np.count_nonzero(in_bulk) <= len(in_bulk):
            mass_error[outer] = np.maximum(mass_error[outer], _density_mismatch(law, cells, outer))
    suspect = mass_error > np.minimum(cells.tolerance[1:], cells.tolerance[:-1])
    suspects = np.flatnonzero(suspect & (tail < _TAIL))
    first = int(suspects[suspects < middle].max(initial=-1)) + 1
    last = int(suspects[suspects >= middle].min(initial=len(cells.edges) - 1))
    tolerance, notes = cells.tolerance.copy(), []
    for edge, cell, side in ((first, first - 1, slice(middle)), (last, last, slice(middle, None))):
        if 0 <= cell < len(mass_error):
            tolerance[side] += min(mass_error[cell], _DISAGREEMENT * max(tail[cell], _FAR))
            if tail[cell] > _NOTED_MASS:
                notes.append(
                    f"Beyond {number(cells.edges[edge], cells.edges[edge] - cells.edges[middle])} "
                    "the target's own CDF and density disagree, so that tail counts as one cell."
                )
    cells = replace(cells, tolerance=tolerance, notes=tuple(notes)).only(slice(first, last + 1))
    masses = cells.masses
    unsplit = _divisible(law, cells) & (masses > _MAX_CELL)
    if masses.min() < -_MAX_DECREASE or unsplit.any():
        how = "decreases in places" if masses.min() < -_MAX_DECREASE else "is undefined in places"
        raise NoEvidenceError(f"The target's own CDF {how}, so it cannot be trusted to judge by.")
    return replace(
        cells,
        below=np.clip(np.maximum.accumulate(cells.below), 0, 1),
        above=np.clip(np.minimum.accumulate(cells.above), 0, 1),
        tolerance=cells.tolerance + 2 * max(0, -masses.min()),
    )


def _divisible(law: Univariate, cells: Cells) -> NDArray[np.bool_]:
    ends = np.concatenate([[-_LARGEST], cells.edges, [_LARGEST]])
    gap = np.maximum(
        64 * np.spacing(np.minimum(np.abs(ends[1:]), 1e308)), max(1e-307, law.discrete)
    )
    return np.diff(ends) > gap


def _density_mismatch(law: Univariate, cells: Cells, chosen: NDArray[np.intp]) -> Floats:
    """By how much the chosen inner cells' masses contradict the density at their ends."""
    a, b = cells.edges[chosen], cells.edges[chosen + 1]
    try:
        heights = law.density(np.concatenate([a + law.discrete, b])).reshape(2, -1)
    except (ArithmeticError, RuntimeError):
        return np.zeros(len(chosen))
    mass, (least, most) = cells.masses[chosen + 1], np.sort(heights, axis=0) * (b - a)
    wrong = (mass > _DISAGREEMENT * most) | (mass < least / _DISAGREEMENT)
    return np.where(wrong, np.maximum(mass, np.minimum(least, _TAIL)), 0)
