"""Where a walk gets to in n steps: the counts behind ``diffusion`` and ``end-point``."""

import math

import numpy as np

from ....stats.counts import Floats
from ....stats.sequential import MeanTest
from .precision import DOUBLE_ROUNDING
from .steps import Sphere, StepLaw, squared_norms


class Displacements:
    """Displacements over `n` steps, in units of the `step`.

    `squares` tests their squared distances from the mean. `counts` has a histogram for each of the
    `projections`, in which rounding may change a chance by `tolerance`.
    """

    def __init__(self, law: StepLaw, n: int, step: float) -> None:
        self.law, self.n, self.step = law, n, step
        self.projections = law.projections(n) if n > 1 else []
        self.counts = [np.zeros(len(cells.chances), np.intp) for _, _, cells in self.projections]
        self.squares = MeanTest()
        self.tolerance = 0.0
        # Terms of about unit size suit the mixtures of `MeanTest`.
        self._unit = n * law.variance or 1.0

    def add(self, sums: Floats, error: float) -> None:
        """Rounding may have moved each of `sums` by `error`."""
        squares = squared_norms(sums - self.n * self.law.mean)
        moved = error * (2 * math.sqrt(squares.mean()) + error) + DOUBLE_ROUNDING * self._unit
        variance = self.law.variance_of_square(self.n) / self._unit**2
        gaps = (squares - self.n * self.law.variance) / self._unit
        self.squares.add(gaps, variance, moved / self._unit)
        for (_, weights, cells), counts in zip(self.projections, self.counts, strict=True):
            values = np.einsum("ij,j->i", sums, weights)
            counts += np.bincount(np.searchsorted(cells.edges, values), minlength=len(counts))
        if isinstance(self.law, Sphere):
            self.tolerance = max(self.tolerance, self.law.near_a_plane(self.n, error))

    @property
    def mean_square(self) -> tuple[float, float, float]:
        """In the user's units, about the mean: in theory, as measured, and its standard error."""
        square = self.step * self.step  # A power would raise where this overflows.
        expected, unit = self.n * self.law.variance * square, self._unit * square
        return (
            expected,
            max(0.0, expected + unit * self.squares.mean),
            unit * self.squares.standard_error,
        )

    @property
    def z(self) -> float:
        """How many standard errors the mean square is off."""
        return float(abs(self.squares.mean) / max(self.squares.standard_error, 1e-9))
