"""One absurdly far value earns a warning, and a heavy tail's own far values do not."""

import numpy as np
import pytest
from scipy import stats

from mcverify import check_sampler


def warned(draws, target, **options):
    result = check_sampler(draws, target, rng=1, **options)
    return [warning for warning in result.warnings if "absurdly far" in warning]


@pytest.mark.parametrize(
    ("law", "far"),
    [(stats.norm(), 1e30), (stats.norm(), -12), (stats.expon(), 999), (stats.t(3), -1e9)],
)
def test_one_far_value_is_a_warning_and_strict_fails_it(law, far):
    draws = law.rvs(10**5, random_state=1)
    draws[5] = far
    assert check_sampler(draws, law, rng=1)
    assert len(warned(draws, law)) == 1
    assert check_sampler(draws, law, rng=1, strict=True).verdict == "fail"


def test_the_coordinate_is_named():
    draws = np.random.default_rng(1).normal(size=(10**4, 3))
    draws[7, 1] = 40
    assert warned(draws, ["norm"] * 3)[0].startswith("For x[1], the value 40 ")


def test_a_value_on_a_finite_end_is_not_far():
    draws = np.append(np.random.default_rng(1).exponential(size=10**4), 0)
    assert not warned(draws, "expon")


@pytest.mark.parametrize("law", [stats.cauchy(), stats.norm()])
def test_correct_draws_are_warned_of_no_more_often_than_its_share(law):
    """At this alpha its share is 0.006, so 5 warnings in 100 runs have a chance below 0.001."""
    runs = (warned(law.rvs(600, random_state=seed), law, alpha=0.9) for seed in range(100))
    assert sum(map(bool, runs)) < 5
