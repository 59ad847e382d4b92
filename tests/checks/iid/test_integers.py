"""Whole numbers stay exact, and a wide law's draws must use all of it."""

import random

import numpy as np
import pytest
from scipy import stats

from mcverify import Permutations, check_sampler

HUGE, WIDE = 3 * 10**17, 10**9


def failed(subject, target, draws=2**16):
    result = check_sampler(subject, target, rng=1, draws=draws)
    assert result.verdict in ("pass", "fail"), result
    return {check.name for check in result.checks if check.verdict == "fail"}


def near_huge(rng, n):
    return HUGE + rng.integers(20, size=n)


HUGE_TARGETS = {
    "randint": stats.randint(HUGE, HUGE + 20),
    "loc": stats.randint(0, 20, loc=HUGE),
    "table": dict.fromkeys(range(HUGE, HUGE + 20), 1),
    "trusted sampler": near_huge,
    "trusted sample": near_huge(np.random.default_rng(5), 20_000),
}


@pytest.mark.parametrize("form", HUGE_TARGETS)
def test_huge_neighbours_are_told_apart(form):
    target = HUGE_TARGETS[form]
    assert not failed(near_huge, target, 2**13)
    assert not failed(near_huge(np.random.default_rng(2), 5000), target)
    assert failed(lambda n: np.full(n, HUGE), target)
    assert failed(lambda rng, n: near_huge(rng, n) + 1, target)


def test_integers_beyond_64_bits_are_exact_and_shown_in_full():
    target = dict.fromkeys(range(10**30, 10**30 + 6), 1)
    assert not failed(lambda: 10**30 + random.randrange(6), target, 2**12)
    assert f"{10**30 + 6:,}" in repr(check_sampler(lambda: 10**30 + random.randint(0, 6), target))


def test_a_cdf_that_overflows_is_no_evidence():
    target = stats.randint(-(2**63), 2**63 - 1)
    result = check_sampler(lambda rng, n: rng.integers(-(2**63), 2**63 - 1, n), target, rng=1)
    assert result.verdict == "inconclusive"


WIDE_TARGETS = {
    "scipy": stats.randint(0, WIDE),
    "cdf": lambda x: np.clip((np.floor(x) + 1) / WIDE, 0, 1),
    "trusted": lambda rng, n: rng.integers(WIDE, size=n),
}


@pytest.mark.slow
@pytest.mark.parametrize("form", WIDE_TARGETS)
def test_a_wide_law_must_use_its_bits(form):
    target = WIDE_TARGETS[form]
    assert not failed(lambda rng, n: rng.integers(WIDE, size=n), target)
    assert "collisions" in failed(lambda rng, n: rng.integers(2**21, size=n) * WIDE >> 21, target)
    assert "low-bits" in failed(lambda rng, n: 13 * rng.integers(WIDE // 13, size=n) + 5, target)
    assert "low-bits" in failed(
        lambda rng, n: rng.integers(WIDE, size=n) | (rng.random(n) < 0.5), target
    )


def pooled(draw, size):
    pool = draw(np.random.default_rng(9), size)
    return lambda rng, n: pool[rng.integers(size, size=n)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("draw", "target"),
    [
        (lambda rng, n: rng.random((n, 20)).argsort(axis=1), Permutations(20)),
        (lambda rng, n: rng.poisson(50, (n, 8)), ["poisson(50)"] * 8),
        (lambda rng, n: rng.normal(size=(n, 3)), stats.multivariate_normal(np.zeros(3))),
    ],
)
def test_whole_rows_from_a_pool_fail(draw, target):
    assert not failed(draw, target)
    assert "collisions" in failed(pooled(draw, 2**17), target)


def test_a_pool_of_reals_is_a_warning_against_trusted_draws():
    def draw(rng, n):
        return rng.normal(size=n)

    assert not check_sampler(draw, draw, rng=1, draws=2**16).warnings
    assert check_sampler(pooled(draw, 2**20), draw, rng=1, draws=2**16).warnings
