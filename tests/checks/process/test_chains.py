"""Markov chains and Bernoulli processes as people write them, right and wrong."""

import bisect
import enum
import random

import numpy as np
import pytest

from mcverify import BernoulliProcess, MarkovChain, check_process

P = np.array([[0.6, 0.3, 0.1], [0.2, 0.5, 0.3], [0.4, 0.1, 0.5]])
ROUND = np.array([[0.2, 0.7, 0.1], [0.1, 0.2, 0.7], [0.7, 0.1, 0.2]])
RUIN = np.diag([0, 0.4, 0.4, 0.4], 1) + np.diag([0.6, 0.6, 0.6, 0], -1) + np.diag([1, 0, 0, 0, 1])
URN = np.diag([1, 0.75, 0.5, 0.25], 1) + np.diag([0.25, 0.5, 0.75, 1], -1)
APART = np.kron(np.eye(2), [[0.3, 0.7], [0.6, 0.4]])
STICKY = np.array([[0.995, 0.005], [0.01, 0.99]])
RING = (np.roll(np.eye(200), 1, 1) + np.roll(np.eye(200), -1, 1)) / 2
CYCLE = np.roll(np.eye(3), 1, 1)
WEATHER = ["sunny", "cloudy", "rainy"]
Sky = enum.Enum("Sky", WEATHER)
COIN = BernoulliProcess(0.3)


def chain(matrix, start=0, finish=list, back=1):
    """Each row is taken from the state `back` steps ago."""
    sums = np.cumsum(matrix, axis=1)[:, :-1].tolist()

    def simulate(n):
        path = [random.randrange(len(sums)) if start is None else start]
        for _ in range(n):
            path.append(bisect.bisect(sums[path[-min(back, len(path))]], random.random()))
        return finish(path)

    return simulate


def named(names):
    return lambda path: [names[state] for state in path]


def last(path):
    return path[-1]


def absorbed(n, start=2):
    path = [start]
    while 0 < path[-1] < 4 and len(path) <= n:
        path.append(path[-1] + (1 if random.random() < 0.4 else -1))
    return path


def side_by_side(n, rng, shared=False):
    states = [rng.integers(3, size=40)]
    for _ in range(n):
        u = rng.random((1 if shared else 40, 1))
        states.append((P.cumsum(axis=1)[states[-1], :-1] < u).sum(axis=1))
    return np.array(states)


def reluctant(n):
    """Right on average over the state before, since the pull to go back is given and taken."""
    path = [0, 1]
    for _ in range(n - 1):
        path.append((path[-1] + random.choice([1, 2])) % 3 if random.random() < 0.8 else path[-2])
    return path


RIGHT = {
    "plain": (chain(P), MarkovChain(P)),
    "any start": (chain(P, None), MarkovChain(P)),
    "stated start": (chain(P, 2), MarkovChain(P, start=2)),
    "no origin": (chain(P, 2, lambda path: path[1:]), MarkovChain(P, start=2)),
    "floats": (chain(P, 0, lambda path: np.array(path, float)), MarkovChain(P)),
    "from 1": (chain(P, 0, named([1, 2, 3])), MarkovChain(P)),
    "from -1": (chain(P, 0, named([-1, 0, 1])), MarkovChain(P)),
    "tens": (chain(P, 0, named([10, 20, 30])), MarkovChain(P)),
    "booleans": (chain(STICKY, 0, named([False, True])), MarkovChain(STICKY)),
    "labels": (chain(P, 0, named(WEATHER)), MarkovChain(P)),
    "stated labels": (chain(P, 0, named(WEATHER)), MarkovChain(P, states=WEATHER)),
    "indices for labels": (chain(P), MarkovChain(P, states=WEATHER)),
    "members": (chain(P, 0, named(list(Sky))), MarkovChain(P, states=list(Sky))),
    "letters": (chain(P, 0, lambda path: "".join("ACG"[s] for s in path)), MarkovChain(P)),
    "pairs": (
        chain(P, 0, named([(0, 0), (0, 1), (1, 1)])),
        MarkovChain(P, states=[(0, 0), (0, 1), (1, 1)]),
    ),
    "one-hot": (chain(P, 0, lambda path: np.eye(3)[path]), MarkovChain(P)),
    "a tuple": (chain(P, 0, tuple), MarkovChain(P)),
    "absorbing": (chain(RUIN, 2), MarkovChain(RUIN)),
    "absorbing from 1": (chain(RUIN, 2, named(range(1, 6))), MarkovChain(RUIN)),
    "stops": (absorbed, MarkovChain(RUIN)),
    "stops at once": (lambda n: absorbed(n, random.choice([0, 0, 2, 4, 4])), MarkovChain(RUIN)),
    "numbered labels": (chain(P, 0, named(["S1", "S2", "S3"])), MarkovChain(P)),
    "up and down": (chain(STICKY, 0, named([1, -1])), MarkovChain(STICKY)),
    "periodic": (chain(URN), MarkovChain(URN)),
    "reducible": (chain(APART, 2), MarkovChain(APART)),
    "sticky": (chain(STICKY), MarkovChain(STICKY)),
    "ring": (chain(RING, 100), MarkovChain(RING)),
    "no chance at all": (chain(CYCLE), MarkovChain(CYCLE)),
    "side by side": (side_by_side, MarkovChain(P)),
    "fixed steps": (lambda: chain(P)(100), MarkovChain(P)),
    "fixed steps side by side": (lambda rng: side_by_side(10, rng), MarkovChain(P)),
    "end": (chain(P, 1, last), MarkovChain(P)),
    "end of a stated start": (chain(URN, 0, last), MarkovChain(URN, start=0)),
    "end absorbed": (chain(RUIN, 2, last), MarkovChain(RUIN)),
    "end label": (chain(P, 0, lambda path: WEATHER[path[-1]]), MarkovChain(P, states=WEATHER)),
    "trials": (lambda n, rng: rng.random(n) < 0.3, COIN),
    "trials in a loop": (lambda n: [int(random.random() < 0.3) for _ in range(n)], COIN),
    "trials after an origin": (lambda n, rng: np.append(0, rng.binomial(1, 0.3, n)), COIN),
    "heads": (lambda n: random.choices("HT", [3, 7], k=n), COIN),
    "running count": (lambda n, rng: np.cumsum(rng.random(n) < 0.3), COIN),
    "rare count": (lambda n, rng: np.cumsum(rng.random(n) < 0.004), BernoulliProcess(0.004)),
    "sure": (lambda n: np.ones(n), BernoulliProcess(1)),
    "end count": (lambda n, rng: rng.binomial(n, 0.3), COIN),
    "end of one trial": (lambda: random.random() < 0.3, COIN),
}

MISTYPED = np.array([P[0], [0.25, 0.45, 0.3], P[2]])
MOVING = (P - np.diag(np.diag(P))) / (1 - np.diag(P))[:, None]
WRONG = {
    "transposed": (chain(ROUND.T), MarkovChain(ROUND), "transposed"),
    "columns": (chain(P.T), MarkovChain(P), "transposed"),
    "columns scaled": (chain((P / P.sum(0)).T), MarkovChain(P), "transposed"),
    "labels transposed": (chain(P.T, 0, named(WEATHER)), MarkovChain(P), "transposed"),
    "ABC transposed": (chain(ROUND.T, 0, named("ABC")), MarkovChain(ROUND), "transposed"),
    "mistyped": (chain(MISTYPED), MarkovChain(P), "from state 1 are wrong"),
    "never stays": (chain(MOVING), MarkovChain(P), "never stays"),
    "stuck": (lambda n: [0] * n, MarkovChain(P), "never updated"),
    "one row": (chain(P[[0, 0, 0]]), MarkovChain(P), "never updated"),
    "two steps": (chain(P @ P), MarkovChain(P), "two steps"),
    "old state": (chain(P, back=2), MarkovChain(P), "second order"),
    "goes back": (reluctant, MarkovChain((1 - np.eye(3)) / 2), "second order"),
    "shared": (lambda n, rng: side_by_side(n, rng, True), MarkovChain(P), "share"),
    "leaks": (chain(0.999 * RUIN + 0.0002, 2), MarkovChain(RUIN), "absorbing"),
    "swapped ruin": (chain(RUIN[::-1, ::-1], 2), MarkovChain(RUIN), "swapped"),
    "start": (chain(P, 0), MarkovChain(P, start=2), "start"),
    "extra state": (chain(np.full((4, 4), 0.25)), MarkovChain(P), "off by one"),
    "end transposed": (chain(ROUND.T, 0, last), MarkovChain(ROUND), "transposed"),
    "end one short": (lambda n: chain(P)(n - 1)[-1], MarkovChain(P, start=0), "too few"),
    "swapped": (lambda n, rng: rng.random(n) > 0.3, COIN, "swapped with 1 - p"),
    "fair": (lambda n, rng: rng.integers(2, size=n), COIN, "p is ignored"),
    "uniforms": (lambda n, rng: rng.random(n), COIN, "compared with p"),
    "streaks": (chain([[0.76, 0.24], [0.56, 0.44]], None), COIN, "persistent"),
    "fixed total": (lambda n, rng: rng.permutation(n) < round(0.3 * n), COIN, "fixed in advance"),
    "count swapped": (lambda n, rng: rng.binomial(n, 0.7), COIN, "swapped with 1 - p"),
    "one trial over": (lambda n, rng: rng.binomial(n + 1, 0.3), COIN, "too many"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", RIGHT)
def test_a_right_process_passes(name):
    result = check_process(*RIGHT[name], rng=1, draws=2**11 if "end" in name else 2**14)
    assert result, result
    assert result.ruled_out
    assert not result.warnings


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_process_is_told_why(name):
    subject, model, cause = WRONG[name]
    result = check_process(subject, model, rng=1)
    assert result.verdict == "fail", result
    assert cause in result.diagnosis, result


def test_memory_with_the_right_transitions_fails_only_the_checks_on_memory():
    result = check_process(*WRONG["goes back"][:2], rng=1)
    verdicts = {check.name: check.verdict for check in result.checks}
    assert verdicts["markov-property"] == "fail"
    assert verdicts["transitions"] == "pass"


def test_wrong_transitions_are_not_blamed_on_memory():
    result = check_process(np.array(chain(P @ P)(50_000)), MarkovChain(P), rng=1)
    failed = {check.name for check in result.checks if check.verdict == "fail"}
    assert {"transitions", "chapman-kolmogorov", "autocorrelation"} <= failed
    assert "markov-property" not in failed


def test_the_wrong_stationary_law_fails_stationarity():
    result = check_process(np.array(chain(P[:, ::-1])(20_000)), MarkovChain(P), rng=1)
    (check,) = (check for check in result.checks if check.name == "stationarity")
    assert check.verdict == "fail"
    assert "stationary law" in check.message


@pytest.mark.parametrize(
    ("subject", "model"),
    [
        (chain(RUIN, 0), MarkovChain(RUIN)),
        (lambda n: [0] * n, MarkovChain([[1 - 1e-6, 1e-6], [0.5, 0.5]])),
        (lambda n: [0] * n, BernoulliProcess(1e-6)),
    ],
)
def test_paths_in_which_nothing_should_happen_are_no_evidence(subject, model):
    result = check_process(subject, model, rng=1, draws=2**12)
    assert result.verdict == "inconclusive"
    assert "too little to chance" in result.checks[-1].message


def test_a_result_says_how_labels_were_read_and_which_rows_went_untested():
    labels = check_process(*RIGHT["labels"], rng=1, draws=2**12)
    assert "sunny, cloudy, rainy" in " ".join(labels.assumed)
    apart = check_process(*RIGHT["reducible"], rng=1, draws=2**12)
    assert "hardly tested: 0, 1" in " ".join(apart.notes)


def test_saved_end_states_need_their_start_until_they_have_forgotten_it():
    random.seed(1)
    ends = [chain(P)(2)[-1] for _ in range(2000)]
    assert check_process(ends, MarkovChain(P), steps=2).verdict == "inconclusive"
    assert check_process(ends, MarkovChain(P, start=0), steps=2)
    assert check_process(ends, MarkovChain(P, start=1), steps=2).verdict == "fail"
