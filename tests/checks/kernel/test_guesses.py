"""A guess about starts, batches or rounding neither convicts a kernel nor acquits it."""

import numpy as np
import pytest
from scipy import stats

from mcverify import Density, check_kernel

FEW = 2**13
PLANE = stats.multivariate_normal(np.zeros(2))


def metropolis(x, y, rng):
    return np.where(np.log(rng.random(np.shape(x))) < (x * x - y * y) / 2, y, x)


def walk(x, rng):
    return metropolis(x, x + 2 * rng.standard_normal(np.shape(x)), rng)


def test_batches_are_recorded_unless_they_were_declared():
    assert "move independently" in check_kernel(walk, "norm()", rng=1, draws=FEW).assumed[0]
    assert not check_kernel(walk, "norm()", states="batch", rng=1, draws=FEW).assumed


def with_late_branch(scalar):
    """The branch begins after the trial calls, as a rare one may."""
    calls = 0

    def step(x, rng):
        nonlocal calls
        calls += np.size(x) > 1
        return scalar(rng) + 0 * x if calls > 50 and rng.random() < 0.2 else walk(x, rng)

    return step


def test_a_failure_in_batches_is_tried_again_with_one_state_a_call():
    result = check_kernel(with_late_branch(lambda rng: rng.normal()), "norm()", rng=1, draws=FEW)
    assert result, result
    assert ("batches" in result.call, result.assumed) == (False, ())
    wrong = with_late_branch(lambda rng: rng.normal(1))
    assert check_kernel(wrong, "norm()", rng=1, draws=FEW).verdict == "fail"


def scaled_by_the_mean(x, rng):
    scale = 0.3 + np.mean(np.abs(x))
    return metropolis(x, x + scale * rng.standard_normal(np.shape(x)), rng)


def wrong_for_a_number(x, rng):
    return 0.6 * x + (0.8 if np.ndim(x) else 0.9) * rng.standard_normal(np.shape(x))


def wrong_by_its_size(x, rng):
    return 0.6 * x + (0.8 + 0.4 / np.size(x)) * rng.standard_normal(np.shape(x))


@pytest.mark.parametrize("step", [scaled_by_the_mean, wrong_for_a_number, wrong_by_its_size])
def test_a_kernel_that_is_right_only_in_batches_fails(step):
    assert check_kernel(step, "norm()", rng=1, draws=2**16).verdict == "fail"


def by_rows(scale):
    """It takes one vector for two rows."""
    return lambda x, rng: 0.6 * x + scale * (1 + (len(x) == 2)) * rng.normal(size=x.shape)


def test_code_that_is_right_for_rows_and_wrong_for_one_vector_must_say_which_it_takes():
    result = check_kernel(by_rows(0.8), PLANE, rng=1)
    assert result.verdict == "inconclusive"
    assert 'states="batch"' in str(result)
    assert check_kernel(by_rows(0.8), PLANE, states="batch", rng=1, draws=FEW)
    assert check_kernel(by_rows(1.2), PLANE, rng=1).verdict == "fail"


def with_a_hidden_peak(x):
    return stats.norm.pdf(x) + stats.norm.pdf(x, 1234.5, 1e-4)


def fresh_draw(share):
    def step(x, rng):
        z = rng.normal(size=np.shape(x))
        return np.where(rng.random(np.shape(x)) < share, 1234.5 + 1e-4 * z, z)

    return step


@pytest.mark.slow
def test_a_peak_that_only_the_kernel_finds_is_added_to_the_law():
    result = check_kernel(fresh_draw(0.5), Density(pdf=with_a_hidden_peak), rng=1, draws=FEW)
    assert result, result
    assert "mass was found" in result.assumed[0]
    wrong = check_kernel(fresh_draw(0.3), Density(pdf=with_a_hidden_peak), rng=1, draws=FEW)
    assert wrong.verdict == "fail"


@pytest.mark.slow
def test_a_few_states_above_the_envelope_do_not_excuse_a_wrong_kernel():
    def banana(x):
        return -(x[..., 0] ** 2) / 8 - 8 * (x[..., 1] - x[..., 0] ** 2) ** 2 - x[..., 2] ** 2 / 2

    def too_hot(x, rng):
        y = x + 0.4 * rng.standard_normal(x.shape)
        return np.where((1.5 * np.log(rng.random(len(x))) < banana(y) - banana(x))[:, None], y, x)

    result = check_kernel(too_hot, Density(logpdf=banana, dim=3), states="batch", rng=1)
    assert result.verdict == "fail"
    assert "made by rejection" in result.assumed[0]


def mixture(n, rng):
    label = rng.integers(2, size=n)
    return np.c_[label - 0.5, rng.normal(label)]


def gibbs(x, rng):
    label = rng.random() < 1 / (1 + np.exp(0.5 - x[1]))
    return [label - 0.5, rng.normal(label)]


def test_a_discrete_coordinate_is_no_lattice():
    assert check_kernel(gibbs, mixture, rng=1, draws=2**14)


def bfloat16(x):
    return ((np.array(x, "f4").view("u4") + np.uint32(0x8000)) & np.uint32(0xFFFF0000)).view("f4")


def half(x):
    return np.asarray(x, "f2")


@pytest.mark.slow
@pytest.mark.parametrize("cast", [half, bfloat16])
def test_short_floats_pass_and_a_cast_is_no_move(cast):
    def step(x, rng, scale=1.0):
        return cast(8 + scale * walk((x - 8) / scale, rng))

    settings = {"rng": 1, "draws": 2**17, "states": "batch", "reversible": True}
    result = check_kernel(step, "norm(8, 1)", **settings)
    assert result, result
    assert result.details["acceptance_rate"] == pytest.approx(0.5, abs=0.02)
    assert (
        check_kernel(lambda x, rng: step(x, rng, 1.1), "norm(8, 1)", **settings).verdict == "fail"
    )
    assert check_kernel(cast, "norm(8, 1)", rng=1, draws=FEW).details["acceptance_rate"] == 0
