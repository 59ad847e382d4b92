"""Correct estimators. Where the law of the result is known, it is drawn directly, to save time."""

import math
from functools import partial

import numpy as np

import mcverify as mcv
from mcverify.reference.estimation import problems

from . import Case

E, PI = math.e - 1, math.pi


def _case(name: str, subject, truth, runs: int, draws: int | None, **settings) -> Case:
    run = partial(mcv.check_estimator, subject, truth, draws=draws, **settings)
    return Case(f"{name}, {f'{draws:,}' if draws else 'default'} draws", run, runs)


def _share(p, scale, n, rng):
    hit = rng.binomial(n, p) / n
    return scale * hit, scale * math.sqrt(hit * (1 - hit) / n)


def _buffon(n, rng):
    return np.divide(2 * n, rng.binomial(n, 2 / PI))


def _rare_losses(n, rng):
    losses = rng.exponential(size=rng.binomial(n, 1e-4))
    mean = losses.sum() / n
    return mean, math.sqrt((losses @ losses / n - mean**2) / (n - 1))


def _chain_mean(n, rng):
    """An autoregression with a time constant of 200 steps, started 3 deviations out."""
    x = n / 200
    return 1 - 3 * math.expm1(-x) / x + rng.normal() * math.sqrt(2 * (x + math.expm1(-x))) / x


def _stratified(n, rng):
    return np.exp((np.arange(n) + rng.random(n)) / n).mean()


def _shifted_lattice(n, rng):
    return np.exp((np.arange(n) + rng.random()) / n).mean()


def _zero_variance(n, rng):
    return problems.singular_importance(n, 0.5, rng)


def _reseeding(alpha: float, rng: int) -> mcv.Result:
    def subject(n):
        return problems.exp_crude(n, np.random.default_rng(rng))

    return mcv.check_estimator(subject, E, stderr=True, draws=2**18, alpha=alpha, rng=rng)


_DARTS = {"variance": PI * (4 - PI), "bounds": (0, 4), "stderr": True}
_RARE = {"variance": 1e-5, "bounds": (0, 1), "stderr": True, "tolerance": 1}
_GAIN = {"baseline": problems.exp_crude, "reduction": 30.93, "stderr": True}
_TAIL = {"variance": 3.59648e-30, "stderr": True}

CASES = [
    _case("darts, with every claim", partial(_share, PI / 4, 4), PI, 200, 2**18, **_DARTS),
    _case("darts", partial(_share, PI / 4, 4), PI, 150, None, **_DARTS),
    _case("Buffon's needle", _buffon, PI, 200, 2**18, variance=5.633534),
    _case(
        "self-normalised weights",
        partial(problems.gamma_mean, shape=3.5),
        3.5,
        150,
        2**18,
        stderr=True,
    ),
    _case("a slow chain with its burn-in", _chain_mean, 1, 200, None),
    _case("stratified", _stratified, E, 200, 2**18, rate=1.5),
    _case("shifted lattice", _shifted_lattice, E, 200, 2**18, rate=1),
    _case("zero variance", _zero_variance, 2, 100, 2**16, variance=0),
    _case("P(Z > 8) by importance", problems.normal_tail, 6.220960574e-16, 150, 2**18, **_TAIL),
    _case("a chance of 1e-5", partial(_share, 1e-5, 1), 1e-5, 200, None, **_RARE),
    _case("rare skewed losses", _rare_losses, 1e-4, 100, None, variance=2e-4, stderr=True),
    _case(
        "antithetic against crude", problems.exp_antithetic_at_equal_cost, E, 150, 2**18, **_GAIN
    ),
    Case("a seed fixed inside, 262,144 draws", _reseeding, 600),
]
