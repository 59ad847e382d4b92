"""A seed that is taken must be used, unless the method has no use for one."""

import functools
import itertools
import math
import random

import numpy as np
import pytest
from scipy.stats import qmc

import mcverify as mcv

E = math.e - 1
TABLE = np.random.default_rng(0).random(2**16)


def crude(n, rng):
    return np.exp(rng.random(n)).mean()


def rare(n, rng):
    return rng.binomial(n, 2e-4) / n


def in_ball(n, dim):
    m = round(n ** (1 / dim))
    squares = functools.reduce(np.add.outer, [((np.arange(m) + 0.5) / m) ** 2] * dim)
    return 2**dim * np.mean(squares < 1)


def from_clock():
    ticks = itertools.count()
    return lambda n, seed: crude(n, np.random.default_rng([next(ticks) // 20, n]))


def with_cache():
    cache = {}

    def subject(n, seed):
        rng = np.random.default_rng(seed)
        if n not in cache:
            cache[n] = rng.random()
        return crude(n, rng)

    return subject


def only_seeds(n, seed):
    for make in (np.random.seed, np.random.default_rng, np.random.RandomState, random.Random):
        make(seed)
    return np.exp(TABLE[:n]).mean()


def check(subject, truth, **settings):
    result = mcv.check_estimator(subject, truth, **{"draws": 2**18, "rng": 1, **settings})
    return result, {c.name: c.verdict for c in result.checks}.get("reproducibility")


IGNORED = {
    "fresh entropy": (lambda n, seed: crude(n, np.random.default_rng()), E),
    "np.random": (lambda n, seed: crude(n, np.random), E),
    "random": (lambda n, seed: E + random.gauss(0, n**-0.5), E),
    "fixed inside": (lambda n, seed: crude(n, np.random.default_rng(42)), E),
    "fixed, by counts": (lambda n, seed: np.mean(np.random.RandomState(0).rand(n) < 0.3), 0.3),
    "the clock": (from_clock(), E),
    "fixed, in Python": (lambda n, seed: E + random.Random(n).gauss(0, n**-0.5), E),
    "fixed, globally": (lambda n, seed: np.random.seed(0) or crude(n, np.random), E),
    "a rare event": (lambda n, seed: rare(n, np.random), 2e-4),
    "a tiny spread": (lambda n, seed: 1 + 1e-7 * np.random.normal() / n**0.5, 1),
}
RIGHT = {
    "used": (lambda n, seed: crude(n, np.random.default_rng(seed)), E),
    "used for np.random": (lambda n, seed: np.random.seed(seed) or crude(n, np.random), E),
    "a rare event": (lambda n, seed: rare(n, np.random.default_rng(seed)), 2e-4),
    "a cache": (with_cache(), E),
    "points from a table": (lambda n, seed: np.exp(TABLE[:n]).mean(), E),
    "generators that are only seeded": (only_seeds, E),
    "exact": (lambda n, seed: E, E),
    "midpoints": (lambda n, seed: np.exp((np.arange(n) + 0.5) / n).mean(), E),
    "a grid on a disc": (lambda n, seed: in_ball(n, 2), math.pi),
    "a grid on a ball": (lambda n, seed: in_ball(n, 4), math.pi**2 / 2),
    "Halton points": (lambda n, seed: np.exp(qmc.Halton(1, scramble=False).random(n)).mean(), E),
}


@pytest.mark.parametrize("name", IGNORED)
def test_an_ignored_seed_fails(name):
    assert check(*IGNORED[name])[1] == "fail"


@pytest.mark.parametrize("fixed", range(5))
def test_a_fixed_seed_shows_on_the_smallest_budget(fixed):
    assert (
        check(lambda n, seed: crude(n, np.random.default_rng(fixed)), E, draws=2**15)[1] == "fail"
    )


@pytest.mark.parametrize("name", RIGHT)
def test_a_seed_that_is_used_or_needless_passes(name):
    result, verdict = check(*RIGHT[name])
    assert verdict == "pass"
    assert result.verdict != "fail"


@pytest.mark.parametrize(("seeded", "verdict"), [(True, "pass"), (False, "fail")])
def test_one_coin_toss_a_call_does_not_agree_by_luck(seeded, verdict):
    def toss(seed):
        return float(np.random.default_rng(seed if seeded else None).random() < 0.1)

    assert check(toss, 0.1, draws=1000)[1] == verdict


def test_a_difference_by_rounding_is_a_note():
    def threaded(n, seed):
        return crude(n, np.random.default_rng(seed)) * (1 + 1e-15 * random.random())

    result, verdict = check(threaded, E)
    assert verdict == "pass"
    assert "up to rounding" in result.notes[0]


@pytest.mark.parametrize(
    "subject",
    [
        lambda n: crude(n, np.random.default_rng(42)),
        lambda n, rng: crude(n, np.random.default_rng(42)),
        IGNORED["fixed inside"][0],
    ],
)
def test_copies_get_one_warning(subject):
    (warning,) = check(subject, E)[0].warnings
    assert "seed is fixed" in warning


def test_the_seed_of_a_baseline_is_not_judged():
    assert check(crude, E, baseline=IGNORED["np.random"][0], draws=2**17)[0]
