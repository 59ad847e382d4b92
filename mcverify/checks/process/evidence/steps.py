"""The law of one step, in units of its length, and of the sum of several."""

import functools
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ....stats.counts import Floats
from ..paths import Indices
from .precision import DOUBLE_ROUNDING

# A sum of n steps lies further than this times sqrt(n) from its mean with a chance below e^-50
# (Hoeffding), so the Fourier sums below need cover no more.
_HALF_WIDTH = 10
_TERMS = 2048
# Cells of about equal chance in the middle, and ever rarer ones in the tails.
_QUANTILES = special.ndtr(np.linspace(-3.75, 3.75, 31))
_MAX_AXES = 6


def axis_name(axis: int, dim: int) -> str:
    return "xyz"[axis] if dim <= 3 else f"x[{axis}]"


def some_axes(dim: int) -> list[int]:
    """The axes that get tests of their own: all, or a few from the first to the last."""
    return np.unique(np.linspace(0, dim - 1, _MAX_AXES).round().astype(int)).tolist()


def squared_norms(vectors: Floats) -> Floats:
    return np.einsum("ij,ij->i", vectors, vectors)


@dataclass(frozen=True)
class Cells:
    """Chances between `edges`. That of any run of cells may be off by `tolerance`."""

    edges: Floats
    chances: Floats
    tolerance: float


class Projection(NamedTuple):
    """A weighted sum of the coordinates, and its law."""

    name: str
    weights: Floats
    cells: Cells


class StepLaw(ABC):
    """`chances` and `names` are those of the kinds of step that `classify` tells apart."""

    chances: Floats
    names: list[str]

    def __init__(self, mean: Floats, variances: Floats, square_variance: float) -> None:
        self.dim, self.mean = len(mean), mean
        self.covariance = np.diag(variances + mean**2) - np.outer(mean, mean)
        self.variance = float(variances.sum())
        self._square_variance = square_variance

    def variance_of_square(self, n: int) -> float:
        """The variance of the squared distance of the sum of `n` steps from its mean."""
        return n * self._square_variance + 2.0 * n * (n - 1) * float(np.sum(self.covariance**2))

    def mean_name(self, axis: int) -> str:
        return "mean step" + f" along {axis_name(axis, self.dim)}" * (self.dim > 1)

    @property
    def square_name(self) -> str:
        return "mean square displacement" + " about the drift" * bool(self.mean.any())

    @abstractmethod
    def allows(self, sums: Floats, n: int, tolerance: float | Floats) -> NDArray[np.bool_]:
        """Which rows of `sums` can be reached in `n` steps."""

    @abstractmethod
    def classify(self, steps: Floats) -> Indices: ...

    @abstractmethod
    def projections(self, n: int) -> list[Projection]:
        """Those of the sum of `n` steps that are tested."""


class Lattice(StepLaw):
    """Steps along an axis, forwards with chance `p`. Kind 2i is forwards on axis i, 2i + 1 back."""

    def __init__(self, dim: int, p: float) -> None:
        self.p = p
        self.moves = self._moves(dim)
        self.chances = np.tile([p, 1 - p], dim) / dim
        mean = self.chances @ self.moves
        squares = squared_norms(self.moves - mean)
        square_variance = float(self.chances @ (squares - self.chances @ squares) ** 2)
        super().__init__(mean, self.chances @ (self.moves - mean) ** 2, square_variance)

    def _moves(self, dim: int) -> Floats:
        along = [f" along {axis_name(axis, dim)}" * (dim > 1) for axis in range(dim)]
        self.names = [f"a step {way}{axis}" for axis in along for way in ("forwards", "backwards")]
        return np.kron(np.eye(dim), [[1], [-1]]).astype(float)

    def allows(self, sums: Floats, n: int, tolerance: float | Floats) -> NDArray[np.bool_]:
        whole = np.rint(sums)
        surplus = n - np.einsum("ij->i", np.abs(whole))
        near = squared_norms(sums - whole) <= tolerance**2
        return near & (surplus == 0 if n == 1 else (surplus >= 0) & (surplus % 2 == 0))

    def classify(self, steps: Floats) -> Indices:
        axis = np.einsum("ij,j->i", np.abs(steps), np.arange(self.dim, dtype=float))
        return 2 * axis.astype(np.intp) + (np.einsum("ij->i", steps) < 1)

    def projections(self, n: int) -> list[Projection]:
        axes = np.eye(self.dim)
        found = [(axis_name(axis, self.dim), axes[axis]) for axis in some_axes(self.dim)]
        found += [("the sum of the coordinates", np.ones(self.dim))] * (self.dim > 1)
        projections = []
        for name, weights in found:
            chances = np.bincount((self.moves @ weights).astype(int) + 1, self.chances, 3)
            projections.append(
                Projection(name, weights, _lattice_cells(tuple(chances.tolist()), n))
            )
        return projections


class Bernoulli(Lattice):
    """A Bernoulli process, as the walk of its count of successes."""

    square_name = "variance of the count"

    def _moves(self, dim: int) -> Floats:
        self.names = ["a success", "a failure"]
        return np.array([[1.0], [0.0]])

    def mean_name(self, axis: int) -> str:
        return "success rate"

    def allows(self, sums: Floats, n: int, tolerance: float | Floats) -> NDArray[np.bool_]:
        whole = np.rint(sums[:, 0])
        return (np.abs(sums[:, 0] - whole) <= tolerance) & (whole >= 0) & (whole <= n)

    def projections(self, n: int) -> list[Projection]:
        return [super().projections(n)[0]._replace(name="the number of successes")]


class Sphere(StepLaw):
    """Steps in a uniform direction. Their kinds are the signs of up to three coordinates."""

    def __init__(self, dim: int) -> None:
        super().__init__(np.zeros(dim), np.full(dim, 1 / dim), 0.0)
        self.signed_axes = min(dim, 3)
        self.chances = np.full(2**self.signed_axes, 0.5**self.signed_axes)
        self.names = [
            "a step towards "
            + " ".join("+-"[kind >> i & 1] + axis_name(i, dim) for i in range(self.signed_axes))
            for kind in range(len(self.chances))
        ]

    def allows(self, sums: Floats, n: int, tolerance: float | Floats) -> NDArray[np.bool_]:
        lengths = np.sqrt(squared_norms(sums))
        return np.abs(lengths - 1) <= tolerance if n == 1 else lengths <= n + tolerance

    def classify(self, steps: Floats) -> Indices:
        return sum((steps[:, i] < 0) * np.intp(1 << i) for i in range(self.signed_axes))  # type: ignore[return-value]

    def projections(self, n: int) -> list[Projection]:
        axes, cells = np.eye(self.dim), _sphere_cells(self.dim, n)
        return [Projection(axis_name(i, self.dim), axes[i], cells) for i in some_axes(self.dim)]

    def near_a_plane(self, n: int, distance: float) -> float:
        """A bound on the chance that the sum of `n` steps is within `distance` of a given plane."""
        if n == 1 and self.dim == 2:
            # The density of a coordinate is highest at its ends, where no edge lies.
            return 2 * math.asin(min(distance, 1)) / math.pi
        if n < 4 and self.dim == 2:
            # The arcsine law puts at most this on any interval, and more steps only spread it.
            return 2 * math.asin(min(math.sqrt(distance), 1)) / math.pi
        # The density peaks at 0, below 1.25 times a normal one's.
        return min(1.0, distance * math.sqrt(self.dim / n))


def _power_error(n: int) -> float:
    """Tolerance: raising a characteristic function to the power n multiplies its error by n."""
    return DOUBLE_ROUNDING + 1e-14 * n


@functools.lru_cache(maxsize=256)
def _lattice_cells(chances: tuple[float, ...], n: int) -> Cells:
    """For the sum of `n` steps of -1, 0 or 1, by inverting its characteristic function."""
    half = min(n, math.ceil(_HALF_WIDTH * math.sqrt(n)))
    centre = round(n * (chances[2] - chances[0])) if half < n else 0
    size = 2 * half + 1
    one = np.fft.rfft(np.roll(np.pad(chances, (0, size - 3)), -1))
    masses = np.roll(np.fft.irfft(one**n, size), half - centre).clip(0)
    below = np.cumsum(masses) / masses.sum()
    cuts = np.unique(np.searchsorted(below, _QUANTILES).clip(max=size - 2))
    cuts = np.union1d(np.maximum(cuts[0] - 1, 0), cuts)
    cells = np.diff(below[cuts], prepend=0, append=1).clip(0)
    return Cells(cuts + (centre - half + 0.5), cells, _power_error(n))


@functools.lru_cache(maxsize=256)
def _sphere_cells(dim: int, n: int) -> Cells:
    """For one coordinate of the sum of `n` > 1 isotropic steps, by a Fourier series."""
    sigma = math.sqrt(n / dim)
    edges = special.ndtri(_QUANTILES) * sigma
    edges = edges[np.abs(edges) < 0.95 * n]
    half, k = min(n, _HALF_WIDTH * math.sqrt(n)), np.arange(1, _TERMS + 1)
    terms: Any = special.hyp0f1(dim / 2, -((np.pi * k / half) ** 2) / 4) ** n / (np.pi * k)
    below = 0.5 + edges / (2 * half) + (np.sin(np.outer(edges / half, np.pi * k)) * terms).sum(1)
    # The terms fall at least as 1/k^2, so those left out sum to no more than the last half.
    tolerance = 4 * float(np.abs(terms[_TERMS // 2 :]).sum()) + _power_error(n)
    return Cells(edges, np.diff(below, prepend=0, append=1).clip(0), tolerance)
