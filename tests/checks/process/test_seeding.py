"""A subject that takes `seed` must use it, and one that does is never blamed."""

import functools
import random

import numpy as np
import pytest

from mcverify import BernoulliProcess, MarkovChain, RandomWalk, check_process

P = np.array([[0.6, 0.3, 0.1], [0.2, 0.5, 0.3], [0.4, 0.1, 0.5]])
SINK = np.array([[0.5, 0.3, 0.2], [0.3, 0.5, 0.2], [0, 0, 1]])
CYCLE = np.roll(np.eye(3), 1, 1)
LINE = RandomWalk()


def line(n, rng):
    return np.where(rng.random(n) < 0.5, 1, -1).cumsum()


def disc(n, rng):
    return np.exp(2j * np.pi * rng.random(n)).cumsum()


def chain(matrix, n, rng, start=0):
    path, sums = [start], matrix.cumsum(axis=1)[:, :-1].tolist()
    for u in rng.random(n).tolist():
        path.append(sum(u >= threshold for threshold in sums[path[-1]]))
    return path


FORMS = {
    "walk": (line, LINE),
    "isotropic walk": (disc, RandomWalk(2, False)),
    "walk's end": (lambda n, rng: line(n, rng)[-1], LINE),
    "rare trials": (lambda n, rng: rng.random(n) < 0.005, BernoulliProcess(0.005)),
    "count at the end": (lambda n, rng: int(np.sum(rng.random(n) < 0.1)), BernoulliProcess(0.1)),
    "chain": (functools.partial(chain, P), MarkovChain(P)),
    "chain's end": (lambda n, rng: chain(P, n, rng)[-1], MarkovChain(P)),
    "absorbed chain": (functools.partial(chain, SINK), MarkovChain(SINK)),
    "absorbed end": (lambda n, rng: chain(SINK, n, rng)[-1], MarkovChain(SINK, start=0)),
}
IGNORING = {
    "fresh entropy": np.random.default_rng,
    "global NumPy": lambda: np.random,
    "global random": lambda: np.random.default_rng(random.getrandbits(64)),
    "fixed inside": lambda: np.random.default_rng(42),
}


def reproducibility(result):
    return next(check.verdict for check in result.checks if check.name == "reproducibility")


@pytest.mark.parametrize("source", IGNORING)
@pytest.mark.parametrize("form", FORMS)
def test_an_ignored_seed_fails(form, source):
    simulate, model = FORMS[form]
    result = check_process(lambda n, seed: simulate(n, IGNORING[source]()), model, rng=1, draws=600)
    assert reproducibility(result) == "fail"


@pytest.mark.parametrize("form", FORMS)
def test_a_seed_that_is_used_passes(form):
    simulate, model = FORMS[form]
    draws = 2**10 if "end" in form else 2**14
    result = check_process(
        lambda n, seed: simulate(n, np.random.default_rng(seed)), model, rng=1, draws=draws
    )
    assert result, result
    assert reproducibility(result) == "pass"
    assert not result.warnings


@pytest.mark.parametrize(
    ("subject", "model", "steps"),
    [
        (lambda n, seed: np.arange(n), RandomWalk(p=1), None),
        (lambda n, seed: np.arange(n) % 3, MarkovChain(CYCLE), None),
        (lambda n, seed: n % 3, MarkovChain(CYCLE, start=0), None),
        (lambda n, seed: np.zeros(n), BernoulliProcess(1e-9), None),
        (lambda seed: random.Random(seed).random() < 1e-4, BernoulliProcess(1e-4), None),
        (lambda seed: 2, MarkovChain(SINK, start=0), 500),
    ],
)
def test_results_that_rightly_agree_are_not_taken_for_a_fixed_seed(subject, model, steps):
    result = check_process(subject, model, steps=steps, rng=1, draws=2**10)
    assert result.verdict in ("pass", "inconclusive"), result
    assert not result.warnings


def test_differences_of_rounding_are_only_a_note():
    def threaded(n, seed):
        return disc(n, np.random.default_rng(seed)) * (1 + 1e-15 * np.random.randn(n))

    result = check_process(threaded, RandomWalk(2, False), rng=1, draws=2**12)
    assert result, result
    assert "up to rounding" in " ".join(result.notes)


def test_a_chain_may_go_on_from_the_state_of_the_call_before():
    last = [0]

    def resumed(n, seed):
        path = chain(P, n, np.random.default_rng(seed), last.pop())
        last.append(path[-1])
        return path

    for seed in range(5):
        assert check_process(resumed, MarkovChain(P), rng=seed, draws=2**10)


def test_a_fixed_seed_that_is_too_rare_to_prove_is_still_not_pooled():
    def rare(n):
        return np.random.default_rng(3).random(n) < 5e-4

    assert check_process(rare, BernoulliProcess(5e-4), rng=1, draws=2**18)


def test_rare_end_points_from_a_generator_of_its_own_are_pooled():
    own = random.Random(1)
    for seed in range(20):
        result = check_process(
            lambda: own.random() < 0.04, BernoulliProcess(0.04), rng=seed, draws=2**10
        )
        assert result, result
