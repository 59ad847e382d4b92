"""Chains as people return and save them."""

import math
import random

import numpy as np
import pytest
from scipy import stats

from mcverify import Table, check_chain
from mcverify.checks.chain.layout import chains_in
from mcverify.checks.mcmc.source import stage_totals
from mcverify.checks.mcmc.states import StateSpace

FEW = 2**13
PAIR = stats.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]])
WEIGHTS = {"a": 1, "b": 2, "c": 5}


def walk(n, x=0.0, logpdf=lambda x: -x * x / 2, scale=2.4):
    chain = []
    for _ in range(n):
        y = x + random.gauss(0, scale)
        x = y if math.log(1 - random.random()) < logpdf(y) - logpdf(x) else x
        chain.append(x)
    return chain


def endless(rng):
    x = np.zeros(2)
    while True:
        x[0] = rng.normal(0.6 * x[1], 0.8)
        x[1] = rng.normal(0.6 * x[0], 0.8)
        yield x


def labelled(iterations):
    state, chain = "a", []
    for other in random.choices("abc", k=iterations):
        state = other if random.random() < WEIGHTS[other] / WEIGHTS[state] else state
        chain.append(state)
    return chain


@pytest.mark.parametrize(
    ("run", "target"),
    [
        (walk, "gamma(3)"),
        (lambda x0, n_steps=10, step_size=2: walk(n_steps, x0, scale=step_size), "norm()"),
        (lambda n: (np.array(walk(n))[:, None], 0.44), "norm()"),
        (lambda n: [0.0, *walk(3 * n)[::3]], "norm()"),
        (lambda n: walk(n)[300:], "norm()"),
        (lambda n: [walk(n) for _ in range(4)], "norm()"),
        (lambda: walk(1500), "norm()"),
        (endless, PAIR),
        (labelled, Table(WEIGHTS)),
    ],
)
def test_forms_of_function(run, target):
    result = check_chain(run, target, rng=1, draws=4 * FEW if run is not endless else FEW)
    assert result
    assert result.details["chains"] >= 4


@pytest.mark.parametrize("counted", [True, False])
def test_a_seed_fixed_inside_gives_one_run_and_a_warning(counted):
    def run(n):
        random.seed(4)
        return walk(n)

    result = check_chain(run if counted else lambda: run(FEW), "norm()", rng=1, draws=FEW)
    assert result
    assert result.details["chains"] == 1
    assert "seed is fixed" in result.warnings[0]


def test_a_result_replays():
    first, second = (check_chain(lambda n: walk(n), "norm()", rng=2, draws=FEW) for _ in range(2))
    assert first == second


class Ensemble:
    def get_chain(self):
        return np.zeros((100, 6, 2))


X = np.zeros(100)


@pytest.mark.parametrize(
    ("value", "shape", "found"),
    [
        (X, (), (1, 100)),
        (X[:, None], (), (1, 100)),
        ((X, X > 0), (), (1, 100)),
        ([list(X), 0.4], (), (1, 100)),
        ({"rate": 0.4, "samples": X}, (), (1, 100)),
        ([0.0, *X[:, None]], (), (1, 101)),
        ([X, X[:90], X], (), (3, 90)),
        (np.zeros((100, 4, 1)), (), (4, 100)),
        (np.zeros((2, 100)), (2,), (1, 100, 2)),
        ((X, list(X), 0.4), (2,), (1, 100, 2)),
        ([(0, 0)] * 100, (2,), (1, 100, 2)),
        ((np.zeros((100, 2)), X), (2,), (1, 100, 2)),
        (np.zeros((2, 100, 2)), (2,), (2, 100, 2)),
        (Ensemble(), (2,), (6, 100, 2)),
        (np.random.default_rng(0).normal(size=(50, 200)).cumsum(axis=0), (), (200, 50)),
    ],
)
def test_layouts(value, shape, found):
    assert chains_in(value, StateSpace(shape, None)).shape == found


@pytest.mark.parametrize(
    ("run", "said"),
    [
        (lambda n: None, "returned None"),
        (lambda n: [], "too few states"),
        (lambda n: 0.5, "use the kernel checks"),
        (lambda n: np.zeros((n, 3, 3, 3)), "wrong shape"),
        (lambda n: ["0.5"] * n, "text"),
        (lambda n: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_unusable_results_are_errors(run, said):
    result = check_chain(run, "norm()")
    assert result.verdict == "error"
    assert said in result.checks[-1].message


def test_a_label_that_the_target_lacks_fails():
    result = check_chain(labelled, Table({"a": 1, "b": 2}), rng=1)
    assert result.verdict == "fail"
    assert "'c'" in result.checks[0].message


def test_a_run_cut_short_has_the_same_stages_when_replayed():
    totals = stage_totals(3_670_016)
    assert all(stage_totals(total) == totals[: i + 1] for i, total in enumerate(totals))


@pytest.mark.slow
def test_files_of_cmdstan_are_chains(cli, tmp_path):
    random.seed(0)
    for index in range(4):
        rows = "".join(f"{-x * x / 2:.6g},0.9,{x:.6g}\n" for x in walk(1500))
        (tmp_path / f"out_{index}.csv").write_text(
            f"# model\nlp__,accept_stat__,mu\n{rows}# done\n"
        )
    done = cli("check", "chain", "out_*.csv", "--target", "norm(0, 1)", "--seed", 1)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "In 4 chains of 1,500 states" in done.stdout
