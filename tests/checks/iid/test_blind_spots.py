"""Faults in one coordinate, one pair, one lag or one size of call are found wherever they lie."""

import numpy as np
import pytest
from scipy import signal, special, stats

from mcverify import check_sampler


def failed(subject, target, draws=2**15, **settings):
    result = check_sampler(subject, target, rng=1, draws=draws, **settings)
    assert result.verdict in ("pass", "fail"), result
    return {check.name for check in result.checks if check.verdict == "fail"}


def normals(dim):
    return lambda rng, n: rng.normal(size=(n, dim))


@pytest.mark.parametrize(("coordinate", "lag"), [(1, 1), (17, 1), (22, 9)])
def test_serial_dependence_in_any_coordinate_fails(coordinate, lag):
    x = np.random.default_rng(1).normal(size=(9000, 30))
    x[:, coordinate] = signal.lfilter([0.8], [1, *[0] * (lag - 1), -0.6], x[:, coordinate])
    assert "independence" in failed(x[1000:], ["norm"] * 30)


def test_one_coordinate_that_copies_another_of_the_draw_before_fails():
    x = np.random.default_rng(1).normal(size=(8000, 30))
    x[1:, 7] = x[:-1, 19]
    assert "independence" in failed(x, ["norm"] * 30)


@pytest.mark.slow
@pytest.mark.parametrize("target", [["norm"] * 24, normals(24)], ids=["known", "trusted"])
def test_any_pair_that_is_dependent_without_correlation_fails(target):
    def checkerboard(rng, n):
        u = rng.random((n, 24))
        u[:, 14] = (2 * u[:, 3] + 0.5 * u[:, 14] + 0.25) % 1
        return special.ndtri(u)

    assert not failed(normals(24), target, 2**13)
    assert "pairs" in failed(checkerboard, target, 2**13)


@pytest.mark.parametrize(("period", "signs"), [(4, [1, 1, 1]), (6, [1, 0, -1, 1, 1])])
def test_a_draw_made_from_earlier_ones_fails(period, signs):
    def draw(rng, n):
        u = rng.random((n // period + 1, period))
        u[:, -1] = u[:, :-1] @ signs % 1
        return -np.log1p(-u.ravel()[:n])

    assert "recurrence" in failed(draw, "expon", 2**16)


@pytest.mark.slow
@pytest.mark.parametrize(
    "bad",
    [
        lambda n: n == 1,
        lambda n: n == 11,
        lambda n: n % 2 and n > 20,
        lambda n: 64 < n < 128,
        lambda n: n > 2**18,
    ],
    ids=["1", "11", "large and odd", "65 to 127", "over 2^18"],
)
def test_a_fault_at_some_sizes_of_call_fails(bad):
    assert failed(lambda rng, n: rng.random(n) ** (2 if bad(n) else 1), "uniform", None)


def test_an_acceptance_rate_near_1_is_measured():
    def within(rng, n):
        x = rng.normal(size=n)
        return x[np.abs(x) < 3.3]

    rate, target = special.erf(3.3 / 2**0.5), stats.truncnorm(-3.3, 3.3)
    assert not failed(within, target, 2**17, acceptance=rate)
    assert failed(within, target, 2**17, acceptance=rate - 0.002) == {"acceptance"}
