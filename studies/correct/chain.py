"""Correct chains, from quick to hopelessly slow. Those that are slow or stuck are undecided."""

import math
from functools import partial

import numpy as np
from scipy import stats
from scipy.signal import lfilter

from mcverify import Density, check_chain
from mcverify.reference.mcmc.metropolis import metropolis_chain

from . import Case


def _autoregression(rho, shape, rng):
    """It starts at the mode, as chains often do."""
    return lfilter([math.sqrt(1 - rho**2)], [1, -rho], rng.standard_normal(shape), axis=0)


def _metropolis(logpdf, start, scale, rng):
    return metropolis_chain(logpdf, start, 20_000, scale, rng)


def _light_tailed_proposal(rng):
    """An independence sampler that seldom reaches the tails, and then sticks there."""
    x, chain = 0.0, []
    for y, u in zip(rng.normal(0, 0.6, 20_000).tolist(), rng.random(20_000).tolist(), strict=True):
        x = y if math.log(1 - u) < (y * y - x * x) * (1 / 0.36 - 1) / 2 else x
        chain.append(x)
    return chain


def _two_modes(x):
    return -((abs(x) - 4) ** 2) / 2


def _saved(name, make, target, runs):
    """A saved chain gets one look at the whole of alpha, which is the hardest case."""

    def run(alpha, rng):
        return check_chain(make(np.random.default_rng([rng, 1])), target, alpha=alpha, rng=rng)

    return Case(name, run, runs)


NORMAL, FIVE = stats.norm(), stats.multivariate_normal(np.zeros(5))
CASES = [
    _saved("autocorrelation 0.3", partial(_autoregression, 0.3, 4000), NORMAL, 600),
    _saved("autocorrelation 0.99", partial(_autoregression, 0.99, (50_000, 4)), NORMAL, 200),
    _saved("the same, barely testable", partial(_autoregression, 0.99, 110_000), NORMAL, 150),
    _saved(
        "Metropolis from afar", partial(_metropolis, lambda x: -x * x / 2, 300.0, 1.0), NORMAL, 300
    ),
    _saved(
        "Metropolis on a Cauchy",
        partial(_metropolis, lambda x: -math.log1p(x * x), 0.0, 5.0),
        stats.cauchy(),
        300,
    ),
    _saved("a proposal with too light tails", _light_tailed_proposal, NORMAL, 300),
    _saved(
        "two modes", partial(_metropolis, _two_modes, 4.0, 2.0), Density(logpdf=_two_modes), 150
    ),
    _saved("five dimensions", partial(_autoregression, 0.8, (6000, 5)), FIVE, 100),
    _saved(
        "eight dimensions, by Stein's identity",
        partial(_autoregression, 0.8, (6000, 8)),
        Density(logpdf=lambda x: -np.sum(x * x, axis=-1) / 2, dim=8),
        200,
    ),
    Case(
        "a function, in three stages",
        partial(check_chain, lambda n, rng: _autoregression(0.9, n, rng), NORMAL, draws=2**16),
        150,
    ),
]
