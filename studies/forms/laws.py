"""Laws with exact samplers, and the forms in which a user might give them as targets."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special, stats

import mcverify as mcv

TARGETS = ["frozen", "text", "cdf", "pdf", "logpdf", "logpdf with modes", "sampler", "sample"]
TRUSTED_DRAWS = 2**15


@dataclass
class Law:
    """A law of SciPy's, with a textbook sampler and its log-density up to a constant."""

    name: str
    shapes: tuple[float, ...]
    draw: Callable
    formula: Callable

    @cached_property
    def frozen(self):
        return getattr(stats, self.name)(*self.shapes)

    @cached_property
    def support(self):
        return tuple(map(float, self.frozen.support()))

    @cached_property
    def modes(self):
        return [float(self.frozen.median())]

    @cached_property
    def spread(self):
        """Half of the interquartile range."""
        return float(self.frozen.ppf(0.75) - self.frozen.ppf(0.25)) / 2

    def cdf(self, z):
        return self.frozen.cdf(z)

    def logpdf(self, z):
        low, high = self.support
        if isinstance(z, float):
            return self.formula(z) if low < z < high else -np.inf
        with np.errstate(all="ignore"):
            return np.where((low < z) & (z < high), self.formula(z), -np.inf)


@dataclass
class Mixture:
    """A standard normal, and a second normal with this weight, mean and deviation."""

    weight: float
    mean: float
    deviation: float
    support = (-np.inf, np.inf)
    spread = 0.5

    @property
    def modes(self):
        return [0.0, self.mean]

    def draw(self, rng, n):
        z = rng.standard_normal(n)
        return np.where(rng.random(n) < self.weight, self.mean + self.deviation * z, z)

    def cdf(self, z):
        second = special.ndtr((z - self.mean) / self.deviation)
        return (1 - self.weight) * special.ndtr(z) + self.weight * second

    def logpdf(self, z):
        second = (z - self.mean) / self.deviation
        return np.logaddexp(
            np.log(1 - self.weight) - z * z / 2,
            np.log(self.weight / self.deviation) - second * second / 2,
        )


def _box_muller(rng, n):
    return np.sqrt(-2 * np.log1p(-rng.random(n))) * np.cos(2 * np.pi * rng.random(n))


def _semicircle(rng, n):
    kept = np.empty(0)
    while len(kept) < n:
        x, y = rng.uniform(-1, 1, (2, n + 4))
        kept = np.append(kept, x[x * x + y * y < 1])
    return kept[:n]


SINGLE = {
    "normal": Law("norm", (), lambda r, n: r.standard_normal(n), lambda z: -z * z / 2),
    "box-muller": Law("norm", (), _box_muller, lambda z: -z * z / 2),
    "exponential": Law("expon", (), lambda r, n: -np.log(1 - r.random(n)), lambda z: -z),
    "uniform": Law("uniform", (), lambda r, n: r.random(n), lambda z: 0 * z),
    "gamma 0.3": Law(
        "gamma", (0.3,), lambda r, n: r.gamma(0.3, size=n), lambda z: -0.7 * np.log(z) - z
    ),
    "erlang": Law(
        "gamma", (3,), lambda r, n: -np.log(r.random((3, n)).prod(0)), lambda z: 2 * np.log(z) - z
    ),
    "arcsine": Law(
        "arcsine",
        (),
        lambda r, n: np.sin(np.pi * r.random(n)) ** 2,
        lambda z: -np.log(z * (1 - z)) / 2,
    ),
    "beta": Law(
        "beta", (2, 5), lambda r, n: r.beta(2, 5, n), lambda z: np.log(z) + 4 * np.log1p(-z)
    ),
    "lognormal": Law(
        "lognorm", (1,), lambda r, n: r.lognormal(size=n), lambda z: -((np.log(z) + 1) ** 2) / 2
    ),
    "cauchy": Law(
        "cauchy", (), lambda r, n: np.tan(np.pi * (r.random(n) - 0.5)), lambda z: -np.log1p(z * z)
    ),
    "student": Law("t", (5,), lambda r, n: r.standard_t(5, n), lambda z: -3 * np.log1p(z * z / 5)),
    "laplace": Law(
        "laplace", (), lambda r, n: r.exponential(size=n) - r.exponential(size=n), lambda z: -abs(z)
    ),
    "pareto": Law(
        "pareto", (2.5,), lambda r, n: (1 - r.random(n)) ** -0.4, lambda z: -3.5 * np.log(z)
    ),
    "triangle": Law(
        "triang",
        (0.5,),
        lambda r, n: r.random((2, n)).mean(0),
        lambda z: np.log(np.minimum(z, 1 - z)),
    ),
    "rayleigh": Law(
        "rayleigh",
        (),
        lambda r, n: np.hypot(*r.normal(size=(2, n))),
        lambda z: np.log(z) - z * z / 2,
    ),
    "semicircle": Law("semicircular", (), _semicircle, lambda z: np.log1p(-z * z) / 2),
}
MIXTURES = {
    "two humps": Mixture(0.4, 3, 0.7),
    "outliers": Mixture(0.05, 0, 5),
    "far half": Mixture(0.5, 60, 1),
    "small far mode": Mixture(0.002, 40, 1),
    "spike": Mixture(0.1, 1, 0.01),
}
LAWS = SINGLE | MIXTURES


def expressible(c):
    """Whether `c.law` can be given as `c.target`. SciPy has no frozen mixtures."""
    return c.law in SINGLE or c.target not in ("frozen", "text")


def target_of(c, rng):
    """The law of ``c.scale * (c.shift + z)``, for z from `c.law`, in the form `c.target`."""
    law, loc, scale = LAWS[c.law], c.scale * c.shift, c.scale
    support = tuple(loc + scale * end for end in law.support)

    def logpdf(x):
        return law.logpdf((x - loc) / scale)

    match c.target:
        case "frozen":
            return getattr(stats, law.name)(*law.shapes, loc=loc, scale=scale)
        case "text":
            return f"{law.name}({', '.join(map(repr, [*law.shapes, loc, scale]))})"
        case "cdf":
            return lambda x: law.cdf((x - loc) / scale)
        case "pdf":
            return mcv.Density(pdf=lambda x: 7 * np.exp(logpdf(x)), support=support)
        case "logpdf":
            return mcv.Density(logpdf=lambda x: logpdf(x) - 1000, support=support)
        case "logpdf with modes":
            modes = [loc + scale * mode for mode in law.modes]
            return mcv.Density(logpdf=logpdf, support=support, modes=modes)
        case "sampler":
            return lambda rng, n: loc + scale * law.draw(rng, n)
    return loc + scale * law.draw(rng, TRUSTED_DRAWS)


def correlation(dim, rho):
    """The matrix with rho^|i - j| in row i and column j."""
    return rho ** np.abs(np.subtract.outer(range(dim), range(dim)))


def normal_target(c):
    """The law of ``c.scale * (c.shift + z)``, for normal z with `correlation`, as `c.target`."""
    matrix, mean = correlation(c.dim, c.rho), np.full(c.dim, c.scale * c.shift, float)
    precision, root = np.linalg.inv(matrix), np.linalg.cholesky(matrix)

    def logpdf(x):
        z = (np.asarray(x) - mean) / c.scale
        return -((z @ precision) * z).sum(axis=-1) / 2

    if c.target == "logpdf":
        return mcv.Density(logpdf=logpdf, dim=c.dim)
    if c.target == "sampler":
        return lambda rng, n: mean + c.scale * rng.standard_normal((n, c.dim)) @ root.T
    return stats.multivariate_normal(mean, c.scale**2 * matrix)
