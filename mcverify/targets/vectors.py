"""Laws of vectors, with the scalar views of them whose laws are known exactly."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from ..assumptions import Assumption
from ..stats.counts import Floats
from .law import MaxError, Multivariate, Univariate, View
from .scipy_laws import Frozen
from .tabulated import Tabulated

MAX_PAIRS = 12
# Tolerance: a unit vector that was saved with two decimals may be this far from the sphere.
_OFF_SPHERE = 0.02
# Tolerance: an eigenvalue of the correlation matrix below this share of the largest counts as 0.
_SINGULAR = 1e-12


def some_pairs(dim: int) -> list[tuple[int, int]]:
    """All pairs of coordinates or, of many, a spread of neighbours and the two ends."""
    if dim * (dim - 1) // 2 <= MAX_PAIRS:
        return list(itertools.combinations(range(dim), 2))
    firsts = np.unique(np.linspace(0, dim - 2, MAX_PAIRS - 1).astype(int)).tolist()
    return [(i, i + 1) for i in firsts] + [(0, dim - 1)]


def along(weights: Floats, centre: Floats | float = 0.0) -> Callable[[Floats], Floats]:
    return lambda x: (x - centre) @ weights


class Product(Multivariate):
    """Independent coordinates."""

    marginals: tuple[Univariate, ...]

    def __init__(self, marginals: Sequence[Univariate]) -> None:
        self.marginals, self.shape = tuple(marginals), (len(marginals),)
        self.text = f"independent [{', '.join(law.text for law in marginals)}]"
        self.discrete = all(law.discrete for law in marginals)
        self.has_density = all(law.has_density for law in marginals)

    def logpdf(self, x: NDArray[Any]) -> Floats:
        return np.sum([law.logpdf(x[:, i]) for i, law in enumerate(self.marginals)], axis=0)

    def sample(self, rng: np.random.Generator, n: int) -> NDArray[Any]:
        return np.column_stack([law.sample(rng, n) for law in self.marginals])

    def canonical(self, x: NDArray[Any]) -> NDArray[Any]:
        return np.column_stack([law.canonical(x[:, i]) for i, law in enumerate(self.marginals)])

    def look_near(self, x: Floats) -> None:
        for i, law in enumerate(self.marginals):
            law.look_near(x[:, i])
        self.revision = sum(law.revision for law in self.marginals)

    @property
    def assumed(self) -> list[Assumption]:
        return [assumption for law in self.marginals for assumption in law.assumed]

    def independent_parts(self) -> tuple[Callable[[Floats], Floats], list[Univariate]]:
        return lambda x: x, list(self.marginals)


class Gaussian(Multivariate):
    """A normal vector. Its covariance may be singular."""

    mean: Floats
    covariance: Floats

    def __init__(self, mean: Floats, covariance: Floats) -> None:
        self.mean, self.covariance, self.shape = mean, covariance, (len(mean),)
        self.text = f"a normal in {len(mean)} dimensions"
        deviations = np.sqrt(np.diag(covariance))
        self.marginals = tuple(
            Frozen(stats.norm(m, s)) if s else Tabulated({m: 1})
            for m, s in zip(mean, deviations, strict=True)
        )
        # In standard units, so that coordinates of very different sizes do not look singular.
        self._unit = np.where(deviations > 0, deviations, 1)
        spectrum, axes = np.linalg.eigh(covariance / np.outer(self._unit, self._unit))
        free = spectrum > _SINGULAR * spectrum.max()
        self._flat = axes[:, ~free] / self._unit[:, None]
        self._root = (axes[:, free] * np.sqrt(spectrum[free])).T * self._unit
        self._whiten = axes[:, free] / np.sqrt(spectrum[free]) / self._unit[:, None]
        self.has_density = bool(free.all())
        if self.has_density:  # The symmetric root keeps each part nearest to its own coordinate.
            self._whiten = self._whiten @ axes.T

    def _radius(self, x: Floats) -> Floats:
        white = (x - self.mean) @ self._whiten
        return np.einsum("ij,ij->i", white, white)

    def logpdf(self, x: NDArray[Any]) -> Floats:
        return -self._radius(x) / 2

    def sample(self, rng: np.random.Generator, n: int) -> NDArray[Any]:
        return self.mean + rng.standard_normal((n, len(self._root))) @ self._root

    def views(self) -> Iterator[View]:
        rank = len(self._root)
        yield View("the squared Mahalanobis distance", self._radius, Frozen(stats.chi2(rank)))
        unit, normal = np.eye(len(self.mean)) / self._unit, Frozen(stats.norm())
        directions = (
            {"the standardised sum of all coordinates": unit.sum(axis=0)} if rank > 2 else {}
        )
        for i, j in some_pairs(len(self.mean)):
            directions[f"the standardised sum of x[{i}] and x[{j}]"] = unit[i] + unit[j]
            directions[f"the standardised difference of x[{i}] and x[{j}]"] = unit[i] - unit[j]
        if rank > 2:
            narrowest = np.linalg.svd(self._whiten * self._unit[:, None])[0][:, 0]
            directions["the standardised narrowest direction"] = narrowest / self._unit
        for name, weights in directions.items():
            variance = weights @ self.covariance @ weights
            if variance > 1e-10:
                yield View(name, along(weights / np.sqrt(variance), self.mean), normal)

    def independent_parts(self) -> tuple[Callable[[Floats], Floats], list[Univariate]]:
        return along(self._whiten, self.mean), [Frozen(stats.norm())] * len(self._root)

    def breach(self, x: Floats, max_error: MaxError) -> tuple[NDArray[np.bool_], str]:
        if self.has_density:
            return super().breach(x, max_error)
        # Tolerance: 1e-5 is ten standard deviations along an eigenvalue of _SINGULAR.
        allowed = max_error() @ np.abs(self._flat) + 1e-5 * np.sqrt(len(self.mean))
        off = np.abs((x - self.mean) @ self._flat) > allowed
        return off.any(axis=1), "leave the subspace of the singular covariance"


class Simplex(Multivariate):
    """A Dirichlet vector."""

    has_density = True
    # Tolerance: below this, coordinates underflow so often that their ratios are not tested.
    _MIN_ALPHA_FOR_RATIOS = 0.5

    def __init__(self, alpha: Floats) -> None:
        self._alpha, self.shape, total = alpha, (len(alpha),), alpha.sum()
        self.text = f"dirichlet({alpha.tolist()})"
        self.marginals = tuple(_share(a, total) for a in alpha)
        self.mean = alpha / total
        self.covariance = (np.diag(self.mean) - np.outer(self.mean, self.mean)) / (total + 1)

    def logpdf(self, x: NDArray[Any]) -> Floats:
        logs = special.xlogy(self._alpha - 1, np.abs(x)).sum(axis=1)
        return np.where((x >= 0).all(axis=1), logs, -np.inf)

    def sample(self, rng: np.random.Generator, n: int) -> NDArray[Any]:
        return rng.dirichlet(self._alpha, n)

    def views(self) -> Iterator[View]:
        unit = np.eye(len(self._alpha))
        for i, j in some_pairs(len(unit)) if len(unit) > 3 else ():
            law = _share(self._alpha[i] + self._alpha[j], self._alpha.sum())
            yield View(f"x[{i}] + x[{j}]", along(unit[i] + unit[j]), law)

    def independent_parts(self) -> tuple[Callable[[Floats], Floats], list[Univariate]] | None:
        if len(self._alpha) < 3 or self._alpha.min() < self._MIN_ALPHA_FOR_RATIOS:
            return None
        remaining = np.cumsum(self._alpha[::-1])[::-1]

        def sticks(x: Floats) -> Floats:
            return (x / np.cumsum(x[:, ::-1], axis=1)[:, ::-1])[:, :-1]

        return sticks, [_share(a, r) for a, r in zip(self._alpha[:-1], remaining, strict=False)]

    def breach(self, x: Floats, max_error: MaxError) -> tuple[NDArray[np.bool_], str]:
        # Tolerance: 1e-12 covers the rounding of a sum of up to 1,024 coordinates.
        return np.abs(x.sum(axis=1) - 1) > max_error().sum(axis=1) + 1e-12, "do not sum to 1"


def _share(part: float, total: float) -> Frozen:
    """The law of a coordinate of a simplex."""
    return Frozen(stats.beta(part, total - part))


class ScipyVector(Multivariate):
    """Any other frozen multivariate law of SciPy's, known through its own sampler."""

    def __init__(self, frozen: Any) -> None:
        self._frozen = frozen
        self.text = type(frozen).__name__.removesuffix("_frozen")
        self._on_sphere = self.text == "vonmises_fisher"
        trial = np.asarray(frozen.rvs(size=3, random_state=np.random.default_rng(0)))
        self.shape, self.discrete = (trial[0].size,), trial.dtype.kind in "iu"
        self._log = getattr(frozen, "logpmf" if self.discrete else "logpdf", None)
        self.has_density = trial.ndim == 2 and self._log is not None

    def logpdf(self, x: NDArray[Any]) -> Floats:
        assert self._log is not None
        # SciPy raises on points that its law cannot give, where a subject may well put some.
        usable = np.isfinite(x).all(axis=1)
        if self.discrete:
            usable &= ((x == np.rint(x)) & (np.abs(x) < 2**53)).all(axis=1)
        elif self._on_sphere:
            radius = np.linalg.norm(x, axis=1, keepdims=True)
            x, usable = x / radius, np.abs(radius[:, 0] - 1) < _OFF_SPHERE
        logs = np.full(len(x), -np.inf)
        if usable.any():
            logs[usable] = self._log(x[usable].astype(np.int64 if self.discrete else float))
        return logs

    def sample(self, rng: np.random.Generator, n: int) -> NDArray[Any]:
        return np.reshape(self._frozen.rvs(size=n, random_state=rng), (n, *self.shape))
