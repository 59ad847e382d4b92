"""A seed that is ignored fails `seeding` in every form of generator, and correct code does not."""

import itertools
import os
import random

import numpy as np
import pytest
from numpy.random import default_rng

from mcverify import check_generator

FEW = 1500


def in_one_call(source):
    return lambda seed, n: source(seed).random(n)


def as_a_stream(source):
    return lambda seed: source(seed).random


def in_fixed_counts(source):
    return lambda seed: source(seed).random(600)


def with_an_optional_seed(source):
    state = []

    def uniform(seed=None):
        if seed is not None:
            state[:] = [source(seed)]
        return state[0].random()

    return uniform


FORMS = [in_one_call, as_a_stream, in_fixed_counts, with_an_optional_seed]
IGNORING = {
    "entropy": (lambda seed: default_rng(list(os.urandom(8))), "does not replay"),
    "np.random": (lambda seed: np.random, "does not replay"),
    "random": (lambda seed: default_rng(random.getrandbits(64)), "does not replay"),
    "a fixed seed": (lambda seed: default_rng(42), "seed is ignored"),
}


def failures(result):
    return [check.name for check in result.checks if check.verdict == "fail"]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("instead", IGNORING)
def test_an_ignored_seed_fails(form, instead):
    source, cause = IGNORING[instead]
    result = check_generator(form(source), rng=1, draws=FEW, level="basic")
    assert failures(result) == ["seeding"], result
    assert cause in result.diagnosis


@pytest.mark.parametrize("form", FORMS)
def test_a_seed_that_is_used_passes(form):
    assert check_generator(form(default_rng), rng=1, draws=FEW, strict=True)


def test_an_ignored_seed_is_reported_beside_other_faults():
    result = check_generator(lambda seed, n: default_rng(42).random(n) / 2, rng=1)
    assert {"seeding", "mean"} <= {*failures(result)}


def test_a_constant_is_not_blamed_on_its_seed():
    result = check_generator(lambda seed, n: np.zeros(n), rng=1)
    assert "cycle" in failures(result)
    assert "seeding" not in failures(result)


def test_seeds_that_share_a_stream_by_luck_are_not_taken_for_a_fixed_one():
    # Two random seeds agree in every other run. Consecutive ones show what is really wrong.
    for seed in range(8):
        result = check_generator(lambda seed, n: default_rng(seed % 2).random(n), rng=seed)
        assert "Different seeds share values" in result.diagnosis, result


@pytest.mark.parametrize(
    "subject",
    [
        lambda seed=None: default_rng(seed).random(),
        lambda n, x0: default_rng(x0).random(n),
        lambda n, seed, rng: rng.random(n),
        lambda n, seed: default_rng(seed).integers(2**64, size=n, dtype="u8"),
    ],
    ids=["later calls without a seed", "a state that restarts each call", "rng", "integers"],
)
def test_correct_code_neither_fails_nor_warns(subject):
    assert check_generator(subject, rng=1, draws=5000, strict=True)


def test_a_seed_that_was_never_given_is_not_ignored():
    result = check_generator(lambda n, seed=(1, 2): default_rng(seed).random(n), rng=1, draws=5000)
    assert result, result
    assert "seed is fixed" in result.warnings[0]


def test_state_that_is_kept_between_calls_is_only_a_note():
    own = default_rng(1)
    result = check_generator(lambda n: own.random(n), rng=1, draws=5000, strict=True)
    assert result, result
    assert "generator of its own" in result.notes[-1]


def test_differences_of_rounding_are_only_a_note():
    def threaded(seed, n):
        return default_rng(seed).random(n) * (1 - random.getrandbits(8) * 2.0**-53)

    result = check_generator(threaded, rng=1, draws=FEW)
    assert result, result
    assert "up to rounding" in result.notes[-1]


def clock(second_of_call):
    calls = itertools.count()
    return lambda: 1_700_000_000 + second_of_call(next(calls))


@pytest.mark.parametrize("tick", range(1, 6))
@pytest.mark.parametrize("takes_count", [True, False])
def test_a_seed_from_the_clock_only_warns_whenever_the_second_changes(tick, takes_count):
    now = clock(lambda call: call >= tick)
    with_count, without = (
        lambda n: default_rng(now()).random(n),
        lambda: default_rng(now()).random(2000),
    )
    result = check_generator(with_count if takes_count else without, rng=1, draws=5000)
    assert result, result


def test_calls_in_one_second_are_not_joined_although_the_probe_saw_none():
    now = clock(lambda call: min(call, 4))
    result = check_generator(lambda n: default_rng(now()).random(n), rng=1, draws=5000)
    assert result, result
    assert "seed is fixed" in result.warnings[0]


FEW_STREAMS = {
    "a byte": lambda seed: seed % 256,
    "16 bits": lambda seed: seed & 0xFFFF,
    "23 bits": lambda seed: seed & 0x7FFFFF,
    "a prime": lambda seed: seed % 10_007,
    "thousands": lambda seed: seed // 1000,
    "half precision": lambda seed: int(np.float16(seed / 2**16)),
    "a short hash": lambda seed: random.Random(seed).randrange(1000),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FEW_STREAMS)
def test_few_distinct_streams_fail(name):
    subject = in_one_call(lambda seed: default_rng(FEW_STREAMS[name](seed)))
    assert failures(check_generator(subject, rng=1, level="basic", draws=2**16)) == ["seeding"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("reduced", "said"),
    [
        (lambda seed: seed % 2**24, "multiple of 2^24"),
        (lambda seed: seed % (2**31 - 1), ""),
        (lambda seed: random.Random(seed).getrandbits(24), ""),
        (lambda seed: seed | 1, "fails at level standard"),
    ],
)
def test_a_seed_may_be_reduced_to_a_state_with_a_fair_period(reduced, said):
    subject = in_one_call(lambda seed: default_rng(reduced(seed)))
    result = check_generator(subject, rng=1, level="basic", draws=2**14)
    assert result, result
    assert said in " ".join(result.warnings)
