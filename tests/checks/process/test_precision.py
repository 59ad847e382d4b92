"""Rounded positions never fail, and rounding excuses no wrong step."""

import numpy as np
import pytest

from mcverify import BernoulliProcess, MarkovChain, RandomWalk, check_process


def signs(n, rng, p=0.5):
    return np.where(rng.random(n) < p, 1.0, -1.0)


def printed(x, form):
    return np.char.mod(form, x).astype(float)


SUMS = {
    "float32": lambda steps: steps.astype("f4").cumsum(0),
    "float32 as a list": lambda steps: steps.astype("f4").cumsum(0).tolist(),
    "float32 printed": lambda steps: printed(steps.astype("f4").cumsum(0), "%.6f"),
    "float16": lambda steps: steps.astype("f2").cumsum(0),
    "bfloat16": lambda steps: (steps.cumsum(0).astype("f4").view("u4") >> 16 << 16).view("f4"),
    "float16 from elsewhere": lambda steps: (0.3 + steps.cumsum(0)).astype("f2"),
    "three digits": lambda steps: printed(steps.cumsum(0), "%.3g"),
    "one decimal": lambda steps: steps.cumsum(0).round(1),
}


@pytest.mark.slow
@pytest.mark.parametrize("form", SUMS)
@pytest.mark.parametrize(("step", "dim"), [(1, 1), (0.25, 1), (1 / 3, 1), (0.1, 2)])
def test_rounded_sums_never_fail(form, step, dim):
    def subject(n, rng):
        angles = 2 * np.pi * rng.random(n)
        steps = signs(n, rng, 0.95) if dim == 1 else np.c_[np.cos(angles), np.sin(angles)]
        return SUMS[form](step * steps)

    model = RandomWalk(dim, dim == 1, step, 0.95 if dim == 1 else 0.5)
    result = check_process(subject, model, rng=1, draws=2**14)
    assert result or ("float32" not in form and "too coarse" in result.checks[-1].message), result


@pytest.mark.parametrize("form", SUMS)
def test_a_walk_that_rests_fails_in_every_form(form):
    def lazy(n, rng):
        return SUMS[form](0.5 * rng.integers(-1, 2, n))

    assert check_process(lazy, RandomWalk(step=0.5), rng=1).verdict == "fail"


@pytest.mark.parametrize("step", [0.1, 0.3, 1.01, 1.5])
def test_unit_steps_are_not_taken_for_rounded_ones(step):
    result = check_process(lambda n, rng: signs(n, rng).cumsum(), RandomWalk(step=step), rng=1)
    assert result.verdict == "fail"


def test_a_length_typed_with_four_digits_adds_up_in_end_points():
    def typed(n, rng):
        return 0.1429 * signs(n, rng, 0.95).sum()

    assert check_process(typed, RandomWalk(step=1 / 7, p=0.95), rng=1, draws=2**11)


def test_printed_end_points_pass():
    def rounded(n, rng):
        return round(np.pi * signs(n, rng).sum(), 2)

    assert check_process(rounded, RandomWalk(step=np.pi), rng=1, draws=2**10)


def test_a_count_that_outgrows_its_float_is_inconclusive():
    def count(n, rng):
        return (rng.random(n) < 0.9).astype("f2").cumsum()

    assert check_process(count, BernoulliProcess(0.9), rng=1, draws=2**14).verdict == "inconclusive"


def test_states_in_single_precision_are_the_declared_ones():
    def states(n, rng):
        return rng.choice([0.1, 0.7], n).astype("f4")

    model = MarkovChain(np.full((2, 2), 0.5), states=[0.1, 0.7])
    assert check_process(states, model, rng=1, draws=2**10)
