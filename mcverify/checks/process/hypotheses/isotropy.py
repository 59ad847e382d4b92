"""Angles, signs or fourth moments of an isotropic walk that are not those of a uniform direction.

Null: the directions of steps, or of end points, are independent and uniform. The angle in any
coordinate plane is then uniform, each coordinate u has (1 + u)/2 ~ Beta((d - 1)/2, (d - 1)/2), all
orthants are equally likely, and the sum of the u^4 has mean 3/(d + 2). Points of a cube that are
normalised upset the last.

Statistic: the test martingale of `table_pvalue` on each histogram, and `MeanTest` on the u^4.

Validity: Ville's inequality for each, and Bonferroni's over them. Rounding widens the null.

Source: Ville (1939); Delyon (2009).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ....stats.counts import Floats, deviance
from ....stats.scan import worst_interval
from ....stats.sequential import MeanTest, table_pvalue
from ....words import amount, number
from ..evidence import Accumulator, Evidence
from ..evidence.precision import DOUBLE_ROUNDING
from ..evidence.steps import Sphere, axis_name, some_axes, squared_norms
from ..evidence.walk import WalkEvidence
from ..paths import Indices
from ..wording import between

_ANGLE_CELLS = 1024
_HEIGHT_CELLS = 128


@dataclass
class Histogram:
    """Counts in cells of equal chance between `edges`."""

    name: str
    of: Callable[[Floats], Indices]
    edges: Floats
    counts: Indices
    # The share of a plane that an edge is. An angle's edges are half planes.
    planes: float = 1.0

    def describe(self, what: str) -> str:
        worst = worst_interval(self.counts, np.full(len(self.counts), self.counts.mean()))
        low, high = worst.start, worst.stop
        return (
            f"For {self.counts[low:high].sum():,} {what}, {self.name} lies "
            f"{between(self.edges[low], self.edges[high])}, where "
            f"{amount(self.counts.mean() * (high - low))} were expected."
        )


class Directions:
    """The directions of sums of `n` steps."""

    def __init__(self, law: Sphere, n: int) -> None:
        self.law, self.n, self.tolerance = law, n, 0.0
        dim, axes = law.dim, some_axes(law.dim)
        planes = [(0, 1)] if dim == 2 else list(zip(axes, [*axes[1:], 0], strict=True))
        self.histograms = [_angle(a, b, dim) for a, b in planes]
        self.histograms += [_height(axis, dim) for axis in axes if dim > 2]
        self.orthants = np.zeros(len(law.chances), np.intp)
        self.quartic = MeanTest()
        self.squares = np.zeros(dim)
        # From the moments E u^8 = 105/m and E u^4 v^4 = 9/m of two coordinates.
        m = dim * (dim + 2) * (dim + 4) * (dim + 6)
        self._variance = (105 * dim + 9 * dim * (dim - 1)) / m - (3 / (dim + 2)) ** 2

    def add(self, sums: Floats, error: float) -> None:
        """Rounding may have moved each of `sums` by `error`, and so across an edge."""
        self.tolerance = max(self.tolerance, self.law.near_a_plane(self.n, error))
        lengths = np.maximum(np.sqrt(squared_norms(sums)), 1e-300)
        units = sums / lengths[:, None]
        for histogram in self.histograms:
            histogram.counts += np.bincount(histogram.of(units), minlength=len(histogram.counts))
        self.orthants += np.bincount(self.law.classify(units), minlength=len(self.orthants))
        squares = units * units
        self.squares += np.einsum("ij->j", squares)
        # Along the sphere, the slope of the sum of the u^4 is below 2.
        moved = 2 * float(np.sqrt(np.mean(np.arcsin(np.minimum(error / lengths, 1)) ** 2)))
        self.quartic.add(squared_norms(squares) - 3 / (self.law.dim + 2), self._variance, moved)

    def outcomes(self) -> Iterator[Outcome]:
        what = "steps" if self.n == 1 else "end points"
        for each in sorted(self.histograms, key=lambda h: -h.counts.std() / h.counts.mean()):
            chances = np.full(len(each.counts), 1 / len(each.counts))
            tolerance = each.planes * self.tolerance + DOUBLE_ROUNDING
            pvalue = table_pvalue(each.counts, chances, tolerance)
            yield Outcome(pvalue, partial(each.describe, what))
        kind = int(np.argmax(deviance(self.orthants, self.orthants.mean())))
        text = (
            f"{self.orthants[kind]:,} {what} point {self.law.names[kind].removeprefix('a step ')}, "
            f"where {amount(self.orthants.mean())} were expected."
        )
        tolerance = self.law.signed_axes * self.tolerance
        yield Outcome(table_pvalue(self.orthants, self.law.chances, tolerance), text)
        expected, gap = 3 / (self.law.dim + 2), self.quartic.mean
        text = (
            f"The {what} favour the {'axes' if gap > 0 else 'diagonals'}: the fourth powers of a "
            f"direction's coordinates sum to {number(expected + gap, 10 * gap)} on average, "
            f"not {number(expected, 10 * gap)}."
        )
        yield Outcome(float(self.quartic.pvalues()[0]), text)


class AllDirections(Accumulator):
    """The directions `by_steps`, which stays empty for a walk on a lattice."""

    model = WalkEvidence

    def __init__(self, walk: WalkEvidence) -> None:
        self._law = walk.law
        self.by_steps: dict[int, Directions] = {}

    def add_sums(self, sums: Floats, n: int, error: float) -> None:
        if isinstance(self._law, Sphere):
            if n not in self.by_steps:
                self.by_steps[n] = Directions(self._law, n)
            self.by_steps[n].add(sums, error)

    @property
    def shortest(self) -> Directions | None:
        """Those of the fewest steps, which show a fault best."""
        return self.by_steps[min(self.by_steps)] if self.by_steps else None


ACCUMULATOR = AllDirections


def test(walk: Evidence, look: Look) -> Outcome | None:
    if not isinstance(walk, WalkEvidence) or not walk.counts(AllDirections).by_steps:
        return None
    return bonferroni(
        bonferroni(d.outcomes()) for d in walk.counts(AllDirections).by_steps.values()
    )


def _angle(a: int, b: int, dim: int) -> Histogram:
    def cells(units: Floats) -> Indices:
        turns = np.arctan2(units[:, b], units[:, a]) / (2 * np.pi) + 1
        return (turns * _ANGLE_CELLS).astype(np.intp) & (_ANGLE_CELLS - 1)

    name = f"the angle from {axis_name(a, dim)} towards {axis_name(b, dim)} in degrees"
    edges = np.linspace(0, 360, _ANGLE_CELLS + 1)
    return Histogram(name, cells, edges, np.zeros(_ANGLE_CELLS, np.intp), 0.5)


def _height(axis: int, dim: int) -> Histogram:
    shape = (dim - 1) / 2
    edges = 2 * special.betaincinv(shape, shape, np.linspace(0, 1, _HEIGHT_CELLS + 1)) - 1

    def cells(units: Floats) -> Indices:
        if dim == 3:  # The edges are evenly spaced, which saves a search.
            scaled = ((units[:, axis] + 1) * (_HEIGHT_CELLS / 2)).astype(np.intp)
            return np.minimum(scaled, _HEIGHT_CELLS - 1)
        return np.searchsorted(edges[1:-1], units[:, axis])

    name = f"the cosine of the angle to the {axis_name(axis, dim)} axis"
    return Histogram(name, cells, edges.round(12), np.zeros(_HEIGHT_CELLS, np.intp))
