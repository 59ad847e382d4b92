"""A guess about how to read a subject is stated, and neither convicts nor acquits."""

import numpy as np
import pytest

from mcverify import BernoulliProcess, MarkovChain, RandomWalk, check_process
from mcverify.reference.processes.markov import markov_chain

P = np.array([[0.6, 0.3, 0.1], [0.2, 0.5, 0.3], [0.4, 0.1, 0.5]])
ROUND = np.array([[0.2, 0.7, 0.1], [0.1, 0.2, 0.7], [0.7, 0.1, 0.2]])
LINE, STEEP, STRAIGHT = RandomWalk(), RandomWalk(p=0.998), RandomWalk(p=1)
DISC = RandomWalk(2, lattice=False)
RNG = np.random.default_rng(1)


def walk(n, rng, p=0.5):
    return np.where(rng.random(n) < p, 1, -1).cumsum(axis=0)


def disc(n, rng):
    return np.exp(2j * np.pi * rng.random(n)).cumsum()


def one_step_back(n, rng):
    """It goes straight on in short calls, so that it looks like its own clock."""
    return np.arange(n) - 2 * (np.arange(n) > 300), np.arange(n)


PACKINGS = {
    "tuple": lambda x, t: (x, t),
    "times first": lambda x, t: (t / 10, x),
    "columns": lambda x, t: np.column_stack([x, t]),
    "rows": lambda x, t: [x, t / 10],
    "with squares": lambda x, t: (x, x**2),
}


@pytest.mark.parametrize("packing", PACKINGS)
@pytest.mark.parametrize(("p", "verdict"), [(0.998, "pass"), (0.98, "fail")])
def test_a_steep_walk_is_told_from_its_clock(packing, p, verdict):
    def subject(n, rng):
        return PACKINGS[packing](walk(n, rng, p), np.arange(n))

    assert check_process(subject, STEEP, rng=1, draws=2**14).verdict == verdict


# The subject, the model, `steps`, the verdict, and words of what is assumed.
GUESSED = {
    "event times": (
        lambda n, rng: (rng.random(n).cumsum(), walk(n, rng)), LINE, None, "pass", "the times"
    ),
    "times beside paths": (
        lambda n, rng: np.c_[range(n), walk((n, 3), rng)], LINE, None, "pass", "first column"
    ),
    "a clock that is a right path": (one_step_back, STRAIGHT, None, "inconclusive", "the times"),
    "the path second": (
        lambda n, rng: ((x := walk(n, rng)) ** 2, x), LINE, None, "inconclusive", "item 1"
    ),
    "neither is a path": (
        lambda n, rng: ((x := walk(n, rng, 0.7)), x**2), LINE, None, "fail", "item 1"
    ),
    "few one-hot rows": (
        lambda n, rng: np.eye(3)[markov_chain(n, P, 0, rng)], MarkovChain(P), 10, "pass", "one-hot"
    ),
    "states in falling order": (
        lambda n, rng: 1 - markov_chain(n, P, 0, rng), MarkovChain(P), None, "inconclusive", "order"
    ),
    "no order fits": (
        lambda n, rng: 10 * markov_chain(n, P @ P, 0, rng), MarkovChain(P), None, "fail", "order"
    ),
    "a wrong path with the right end law": (
        markov_chain(1000, ROUND.T, 0, RNG), MarkovChain(ROUND), 1000, "fail", "a path"
    ),
    "as many end points as steps": (
        RNG.integers(3, size=1000), MarkovChain(ROUND), 1000, "pass", "end points"
    ),
    "two walkers in turn": (
        np.c_[[0, 1] * 500, walk((500, 2), RNG).ravel()], LINE, None, "pass", "first column"
    ),
    "restarts": (walk((100, 9), RNG).T.ravel(), LINE, None, "pass", "every 100 rows"),
    "a start near the origin": (
        lambda n, rng: (disc(n, rng)[-1] + 0.05).round(3), DISC, None, "pass", "start at"
    ),
    "a steep walk from elsewhere": (
        lambda n, rng: 2 * rng.binomial(n, 0.998, 40) - n + 10, STEEP, None, "pass", "start at (10)"
    ),
    "a start that is a step too many": (
        lambda n, rng: np.full(40, n + 1), STRAIGHT, None, "inconclusive", "the origin"
    ),
    "saved from far away": (walk((20, 900), RNG)[-1] + 100, LINE, 20, "inconclusive", "end points"),
    "an origin before sure trials": (
        lambda n: np.arange(n + 1) > 0, BernoulliProcess(1), None, "pass", "no trial"
    ),
}  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("name", GUESSED)
def test_a_guess_is_stated_and_decides_nothing(name):
    subject, model, steps, verdict, words = GUESSED[name]
    result = check_process(subject, model, steps=steps, rng=1, draws=2**12)
    assert result.verdict == verdict, result
    assert words in " ".join(result.assumed)


def test_nothing_is_assumed_where_nothing_was_guessed():
    assert not check_process(walk, LINE, rng=1, draws=2**10).assumed
    assert not check_process(lambda n, rng: walk(n, rng)[-1], LINE, rng=1, draws=2**10).assumed


@pytest.mark.slow
def test_odd_even_small_and_large_counts_are_asked_for():
    asked = set()

    def subject(n, rng):
        asked.add(n)
        return walk(n, rng)

    assert check_process(subject, LINE, rng=1)
    for low, high in ((2, 8), (10, 128), (1026, 2**15), (2**15 + 1, 2**16)):
        assert {n % 2 for n in asked if low <= n <= high} == {0, 1}


def test_end_points_that_are_wrong_only_after_many_steps_fail():
    def capped(n, rng):
        return rng.binomial(min(n, 256), 0.3)

    assert check_process(capped, BernoulliProcess(0.3), rng=1).verdict == "fail"
