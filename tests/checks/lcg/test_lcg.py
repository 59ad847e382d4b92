"""Verdicts on parameters, and on code that claims to follow them."""

import json
import os
import random
from itertools import islice

import numpy as np
import pytest

from mcverify import InputError, check_lcg

ANSI = {"a": 1103515245, "c": 12345, "m": 2**31}
MINSTD = {"a": 16807, "m": 2**31 - 1}
MMIX = {"a": 6364136223846793005, "c": 1442695040888963407, "m": 2**64}
PCG = {"a": 0x2360ED051FC65DA44385DF649FCCF645, "c": 1, "m": 2**128}

# The period from 1, and nu^2 in 2 to 8 dimensions, as confirmed with fpylll.
EXACT = [
    ((65539, 0, 2**31), 2**29, [536936458, 118, 116, 116, 116, 116, 116]),
    ((16807, 0, 2**31 - 1), 2**31 - 2, [282475250, 408197, 21682, 4439, 895, 274, 160]),
    ((137, 187, 256), 256, [274, 30, 14, 6, 4, 4, 4]),
    ((25214903917, 11, 2**48), 2**48,
     [84862060372330, 3489362614, 4788790, 312120, 47650, 15680, 2948]),
    ((34522712143931, 0, 2**48), 2**46,
     [70694196451114, 170842454, 5798702, 109918, 19558, 4326, 2024]),
    ((0xD1342543DE82EF95, 1, 2**64), 2**64,
     [19573387962746143648, 7730593777768, 4605415178, 52128358, 2961692, 382670, 75750]),
]  # fmt: skip


@pytest.mark.parametrize(("parameters", "period", "nu2"), EXACT)
def test_known_values_are_reproduced_exactly(parameters, period, nu2):
    details = check_lcg(*parameters).details
    assert details["period"] == period
    assert [row["nu2"] for row in details["spectral"]] == nu2


def test_randu_fails_for_its_planes():
    result = check_lcg(a=65539, c=0, m=2**31)
    assert result.verdict == "fail"
    assert "9u[i] - 6u[i+1] + u[i+2] is always an integer" in result.checks[1].message
    row = result.details["spectral"][1]
    assert (row["planes"], row["spacing"]) == (15, pytest.approx(118**-0.5))
    assert len(set(result.plots[0].layers[0].x)) <= 15


@pytest.mark.parametrize("parameters", [ANSI, MINSTD, MMIX, PCG])
def test_good_parameters_pass_without_a_warning(parameters):
    assert check_lcg(**parameters, strict=True)


@pytest.mark.parametrize(
    ("parameters", "start", "said"),
    [
        ((1664525, 2, 2**32), 1, "share the factor 2"),
        ((1664527, 1, 2**32), 1, "4 divides m"),
        ((21, 1, 10**4 * 3), 1, "no multiple of 3"),
        ((16807, 0, 2**31 - 1), 0, "never left"),
        ((2, 0, 2**31 - 1), 1, "primitive"),
        ((65537, 0, 2**32), 1, "3 or 5"),
        ((69069, 0, 2**32), 16, "starting state shares the factor 16"),
        ((6, 1, 2**20), 1, "after 19 steps"),
    ],
)
def test_a_period_that_is_cut_short_is_explained(parameters, start, said):
    assert said in check_lcg(*parameters, start=start).checks[0].message


def test_a_short_period_fails_even_if_it_is_full():
    assert check_lcg(137, 187, 256).checks[0].verdict == "fail"


def stream(a, m, x, c=0):
    while True:
        x = (a * x + c) % m
        yield x


def first(n, parameters, seed=1):
    return list(islice(stream(x=seed, **parameters), n))


def own_state(parameters, output):
    states = stream(x=987654321, **parameters)
    return lambda: output(next(states))


RIGHT = {
    "a step": (lambda x: (1103515245 * x + 12345) % 2**31, ANSI),
    "parameters passed in": (lambda a, c, m, seed: stream(a, m, seed, c), PCG),
    "the seed first": (lambda seed, n: [seed, *first(n - 1, ANSI, seed)], ANSI),
    "over m - 1": (lambda seed, n: np.array(first(n, ANSI, seed)) / (2**31 - 1), ANSI),
    "values and the state": (lambda seed, n: (first(n, MMIX, seed), 0), MMIX),
    "its own state": (own_state(MINSTD, lambda x: x / (2**31 - 1)), MINSTD),
    "53 of 128 bits": (own_state(PCG, lambda x: (x >> 75) / 2**53), PCG),
    "the middle bits": (own_state(MMIX, lambda x: x >> 16 & 32767), MMIX),
    "saved with 6 digits": (np.round(np.array(first(100, ANSI)) / 2**31, 6), ANSI),
    "saved as large integers": (first(100, MMIX), MMIX),
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_implementation_passes(name):
    subject, parameters = RIGHT[name]
    assert check_lcg(subject, **parameters, draws=1000)


def verdicts(result):
    return {check.name: check.verdict for check in result.checks}


@pytest.mark.parametrize(
    "instead",
    [
        lambda: 1 + int.from_bytes(os.urandom(3)),
        lambda: np.random.randint(1, 2**30),
        lambda: random.randrange(1, 2**30),
        lambda: 42,
        lambda: 1,
    ],
    ids=["entropy", "np.random", "random", "a fixed seed", "fixed at the start"],
)
def test_an_ignored_seed_fails_reproducibility(instead):
    result = check_lcg(lambda seed, n: first(n, MINSTD, instead()), **MINSTD, draws=1000)
    assert verdicts(result)["reproducibility"] == "fail", result


def test_an_ignored_starting_state_fails_too():
    result = check_lcg(lambda x0, n: first(n, MINSTD, 42), **MINSTD, draws=1000)
    assert verdicts(result)["reproducibility"] == "fail", result


@pytest.mark.parametrize(
    ("parameters", "start"),
    [((1, 1, 2), 1), ((5, 3, 16), 1), ((6, 1, 2**20), 1), ((16807, 0, 2**31 - 1), 0)],
    ids=["two states", "sixteen states", "all seeds merge", "a fixed point"],
)
def test_seeds_that_agree_by_luck_do_not_fail(parameters, start):
    for seed in range(10):
        result = check_lcg(
            lambda a, c, m, seed: stream(a, m, seed, c),
            *parameters,
            start=start,
            rng=seed,
            draws=100,
        )
        assert result, result
        assert verdicts(result)["reproducibility"] == "pass"


def test_code_may_refuse_states_that_its_start_never_leads_to():
    def odd_only(seed, n):
        assert seed % 2
        return first(n, {"a": 69069, "m": 2**32}, seed)

    assert check_lcg(odd_only, a=69069, m=2**32, draws=1000)


def test_a_wrong_step_is_named_under_a_small_modulus():
    result = check_lcg(lambda x: (3 * x + 5) % 16, a=5, c=3, m=16, start=2, draws=100)
    assert "swapped" in result.diagnosis


def test_right_code_for_poor_parameters_passes_with_a_warning():
    result = check_lcg(65539, 0, 2**31, lambda x: 65539 * x % 2**31, draws=100)
    assert result
    assert "15 planes" in result.warnings[0]


def in_int32(x):
    return int(np.int32(16807) * np.int32(x) % np.int32(2**31 - 1))


@pytest.mark.parametrize(
    ("subject", "parameters", "step", "cause"),
    [
        (in_int32, MINSTD, 3, "overflow"),
        (lambda x: (1103515245.0 * x + 12345) % 2**31, ANSI, 2, "floating-point"),
        (lambda x: 1103515245 * x % 2**31 + 12345, ANSI, 1, "after the remainder"),
        (lambda x: (1103515245 * x + 12345) % 2**32, ANSI, 2, ""),
        (lambda x: 48271 * x % (2**31 - 1), MINSTD, 1, "x' = 48271 x"),
        (lambda seed, n: [16807 * seed % (2**31 - 1)] * n, MINSTD, 2, "never changes"),
    ],
)
def test_the_first_departure_is_found_with_its_cause(subject, parameters, step, cause):
    result = check_lcg(subject, **parameters, draws=1000)
    assert result.verdict == "fail"
    assert result.details["departure"]["step"] == step
    assert cause in result.diagnosis


@pytest.mark.parametrize(
    ("subject", "verdict"),
    [
        (lambda seed, n: first(n, MINSTD, 42), "fail"),
        (lambda: 0, "fail"),
        (lambda: float("nan"), "fail"),
        (lambda n, rng: rng.random(n), "fail"),
        (lambda n, rng: rng.integers(2**15, size=n), "fail"),
        (lambda: None, "error"),
        (first(3, MINSTD), "inconclusive"),
    ],
)
def test_other_streams_never_pass(subject, verdict):
    assert check_lcg(subject, **MINSTD, rng=1, draws=1000).verdict == verdict


@pytest.mark.parametrize(
    ("args", "settings", "said"),
    [
        ((5, 1, 2**129), {}, r"2\*\*128"),
        ((5, 1, 1), {}, "from 2"),
        ((5.5, 1, 16), {}, "whole number"),
        ((5, 1, 2.0**64), {}, "exact"),
        (("5", 1, 16), {}, "whole number"),
        ((5, 1), {}, "needs a and m"),
        ((5, 1, 16), {"c": 0}, "once each"),
    ],
)
def test_wrong_arguments_raise(args, settings, said):
    with pytest.raises(InputError, match=said):
        check_lcg(*args, **settings)


@pytest.mark.slow
def test_large_integers_stay_exact_in_json(cli):
    done = cli("check", "lcg", "--a", PCG["a"], "--c", 1, "--m", "2**128", "--json", "-")
    assert done.returncode == 0, done.stderr
    details = json.loads(done.stdout)["tasks"][0]["details"]
    assert (details["a"], details["period"]) == (PCG["a"], 2**128)
    for row in details["spectral"]:
        normal = row["shortest_vector"]
        assert sum(h * h for h in normal) == row["nu2"]
        assert sum(h * PCG["a"] ** i for i, h in enumerate(normal)) % 2**128 == 0


def test_a_verdict_on_parameters_alone_speaks_of_no_seed_and_no_false_alarm():
    alone = check_lcg(a=65539, c=0, m=2**31)
    for shown in (repr(alone), alone._repr_html_()):
        assert "Replay" not in shown
        assert "once in" not in shown

    def lcg(x):
        return (x + 1) % 2**31

    assert "Replay with rng=" in repr(check_lcg(lcg, a=65539, c=0, m=2**31))


def test_the_figures_of_the_parameters_survive_a_subject_that_raises():
    result, alone = (
        check_lcg(lambda x: x // 0, a=16807, m=2**31 - 1),
        check_lcg(16807, 0, 2**31 - 1),
    )
    assert result.verdict == "error"
    assert result.details == alone.details
    assert result.details["period"] == 2**31 - 2


def test_saved_leading_bits_follow_a_modulus_just_above_a_power_of_two():
    x, values = 4321, []
    for _ in range(500):
        x = (75 * x + 74) % 65537
        values.append(x >> 5)
    assert check_lcg(values, a=75, c=74, m=65537)
    assert check_lcg(values, a=77, c=74, m=65537).verdict == "fail"
