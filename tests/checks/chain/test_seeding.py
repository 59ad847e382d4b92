"""A chain that ignores its seed fails. One that keeps state, or seldom needs chance, does not."""

import random

import numpy as np
import pytest

from mcverify import check_chain

FEW = 2**14


def reproducibility(result):
    return {check.name: check.verdict for check in result.checks}.get("reproducibility")


def autoregression(n, source, x=0.0):
    return [x := 0.6 * x + 0.8 * source.gauss() for _ in range(n)]


def flips(n, source, chance):
    return np.cumsum([source.random() < chance for _ in range(n)]) % 2


class Continued:
    """Each run goes on from the last state of the one before."""

    def __init__(self, source):
        self.source, self.last = source, 0.0

    def __call__(self, n, seed):
        chain = autoregression(n, self.source(seed), self.last)
        self.last = chain[-1]
        return chain


@pytest.mark.parametrize(
    ("run", "target"),
    [
        pytest.param(lambda n, seed: autoregression(n, random.Random()), "norm()", id="entropy"),
        pytest.param(lambda n, seed: autoregression(n, random), "norm()", id="random"),
        pytest.param(lambda n, seed: np.random.normal(size=n), "norm()", id="np.random"),
        pytest.param(lambda n, seed: autoregression(n, random.Random(0)), "norm()", id="fixed"),
        pytest.param(lambda seed: autoregression(2000, random.Random(0)), "norm()", id="no count"),
        pytest.param(lambda n, seed: flips(n, random.Random(0), 0.3), [0.5, 0.5], id="discrete"),
        pytest.param(lambda n, seed: flips(n, random, 0.002), [0.5, 0.5], id="rare moves"),
        pytest.param(Continued(lambda seed: random), "norm()", id="with state"),
    ],
)
def test_an_ignored_seed_fails(run, target):
    assert reproducibility(check_chain(run, target, rng=1, draws=FEW)) == "fail"


def test_a_chain_that_goes_on_from_its_last_state_passes():
    result = check_chain(Continued(random.Random), "norm()", rng=1, draws=FEW, strict=True)
    assert result, result
    assert reproducibility(result) == "pass"


@pytest.mark.parametrize("chance", [0, 1e-3, 1 - 1e-3, 1])
@pytest.mark.parametrize("rng", range(3))
def test_runs_that_agree_by_luck_have_no_fixed_seed(chance, rng):
    def run(n, seed):
        return flips(n, random.Random(seed), chance)

    result = check_chain(run, [0.5, 0.5], rng=rng, draws=FEW, strict=True)
    assert result.verdict != "fail", result
    assert reproducibility(result) == "pass"


def test_copies_of_a_short_run_are_not_pooled():
    result = check_chain(lambda: flips(100, random.Random(0), 0.1), [0.5, 0.5], rng=1)
    assert (result.verdict, result.details["chains"]) == ("inconclusive", 1)
