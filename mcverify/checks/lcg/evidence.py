"""What the parameters alone decide, which is all exact, and what a subject gave."""

from typing import TypedDict

from ...stats import lattice
from ...stats.congruence import Lcg
from ..generator.phrases import plane_count
from ..generator.plots import POINTS
from .source import Trajectory

DIMENSIONS = range(2, 9)


class Spectrum(TypedDict):
    """The spectral test in one dimension. The manual describes the keys."""

    dimension: int
    nu2: int
    shortest_vector: lattice.Vector
    planes: int
    spacing: float
    merit: float
    mu: float


class Evidence:
    """`states` lie on the cycle that `start` leads to. Without a subject there are no `runs`."""

    def __init__(self, lcg: Lcg, start: int) -> None:
        self.lcg, self.start = lcg, start
        self.pre_period, self.period = lcg.cycle(start)
        self.states = lcg.states(lcg.jump(start, lcg.m.bit_length()), POINTS + max(DIMENSIONS))
        self.spectra = [self._spectrum(dim) for dim in DIMENSIONS]
        self.runs: list[Trajectory] = []

    @property
    def periods(self) -> dict[str, int]:
        longest = self.lcg.longest_period
        return {"period": self.period, "pre_period": self.pre_period, "longest_period": longest}

    def offsets(self, normal: lattice.Vector) -> set[int]:
        """The values of h . (x[i], x[i+1], ...) modulo m. Only with c = 0 can there be two."""
        sums = (sum(h * self.states[i + j] for j, h in enumerate(normal)) for i in range(4))
        return {total % self.lcg.m for total in sums}

    def _spectrum(self, dim: int) -> Spectrum:
        m = self.lcg.lattice_modulus
        normal = lattice.spectral_vector(self.lcg.a, m, dim)
        nu2 = lattice.squared_length(normal)
        return {
            "dimension": dim,
            "nu2": nu2,
            "shortest_vector": normal,
            "planes": plane_count(normal, self.offsets(normal) == {0}),
            "spacing": nu2**-0.5,
            "merit": lattice.merit(nu2, m, dim),
            "mu": lattice.knuth_merit(nu2, m, dim),
        }
