import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mcverify.stats.repeats import heaviest_mass, repeated_stretch, ties
from mcverify.stats.rounding import infer_rounding

X = np.random.default_rng(0).normal(size=2000)
U = np.random.default_rng(1).random(2000)


@pytest.mark.parametrize(
    ("values", "said"),
    [
        (X, "double"),
        (U, "double"),
        (X + 1e12, "double"),
        (X * 1e-200, "double"),
        (X.astype("f4"), "single"),
        (X.astype("f4").astype(float), "single"),
        (np.floor(U * 2**32) / 2**32, "2^-32"),
        (np.floor(U * 32768) / 32767, "step of 3.05185e-05"),
        (np.rint(100 * X), "whole numbers"),
        (X.round(2).astype("f4"), "2 decimals"),
    ],
)
def test_the_rounding_is_named(values, said):
    assert said in str(infer_rounding(values))


@given(st.sampled_from("fg"), st.integers(3, 10), st.integers(-1, 2))
def test_the_reach_covers_any_printed_precision_and_little_more(form, digits, exponent):
    exact = X[:300] * 10.0**exponent
    printed = np.array([float(f"{value:.{digits}{form}}") for value in exact])
    error, reach = np.abs(printed - exact), infer_rounding(printed).max_error(printed)
    assert np.all(error <= reach)
    assert np.median(reach) < 20 * np.median(error)


@given(st.lists(st.integers(0, 9), min_size=1))
def test_ties_are_counted_as_numpy_counts_them(items):
    values, counts = np.unique(items, return_counts=True)
    found = ties(np.sort(np.array(items, float)))
    assert [a.tolist() for a in found] == [values[counts > 1].tolist(), counts[counts > 1].tolist()]


def test_a_copied_stretch_is_found_among_coin_tosses_and_none_without():
    tosses = np.random.default_rng(0).integers(0, 2, 50_000).astype(float)
    mass = heaviest_mass(25_300, 50_000)
    assert repeated_stretch(tosses, mass) is None
    tosses[30_000:30_400] = tosses[1000:1400]
    first, second, length = repeated_stretch(tosses, mass)
    assert (second - first, length >= 400) == (29_000, True)


def test_values_midway_between_grid_points_all_go_the_same_way():
    grid = infer_rounding(np.arange(-500, 500) / 100)
    midway = (np.arange(-500, 500) + 0.5) / 100
    assert np.allclose(grid.nearest(midway), midway - 0.005)
    assert np.allclose(grid.boundary(midway), midway, rtol=0, atol=1e-12)
