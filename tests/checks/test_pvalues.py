"""On correct code, each check's own p-value is at most t with a chance of at most t.

A false-alarm rate cannot show that: the union bound leaves so much room that p-values ten times
too small would still pass. Here p-values three times too small fail, for every check.
"""

import functools
import math
from collections import defaultdict

import numpy as np
import pytest
from scipy import signal, stats

import mcverify as mcv
from mcverify.checks import KINDS, get_kind
from mcverify.reference.estimation import crude, problems
from mcverify.reference.processes import markov, walks

RUNS = 24
LEVELS = (0.01, 0.1, 1 / 3, 0.6)
# Some 300 counts are tested, so valid p-values would fail here for one set of seeds in 300.
SIGNIFICANCE = 1e-5
MATRIX = [[0.6, 0.3, 0.1], [0.1, 0.5, 0.4], [0.5, 0.2, 0.3]]


def rejection(rng, n):
    return np.sqrt(rng.random(n)), int(rng.geometric(0.5, n).sum())


def darts(n, rng):
    hit = rng.binomial(n, math.pi / 4) / n
    return 4 * hit, 4 * math.sqrt(hit * (1 - hit) / n)


def autoregression(n, rng):
    return signal.lfilter([0.8], [1, -0.6], rng.standard_normal(n))


def case(subject, *target, **settings):
    return subject, target, settings


SUBJECTS = {
    "sampler": [
        case(rejection, "beta(2, 1)", acceptance=0.5, draws=2**16),
        case(lambda rng, n: rng.integers(10**9, size=n), "randint(0, 10**9)", draws=2**10),
        case(lambda rng, n: rng.random((n, 6)), lambda rng, n: rng.random((n, 6)), draws=2**9),
    ],
    "generator": [case(lambda n, seed: np.random.default_rng(seed).random(n), draws=2**16)],
    "estimator": [
        case(darts, math.pi, variance=2.696766, bounds=(0, 4), stderr=True, draws=2**18),
        case(
            lambda n, rng: np.exp((np.arange(n) + rng.random(n)) / n).mean(),
            math.e - 1,
            baseline=problems.exp_crude,
            reduction=2,
            draws=2**16,
        ),
    ],
    "integrator": [case(crude.integrate, stderr=True, draws=2**18)],
    "kernel": [
        case(
            lambda x, rng: 0.6 * x + 0.8 * rng.standard_normal(x.shape),
            "norm",
            reversible=True,
            draws=2**12,
        ),
        case(
            lambda theta, y, rng: rng.normal(y / 2, 0.5**0.5),
            "norm",
            draws=2**12,
            simulate=lambda theta, rng: theta + rng.standard_normal(),
            loglikelihood=lambda theta, y: -((y - theta) ** 2) / 2,
        ),
    ],
    "chain": [
        case(autoregression, "norm", draws=2**13),
        case(
            lambda n, rng: rng.standard_normal((n, 5)),
            mcv.Density(logpdf=lambda x: -np.sum(x * x, axis=-1) / 2, dim=5),
            draws=2**12,
        ),
    ],
    "process": [
        case(lambda n, rng: walks.lattice_walk(n, 2, rng), mcv.RandomWalk(dim=2), draws=2**12),
        case(
            lambda n, rng: walks.isotropic_walk(n, 2, 1, rng),
            mcv.RandomWalk(dim=2, lattice=False),
            draws=2**10,
        ),
        case(
            lambda n, rng: markov.markov_chain(n, MATRIX, 1, rng),
            mcv.MarkovChain(MATRIX, start=1),
            draws=2**12,
        ),
    ],
}
# An lcg is judged by arithmetic alone.
STATISTICAL = [kind for kind in KINDS if any(check.weight for check in get_kind(kind).checks)]


def is_too_small(pvalues):
    counts = [np.count_nonzero(np.array(pvalues) <= level) for level in LEVELS]
    return stats.binom.sf(np.array(counts) - 1, len(pvalues), LEVELS).min() < SIGNIFICANCE


def pvalues_of(kind):
    """By subject and check."""
    found = defaultdict(list)
    for index, (subject, target, settings) in enumerate(SUBJECTS[kind]):
        run = functools.partial(getattr(mcv, f"check_{kind}"), subject, *target, **settings)
        for seed in range(RUNS):
            for check in run(rng=seed).checks:
                if check.pvalue is not None:
                    found[index, check.name].append(check.pvalue)
    return found


@pytest.mark.slow
@pytest.mark.parametrize("kind", STATISTICAL)
def test_each_checks_pvalues_are_valid(kind):
    found = pvalues_of(kind)
    assert [name for name, pvalues in found.items() if is_too_small(pvalues)] == []

    sensitive = {name for (_, name), p in found.items() if is_too_small(np.divide(p, 3))}
    own = {c.name for c in get_kind(kind).checks if c.weight and not c.warns}
    assert own - sensitive <= TESTED_ELSEWHERE.get(kind, set())


# These are the same files, tested under the kind that owns them.
TESTED_ELSEWHERE = {
    "kernel": {*get_kind("sampler").check_names, *get_kind("chain").check_names},
    "integrator": {"normality"},
}
