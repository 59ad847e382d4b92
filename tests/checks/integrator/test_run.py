"""Routines, right and wrong, in the forms in which people write them."""

import math
import random

import numpy as np
import pytest
from scipy import integrate

import mcverify as mcv
from studies.correct.integrator import CASES

# So few draws cannot bound the bias on the peak to the default tolerance.
FEW = {"draws": 6 * 2**15, "tolerance": 0.5, "rng": 1}


def crude(f, a, b, n):
    return (b - a) * f(np.random.uniform(a, b, n)).mean()


def looping(func, num_samples, lower, upper):
    total = sum(func(random.uniform(lower, upper)) for _ in range(num_samples))
    return (upper - lower) * total / num_samples


def in_box(f, lower, upper, n, volume=np.prod):
    lower, upper = np.atleast_1d(lower, upper)
    return volume(upper - lower) * f(np.random.uniform(lower, upper, (n, len(lower)))).mean()


def in_plane(f, bounds, n):
    (a, b), (c, d) = bounds
    return (b - a) * (d - c) * f(np.random.uniform(a, b, n), np.random.uniform(c, d, n)).mean()


def by_corners(f, bounds, n):
    lower, upper = bounds
    return in_box(lambda x: f(x.T), lower, upper, n)


def mesh(f, bounds, n):
    axes = [a + (np.arange(n) + 0.5) * (b - a) / n for a, b in bounds]
    return math.prod(b - a for a, b in bounds) * f(*np.meshgrid(*axes, sparse=True)).mean()


def in_cube(f, a, b, dim, n):
    return (b - a) ** dim * f(np.random.uniform(a, b, (n, dim))).mean()


def seeded(f, a, b, n):
    np.random.seed(0)
    return crude(f, a, b, n)


def simpson(f, a, b, n):
    x = np.linspace(a, b, n + 1)
    return integrate.simpson(f(x), x=x)


def darts(f, a, b, n, top=np.max):
    height = top(f(np.linspace(a, b, 100)))
    return crude(lambda x: height * (height * np.random.rand(n) < f(x)), a, b, n)


CORRECT = {
    "a loop, with the count second": (looping, {}, {1}),
    "names that say nothing": (lambda g, p, q, m: crude(g, p, q, m), {}, {1}),
    "a column of points": (lambda f, a, b, n: crude(f, a, b, (n, 1)), {}, {1}),
    "one pair of limits": (lambda f, limits, n: crude(f, *limits, n), {}, {1}),
    "the unit interval only": (lambda f, n: crude(f, 0, 1, n), {}, {1}),
    "positive integrands only": (darts, {"positive": True}, {1}),
    "a fixed seed": (seeded, {}, {1}),
    "Simpson's rule": (simpson, {"rate": 4}, {1}),
    "quadrature, with no count": (lambda f, a, b: integrate.quad(f, a, b), {"draws": 1000}, {1}),
    "two corners": (in_box, {}, {1, 2, 3, 5}),
    "two corners in one argument": (by_corners, {}, {1, 2, 3, 5}),
    "one dimension, by choice": (in_box, {"dim": 7}, {7}),
    "the plane only": (in_plane, {}, {2}),
    "a cube": (in_cube, {}, {1, 2, 3, 5}),
    "a count for each axis": (mesh, {"draws": None}, {1, 2, 3, 5}),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CORRECT)
def test_a_correct_routine_passes_in_the_dimensions_that_it_takes(name):
    subject, settings, dims = CORRECT[name]
    result = mcv.check_integrator(subject, **{**FEW, **settings})
    assert result
    assert {f["formula"].count(", ") for f in result.details["integrands"]} == dims


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_each_case_of_the_calibration_study_passes(case):
    assert case.run(alpha=1e-6, rng=1)


FAULTS = {
    "times b": (lambda f, a, b, n: b / (b - a) * crude(f, a, b, n), {}, "by b, not"),
    "abs of the result": (lambda f, a, b, n: abs(crude(f, a, b, n)), {}, "abs around"),
    "a global function": (lambda f, a, b, n: crude(np.cos, a, b, n), {}, "never calls f"),
    "negative values": (darts, {}, "set positive"),
    "height at b": (
        lambda f, a, b, n: darts(f, a, b, n, lambda y: y[-1]),
        {"positive": True},
        "f(b)",
    ),
    "a tenth of a percent": (lambda f, a, b, n: 1.001 * simpson(f, a, b, n), {}, "1.001"),
    "right in one dimension": (lambda f, a, b, n: in_box(f, a, b, n, np.max), {}, "volume"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FAULTS)
def test_a_wrong_routine_fails_with_its_cause(name):
    subject, settings, words = FAULTS[name]
    result = mcv.check_integrator(subject, **FEW, **settings)
    assert result.verdict == "fail"
    assert words in result.diagnosis, result
    assert "This is for f(x) = " in repr(result)


@pytest.mark.slow
def test_half_a_percent_fails_with_default_settings():
    result = mcv.check_integrator(lambda f, a, b, n: 1.005 * crude(f, a, b, n), rng=1)
    assert result.verdict == "fail"


def test_a_first_order_grid_passes_with_a_warning():
    def left_ends(f, a, b, n):
        return (b - a) * f(np.linspace(a, b, n, endpoint=False)).mean()

    result = mcv.check_integrator(left_ends, **FEW)
    assert result
    assert "n^(-1/d)" in result.warnings[0]
    assert result.details["integrands"][0]["evaluations"] == {"n": 256, "count": 256}
    assert result == mcv.check_integrator(left_ends, **FEW)


@pytest.mark.parametrize(
    ("subject", "settings", "words"),
    [
        (lambda f, a, b, n: None, {}, "returned None"),
        (lambda f, bounds, n: 1 / 0, {}, "ZeroDivisionError"),
        (crude, {"dim": 2}, "The subject"),
        (lambda f, a, b, n: math.log(a + 1) * 0 + crude(f, a, b, n), {}, "This is for f(x)"),
    ],
)
def test_trouble_is_an_error(subject, settings, words):
    result = mcv.check_integrator(subject, **FEW, **settings)
    assert result.verdict == "error"
    assert words in result.checks[0].message


@pytest.mark.parametrize(
    ("subject", "settings", "words"),
    [
        (crude, {"dim": 0}, "from 1 to 10"),
        (crude, {"positive": "yes"}, "true or false"),
        (lambda a, b, n: 0, {}, "'f'"),
        (lambda f, b, n: 0, {}, "not the other"),
    ],
)
def test_a_wrong_argument_raises(subject, settings, words):
    with pytest.raises(mcv.InputError, match=words):
        mcv.check_integrator(subject, **settings)


def drawing_from(generator):
    return lambda f, a, b, n, seed: (b - a) * f(generator(seed).uniform(a, b, n)).mean()


@pytest.mark.parametrize(
    ("subject", "verdict"),
    [
        (drawing_from(np.random.default_rng), "pass"),
        (lambda f, a, b, n, seed: simpson(f, a, b, n), "pass"),
        (drawing_from(lambda seed: np.random), "fail"),
        (drawing_from(lambda seed: np.random.default_rng()), "fail"),
        (drawing_from(lambda seed: np.random.default_rng(42)), "fail"),
    ],
    ids=["used", "a grid", "np.random", "fresh entropy", "fixed inside"],
)
def test_a_routine_that_takes_a_seed_must_use_it_or_need_none(subject, verdict):
    result = mcv.check_integrator(subject, **FEW)
    assert result.verdict == verdict
    assert (result.checks[-1].name, result.checks[-1].verdict) == ("reproducibility", verdict)


def one_number_a_point(f, lower, upper, n):
    lower, upper = np.atleast_1d(lower, upper)
    return np.prod(upper - lower) * f(lower + (upper - lower) * np.random.rand(n)).mean()


def up_to_the_plane(f, lower, upper, n):
    return in_box(f, lower, upper, n) * [1, 1][np.size(lower) - 1]


@pytest.mark.parametrize("subject", [one_number_a_point, up_to_the_plane])
def test_a_routine_for_boxes_that_raises_on_some_passes_only_with_dim(subject):
    result = mcv.check_integrator(subject, **FEW)
    assert result.verdict == "inconclusive"
    assert "give dim" in result.checks[-1].message
    assert mcv.check_integrator(subject, dim=1, **FEW)


def test_a_pass_on_intervals_says_that_boxes_were_not_judged():
    assert "only for intervals" in mcv.check_integrator(crude, **FEW).assumed[0]


def test_the_tolerance_and_unbiased_apply_to_each_integrand():
    def over_n_less_one(f, a, b, n):
        return crude(f, a, b, n) * n / (n - 1)

    assert mcv.check_integrator(over_n_less_one, unbiased=True, **FEW).verdict == "fail"
    assert mcv.check_integrator(crude, **FEW | {"tolerance": 0.01}).verdict == "inconclusive"
