"""A density's mass is found without the subject, and a target that hangs is no evidence."""

import time

import numpy as np
import pytest
from scipy import stats

from mcverify import Density, InputError, check_sampler
from mcverify.targets import timeout
from mcverify.targets.resolve import as_law


def bell(x, mean=0.0, sd=1.0):
    return np.exp(-(((x - mean) / sd) ** 2) / 2) / sd


def squares(x):
    return (x * x).sum(axis=-1)


def mixture(weight, mean, sd):
    def draw(rng, n):
        return np.where(rng.random(n) < weight, rng.normal(mean, sd, n), rng.normal(size=n))

    return draw, lambda x: (1 - weight) * bell(x) + weight * bell(x, mean, sd)


@pytest.mark.parametrize(("mean", "sd"), [(-7000, 1), (300, 0.01), (2e7, 500), (4, 1e-3)])
def test_a_far_or_narrow_peak_is_found(mean, sd):
    law = as_law(Density(mixture(0.25, mean, sd)[1]))
    ends = np.array([mean - 8 * sd, mean + 8 * sd])
    expected = 0.25 + 0.75 * np.diff(stats.norm.cdf(ends))
    assert np.diff(law.cdf(ends)) == pytest.approx(expected, abs=1e-5)


def test_a_histogram_with_many_bins_is_integrated():
    heights = np.random.default_rng(0).integers(0, 4, 3000)
    law = as_law(Density(lambda x: heights[np.minimum(x.astype(int), 2999)], (0, 3000)))
    error = np.abs(law.cdf(np.arange(1.0, 3001)) - np.cumsum(heights) / heights.sum()).max()
    assert error <= law.absolute_error + 1e-5 < 1e-4


def test_a_peak_that_the_search_misses_can_be_named():
    pdf = mixture(0.5, 777777.7, 1e-3)[1]
    missed = check_sampler(lambda rng, n: rng.normal(size=n), Density(pdf), rng=1, draws=2**12)
    assert "sought from" in missed.assumed[0]
    assert "modes" in missed.assumed[0]
    named = Density(pdf, modes=[777777.7])
    assert check_sampler(lambda rng, n: rng.normal(size=n), named, rng=1).verdict == "fail"


def test_draws_in_a_peak_that_the_search_missed_are_not_blamed():
    draw, pdf = mixture(2e-4, 777777.7, 1e-3)
    assert check_sampler(draw, Density(pdf), rng=1, draws=2**17)
    too_often = mixture(2e-3, 777777.7, 1e-3)[0]
    assert check_sampler(too_often, Density(pdf), rng=1, draws=2**17).verdict == "fail"


@pytest.mark.slow
@pytest.mark.parametrize(
    "target",
    [
        Density(logpdf=lambda x: np.logaddexp(-squares(x) / 2, -squares(x - 3000) / 2), dim=2),
        Density(lambda x: np.exp(-squares(x) / 2) + np.exp(-squares(x - 90) / 2), dim=2),
        Density(
            lambda x: np.exp(-squares(x) / 2) + np.exp(-squares(x - 1e5) / 2),
            dim=3,
            modes=[[1e5] * 3],
        ),
    ],
)
def test_a_far_mode_of_vectors_is_drawn_from(target):
    x = as_law(target).sample(np.random.default_rng(0), 10_000)
    assert np.mean(x[:, 0] > 20) == pytest.approx(0.5, abs=0.025)


@pytest.mark.parametrize(("dim", "modes"), [(1, [5]), (1, "x"), (2, [0.5]), (2, [[0, np.nan]])])
def test_modes_must_be_points_of_the_support(dim, modes):
    with pytest.raises(InputError, match="modes must be"):
        Density(bell, (0, 1), dim=dim, modes=modes)


def endless(x):
    while True:
        time.sleep(0.01)


@pytest.mark.parametrize(
    "target",
    ["hypergeom(3 * 2**47, 2**48, 12)", endless, Density(endless), lambda n: endless(n)],
    ids=["compiled", "cdf", "density", "trusted sampler"],
)
def test_a_target_that_hangs_is_inconclusive(target, monkeypatch):
    monkeypatch.setattr(timeout, "LEAST_SECONDS", 0.3)
    result = check_sampler(lambda rng, n: rng.binomial(12, 2 / 3, n), target, rng=1, timeout=0.3)
    assert result.verdict == "inconclusive"
    assert "target's own code did not return" in result.checks[-1].message
