"""A kernel that ignores its seed fails. One that keeps state, or seldom needs chance, does not."""

import itertools
import random

import numpy as np
import pytest
from scipy import stats

from mcverify import Density, check_kernel

FEW = 2**13
SPACE = stats.multivariate_normal(np.zeros(7))
turn = 0


def reproducibility(result):
    return {check.name: check.verdict for check in result.checks}.get("reproducibility")


def metropolis(x, source, scale=2.0):
    y = x + scale * (2 * source.random() - 1)
    return y if source.random() < np.exp(np.sum(x * x - y * y) / 2) else x


def with_own_generator():
    own = random.Random(1)
    return lambda x, seed: metropolis(x, own)


class InTurns:
    """Seven coordinates in turn, so that a replay begins at another."""

    def __init__(self, source):
        self.source, self.calls = source, 0

    def __call__(self, x, seed):
        self.calls += 1
        x[self.calls % 7] = self.source(seed, self.calls).gauss()
        return x


def with_global_counter(x, seed):
    global turn
    turn += 1
    x[turn % 7] = random.Random(seed).gauss()
    return x


def with_counter(counter):
    def step(x, seed):
        x[next(counter) % 7] = random.Random(seed).gauss()
        return x

    return step


def with_shared_state(source):
    class Scan:
        calls = 0

        def __call__(self, x, seed):
            Scan.calls += 1
            x[Scan.calls % 7] = source(seed, Scan.calls).gauss()
            return x

    return Scan()


class OnAGlobal:
    def step(self, x, seed):
        return with_global_counter(x, seed)


def seeded_once():
    class Lazy:
        def step(self, x, seed):
            if not hasattr(Lazy, "source"):
                Lazy.source = random.Random(seed)
            return metropolis(x, Lazy.source)

    return Lazy().step


def adaptive():
    calls = 0

    def step(x, seed):
        nonlocal calls
        calls += 1
        np.random.seed(seed)
        return metropolis(float(x), np.random, 3 + 100 / (100 + calls))

    return step


@pytest.mark.parametrize(
    ("step", "target"),
    [
        pytest.param(lambda x, seed: metropolis(x, random.Random()), "norm()", id="entropy"),
        pytest.param(lambda x, seed: metropolis(x, random), "norm()", id="random"),
        pytest.param(lambda x, seed: metropolis(x, np.random), "norm()", id="np.random"),
        pytest.param(lambda x, seed: metropolis(x, random.Random(0)), "norm()", id="fixed"),
        pytest.param(with_own_generator(), "norm()", id="own generator"),
        pytest.param(InTurns(lambda seed, calls: random), SPACE, id="with a counter"),
        pytest.param(with_shared_state(lambda seed, calls: random), SPACE, id="class"),
        pytest.param(lambda x, seed: x ^ (random.random() < 0.005), [0.5, 0.5], id="rare moves"),
        pytest.param(
            lambda x, seed: 0.6 * x + 0.8 * np.random.default_rng(0).normal(size=6),
            Density(logpdf=lambda x: -np.sum(x**2, axis=-1) / 2, dim=6),
            id="fixed, in long chains",
        ),
    ],
)
def test_an_ignored_seed_fails(step, target):
    assert reproducibility(check_kernel(step, target, rng=1, draws=FEW)) == "fail"


@pytest.mark.parametrize(
    ("step", "target"),
    [
        pytest.param(InTurns(lambda seed, calls: random.Random(seed)), SPACE, id="counter"),
        pytest.param(InTurns(lambda seed, calls: random.Random(seed + calls)), SPACE, id="mixed"),
        pytest.param(with_global_counter, SPACE, id="global counter"),
        pytest.param(with_shared_state(lambda s, k: random.Random(s + k)), SPACE, id="class"),
        pytest.param(OnAGlobal().step, SPACE, id="global of a method"),
        pytest.param(seeded_once(), "norm()", id="seeded once"),
        pytest.param(adaptive(), "norm()", id="step size"),
        pytest.param(
            lambda x, seed: (x + (random.Random(seed).random() < 1)) % 3, [1 / 3] * 3, id="cycle"
        ),
    ],
)
def test_a_kernel_with_state_or_without_chance_passes(step, target):
    result = check_kernel(step, target, rng=1, draws=FEW, strict=True)
    assert result, result
    assert reproducibility(result) == "pass"


def test_state_that_cannot_be_copied_is_only_a_note():
    step = with_counter(n for n in itertools.count())
    result = check_kernel(step, SPACE, rng=1, draws=FEW, strict=True)
    assert result, result
    assert any("may not replay" in note for note in result.notes)


@pytest.mark.parametrize("scale", [1e3, 1e12])
def test_a_kernel_that_seldom_or_never_accepts_has_no_fixed_seed(scale):
    result = check_kernel(
        lambda x, seed: metropolis(float(x), random.Random(seed), scale), "norm()", rng=1, draws=FEW
    )
    assert (result.verdict, reproducibility(result)) == ("inconclusive", "pass")


def test_a_deterministic_cycle_is_irreversible_and_no_more():
    result = check_kernel(lambda x, seed: (x + 1) % 3, [1 / 3] * 3, reversible=True, draws=FEW)
    assert (result.verdict, reproducibility(result)) == ("fail", "pass")


def test_the_subject_itself_is_judged_after_its_copies():
    step = InTurns(lambda seed, calls: random.Random(seed))
    check_kernel(step, SPACE, rng=1, draws=FEW)
    assert step.calls > FEW
