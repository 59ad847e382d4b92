import math
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mcverify.search.ranges import Range

FLOATS = st.floats(allow_nan=False, allow_infinity=False)
INTEGERS = st.integers(-(10**30), 10**30)
RANGES = (st.tuples(FLOATS, FLOATS) | st.tuples(INTEGERS, INTEGERS)).map(
    lambda ends: Range(*sorted(ends))
)


@given(RANGES, st.integers(0, 50), st.integers(0, 1000))
def test_every_value_lies_in_the_range_and_has_its_type(span, count, seed):
    values = span.spread(count, Random(seed))
    assert len(values) == count
    values += [span.simplest, span.ordinary(Random(seed)), *span.extremes, *span.knots]
    values += span.path_to(values[0], 1)
    assert all(span.min <= value <= span.max for value in values)
    assert {type(value) for value in values} == {type(span.min)}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("count", [9, 12, 29])
def test_every_decade_gets_a_value(count, seed):
    values = Range(1e-3, 1e6).spread(count, Random(seed))
    assert {math.floor(math.log10(value)) for value in values} >= set(range(-3, 6))


def test_both_signs_and_zero_are_tried():
    values = Range(-1e4, 1e4).spread(29, Random(0))
    assert 0 in values
    for sign in (-1, 1):
        assert {len(str(int(sign * v))) for v in values if sign * v >= 1} >= {1, 2, 3, 4}


def test_a_probability_is_tried_near_both_ends_and_between():
    values = Range(0.0, 1.0).spread(29, Random(0))
    assert any(0 < p < 1e-6 for p in values)
    assert any(0 < 1 - p < 1e-6 for p in values)
    assert sum(0.05 < p < 0.95 for p in values) >= 5


def test_few_integers_are_all_tried():
    assert set(Range(1, 20).spread(29, Random(0))) == set(range(1, 21))


@pytest.mark.parametrize(("low", "high"), [(0.0, 1.0), (1e-3, 1e6), (-5.0, 5.0), (-9.0, -0.1)])
def test_the_ordinary_value_hides_no_slip(low, high):
    value = Range(low, high).ordinary(Random(0))
    assert 0.5 < abs(value) < 4
    assert abs(value) != 1


def test_the_path_to_a_value_holds_the_round_numbers_before_it():
    assert Range(0.0, 1e6).path_to(34.5, 1) == [*range(1, 11), 20, 30]
    assert Range(0.01, 9.0).path_to(0.75, 1) == [1, 0.9, 0.8]
