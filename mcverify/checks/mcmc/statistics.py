"""The statistics of a state that are tested, and the cells in which each is counted.

Both are fitted to a pilot sample that no test uses, so to the tests they are fixed functions. The
one exception is `most_suspicious_pair`, whose test pays for the choice.
"""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ...stats.counts import Floats
from ...stats.rounding import TOLERANCE
from ...stats.scores import hermite_scores
from ...targets.law import Law
from ...words import number
from .precision import is_whole, scale_of_draws

# The values of each statistic, by its name.
Columns = Mapping[str, Floats]
LOG_DENSITY, DISTANCE = "the log-density", "the distance from the centre"
# Cells are of equal width in normal scores, out to here.
_LARGEST_SCORE = 3.5
# Tolerance: standardised values beyond this are left out of a covariance, as tails may be heavy.
_INLIERS = 6.0
# Tolerance: a smaller relative difference in a computed statistic is rounding, and no cell's edge.
_ROUNDING = 1e-9
# Stands for the log of a density of zero.
_FLOOR = -1e300
# Up to 4 coordinates have no more pairs than this.
_PAIRS = 6


def coordinate_names(shape: tuple[int, ...]) -> list[str]:
    return [f"x[{i}]" for i in range(shape[0])] if shape else ["x"]


def robust_units(x: Floats) -> tuple[Floats, Floats]:
    """A centre and a spread for each column, which exist whatever its tails."""
    low, centre, high = np.quantile(x, [0.16, 0.5, 0.84], axis=0)
    spread = np.where(high > low, (high - low) / 2, x.std(axis=0))
    return centre, np.where(spread > 0, spread, 1.0)


def inliers(standard: Floats) -> NDArray[np.bool_]:
    """The rows to take a covariance of. Clipping the others would break a linear constraint."""
    sizes = np.abs(standard).max(axis=1)
    return sizes <= max(_INLIERS, np.quantile(sizes, 0.9))


def whitening(standard: Floats) -> Floats:
    """Columns that map the rows to unit covariance: the principal axes, the narrowest first.

    An axis along which the rows do not vary, as on a simplex, is left out.
    """
    spectrum, axes = np.linalg.eigh(np.atleast_2d(np.cov(standard.T)))
    free = spectrum > 1e-12 * spectrum.max()
    return axes[:, free] / np.sqrt(spectrum[free])


def chosen_pairs(dim: int, rng: np.random.Generator) -> list[tuple[int, int]]:
    """All pairs of a few coordinates. Of many, some neighbours and some others, at random."""
    if dim * (dim - 1) // 2 <= _PAIRS:
        return list(combinations(range(dim), 2))
    neighbours = [(i, i + 1) for i in rng.permutation(dim - 1)[: _PAIRS // 2].tolist()]
    others = np.sort([rng.choice(dim, 2, replace=False) for _ in range(_PAIRS // 2)]).tolist()
    return sorted({*neighbours, *((i, j) for i, j in others)})


def most_suspicious_pair(x: NDArray[Any], exact: NDArray[Any]) -> tuple[int, int] | None:
    """The pair whose correlation is furthest from that of `exact` draws, if some are not chosen."""
    dim = math.prod(x.shape[1:])
    if dim * (dim - 1) // 2 <= _PAIRS:
        return None
    centre, spread = robust_units(exact.astype(float))
    own, theirs = (np.corrcoef(np.clip((v - centre) / spread, -3, 3).T) for v in (x, exact))
    gaps = np.triu(np.nan_to_num(np.abs(own - theirs)), 1)
    i, j = divmod(int(np.argmax(gaps)), dim)
    return (i, j) if i < j else None


def pair_names(first: str, second: str) -> tuple[str, str]:
    return (
        f"the standardised sum of {first} and {second}",
        f"the standardised difference of {first} and {second}",
    )


class Projections:
    """Coordinates and, for vectors, the directions in which their dependence shows."""

    def __init__(
        self, pilot: NDArray[Any], names: list[str], pairs: list[tuple[int, int]], of: str = ""
    ) -> None:
        self.names, self._of = names, of
        x = pilot.reshape(len(pilot), -1).astype(float)
        self._centre, self._spread = robust_units(x)
        self._directions: dict[str, Floats] = {}
        if len(names) == 1:
            return
        standard = (x - self._centre) / self._spread
        self._whiten = whitening(standard[inliers(standard)])
        unit, directions = np.eye(len(names)), dict[str, Floats]()
        for i, j in pairs:
            plus, minus = pair_names(names[i], names[j])
            directions |= {plus: unit[i] + unit[j], minus: unit[i] - unit[j]}
        if len(names) > 2 and self._whiten.size:
            directions[f"the standardised sum of all coordinates{of}"] = unit.sum(axis=0)
            directions[f"the narrowest direction{of}"] = self._whiten[:, 0]
            directions[f"the widest direction{of}"] = self._whiten[:, -1]
        self._directions = {k: w for k, w in directions.items() if (standard @ w).std() > 1e-5}

    def columns(self, states: NDArray[Any]) -> dict[str, Floats]:
        x = states.reshape(len(states), len(self.names)).astype(float, copy=False)
        found = dict(zip(self.names, np.ascontiguousarray(x.T), strict=True))
        if self._directions:
            standard = (x - self._centre) / self._spread
            along = np.array(list(self._directions.values())) @ standard.T
            found |= dict(zip(self._directions, along, strict=True))
            white = standard @ self._whiten
            found[DISTANCE + self._of] = np.sqrt(np.einsum("ij,ij->i", white, white))
        return found


def statistics_of(
    law: Law, pilot: NDArray[Any], pairs: list[tuple[int, int]]
) -> Callable[[NDArray[Any]], dict[str, Floats]]:
    """A function that gives each statistic of states: the coordinates first, by name."""
    projections = Projections(pilot, coordinate_names(law.shape), pairs)
    if not law.has_density:
        return projections.columns
    return lambda x: projections.columns(x) | {LOG_DENSITY: log_density(law, x)}


def log_density(law: Law, x: NDArray[Any]) -> Floats:
    """The law's log-density at any states at all: -inf where it is zero or undefined."""
    try:
        logs = np.asarray(law.logpdf(x), float)
    except ValueError:  # Some of SciPy's laws refuse a point off their support.
        half = len(x) // 2
        if not half:
            return np.full(len(x), -np.inf)
        return np.concatenate([log_density(law, x[:half]), log_density(law, x[half:])])
    return np.where(np.isnan(logs), -np.inf, logs)


def logs_at(law: Law, states: Floats) -> Floats:
    """The same at states whose last axis is the coordinates', for single numbers too."""
    return log_density(law, states.reshape(-1, *law.shape)).reshape(states.shape[:-1])


def gap_edges(values: Floats, cells: int, *, computed: bool) -> Floats:
    """Edges near evenly spaced normal scores, each moved to the widest gap around it.

    So no edge lies on an atom, or within the tolerance for rounding of one, and the empty space
    between two modes always has one.
    """
    ordered = np.sort(np.clip(values[~np.isnan(values)], _FLOOR, -_FLOOR))
    gaps = np.diff(ordered)
    if len(gaps) and not is_whole(ordered):
        gaps[gaps < 2 * TOLERANCE * scale_of_draws(ordered[ordered > _FLOOR])] = 0
    if computed:
        gaps[gaps < _ROUNDING * (1 + np.minimum(np.abs(ordered[1:]), np.abs(ordered[:-1])))] = 0
    chosen = np.flatnonzero(gaps)
    if len(chosen) >= cells:
        marks = special.ndtr(np.linspace(-_LARGEST_SCORE, _LARGEST_SCORE, cells)) * len(gaps)
        marks = np.unique(np.append(marks.astype(int), len(gaps)))
        chosen = np.array([a + np.argmax(gaps[a:b]) for a, b in pairwise(marks)])
        chosen = chosen[gaps[chosen] > 0]
    return np.unique(ordered[chosen] + gaps[chosen] / 2)


class Partition:
    """The cells of one statistic, with the `masses` that a pilot sample gives them."""

    def __init__(self, name: str, pilot: Floats, edges: Floats, law: Law | None = None) -> None:
        self.name, self.edges, self._law = name, edges, law
        self._spread = float(robust_units(np.clip(pilot, -1e150, 1e150))[1])
        self._whole = is_whole(pilot)
        counts = np.bincount(self.cells(pilot), minlength=len(edges) + 1)
        self.masses = counts / len(pilot)

    def cells(self, values: Floats) -> NDArray[np.intp]:
        return np.searchsorted(self.edges, values)

    @cached_property
    def scores(self) -> Floats:
        """Rows for location, scale, skew and tail weight, each of mean 0 and variance 1."""
        return np.array(hermite_scores(self.masses)).reshape(-1, len(self.masses))

    def marks(self, count: int) -> NDArray[np.intp]:
        """The indices of about `count` evenly spread edges."""
        places = np.linspace(0, len(self.edges) - 1, min(count, len(self.edges)))
        return np.unique(places.round().astype(np.intp))

    def between(self, low: int, high: int) -> str:
        """In words, the cells from `low` up to but not including `high`."""
        ends = np.concatenate([[-np.inf], self.edges, [np.inf]])[[low, high]]
        labels = None if self._law is None else self._law.labels
        if labels is not None:
            inside = [repr(label) for i, label in enumerate(labels) if ends[0] < i <= ends[1]]
            return f"{self.name} is {' or '.join(inside[:4])}{' or ...' * (len(inside) > 4)}"
        if self._whole:
            first, last = np.floor(ends) + np.array([1, 0])
            if first == last:
                return f"{self.name} is {first:,.0f}"
            if np.isinf(ends).any():
                bound = f"most {last:,.0f}" if low == 0 else f"least {first:,.0f}"
                return f"{self.name} is at {bound}"
            return f"{self.name} is from {first:,.0f} to {last:,.0f}"
        a, b = (number(end, self._spread) for end in ends)
        if ends[1] <= _FLOOR / 4:
            return "the density is zero"
        if np.isinf(ends).any():
            return f"{self.name} is {f'below {b}' if low == 0 else f'above {a}'}"
        return f"{self.name} is between {a} and {b}"


def partitions_of(columns: Columns, law: Law, cells: int) -> dict[str, Partition]:
    """A `Partition` for each statistic that varies in the pilot, and for every coordinate."""
    partitions, coordinates = {}, coordinate_names(law.shape)
    for name, values in columns.items():
        own = name in coordinates
        edges = gap_edges(values, cells, computed=not own)
        if name == LOG_DENSITY:  # Where the density is zero gets a cell of its own.
            edges = np.union1d(edges, [_FLOOR / 2])
        if own or len(edges):
            partitions[name] = Partition(name, values, edges, law if own else None)
    return partitions
