"""The bounds on a mean hold at the levels where they are used, beyond plain simulation."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mcverify.stats import means

ALPHA = 1e-8
values = st.lists(st.floats(-1e3, 1e3).map(lambda x: round(x, 6)), min_size=2, max_size=30).map(
    np.array
)


@given(values, st.sampled_from([1e-200, 1e200]))
def test_the_scale_of_the_values_does_not_matter(x, scale):
    assert means.rms(scale * x) == pytest.approx(scale * math.sqrt(np.mean(x**2)), rel=1e-9, abs=0)
    plain = means.positive_mean_pvalue([x])
    assert means.positive_mean_pvalue([scale * x]) == pytest.approx(plain, rel=1e-6)


@given(values)
def test_a_sum_that_is_not_positive_is_no_evidence(x):
    assert means.positive_mean_pvalue([-np.abs(x)]) == 1


def test_the_effective_count_of_a_rare_event_is_its_hits():
    hits = np.r_[np.ones(7), np.zeros(10**5)]
    assert means.effective_count(hits - hits.mean()) == pytest.approx(7, rel=1e-3)


@pytest.mark.parametrize("calls", [40, 140, 600])
def test_the_bound_holds_for_fair_coins(calls):
    heads = np.arange(calls + 1)
    pvalues = [means.positive_mean_pvalue([np.where(heads[1:] <= k, 1.0, -1.0)]) for k in heads]
    assert 0 < stats.binom.pmf(heads, calls, 0.5)[np.less_equal(pvalues, ALPHA)].sum() <= ALPHA


@pytest.mark.parametrize("expected", [40, 80, 300])
def test_the_bound_holds_for_a_rare_event_that_is_hit_too_seldom(expected):
    calls, hits = 2000, np.arange(1, expected)
    shortfalls = [expected / calls - (np.arange(calls) < k) for k in hits]
    rejected = np.array([means.positive_mean_pvalue([x]) <= ALPHA for x in shortfalls])
    assert 0 < stats.binom.pmf(hits, calls, expected / calls)[rejected].sum() <= ALPHA
    # Student's t would reject a thousand times too often, or more.
    by_t = np.array(
        [stats.t.sf(x.mean() / stats.sem(x), calls - 1) <= ALPHA for x in shortfalls[:99]]
    )
    assert expected > 80 or stats.binom.pmf(hits, calls, expected / calls)[by_t].sum() > 100 * ALPHA


def tilted_chance(rejects, shape, calls, mean):
    """P(rejects) for gammas of mean 1, by importance sampling from gammas of the given `mean`."""
    x = np.random.default_rng(1).gamma(shape, mean / shape, (400, calls))
    weights = np.exp(shape * (calls * math.log(mean) + x.sum(axis=1) * (1 / mean - 1)))
    rejected = np.array([rejects(row) for row in x])
    assert 0.05 < rejected.mean() < 0.95, "the tilt must straddle the threshold"
    return np.mean(weights * rejected)


@pytest.mark.parametrize(
    ("shape", "calls", "mean"), [(0.5, 140, 0.35), (0.5, 600, 0.66), (0.1, 600, 0.4)]
)
def test_the_bound_holds_for_skewed_values_such_as_squares(shape, calls, mean):
    def rejects(x):
        return means.positive_mean_pvalue([1 - x]) <= ALPHA

    assert tilted_chance(rejects, shape, calls, mean) <= ALPHA


@pytest.mark.parametrize(("calls", "mean"), [(28, 6), (600, 1.45)])
def test_the_bound_for_values_that_are_not_negative_holds(calls, mean):
    assert (
        tilted_chance(lambda x: means.mean_above_one_pvalue(x) <= ALPHA, 0.5, calls, mean) <= ALPHA
    )


@pytest.mark.parametrize("expected", [0.01, 3, 40, 300])
def test_the_bound_from_a_known_variance_holds_however_rare_an_event(expected):
    calls, hits = 2000, np.arange(600)
    chance = expected / calls
    sd = math.sqrt(chance * (1 - chance))
    for side in (1, -1):
        errors = [side * ((np.arange(calls) < k) - chance) for k in hits]
        rejected = [means.known_variance_pvalue([x], [sd]) <= ALPHA for x in errors]
        assert stats.binom.pmf(hits, calls, chance)[rejected].sum() <= ALPHA


def test_a_known_variance_shows_a_mean_of_seven_standard_errors():
    x = stats.norm.ppf((np.arange(10_000) + 0.5) / 10_000)
    assert means.known_variance_pvalue([x + 0.07], [1]) <= ALPHA


def test_one_huge_value_is_little_evidence():
    # A value of 1000 with the chance 1/1000 has a mean of 1.
    assert means.mean_above_one_pvalue(np.array([1000.0])) >= 1e-3


def test_the_margin_of_a_normal_sum_is_hoeffdings():
    x = stats.norm.ppf((np.arange(10_000) + 0.5) / 10_000)
    assert means.sum_margin([x], 2e-8) == pytest.approx(math.sqrt(2e4 * math.log(1e8)), rel=0.01)
