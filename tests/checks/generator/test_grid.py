"""The grid is inferred, and a good source passes on any grid."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mcverify import check_generator
from mcverify.checks.generator.block import as_stream, make_block
from mcverify.checks.generator.confirmation import by_rank
from mcverify.checks.generator.grid import Grid, of_fractions, of_integers
from mcverify.checks.generator.spacing import Spacing
from studies.correct.generator import GRIDS


def uniform(steps, seed=1, n=4096):
    return np.random.default_rng(seed).integers(steps, size=n)


@given(st.integers(8, 2**40), st.sampled_from([0, 0.5]))
def test_any_even_grid_is_found(steps, offset):
    grid = of_fractions((uniform(steps) + offset) / steps)
    assert grid.steps == steps
    assert grid.first * steps == pytest.approx(offset, abs=0.01)


@pytest.mark.parametrize(
    ("values", "steps", "exact"),
    [
        (uniform(2**53) / 2**53, 2**53, True),
        (uniform(2**48) / 2**48, 2**48, True),
        (uniform(2**63) / 2**63, 2**53, False),
        ((uniform(2**53) / 2**53).astype("f4"), 2**24, False),
        (np.round(uniform(2**53) / 2**53, 6), 10**6, False),
        (np.round(uniform(2**15) / 32767, 6), 32767, True),
        (np.round(uniform(2**32) / 2**32, 10), 2**32, True),
        (uniform(2**32) * 2.328306e-10, round(1 / 2.328306e-10), True),
        (np.array([float(str(u)) for u in (uniform(2**24) / 2**24).astype("f4")]), 2**24, True),
    ],
)
def test_the_grid_is_seen_through_rounding(values, steps, exact):
    grid = of_fractions(as_stream(values))
    assert (grid.steps, grid.exact) == (steps, exact)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (uniform(2**31 - 1), Grid(2**31, 0, 1, estimated=True)),
        (uniform(10**9), Grid(10**9, 0, 1, estimated=True)),
        (uniform(2**32) - 2**31, Grid(2**32, -(2**31), 1, estimated=True)),
        (2 * uniform(2**30) + 1, Grid(2**30, 1, 2, estimated=True)),
        (uniform(6) + 1, Grid(6, 1, 1, estimated=True)),
    ],
)
def test_the_range_of_integers_is_inferred(values, expected):
    assert of_integers(values) == expected


@pytest.mark.parametrize(("low", "high"), [(0, 300), (1, 301), (0, 301), (1, 300)])
def test_the_ends_of_the_interval_may_be_given_or_not(low, high):
    rng = np.random.default_rng(1)
    block = make_block(rng.integers(low, high, 300_000) / 300, None, rng)
    counts = np.bincount(block.high.astype(np.uint64) * 300 >> 32)
    assert np.abs(counts - 1000).max() < 5 * 1000**0.5


@pytest.mark.slow
@pytest.mark.parametrize("name", GRIDS)
def test_a_good_source_passes_on_any_grid(name):
    result = check_generator(GRIDS[name](2**16, np.random.default_rng(1)), rng=1)
    assert result, result
    assert result.details["structure"] == {}


def test_decimals_are_not_taken_for_a_coarser_grid_that_lies_near_them(monkeypatch):
    # About one search in a few hundred proposes such a grid.
    monkeypatch.setattr("mcverify.checks.generator.grid._scales", lambda *_: [1000.0, 400.0])
    assert of_fractions(uniform(1000) / 1000).steps == 1000


def in_digits(x, digits):
    return np.array([float(f"{value:.{digits}g}") for value in x])


N = 2**16
ROUNDED = {
    "12 bits in 3 decimals": lambda: (uniform(2**12, n=N) / 2**12).round(3),
    "float32, reflected": lambda: 1 - (uniform(2**32, n=N) / 2**32).astype("f4").astype(float),
    "float16, scaled and printed": lambda: (
        (uniform(2**15, n=N) / 2**15 * 10).astype("f2").astype(float) / 10
    ).round(6),
    "integers in float32, widened": lambda: uniform(2**31, n=N).astype("f4").astype(float),
    "a few beyond 2^24": lambda: uniform(18 * 10**6, n=N).astype("f4").astype(float),
    "integers in 6 digits": lambda: in_digits(uniform(2**20, n=N), 6),
    "just above 1": lambda: uniform(1001, n=N) / 1000 * (1 + 2**-23),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", ROUNDED)
def test_a_good_source_passes_however_it_is_rounded(name):
    result = check_generator(ROUNDED[name](), rng=1)
    assert result, result
    assert result.assumed[0].startswith("The values are")


def echoing(u):
    u[1::16] = u[::16]
    return u


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "name"),
    [
        (lambda u: u**1.05, "mean"),
        (lambda u: np.floor(u * 2**15) % 10_000 / 10_000, "uniformity"),
        (echoing, "serial"),
        (lambda u: np.floor(u * 100) / 101.3, "resolution"),
    ],
)
def test_rounding_hides_no_larger_fault(fault, name):
    result = check_generator(fault(uniform(2**53, n=N) / 2**53).astype("f2"), rng=1)
    assert name in [check.name for check in result.checks if check.verdict == "fail"], result


def test_a_rounding_that_was_not_seen_does_not_acquit():
    words = uniform(2**32) | 2**5
    result = check_generator(words / 2**32, rng=1)
    assert result.verdict == "inconclusive"
    assert "More draws" in repr(result)
    assert check_generator(words, rng=1).verdict == "fail"


def test_the_spacing_is_that_of_the_coarsest_stretch():
    u = uniform(2**53, n=N) / 2**53
    assert Spacing.of(1 - u.astype("f2").astype(float)).step == 2**-11
    assert not Spacing.of(u).seen


def test_ranks_make_any_law_uniform_and_keep_the_order():
    x = (uniform(3) ** 2).astype("u4")
    ranked = by_rank(x, np.random.default_rng(1))
    assert np.all(np.diff(x[np.argsort(ranked)].astype(int)) >= 0)
    assert np.abs(np.bincount(ranked >> 30) - 1024).max() < 5 * 1024**0.5
