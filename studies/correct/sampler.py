"""Correct samplers, on few draws so that thousands of seeds are affordable."""

from functools import partial

import numpy as np
from scipy import stats

import mcverify as mcv

from . import Case

COVARIANCE = [[1, 0.6], [0.6, 2]]


def _case(name: str, subject, target, runs: int, draws: int = 4096, **settings) -> Case:
    run = partial(mcv.check_sampler, subject, target, draws=draws, **settings)
    return Case(f"{name}, {draws:,} draws", run, runs)


def _saved(alpha: float, rng: int) -> mcv.Result:
    draws = np.random.default_rng([rng, 1]).standard_normal(4096)
    return mcv.check_sampler(draws, stats.norm(), alpha=alpha, rng=rng)


def _rejection(rng, n):
    return np.sqrt(rng.random(n)), int(rng.geometric(0.5, n).sum())


def _inverse_on_a_grid(rng, n):
    return -np.log1p(-rng.integers(0, 10**6, n) / 1e6)


CASES = [
    _case("gamma(0.3)", lambda rng, n: rng.gamma(0.3, size=n), stats.gamma(0.3), 2000),
    _case("Poisson(12)", lambda rng, n: rng.poisson(12, n), stats.poisson(12), 2000),
    _case("float32 normal", lambda rng, n: rng.standard_normal(n, "f4"), stats.norm(), 2000),
    _case(
        "bivariate normal",
        lambda rng, n: rng.multivariate_normal([0, 1], COVARIANCE, n, method="cholesky"),
        stats.multivariate_normal([0, 1], COVARIANCE),
        2000,
        draws=512,
    ),
    _case("two-sample", lambda rng, n: rng.normal(size=n), lambda n: np.random.randn(n), 2000),
    Case("a saved array, all of alpha in one look, 4,096 draws", _saved, 2000),
    _case(
        "a density and an acceptance rate",
        _rejection,
        mcv.Density(lambda x: x, (0, 1)),
        300,
        acceptance=0.5,
    ),
    _case("grid k/10^6", lambda rng, n: rng.integers(0, 10**6, n) / 1e6, "uniform", 200, 2**17),
    _case("inverse CDF of k/10^6", _inverse_on_a_grid, "expon", 200, 2**18),
    _case("40-bit integers", lambda rng, n: rng.integers(0, 2**40, n), "randint(0, 2**40)", 200),
    _case("normal", lambda rng, n: rng.standard_normal(n), stats.norm(), 100, 2**20),
]
