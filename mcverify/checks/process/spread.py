"""Where a walk gets to in n steps: the mean square displacement and the end point's law.

Null: the displacements over separate blocks of n steps are independent sums of n steps of the
model. Their squared distance from the mean has a known mean and variance, which is all that
`MeanTest` needs, and the law of each coordinate is computed from its characteristic function.
"""

import functools
import math
from collections.abc import Iterator

import numpy as np

from ...engine.outcome import Outcome
from ...stats.counts import Floats, deviance
from ...stats.sequential import MeanTest, table_pvalue
from ...words import amount, counted, number
from .paths import Indices
from .steps import Cells, Sphere, StepLaw, Trials, squared_norms
from .tally import between


class Spread:
    """Displacements over `n` steps, in units of the `step`."""

    def __init__(self, law: StepLaw, n: int, step: float) -> None:
        self.law, self.n, self.step = law, n, step
        self.views = law.views(n) if n > 1 else []
        self.counts = [np.zeros(len(cells.chances), np.intp) for _, _, cells in self.views]
        self.squares = MeanTest()
        self._slack = 0.0
        # Terms of about unit size suit the stakes of `MeanTest`.
        self._unit = n * law.variance or 1.0

    def add(self, sums: Floats, error: float) -> None:
        """Rounding may have moved each of `sums` by `error`."""
        squares = squared_norms(sums - self.n * self.law.mean)
        moved = error * (2 * math.sqrt(squares.mean()) + error) + 1e-12 * self._unit
        variance = self.law.variance_of_square(self.n) / self._unit**2
        gaps = (squares - self.n * self.law.variance) / self._unit
        self.squares.add(gaps, variance, moved / self._unit)
        for (_, weights, cells), counts in zip(self.views, self.counts, strict=True):
            values = np.einsum("ij,j->i", sums, weights)
            counts += np.bincount(np.searchsorted(cells.edges, values), minlength=len(counts))
        if isinstance(self.law, Sphere):
            self._slack = max(self._slack, self.law.near_a_plane(self.n, error))

    @property
    def mean_square(self) -> tuple[float, float, float]:
        """In the user's units, about the mean: in theory, as measured, and its standard error."""
        due, unit = self.n * self.law.variance * self.step**2, self._unit * self.step**2
        return due, max(0.0, due + unit * self.squares.mean), unit * self.squares.standard_error

    @property
    def z(self) -> float:
        """How many standard errors the mean square is off."""
        return float(abs(self.squares.mean) / max(self.squares.standard_error, 1e-9))

    def diffusion(self) -> Outcome:
        due, seen, _ = self.mean_square
        gap, rate = 10 * abs(seen - due), 2 * self.law.dim * self.n
        figures = f"{number(seen, gap)}, not {number(due, gap)}"
        if isinstance(self.law, Trials):
            text = f"the mean square departure from the expected count is {figures}"
        elif self.law.mean.any():
            text = f"the mean square distance from the expected place is {figures}"
        else:
            text = (
                f"the mean square displacement is {figures}: the diffusion constant is "
                f"{number(seen / rate, gap / rate)}, not {number(due / rate, gap / rate)}"
            )
        text = f"After {counted(self.n, 'step')} {text}."
        return Outcome(float(self.squares.pvalues()[0]), text)

    def end_point(self) -> Iterator[Outcome]:
        for (name, _, cells), counts in zip(self.views, self.counts, strict=True):
            pvalue = table_pvalue(counts, cells.chances, cells.slack + self._slack)
            yield Outcome(pvalue, functools.partial(self._worst_region, name, cells, counts))

    def _worst_region(self, name: str, cells: Cells, counts: Indices) -> str:
        seen, due = _runs(counts), _runs(cells.chances * counts.sum())
        surprise = deviance(seen, due) + deviance(seen[0, -1] - seen, due[0, -1] - due)
        low, high = np.unravel_index(np.argmax(np.nan_to_num(surprise)), seen.shape)
        edges = np.concatenate([[-np.inf], cells.edges * self.step, [np.inf]])
        return (
            f"After {counted(self.n, 'step')}, {name} is {between(edges[low], edges[high])} in "
            f"{seen[low, high]:,.0f} of {counts.sum():,} cases, where {amount(due[low, high])} "
            "were expected."
        )


def _runs(counts: Floats | Indices) -> Floats:
    """Entry [i, j] is the total from cell i up to, but not with, cell j."""
    running = np.append(0.0, np.cumsum(counts))
    return np.maximum(running - running[:, None], 0)
