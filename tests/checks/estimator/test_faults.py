"""Wrong estimators fail, in the right check and with the right cause."""

import math

import numpy as np
import pytest

import mcverify as mcv
from mcverify.catalog import get_problem
from studies.solutions import check_solution

E, PI = math.e - 1, math.pi


def noise(n, rng):
    """The error of crude Monte Carlo for e^x."""
    return 0.492 * rng.normal() / math.sqrt(n)


def crude(n, rng):
    return E + noise(n, rng)


def darts(n, rng):
    return 4 * rng.binomial(n, PI / 4) / n


def with_bar(factor):
    return lambda n, rng: (crude(n, rng), factor(n, rng) * 0.492 / math.sqrt(n))


def with_interval(low, high):
    def subject(n, rng):
        value = crude(n, rng)
        return value, (value + low * 0.492 / n**0.5, value + high * 0.492 / n**0.5)

    return subject


def left_ends(n):
    return E / (n * math.expm1(1 / n))


def seeded(n):
    return np.exp(np.random.default_rng(7).random(n)).mean()


def never_reset():
    hits = []

    def subject(n, rng):
        hits[:] = [sum(hits) + rng.binomial(n, PI / 4)]
        return 4 * hits[0] / n

    return subject


BAR, SMALL = {"stderr": True}, {"draws": 2**20}
THEORY = {"variance": 0.242, "bounds": (1, math.e)}
LEVEL, RATE, UNBIASED = {"confidence": 0.95}, {"rate": 0.5}, {"unbiased": True}
FAULTS = {
    "half a percent": (lambda n, rng: 1.005 * crude(n, rng), E, {}, "bias", "1.00"),
    "half a percent, noisy": (lambda n, rng: 0.995 + 4 * noise(n, rng), 1, {}, "bias", "below"),
    "behind a bias of 50/n": (lambda n, rng: 1.005 + 50 / n + noise(n, rng), 1, {}, "bias", "1.00"),
    "shifted from zero": (lambda n, rng: 0.01 + noise(n, rng), 0, {}, "bias", "shifted"),
    "sign": (lambda n, rng: -crude(n, rng), E, {}, "bias", "sign is wrong"),
    "volume": (lambda n, rng: darts(n, rng) / 4, PI, {}, "bias", "factor of 4"),
    "rounded truth": (lambda n, rng: PI + noise(n, rng), 3.14, {}, "bias", "more digits"),
    "sum": (lambda n, rng: n * crude(n, rng), E, {}, "bias", "proportion to n"),
    "loop to a global": (lambda n, rng: darts(10**6, rng) * 10**6 / n, PI, {}, "bias", "1/n"),
    "never reset": (never_reset(), PI, {}, "bias", "never reset"),
    "integer division": (lambda n: 0, PI, {"bounds": (0, 4)}, "bias", "always 0"),
    "a wrong constant": (lambda n: 22 / 7, PI, {}, "bias", "does not depend on n"),
    "short cycle": (lambda n, rng: 3.09 if n > 1000 else darts(n, rng), PI, {}, "bias", "cycle"),
    "fixed seed, 2%": (lambda n: 1.02 * seeded(n), E, SMALL, "bias", "1.0"),
    "grid, wrong limit": (lambda n: 1.0001 * left_ends(n), E, {}, "bias", "(0.01%)"),
    "no count": (lambda rng: 1.01 * darts(2000, rng), PI, {"draws": 2000}, "bias", "above"),
    "n ignored": (lambda n, rng: crude(1000, rng), E, {}, "rate", "stopped falling"),
    "n capped": (lambda n, rng: crude(min(n, 10_000), rng), E, {}, "rate", "capped"),
    "n^-1/3": (lambda n, rng: crude(n ** (2 / 3), rng), E, RATE, "rate", "too slowly"),
    "rate not met": (crude, E, {"rate": 1}, "rate", "plain Monte Carlo"),
    "first-order grid": (left_ends, E, {"rate": 2}, "rate", "off centre"),
    "one call in twenty": (
        lambda n, rng: crude(n, rng) + 0.3 * (rng.random() < 0.05), E, RATE, "rate", "Some calls",
    ),
    "knows the answer": (lambda n: PI, PI, {"variance": 2.7}, "variance", "without estimating"),
    "samples used twice": (lambda n, rng: crude(n / 2, rng), E, THEORY, "variance", "twice"),
    "2n samples": (lambda n, rng: crude(2 * n, rng), E, THEORY, "variance", "half"),
    "not zero variance": (crude, E, {"variance": 0}, "variance", "not 0"),
    "outside its bounds": (crude, E, {"bounds": (1.7, 1.8)}, "hoeffding", "range"),
    "n - 1": (lambda n, rng: crude(n, rng) * n / (n - 1), E, UNBIASED, "bias", "one more or less"),
    "a fixed rule": (left_ends, E, UNBIASED, "bias", "fixed rule"),
    "twice at odd n": (lambda n, rng: crude(n, rng) * (1 + n % 2), E, {}, "bias", "odd n"),
    "far start": (lambda n, rng: 0.1 + 1e4 / n + crude(n, rng), E, {}, "bias", "towards 1.8"),
    "far start, strata": (lambda n, rng: 1.001 + (300 + noise(n, rng)) / n, 1, {}, "bias", "1.00"),
    "a bent coin": (lambda rng: rng.random() < 0.45, 0.5, {"draws": 2**13}, "bias", "below"),
    "bar 1.3 times": (with_bar(lambda n, rng: 1.3), E, BAR, "stderr", "too wide"),
    "bar over 1.3": (with_bar(lambda n, rng: 1 / 1.3), E, BAR, "stderr", "too narrow"),
    "bar over n": (with_bar(lambda n, rng: n**-0.5), E, BAR, "stderr", "divided by n"),
    "bar of zero": (with_bar(lambda n, rng: 0), E, BAR, "stderr", "is 0"),
    "bar right on average": (
        with_bar(lambda n, rng: 2.0 * (rng.random() < 0.25)), E, BAR, "coverage", "on average",
    ),
    "bar of an exact method": (lambda n: (E, n**-0.5), E, BAR, "stderr", "do not vary"),
    "fixed seed, wide bar": (lambda n: (seeded(n), 0.49), E, BAR | SMALL, "stderr", "moves"),
    "one-sided quantile": (with_interval(-1.645, 1.645), E, LEVEL, "coverage", "narrow"),
    "ends swapped": (with_interval(2, -2), E, LEVEL, "coverage", "swapped"),
    "no reduction": (crude, E, {"baseline": crude, "reduction": 2}, "reduction", "not reduced"),
    "worse than the baseline": (
        lambda n, rng: crude(n / 3, rng), E, {"baseline": crude}, "reduction", "adds variance",
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_fails_for_its_own_reason(name):
    subject, truth, settings, check, words = FAULTS[name]
    result = mcv.check_estimator(subject, truth, rng=1, **settings)
    failed = {c.name: c.message for c in result.checks if c.verdict == "fail"}
    assert check in failed, result
    assert words in f"{result.diagnosis} {failed[check]}", result


@pytest.mark.parametrize("factor", [64, 64 * 0.492])
def test_a_constant_factor_is_not_taken_for_a_formula_that_fits_at_one_n(factor):
    # At n = 4,096 these give the deviation of one sample, and its variance.
    result = mcv.check_estimator(with_bar(lambda n, rng: factor), E, stderr=True, rng=1)
    assert "Is a factor extra" in result.diagnosis


def test_a_gross_fault_fails_early_if_the_variance_is_known():
    result = mcv.check_estimator(lambda n, rng: 2 * darts(n, rng), PI, variance=2.7, rng=1)
    assert result.verdict == "fail"
    assert result.draws <= 2**17


def test_a_gross_fault_fails_at_a_tiny_alpha():
    assert mcv.check_estimator(lambda n, rng: 2 * darts(n, rng), PI, alpha=1e-60).verdict == "fail"


@pytest.mark.parametrize(
    "subject",
    [lambda n: 1e5 / n, lambda n, rng: 1 + 1e5 / n + noise(n, rng)],
    ids=["fixed", "random"],
)
def test_an_estimate_that_is_still_far_off_does_not_pass(subject):
    assert mcv.check_estimator(subject, 1, draws=2**22, rng=1).verdict == "inconclusive"


def test_a_slow_error_does_not_pass_on_few_draws():
    result = mcv.check_estimator(lambda n, rng: crude(100, rng), E, draws=2**15, rng=1)
    assert result.verdict == "inconclusive"


def test_a_wrong_baseline_proves_no_reduction():
    result = mcv.check_estimator(
        crude, E, baseline=lambda n, rng: 10 * crude(n, rng), reduction=50, draws=2**18, rng=1
    )
    assert result.verdict == "inconclusive"
    assert "estimates something else" in repr(result)


@pytest.mark.parametrize("seed", range(1, 6))
def test_misses_at_small_n_do_not_excuse_as_many_at_large_n(seed):
    problem = get_problem("chebyshev-interval")
    (flaw,) = (solution for solution in problem.flawed if solution.name == "confidence")
    assert check_solution(problem, flaw, seed).verdict == "fail"
