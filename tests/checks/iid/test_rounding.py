"""Draws that are right to a millionth of the law's scale pass. Larger errors do not."""

import numpy as np
import pytest
from scipy import special, stats

from mcverify import check_sampler

DRAWS = 2**17
TO_ZERO = stats.beta(3, 0.15, loc=-7, scale=7)


def by_bisection(law, within):
    def draw(rng, n):
        exact = law.rvs(n, random_state=rng)
        return (np.floor(exact / within) + 0.5) * within

    return draw


def bfloat16(x):
    return ((x.astype("f4").view("u4") + 0x8000) & 0xFFFF0000).view("f4")


def simplex_in_single(rng, n):
    parts = rng.standard_exponential((60, n), "f4")
    return (parts / parts.sum(axis=0)).T


def with_constant(noise):
    def draw(rng, n):
        x = rng.normal(size=n)
        return np.c_[x, (x + 3) / 3 * 3 - x if noise else np.full(n, 3.0), noise * 1e-16 * x]

    return draw


RIGHT = {
    "a pole at 0 reached by cancellation": (TO_ZERO.rvs, TO_ZERO),
    "an atom that cancels to almost 0": (
        lambda rng, n: 0.9 + 0.7 * np.maximum(rng.normal(size=n), -0.9 / 0.7),
        lambda x: np.where(x >= 0, special.ndtr((x - 0.9) / 0.7), 0),
    ),
    "sines against whole numbers": (
        lambda rng, n: np.sin(rng.integers(4, size=n) * np.pi / 2),
        {-1: 1, 0: 2, 1: 1},
    ),
    "tenths that add up to whole numbers": (
        lambda rng, n: rng.poisson(9, n) * 0.1 * 10,
        stats.poisson(9),
    ),
    "tenths in single precision": (
        lambda rng, n: rng.poisson(300, n).astype("f4") * np.float32(0.1) * 10,
        stats.poisson(300),
    ),
    "a pole that is shifted and shifted back": (
        lambda rng, n: (rng.gamma(0.01, size=n) + 2) - 2,
        "gamma(0.01)",
    ),
    "single precision, scaled in double": (
        lambda rng, n: rng.standard_gamma(0.02, n, "f4").astype(float) * 1.7,
        stats.gamma(0.02, scale=1.7),
    ),
    "single precision far from 0, scaled in double": (
        lambda rng, n: rng.normal(500, 1, n).astype("f4").astype(float) * 1.1,
        stats.norm(550, 1.1),
    ),
    "a search that stops early, at a pole": (by_bisection(stats.gamma(0.2), 1e-9), "gamma(0.2)"),
    "the same against trusted draws": (
        by_bisection(stats.gamma(0.2), 1e-9),
        lambda rng, n: rng.gamma(0.2, size=n),
    ),
    "a long sum in single precision": (simplex_in_single, stats.dirichlet(np.ones(60))),
    "constants with noise against exact ones": (with_constant(True), with_constant(False)),
    "exact constants against noisy ones": (with_constant(False), with_constant(True)),
    "float16": (lambda rng, n: rng.normal(size=n).astype("f2"), "norm"),
    "float16 held in doubles": (
        lambda rng, n: rng.exponential(size=n).astype("f2").astype(float),
        "expon",
    ),
    "float16 on an even grid": (
        lambda rng, n: (rng.integers(2**11, size=n) / 2**11).astype("f2"),
        "uniform",
    ),
    "bfloat16": (lambda rng, n: bfloat16(rng.normal(size=n)), "norm"),
    "bfloat16 within one binade": (lambda rng, n: bfloat16(1 + rng.random(n)), "uniform(1)"),
    "bfloat16 against trusted draws": (
        lambda rng, n: bfloat16(rng.normal(size=n)),
        lambda rng, n: rng.normal(size=n),
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", RIGHT)
def test_a_right_form_passes(name):
    result = check_sampler(*RIGHT[name], rng=1, draws=DRAWS)
    assert result, result


@pytest.mark.parametrize(
    ("subject", "target"),
    [
        (lambda rng, n: rng.exponential(size=n) - 1e-3, "expon"),
        (by_bisection(stats.gamma(0.2), 1e-4), "gamma(0.2)"),
        (lambda rng, n: rng.poisson(9, n) + 1e-4, "poisson(9)"),
        (lambda rng, n: rng.normal(1e9 + 0.1, 1, n), "norm(1e9)"),
        (lambda rng, n: rng.normal(1e9, 1.1, n), lambda rng, n: rng.normal(1e9, 1, n)),
        (lambda rng, n: rng.normal(0, 1.1e-20, n), "norm(0, 1e-20)"),
        (lambda rng, n: bfloat16(rng.normal(0, 1.2, n)), "norm"),
        (lambda rng, n: rng.integers(256, size=n) / 256, "uniform"),
        (lambda rng, n: rng.gamma(0.012, size=n), "gamma(0.01)"),
    ],
)
def test_an_error_beyond_the_tolerance_fails(subject, target):
    assert check_sampler(subject, target, rng=1, draws=DRAWS).verdict == "fail"


@pytest.mark.parametrize(
    "subject",
    [
        lambda rng, n: rng.gamma(0.2, size=n).clip(1e-9),
        lambda rng, n: rng.gamma(0.2, size=n) - 1e-9,
    ],
)
def test_what_the_tolerance_excuses_is_a_warning(subject):
    result = check_sampler(subject, "gamma(0.2)", rng=1, draws=DRAWS)
    assert result
    assert any("within the tolerance" in warning for warning in result.warnings)


def test_digits_that_are_cut_off_do_not_fail_against_trusted_draws():
    def uniform(rng, n):
        return rng.random(n)

    cut = (np.random.default_rng(1).random(DRAWS, "f4").view("u4") & 0xFFFF0000).view("f4")
    assert check_sampler(cut, uniform, rng=1).verdict == "inconclusive"
    assert check_sampler(bfloat16(cut**1.1), uniform, rng=1).verdict == "fail"


def test_an_inferred_rounding_is_listed_as_assumed():
    draws = np.random.default_rng(1).normal(size=5000)
    assert check_sampler(draws, "norm", rng=1).assumed == ()
    (assumed,) = check_sampler(draws.round(4), "norm", rng=1).assumed
    assert "rounded to 4 decimals" in assumed
