"""The betting tests keep their level under dependence and stopping, and have power."""

import numpy as np
import pytest
from scipy import stats

from mcverify.stats.sequential import MeanTest, association, table_pvalue


def test_a_table_keeps_its_level_exactly():
    """Summed over every outcome of 12 draws, 1/p has a mean of at most 1 where it exceeds 1."""
    chances, law = np.array([0.05, 0.35, 0.6]), stats.multinomial(12, [0.05, 0.35, 0.6])
    outcomes = np.array([(a, b, 12 - a - b) for a in range(13) for b in range(13 - a)])
    pvalues = np.array([table_pvalue(counts, chances) for counts in outcomes])
    assert pvalues.min() < 1e-10
    assert np.sum((law.pmf(outcomes) / pvalues)[pvalues < 1]) <= 1


def test_a_table_keeps_its_level_when_stopped_at_its_most_extreme():
    heads = np.random.default_rng(1).integers(2, size=(300, 2000)).cumsum(axis=1)
    tosses = np.arange(1, 2001)
    stops = np.argmax(np.abs(2 * heads - tosses) / np.sqrt(tosses), axis=1)
    tables = [[k[at], at + 1 - k[at]] for k, at in zip(heads, stops, strict=True)]
    assert np.mean([table_pvalue(np.array(t), np.full(2, 0.5)) <= 0.1 for t in tables]) <= 0.1


def test_one_wrong_row_among_many_is_found():
    chances = np.full((100, 4), 0.25)
    counts = np.random.default_rng(1).multinomial(1000, chances)
    assert table_pvalue(counts, chances) > 0.01
    counts[7] = [400, 100, 250, 250]
    assert table_pvalue(counts, chances) < 1e-10


def test_slack_forgives_as_much_as_it_says_and_no_more():
    halves = np.full(2, 0.5)
    assert table_pvalue(np.array([510_000, 490_000]), halves) < 1e-50
    assert table_pvalue(np.array([510_000, 490_000]), halves, tolerance=0.01) == 1
    assert table_pvalue(np.array([520_000, 480_000]), halves, tolerance=0.01) < 1e-50


def test_one_impossible_outcome_is_enough():
    assert table_pvalue(np.array([500, 500, 1]), np.array([0.5, 0.5, 0])) == 0


@pytest.mark.parametrize("chance", [0.5, 1e-3])
def test_a_mean_keeps_its_level_however_skewed(chance):
    test = MeanTest()
    hits = np.random.default_rng(1).random((500, 4000)) < chance
    test.add((hits - chance) / np.sqrt(chance * (1 - chance)), np.ones(4000))
    assert np.mean(test.pvalues() <= 0.05) <= 0.05


def test_a_shifted_mean_is_found_unless_rounding_explains_it():
    z = np.random.default_rng(1).normal(0.1, 1, 10_000)
    exact, rounded = MeanTest(), MeanTest()
    exact.add(z, 1.0)
    rounded.add(z, 1.0, error=0.1)
    assert exact.pvalues()[0] < 1e-10
    assert rounded.pvalues()[0] == 1


def test_association_names_the_cell_that_departs():
    even = np.full((2, 3, 3), 100)
    assert association(even)[0] == 1
    even[1, 2, 0] = 0
    pvalue, cell = association(even)
    assert pvalue < 1e-10
    assert cell == (1, 2, 0)
