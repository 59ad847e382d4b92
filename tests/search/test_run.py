import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mcverify as mcv

QUICK = {"rng": 1, "draws": 2048, "cases": 5}
SCALES = {"scale": st.floats(1e-3, 1e3)}


def exponential(rng, size, scale):
    return rng.exponential(scale, size)


def expon(scale):
    return stats.expon(scale=scale)


@pytest.mark.slow
def test_the_legacy_wald_sampler_breaks_at_large_means():
    result = mcv.check_family(
        lambda seed, size, mean: np.random.RandomState(seed).wald(mean, 2.25, size),
        lambda mean: stats.invgauss(mean / 2.25, scale=2.25),
        params={"mean": st.floats(1e-3, 1e8)},
        rng=1,
    )
    assert result.verdict == "fail"
    assert isinstance(result.counterexample, dict)
    assert result.counterexample["mean"] >= 1e5


@pytest.mark.slow
def test_numpys_gamma_holds_over_eight_decades():
    result = mcv.check_family(
        lambda rng, size, a: rng.gamma(a, size=size),
        lambda a: stats.gamma(a),
        params={"a": st.floats(0.01, 1e6)},
        rng=1,
    )
    assert result, result
    assert result.counterexample is None
    assert result.target == "gamma with a from 0.01 to 1e+06"


@pytest.mark.slow
def test_dependent_parameters_and_a_law_with_its_own_n():
    def swapped_above_half(rng, size, n, p):
        return rng.binomial(n, min(p, 1 - p), size)

    params = st.integers(1, 1000).flatmap(
        lambda n: st.fixed_dictionaries({"n": st.just(n), "p": st.floats(1 / (2 * n), 0.99)})
    )
    result = mcv.check_family(swapped_above_half, "binom(n, p)", params, **QUICK)
    assert result.verdict == "fail"
    assert result.counterexample["p"] > 0.5


@pytest.mark.slow
def test_each_listed_value_gets_its_own_search():
    def sampler(rng, size, scale, method):
        return exponential(rng, size, min(scale, 100) if method == "table" else scale)

    result = mcv.check_family(sampler, expon, SCALES | {"method": ["log", "table"]}, **QUICK)
    assert result.counterexample["method"] == "table"
    assert result.counterexample["scale"] > 100


def test_lists_alone_are_tried_in_full():
    result = mcv.check_family(exponential, expon, {"scale": np.array([0.5, 3])}, rng=1, draws=2048)
    assert result
    assert result.draws == 4096


def test_a_subject_that_raises_is_reported_with_its_point():
    def sampler(rng, size, scale):
        return exponential(rng, size, scale) if scale < 50 else 1 / 0

    result = mcv.check_family(sampler, expon, SCALES, **QUICK)
    assert result.verdict == "error"
    assert result.counterexample["scale"] >= 50
    assert "ZeroDivisionError" in result.traceback


@pytest.mark.slow
def test_a_subject_that_hangs_is_reported_with_its_point():
    def sampler(rng, size, scale):
        while scale > 500:
            pass
        return exponential(rng, size, scale)

    params = {"scale": st.floats(501, 1000)}
    result = mcv.check_family(sampler, expon, params, timeout=0.2, **QUICK)
    assert result.verdict == "error"
    assert result.counterexample["scale"] > 500


@pytest.mark.slow
def test_a_subject_too_slow_at_one_end_is_inconclusive():
    def sampler(rng, scale):
        time.sleep(0.01 * (scale > 500))
        return rng.exponential(scale)

    result = mcv.check_family(sampler, expon, SCALES, timeout=1, **QUICK)
    assert result.verdict == "inconclusive"
    assert "too-slow" in result.flags


def test_a_target_that_raises_or_is_invalid_is_not_the_subjects_fault():
    def target(scale):
        return expon(scale) if scale < 100 else {}["no table"]

    result = mcv.check_family(exponential, target, {"scale": st.floats(0, 1e3)}, **QUICK)
    assert result, result
    assert "not valid" in result.notes[0]
    assert "KeyError" in result.notes[0]


def test_a_target_of_no_use_anywhere_is_no_pass():
    result = mcv.check_family(exponential, lambda scale: expon(-scale), SCALES, **QUICK)
    assert result.verdict == "inconclusive"
    assert "not valid" in repr(result)


def test_a_sampler_may_change_its_parameters_in_place():
    def forgets_the_order(rng, size, weights):
        weights.sort()
        return rng.choice(len(weights), size, p=np.divide(weights, sum(weights)))

    result = mcv.check_family(forgets_the_order, mcv.Table, {"weights": [[9, 1]]}, rng=1)
    assert result.verdict == "fail"
    assert result.counterexample == {"weights": (9, 1)}


@pytest.mark.slow
def test_it_replays_inside_a_hypothesis_test_too():
    def run(rng):
        return mcv.check_family(exponential, expon, SCALES, **QUICK | {"rng": rng, "cases": 3})

    first = run(None)

    @settings(max_examples=2)
    @given(st.integers())
    def inside(_):
        assert run(first.seed) == first

    inside()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"params": {}}, "params must be a dict"),
        ({"params": {"scale": (0.1, 10)}}, "a range or two values"),
        ({"params": {"scale": []}}, "needs 1 to"),
        ({"params": {"scale": range(10**12)}}, "needs 1 to"),
        ({"params": {"scale": range(1, 99), "b": st.floats(1, 2)}, "cases": 99}, "limit is 1,000"),
        ({"params": {"scale": st.floats(2, 1)}}, "strategy for scale is wrong"),
        ({"params": st.floats(1, 2)}, "must give dicts"),
        ({"params": {"sigma": st.floats(1, 2)}}, "Cannot tell what to pass"),
        ({"target": lambda scael: None}, "Did you mean 'scale'"),
        ({"target": "exponn(scale=scale)"}, "Did you mean 'expon'"),
        ({"subject": [1.0, 2.0]}, "needs code"),
        ({"cases": 1}, "cases must be"),
    ],
)
def test_wrong_arguments_raise(change, message):
    with pytest.raises(mcv.InputError, match=message):
        mcv.check_family(**{"subject": exponential, "target": expon, "params": SCALES} | change)


def test_a_pass_at_listed_values_is_not_headed_as_a_pass_at_one():
    result = mcv.check_family(exponential, expon, {"scale": [2, 3, 5]}, rng=1, draws=1024)
    assert result
    assert result.target.endswith("with scale=2 and 2 other values")
