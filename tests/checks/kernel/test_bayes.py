"""The example of Gandy and Scott: theta1, theta2 ~ N(0, 100), y = theta1 + theta2 + N(0, 0.1)."""

import math

import numpy as np
import pytest
from scipy import stats

from mcverify import InputError, check_kernel

PRIOR = stats.multivariate_normal([0, 0], 100 * np.eye(2))


def simulate(theta, rng):
    return theta.sum() + math.sqrt(0.1) * rng.standard_normal()


def loglikelihood(theta, y):
    return -((y - theta[0] - theta[1]) ** 2) / 0.2


def gibbs(scan, prior=100, noise=0.1, sign=-1, one_sided=False):
    variance = 1 / (1 / prior + 1 / noise)

    def step(theta, y, rng):
        for i in (0, 1) if scan == "systematic" else (int(2 * rng.random()),):
            z = rng.standard_normal()
            if one_sided:  # The side is as good as random for each data set and coordinate.
                z = abs(z) * (-1) ** int(y * 1e6 * (1 + i))
            theta[i] = variance * (y + sign * theta[1 - i]) / noise + math.sqrt(variance) * z
        return theta

    return step


def check(step, **settings):
    settings = {"loglikelihood": loglikelihood, "rng": 1} | settings
    return check_kernel(step, PRIOR, simulate=simulate, **settings)


@pytest.mark.parametrize("scan", ["systematic", "random"])
def test_either_scan_passes(scan):
    result = check(gibbs(scan), reversible=scan == "random", draws=2**13)
    assert result
    assert "likelihood" in [c.name for c in result.checks]


@pytest.mark.parametrize("likelihood", [loglikelihood, None])
@pytest.mark.parametrize("slip", [{"sign": 1}, {"prior": 10, "noise": math.sqrt(0.1)}])
def test_a_wrong_mean_or_deviations_as_variances_fail(slip, likelihood):
    assert check(gibbs("random", **slip), loglikelihood=likelihood).verdict == "fail"


def test_one_sided_conditionals_fail_the_rank_test():
    result = check(gibbs("random", one_sided=True), reversible=True, draws=2**14)
    assert "rank" in [c.name for c in result.checks if c.verdict == "fail"]


def test_a_kernel_that_ignores_the_data_fails_although_it_keeps_the_prior():
    assert check(lambda theta, data, rng: rng.normal(0, 10, 2)).verdict == "fail"


def test_a_kernel_with_its_own_data_is_checked_against_their_posterior():
    def step(theta, rng, y=3.0):
        return rng.normal(y / 2, math.sqrt(0.5))

    assert check_kernel(step, stats.norm(1.5, math.sqrt(0.5)), rng=1, draws=4096)


def test_misuse_is_named():
    with pytest.raises(InputError, match="takes x and data"):
        check(lambda theta: theta)
    with pytest.raises(InputError, match="takes data"):
        check_kernel(lambda theta, data: theta, PRIOR)
    with pytest.raises(InputError, match="goes with simulate"):
        check_kernel(lambda x: x, PRIOR, loglikelihood=loglikelihood)
    with pytest.raises(InputError, match=r"In simulate: .* raised ZeroDivisionError"):
        check_kernel(gibbs("random"), PRIOR, simulate=lambda theta: 1 / 0)
