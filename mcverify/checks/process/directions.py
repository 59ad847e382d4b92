"""Isotropy: is the direction of a step, or of an end point, uniform on the sphere?

Null: the directions are independent and uniform. The angle in any coordinate plane is then uniform,
each coordinate u has (1 + u)/2 ~ Beta((d - 1)/2, (d - 1)/2), all patterns of signs are equally
likely, and the sum of the u^4 has mean 3/(d + 2). The last is what a cube's corners upset.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...engine.outcome import Outcome, bonferroni
from ...stats.counts import Floats, deviance
from ...stats.sequential import MeanTest, table_pvalue
from ...words import amount, number
from .paths import Indices
from .steps import Sphere, axis_name, some_axes, squared_norms
from .tally import between

_ANGLE_CELLS = 1024
_HEIGHT_CELLS = 128


@dataclass
class View:
    """Counts in cells of equal chance between `edges`."""

    name: str
    of: Callable[[Floats], Indices]
    edges: Floats
    counts: Indices
    # An angle's edges are half planes, so rounding moves half as much across them.
    blur: float = 1.0

    def worst_region(self) -> tuple[int, int]:
        """The run of cells, a half, a quarter and so on, whose count is the most surprising."""
        best, size = (-1.0, 0, 1), len(self.counts) // 2
        while size:
            sums = self.counts.reshape(-1, size).sum(axis=1)
            surprise = deviance(sums, sums.mean())
            at = int(np.argmax(surprise))
            best, size = max(best, (float(surprise[at]), at * size, (at + 1) * size)), size // 2
        return best[1:]


class Directions:
    """The directions of sums of `n` steps."""

    def __init__(self, law: Sphere, n: int) -> None:
        self.law, self.n, self.slack = law, n, 0.0
        dim, axes = law.dim, some_axes(law.dim)
        planes = [(0, 1)] if dim == 2 else list(zip(axes, [*axes[1:], 0], strict=True))
        self.views = [_angle(a, b, dim) for a, b in planes]
        self.views += [_height(axis, dim) for axis in axes if dim > 2]
        self.signs = np.zeros(len(law.chances), np.intp)
        self.quartic = MeanTest()
        self.squares = np.zeros(dim)
        # From the moments E u^8 = 105/m and E u^4 v^4 = 9/m of two coordinates.
        m = dim * (dim + 2) * (dim + 4) * (dim + 6)
        self._variance = (105 * dim + 9 * dim * (dim - 1)) / m - (3 / (dim + 2)) ** 2

    def add(self, sums: Floats, error: float) -> None:
        """Rounding may have moved each of `sums` by `error`, and so across an edge."""
        self.slack = max(self.slack, self.law.near_a_plane(self.n, error))
        lengths = np.maximum(np.sqrt(squared_norms(sums)), 1e-300)
        units = sums / lengths[:, None]
        for view in self.views:
            view.counts += np.bincount(view.of(units), minlength=len(view.counts))
        self.signs += np.bincount(self.law.classify(units), minlength=len(self.signs))
        squares = units * units
        self.squares += np.einsum("ij->j", squares)
        # Along the sphere, the slope of the sum of the u^4 is below 2.
        moved = 2 * float(np.sqrt(np.mean(np.arcsin(np.minimum(error / lengths, 1)) ** 2)))
        self.quartic.add(squared_norms(squares) - 3 / (self.law.dim + 2), self._variance, moved)

    def outcome(self) -> Outcome:
        return bonferroni(self._outcomes())

    def _outcomes(self) -> Iterator[Outcome]:
        what = "steps" if self.n == 1 else "end points"
        for view in sorted(self.views, key=lambda view: -view.counts.std() / view.counts.mean()):
            chances = np.full(len(view.counts), 1 / len(view.counts))

            def say(view: View = view) -> str:
                low, high = view.worst_region()
                span = between(view.edges[low], view.edges[high])
                return (
                    f"For {view.counts[low:high].sum():,} {what}, {view.name} lies {span}, where "
                    f"{amount(view.counts.mean() * (high - low))} were expected."
                )

            yield Outcome(table_pvalue(view.counts, chances, view.blur * self.slack + 1e-12), say)
        kind = int(np.argmax(deviance(self.signs, self.signs.mean())))
        text = (
            f"{self.signs[kind]:,} {what} point {self.law.names[kind].removeprefix('a step ')}, "
            f"where {amount(self.signs.mean())} were expected."
        )
        slack = self.law.signs * self.slack
        yield Outcome(table_pvalue(self.signs, self.law.chances, slack), text)
        due, gap = 3 / (self.law.dim + 2), self.quartic.mean
        text = (
            f"The {what} favour the {'axes' if gap > 0 else 'diagonals'}: the fourth powers of a "
            f"direction's coordinates sum to {number(due + gap, 10 * gap)} on average, not "
            f"{number(due, 10 * gap)}."
        )
        yield Outcome(float(self.quartic.pvalues()[0]), text)


def _angle(a: int, b: int, dim: int) -> View:
    def cells(units: Floats) -> Indices:
        turns = np.arctan2(units[:, b], units[:, a]) / (2 * np.pi) + 1
        return (turns * _ANGLE_CELLS).astype(np.intp) & (_ANGLE_CELLS - 1)

    name = f"the angle from {axis_name(a, dim)} towards {axis_name(b, dim)} in degrees"
    edges = np.linspace(0, 360, _ANGLE_CELLS + 1)
    return View(name, cells, edges, np.zeros(_ANGLE_CELLS, np.intp), 0.5)


def _height(axis: int, dim: int) -> View:
    shape = (dim - 1) / 2
    edges = 2 * special.betaincinv(shape, shape, np.linspace(0, 1, _HEIGHT_CELLS + 1)) - 1

    def cells(units: Floats) -> Indices:
        if dim == 3:  # The edges are evenly spaced, which saves a search.
            scaled = ((units[:, axis] + 1) * (_HEIGHT_CELLS / 2)).astype(np.intp)
            return np.minimum(scaled, _HEIGHT_CELLS - 1)
        return np.searchsorted(edges[1:-1], units[:, axis])

    name = f"the cosine of the angle to the {axis_name(axis, dim)} axis"
    return View(name, cells, edges.round(12), np.zeros(_HEIGHT_CELLS, np.intp))
