"""A guess about modes, walls, zeros or rounding neither convicts a chain nor acquits it."""

import numpy as np
import pytest
from scipy import special, stats
from scipy.signal import lfilter

from mcverify import Density, check_chain

N = 20_000


def normals(*shape, rho=0.5):
    noise = np.random.default_rng(0).standard_normal(shape)
    return lfilter([(1 - rho**2) ** 0.5], [1, -rho], noise, axis=0)


def bare(dim):
    return Density(logpdf=lambda x: -np.sum(x * x, axis=-1) / 2, dim=dim)


def standard(dim):
    return stats.multivariate_normal(np.zeros(dim))


def verdict_of(result, name):
    return next(check.verdict for check in result.checks if check.name == name)


def on_a_wave(z, lift=0.0):
    """Two waves, one above the other, overlap in every statistic."""
    x = z.copy()
    x[:, 1] = np.sin(3 * z[:, 0]) + 0.03 * z[:, 1] + lift
    return x


def waves(dim):
    def logpdf(x):
        gap = x[..., 1] - np.sin(3 * x[..., 0])
        rest = np.sum(x * x, axis=-1) - x[..., 1] ** 2
        return np.logaddexp(-(gap**2) / 0.0018, -((gap - 0.6) ** 2) / 0.0018) - rest / 2

    def sampler(n, rng):
        return on_a_wave(rng.standard_normal((n, dim)), 0.6 * rng.integers(2, size=n))

    return Density(logpdf=logpdf, dim=dim), sampler


@pytest.mark.slow
@pytest.mark.parametrize(("dim", "has_density"), [(2, True), (5, False)])
def test_a_chain_stuck_in_a_curved_mode_fails_only_if_it_is_wrong_there(dim, has_density):
    density, sampler = waves(dim)
    given = {"target": density, "sampler": sampler} if has_density else {"target": sampler}
    z = normals(N, dim)
    assert check_chain(on_a_wave(z), rng=1, **given).verdict == "inconclusive"
    assert check_chain(on_a_wave(1.2 * z), rng=1, **given).verdict == "fail"


@pytest.mark.slow
def test_steins_shifts_do_not_reach_into_another_mode():
    assert check_chain(on_a_wave(normals(4 * N, 5)), waves(5)[0], rng=1).verdict != "fail"


def test_a_chain_on_the_even_numbers_is_stuck():
    counts = np.random.default_rng(0).poisson(400, 5 * N)
    assert check_chain(counts[counts % 2 == 0], "poisson(400)", rng=1).verdict == "inconclusive"


@pytest.mark.parametrize("law", [stats.vonmises(0.5), stats.vonmises_fisher([0, 0, 1], 2)])
def test_a_circle_or_a_sphere_has_no_wall(law):
    assert check_chain(law.rvs(N, random_state=0), law, rng=1)


@pytest.mark.slow
@pytest.mark.parametrize("target", [bare(12), standard(12)], ids=["density", "exact draws"])
def test_any_pair_of_many_coordinates_is_looked_at(target):
    x = normals(N, 12)
    x[:, 9] = 0.3 * x[:, 2] + 0.91**0.5 * x[:, 9]
    assert "x[2] and x[9]" in str(check_chain(x, target, rng=1).checks)


def cut_off(z, column, at):
    x = z.copy()
    x[:, column] = special.ndtri(special.ndtr(z[:, column]) * special.ndtr(at))
    return x


@pytest.mark.parametrize("target", [bare(7), standard(7)], ids=["density", "exact draws"])
def test_a_wall_in_any_coordinate_is_found(target):
    result = check_chain(cut_off(normals(N, 7), 4, 1.8), target, rng=1)
    assert verdict_of(result, "truncation") == "fail"
    assert "truncated" in result.diagnosis


@pytest.mark.parametrize(
    ("chain", "target"),
    [
        pytest.param(cut_off(normals(3000, 6), 2, 1.5), bare(6), id="short"),
        pytest.param(cut_off(normals(2 * N, 3), 2, 2.7), standard(3), id="far out"),
        pytest.param(np.minimum(normals(N, 6), [9, 9, 9, 2.3, 9, 9]), bare(6), id="clipped"),
        pytest.param((z := normals(N, 6))[(z * z).sum(axis=1) < 12], bare(6), id="ball"),
        pytest.param(
            cut_off(normals(N, 2), 1, 2.3), lambda n, rng: rng.normal(size=(n, 2)), id="sampler"
        ),
    ],
)
def test_a_chain_that_is_cut_off_does_not_pass(chain, target):
    assert not check_chain(chain, target, rng=1)


@pytest.mark.parametrize("digits", [2, 16])
def test_the_targets_own_walls_are_no_fault(digits):
    cube = Density(pdf=lambda x: np.ones(len(x)) if x.ndim > 1 else 1.0, support=[(0, 1)] * 6)
    assert check_chain(special.ndtr(normals(N, 6)).round(digits), cube, rng=1)


def test_a_narrow_gap_in_the_density_is_no_truncation():
    slit = Density(pdf=lambda x: 1.0 * (np.abs(x - 0.51) > 0.01), support=(0, 1))
    assert check_chain(special.ndtr(normals(N)) / 2, slit, rng=1).verdict == "inconclusive"


def test_a_proposal_with_light_tails_is_no_truncation():
    rng, x, chain = np.random.default_rng(0), 0.0, []
    for y, u in zip(rng.normal(0, 0.6, 10 * N).tolist(), np.log(rng.random(10 * N)), strict=True):
        chain.append(x := y if u < (y * y - x * x) * (1 / 0.36 - 1) / 2 else x)
    assert check_chain(chain, "norm()", rng=1).verdict != "fail"


def spike_and_slab(n, rng):
    return rng.normal(size=n) * (rng.random(n) < 0.5)


def test_zeros_at_the_end_may_be_a_stay_in_a_spike():
    chain = np.append(normals(3000), np.zeros(3000))
    assert check_chain(chain, spike_and_slab, rng=1).verdict == "inconclusive"
    assert "never filled" in check_chain(chain, stats.norm().cdf, rng=1).diagnosis


def count_and_size(n, rng):
    return np.c_[rng.binomial(3, 0.4, n), rng.normal(size=n)]


@pytest.mark.parametrize("target", [count_and_size, [stats.binom(3, 0.4), stats.norm()]])
def test_a_whole_coordinate_is_not_too_coarse(target):
    chain = count_and_size(N, np.random.default_rng(5))
    assert check_chain(chain, target, rng=1)
    assert not check_chain(np.minimum(chain, [2, 9]), target, rng=1)


def bfloat16(x):
    return ((x.astype("f4").view("u4") + 0x8000) & 0xFFFF0000).view("f4")


@pytest.mark.parametrize("cast", [bfloat16, lambda x: x.astype("f2")])
def test_short_floats_pass_with_a_warning(cast):
    z = normals(5 * N)
    result = check_chain(cast(8 + z), "norm(8, 1)", rng=1)
    assert result, result
    assert result.warnings
    assert result.assumed
    assert check_chain(cast(8 + 1.05 * z), "norm(8, 1)", rng=1).verdict == "fail"


def test_a_state_within_the_tolerance_of_the_support_is_in_it():
    chain = special.ndtr(normals(N))
    chain[N // 2] = -1e-9
    assert check_chain(chain, "uniform()", rng=1)


@pytest.mark.slow
def test_a_peak_that_only_the_chain_finds_is_added_to_the_law():
    def pdf(x):
        return stats.norm.pdf(x) + stats.norm.pdf(x, 1234.5, 1e-4)

    def run(n, rng):
        z = rng.normal(size=n)
        return np.where((rng.random(n) < 0.5) & (n > 2000), 1234.5 + 1e-4 * z, z)

    result = check_chain(run, Density(pdf=pdf), rng=1, draws=2**16)
    assert result, result
    assert "mass was found" in result.assumed[0]
