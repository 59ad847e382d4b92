"""What every kind promises: seeding, replay, errors, timeouts and strict."""

import dataclasses
import itertools
import math
import os
import random
import time
from collections.abc import Callable

import numpy as np
import pytest
from scipy.signal import lfilter

import mcverify as mcv
from mcverify.checks import KINDS, get_kind
from mcverify.render import json as stored


def same(value):
    return value


@dataclasses.dataclass
class Tampering:
    """What a subject does to its seed before it uses it, and to its result before it returns it."""

    seed: Callable = same
    result: Callable = same

    def rng(self, seed):
        return np.random.default_rng(self.seed(seed))


def sampler(t):
    return lambda n, seed: t.result(t.rng(seed).normal(size=n))


def generator(t):
    return lambda n, seed: t.result(t.rng(seed).random(n))


def lcg(t):
    def minstd(n, seed):
        states = itertools.accumulate(
            range(n), lambda x, _: 48271 * x % (2**31 - 1), initial=t.seed(seed) % (2**31 - 1)
        )
        return t.result(np.array(list(states)[1:]) / (2**31 - 1))

    return minstd


def estimator(t):
    return lambda n, seed: t.result(np.exp(t.rng(seed).random(n)).mean())


def integrator(t):
    return lambda f, a, b, n, seed: t.result((b - a) * f(t.rng(seed).uniform(a, b, n)).mean())


def kernel(t):
    return lambda x, seed: t.result(0.6 * x + 0.8 * t.rng(seed).standard_normal(np.shape(x)))


def chain(t):
    return lambda n, seed: t.result(lfilter([0.8], [1, -0.6], t.rng(seed).standard_normal(n)))


def process(t):
    return lambda n, seed: t.result(t.rng(seed).choice([-0.3, 0.3], n).cumsum())


SETTINGS = {
    "sampler": {"target": "norm()", "draws": 2**12},
    "generator": {"draws": 2**14},
    "lcg": {"a": 48271, "m": 2**31 - 1, "draws": 2**10},
    "estimator": {"truth": math.e - 1, "draws": 2**18},
    "integrator": {"dim": 1, "draws": 2**21},
    "kernel": {"target": "norm()", "draws": 2**13},
    "chain": {"target": "norm()", "draws": 2**15},
    "process": {"target": mcv.RandomWalk(step=0.3), "draws": 2**12},
}
every_kind = pytest.mark.parametrize("kind", KINDS)


def check(kind, tampering=None, **options):
    subject = globals()[kind](tampering or Tampering())
    return getattr(mcv, f"check_{kind}")(subject, **{**SETTINGS[kind], "rng": 1, **options})


def verdicts(result):
    return {check.name: check.verdict for check in result.checks}


def seed_check(kind):
    return "seeding" if kind == "generator" else "reproducibility"


def last_bits(value):
    """As when threads add in another order."""
    return value * (1 + (os.urandom(1)[0] - 128) * 2.0**-52)


@every_kind
def test_a_correct_subject_passes_its_declared_checks(kind):
    result = check(kind, strict=True)
    assert result, result
    assert verdicts(result)[seed_check(kind)] == "pass"
    assert verdicts(result).keys() <= set(get_kind(kind).check_names)
    assert sum(check.alpha or 0 for check in result.checks) <= result.alpha
    assert all(check.message for check in result.checks)
    assert result.ruled_out


@every_kind
@pytest.mark.parametrize(
    "instead",
    [
        pytest.param(lambda seed: int.from_bytes(os.urandom(3)) + 1, id="entropy"),
        pytest.param(lambda seed: np.random.randint(1, 2**30), id="np.random"),
        pytest.param(lambda seed: random.randrange(1, 2**30), id="random"),
        pytest.param(lambda seed: 12345, id="a fixed seed"),
    ],
)
def test_a_seed_that_is_taken_and_ignored_fails(kind, instead):
    result = check(kind, Tampering(seed=instead))
    assert result.verdict == "fail", result
    assert verdicts(result)[seed_check(kind)] == "fail", result


@every_kind
def test_differences_at_the_level_of_rounding_are_only_a_note(kind):
    result = check(kind, Tampering(result=last_bits))
    assert result, result
    assert verdicts(result)[seed_check(kind)] == "pass"
    assert any("up to rounding" in note for note in result.notes), result
    assert not any("reproducible" in warning for warning in result.warnings)


@every_kind
def test_the_seed_replays_a_result_and_it_survives_json(kind):
    first = check(kind, rng=np.random.default_rng(5))
    again = check(kind, rng=first.seed)
    assert again == first
    plain = stored.to_plain(first)
    assert stored.to_plain(stored.result_from(plain)) == plain


@every_kind
def test_the_callers_generators_are_left_alone(kind):
    random.seed(3)
    np.random.seed(3)
    check(kind)
    assert random.random() == random.Random(3).random()
    assert np.random.rand() == np.random.RandomState(3).rand()


@every_kind
def test_a_subject_that_raises_is_an_error_with_its_own_traceback(kind):
    result = check(kind, Tampering(result=lambda value: {}["missing"]))
    assert result.verdict == "error", result
    assert "KeyError" in result.checks[-1].message
    assert __file__ in result.traceback
    assert f"{os.sep}engine{os.sep}" not in result.traceback


@every_kind
def test_a_subject_that_returns_nothing_is_an_error(kind):
    assert check(kind, Tampering(result=lambda value: None)).verdict == "error"


@every_kind
def test_a_subject_that_hangs_is_an_error(kind):
    result = check(kind, Tampering(result=lambda value: time.sleep(600)), timeout=0.3)
    assert result.verdict == "error", result
    assert "timed-out" in result.flags


@every_kind
def test_too_few_draws_are_no_pass(kind):
    result = check(kind, draws=4)
    assert result.verdict == "inconclusive", result
    assert not result.ruled_out


@every_kind
def test_strict_turns_a_warning_into_a_failure_and_changes_nothing_else(kind, monkeypatch):
    from mcverify.subjects.callee import Callee

    drive = Callee.drive

    def warning_drive(callee, *request):
        callee.warnings[:] = ["A remark on the subject."]
        return drive(callee, *request)

    monkeypatch.setattr(Callee, "drive", warning_drive)
    lenient, strict = check(kind), check(kind, strict=True)
    assert (lenient.verdict, strict.verdict) == ("pass", "fail")
    assert verdicts(strict) == verdicts(lenient) | {"strict": "fail"}


@every_kind
@pytest.mark.parametrize("option", [{"alpha": 2}, {"draws": 0}, {"timeout": -1}, {"rng": "x"}])
def test_a_wrong_option_raises(kind, option):
    with pytest.raises(mcv.InputError, match=next(iter(option))):
        check(kind, **option)
