"""Generators as people write them, seeding, and subjects or arguments that cannot be used."""

import hashlib
import json
import random

import numpy as np
import pytest
from numpy.random import default_rng

from mcverify import InputError, check_generator
from studies.generators import mrg32k3a, splitmix64


def endless(seed):
    source = default_rng(seed)
    while True:
        yield from source.random(100).tolist()


def in_blocks(seed):
    source = default_rng(seed)
    while True:
        yield source.random(1000)


def hashed(seed):
    return int.from_bytes(hashlib.sha256(str(seed).encode()).digest()[:6]) / 2**48


def value_and_state(state):
    return hashed(state), state + 1


class Counter:
    def __init__(self, seed=0):
        self.count = seed << 32

    def next(self):
        self.count += 1
        return int.from_bytes(hashlib.sha512(str(self.count).encode()).digest()[:16])


def keeps_a_list(state=[0]):  # noqa: B006
    state[0] += 1
    return hashed(state[0])


FORMS = {
    "one value a call": lambda: np.random.rand(),
    "a count": lambda n, rng: rng.random(n),
    "a seed and a count": splitmix64,
    "one value too many": lambda n, rng: rng.random(n + 1),
    "half as many": lambda n, rng: rng.random(n // 2),
    "a column": lambda size, rng: rng.random((size, 1)),
    "values and more": lambda seed, n: (list(splitmix64(seed, n)), seed),
    "a fixed count": lambda seed: splitmix64(seed << 20, 600),
    "a generator function": endless,
    "an iterator": endless(1),
    "blocks": in_blocks,
    "a hash of the seed": hashed,
    "a value and the state": value_and_state,
    "a class": Counter,
    "a bound method of 128 bits": Counter().next,
    "state in a default": keeps_a_list,
    "random.Random": random.Random(1),
    "a bit generator": np.random.SFC64(1),
    "a Generator": default_rng(1),
    "bytes": lambda n, rng: rng.bytes(n),
    "signed integers": lambda n, rng: rng.integers(-(2**63), 2**63, n),
    "integers as floats": lambda n, rng: rng.integers(2**64, size=n, dtype="u8").astype(float),
    "a list of large integers": default_rng(1).integers(2**64, size=2000, dtype="u8").tolist(),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FORMS)
def test_a_good_generator_passes_in_any_form(name):
    assert check_generator(FORMS[name], rng=1, draws=1500, strict=True)


def minstd(x):
    return 16807 * x % (2**31 - 1)


@pytest.mark.parametrize(
    "subject",
    [minstd, lambda seed: minstd(seed), lambda seed: (minstd(seed), minstd(seed) / (2**31 - 1))],
)
def test_a_step_is_fed_its_own_state_and_not_fresh_seeds(subject):
    assert "minstd" in check_generator(subject, rng=1).diagnosis


def test_calls_that_begin_again_are_not_joined():
    result = check_generator(lambda n: default_rng(5).random(n), rng=1, draws=10_000)
    assert result
    assert result.draws == 10_000
    assert "seed is fixed" in result.warnings[0]


def test_a_fixed_list_is_tested_once():
    result = check_generator(lambda: default_rng(5).random(2000), rng=1)
    assert result
    assert result.draws == 2000
    assert "seed is fixed" in result.warnings[0]


def test_seeding_anew_on_every_call_is_named():
    result = check_generator(lambda: random.Random(42).random(), rng=1, draws=1000)
    assert result.verdict == "fail"
    assert "every call" in result.diagnosis


@pytest.mark.parametrize(
    ("subject", "said"),
    [
        (lambda seed, n: default_rng(seed // 2).random(n), "give the same stream"),
        (lambda seed, n: (default_rng(1).random(n) + seed * 0.618) % 1, "move together"),
        (lambda seed, n: np.random.random(n), "same seed gave different"),
    ],
)
def test_faults_of_seeding_fail(subject, said):
    result = check_generator(subject, rng=1)
    assert [c.name for c in result.checks if c.verdict == "fail" and said in c.message] == [
        "seeding"
    ]


def test_a_good_generator_that_is_linear_in_its_seed_only_warns():
    def linear_in_seed(seed, n):
        step, base = default_rng(1).integers(2**64, size=(2, n), dtype="u8")
        return base + np.uint64(seed) * step

    result = check_generator(linear_in_seed, rng=1, draws=2000)
    assert result
    assert "equal steps" in result.warnings[0]


@pytest.mark.parametrize(
    ("subject", "verdict", "said"),
    [
        (lambda: 1 / 0, "error", "ZeroDivisionError"),
        (lambda: None, "error", "returned None"),
        (lambda: "0.5", "error", "text"),
        (lambda n: [], "error", "no values"),
        (lambda n: 0.5, "error", "returned one"),
        (lambda: 0, "fail", "stuck at 0"),
        (lambda x: 4 * x * (1 - x), "fail", "were expected"),
        (lambda n, rng: rng.random(n).round(), "fail", "were expected"),
        (lambda n, rng: rng.random(n) * 1e-9, "fail", "too low"),
        (lambda n, rng: rng.random(n) * 1e300, "fail", "outside"),
        (lambda: float("nan"), "fail", "not finite"),
        (iter(default_rng(1).random(500).tolist()), "inconclusive", "there are 500,"),
        (default_rng(1).random(20), "inconclusive", "there are 20,"),
        (np.empty(0), "inconclusive", "there are 0,"),
    ],
)
def test_no_evidence_is_never_a_pass(subject, verdict, said):
    result = check_generator(subject, rng=1)
    assert result.verdict == verdict
    assert said in " ".join(check.message for check in result.checks)


def test_a_slow_subject_is_not_taken_for_one_that_hangs(monkeypatch):
    clock = iter(range(10**6))
    monkeypatch.setattr(
        "mcverify.checks.generator.drivers.time",
        type("Clock", (), {"perf_counter": lambda: 5 * next(clock)}),
    )
    result = check_generator(random.random, rng=1)
    assert result.verdict == "inconclusive"
    assert "slow" in result.checks[-1].message


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"level": "standart"}, "'standard'"),
        ({"modulus": 1}, "from 2"),
        ({"modulus": 8}, "fractions"),
    ],
)
def test_wrong_settings_raise(settings, said):
    with pytest.raises(InputError, match=said):
        check_generator(random.random, **settings)


def test_a_seed_replays_the_result():
    first, again = (check_generator(mrg32k3a, rng=7, draws=2000) for _ in range(2))
    assert first == again


@pytest.mark.slow
def test_the_command_line_agrees(cli, tmp_path):
    (tmp_path / "mine.py").write_text("def step(x):\n    return 65539 * (x | 1) % 2**31\n")
    done = cli("check", "generator", "mine.py:step", "--level", "basic", "--json", "-")
    assert done.returncode == 1, done.stderr
    (task,) = json.loads(done.stdout)["tasks"]
    assert task["details"]["structure"]["hyperplanes"]["planes"] == 15
    assert len(task["plots"]) == 3
