"""Correct kernels. Most take batches, so that thousands of runs are affordable."""

from functools import partial

import numpy as np
from scipy import stats

from mcverify import Density, Table, check_kernel
from mcverify.reference.mcmc import metropolis, problems

from . import Case

STEPS = 2**13
WEIGHTS = [4, 1, 3, 6, 2, 5]
PAIR = stats.multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]])


def _walk(scale):
    return lambda x, logpdf, rng: metropolis.metropolis_step(x, logpdf, scale, rng)


def _posterior(theta, y, rng):
    return rng.normal(y / 2, np.sqrt(0.5))


def _case(name, step, target, runs, **settings):
    settings = {"draws": STEPS, "reversible": True} | settings
    return Case(name, partial(check_kernel, step, target, **settings), runs)


CASES = [
    _case("Metropolis on a normal", _walk(2.4), stats.norm(), 300),
    _case("the same, 262,144 steps", _walk(2.4), stats.norm(), 50, draws=2**18),
    _case("short steps on a Cauchy", _walk(1.0), stats.cauchy(), 100, draws=2**15),
    _case("Hastings on gamma(0.8)", partial(problems.gamma_step, a=0.8), stats.gamma(0.8), 150),
    _case("a bounded density", problems.bounded_step, Density(lambda x: 1 + x**2, (-1, 1)), 100),
    _case("six states", partial(problems.finite_step, weights=WEIGHTS), Table(WEIGHTS), 250),
    _case("systematic Gibbs", partial(problems.gibbs_sweep, rho=0.8), PAIR, 100, reversible=False),
    _case("random-scan Gibbs", partial(problems.gibbs_update, rho=0.8), PAIR, 100),
    _case(
        "a posterior, from its prior",
        _posterior,
        stats.norm(),
        100,
        simulate=lambda theta, rng: theta + rng.standard_normal(),
        loglikelihood=lambda theta, y: -((y - theta) ** 2) / 2,
    ),
]
