"""What is only assumed of an estimator neither fails it nor passes it."""

import math

import numpy as np
import pytest

import mcverify as mcv


def noise(n, rng):
    return rng.normal() / math.sqrt(n)


def chain(tau, start=None):
    """The time average of an Ornstein-Uhlenbeck process around 1, drawn from its law."""

    def subject(n, rng):
        x, offset = n / tau, rng.normal() if start is None else start
        variance = (2 * x - 3 + 4 * math.exp(-x) - math.exp(-2 * x)) / x**2
        sd = math.sqrt(variance if x > 1e-3 else 2 * x / 3)
        return 1 - offset * math.expm1(-x) / x + sd * rng.normal()

    return subject


def claims(chance):
    """Uniform costs, and rare claims that add a fiftieth to their mean."""
    return lambda n, rng: 1 + noise(n, rng) / 3**0.5 + 0.02 / chance * rng.binomial(n, chance) / n


def singular(factor):
    return lambda n, rng: factor * np.mean((1 - rng.random(n)) ** -0.5)


def correlated_share(n, rng):
    return np.clip(0.5 + 2 * noise(n, rng), 0, 1)


def check(subject, truth=1, **settings):
    return mcv.check_estimator(subject, truth, rng=1, **settings)


UNBIASED = {"unbiased": True}
UNDECIDED = {
    "a chain that has hardly moved": (chain(1e7, 50), 1, {}, "unbiased"),
    "a chain that is spreading out": (chain(1e6, 3), 1, {}, "min_n"),
    "a slow chain with its variance": (chain(1e6), 1, {"variance": 2e6}, "min_n"),
    "a bias of n^-0.2": (lambda n, rng: 1 + 0.3 * n**-0.2 + noise(n, rng), 1, {}, "rate"),
    "a grid of n^-0.1": (lambda n: 1 + n**-0.1, 1, {}, "rate"),
    "an error of n^-1/3": (lambda n, rng: 1 + rng.normal() / n ** (1 / 3), 1, {}, "rate"),
    "a median near a jump": (lambda n, rng: float(rng.binomial(n, 0.5005) > n / 2), 1, {}, "draws"),
    "rare claims, by variance": (claims(1e-10), 1.02, {"variance": 1 / 3 + 4e6}, "draws"),
    "rare claims, by bounds": (claims(1e-10), 1.02, {"bounds": (0, 2e8 + 2)}, "draws"),
    "a rare loss": (lambda n, rng: 1 - rng.binomial(n, 1e-12) / n * 1e9, 0.999, {}, "bounds"),
    "never hit": (lambda n, rng: rng.binomial(n, 1e-12) / n, 1e-12, UNBIASED, "bounds"),
    "seldom hit": (
        lambda n, rng: rng.binomial(n, 1e-7) / n, 1e-7, UNBIASED | {"draws": 2**26}, "draws",
    ),
    "batches of a slow chain": (
        lambda n, rng: (chain(1e7)(n, rng), 0.1), 1, {"stderr": True}, "min_n",
    ),
    "less variance than declared": (lambda n, rng: 1 + noise(n, rng), 1, {"variance": 2}, "bounds"),
    "twice the variance, at three sizes": (
        lambda n, rng: 1 + noise(n, rng) / 3, 1, {"variance": 1 / 18, "min_n": 100, "draws": 2**19},
        "More draws",
    ),
    "an error bar of 0.7, at three sizes": (
        lambda n, rng: (1 + noise(n, rng) / 3, 0.7 / 3 / n**0.5), 1,
        {"stderr": True, "min_n": 100, "draws": 2**19}, "More draws",
    ),
    "a small unit, or rounding": (lambda n, rng: 1e-9 * noise(32, rng), 0, {}, "variance"),
    "correlated terms": (correlated_share, 0.5, {"bounds": (0, 1)}, "independent"),
    "not a mean": (
        lambda n, rng: 2 + rng.choice([-1, 1]) / n**0.5, 2, {"variance": 1, "bounds": (0, 4)},
        "independent",
    ),
    "twice a small chance": (
        lambda n, rng: rng.binomial(n, 6e-5) / n, 3e-5, {"draws": 2**20}, "tolerance",
    ),
    "3% off, with heavy tails": (
        singular(0.97), 2, {"variance": math.inf, "draws": 2**22}, "one side",
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", UNDECIDED)
def test_lacking_evidence_is_inconclusive_and_says_what_would_settle_it(name):
    subject, truth, settings, word = UNDECIDED[name]
    result = check(subject, truth, **settings)
    assert result.verdict == "inconclusive", result
    assert any(word in c.message for c in result.checks if c.verdict == "inconclusive"), result


PASSING = {
    "a chain that settles in time": (chain(3e3), 1, {}),
    "a chain with its variance": (chain(300), 1, {"variance": 600}),
    "correlated terms with their variance": (
        correlated_share, 0.5, {"bounds": (0, 1), "variance": 4},
    ),
    "a median that settles": (lambda n, rng: float(rng.binomial(n, 0.51) > n / 2), 1, {}),
    "claims that small calls miss": (claims(1e-5), 1.02, {"unbiased": True}),
    "claims, with a rate": (claims(1e-6), 1.02, {"bounds": (0, 20_002), "rate": 0.5}),
    "a truth of 0 but for rounding": (noise, math.cos(math.pi / 2), {}),
    "heavy tails": (singular(1), 2, {"variance": math.inf, "draws": 2**22}),
}  # fmt: skip


@pytest.mark.parametrize("name", PASSING)
def test_an_awkward_estimator_passes_where_there_is_evidence(name):
    subject, truth, settings = PASSING[name]
    assert check(subject, truth, **settings)


def test_a_constant_bias_fails_and_says_what_that_assumes():
    def biased(n, rng):
        return 1.02 + noise(n, rng)

    plain, declared = check(biased), check(biased, unbiased=True, variance=1)
    assert (plain.verdict, plain.checks[0].basis) == ("fail", "asymptotic")
    assert all(words in " ".join(plain.assumed) for words in ("too rare", "slow start"))
    assert (declared.verdict, declared.checks[0].basis, declared.assumed) == ("fail", "bound", ())


@pytest.mark.parametrize(("ddof", "verdict"), [(0, "fail"), (1, "pass")])
def test_unbiased_tells_a_division_by_n_from_one_by_n_less_one(ddof, verdict):
    def variance(n, rng):
        return rng.chisquare(n - 1) / (n - ddof)

    assert check(variance, unbiased=True).verdict == verdict


@pytest.mark.parametrize(("most", "verdict"), [(32, "fail"), (math.inf, "pass")])
def test_a_declared_variance_sets_the_scale_of_a_truth_of_0(most, verdict):
    def subject(n, rng):
        return 1e-9 * noise(min(n, most), rng)

    assert check(subject, 0, variance=1e-18).verdict == verdict


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_terms_that_cancel_to_0_pass(dtype):
    def antithetic(n, rng):
        u = rng.random(n).astype(dtype)
        return np.mean(np.cos(np.pi * u) + np.cos(np.pi * (1 - u)))

    assert check(antithetic, 0, draws=2**20)


@pytest.mark.parametrize(("width", "warns"), [(20**0.5, False), (50, True)])
def test_a_wide_interval_passes_and_a_far_wider_one_warns(width, warns):
    def subject(n, rng):
        estimate = 1 + noise(n, rng)
        return estimate, estimate - width / n**0.5, estimate + width / n**0.5

    result = check(subject, confidence=0.95)
    assert result
    assert any("times as wide" in warning for warning in result.warnings) == warns


def test_estimates_near_the_largest_float_get_a_verdict():
    def enormous(n, rng):
        return 1e307 * rng.random(), 1e308

    assert not check(enormous, 5e-324, stderr=True, draws=2**18)


@pytest.mark.parametrize("truth", [0, 3])
def test_the_tolerance_is_a_share_of_the_truth_or_else_of_the_spread(truth):
    def subject(n, rng):
        return truth + 3 * noise(n, rng)

    passed = check(subject, truth, draws=2**18)
    share = passed.details["bias_limit"] / 3
    assert check(subject, truth, draws=2**18, tolerance=1.2 * share)
    assert check(subject, truth, draws=2**18, tolerance=share / 1.2).verdict == "inconclusive"


def test_half_precision_passes_with_a_warning():
    result = check(lambda n, rng: np.float16(math.e + noise(n, rng)), math.e)
    assert result
    assert "float16" in result.warnings[0]


def test_an_error_bar_from_two_replicates_passes():
    def subject(n, rng):
        a, b = 1 + rng.uniform(-1, 1, 2) / n
        return (a + b) / 2, abs(a - b) / 2

    assert check(subject, stderr=True)


@pytest.mark.parametrize(("reach", "warnings"), [(1.96, 0), (0.3, 1)])
def test_an_interval_that_misses_badly_at_small_n_earns_a_warning(reach, warnings):
    def subject(n, rng):
        value, half = 1 + noise(n, rng), (reach if n < 100 else 1.96) / math.sqrt(n)
        return value, value - half, value + half

    result = check(subject, confidence=0.95, draws=2**22)
    assert result
    assert len(result.warnings) == warnings


def test_a_bias_at_odd_n_earns_a_warning_and_a_refusal_a_note():
    def pairs(n, rng):
        return (1 + noise(n, rng) / 10) * (n - n % 2) / n

    def refuses(n, rng):
        return [1 + noise(n, rng)][n % 2]

    assert "odd n" in check(pairs, draws=2**20).warnings[0]
    result = check(refuses, draws=2**20, strict=True)
    assert result
    assert "Odd sizes" in result.notes[0]
