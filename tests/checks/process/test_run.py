"""Bad subjects and arguments, budgets, replay, and the ways in."""

import json

import numpy as np
import pytest

from mcverify import BernoulliProcess, InputError, MarkovChain, RandomWalk, check_process

LINE = RandomWalk()
MODELS = [
    LINE, RandomWalk(dim=2, lattice=False), BernoulliProcess(0.3),
    MarkovChain([[0.9, 0.1], [0.4, 0.6]]),
]  # fmt: skip
JUNK = {
    "None": lambda n: None,
    "nothing": lambda n: [],
    "an empty tuple": lambda n: (),
    "a set": lambda n: set(range(n)),
    "ragged": lambda n: [[0], [1, 2]],
    "masked": lambda n: np.ma.masked_all((n, 2)),
    "NaN": lambda n: np.full((n, 2), np.nan),
    "one NaN": lambda n: np.nan,
    "NaN pair": lambda n: (np.nan, np.nan),
    "infinite": lambda n: np.full((n, 2), np.inf),
    "huge": lambda n, rng: 1e300 * rng.normal(size=(n, 2)),
    "huge ends": lambda n, rng: 1e300 * rng.normal(size=2),
    "zero": lambda n: 0,
    "zeros": lambda n: np.zeros((n, 2)),
    "shifting": lambda n, rng: np.zeros((n,) * rng.integers(1, 3))[:5],
    "raises": lambda n: 1 / 0,
    "raises later": lambda n, rng: rng.integers(2, size=(n, 2)) if n < 1000 else 1 / 0,
}


def walk(n, rng):
    return rng.choice([-1, 1], n).cumsum()


@pytest.mark.slow
@pytest.mark.parametrize("name", JUNK)
def test_junk_never_passes_and_is_explained(name):
    for model in MODELS:
        result = check_process(JUNK[name], model, rng=1, draws=4096)
        assert not result, result
        assert all(check.message for check in result.checks)


@pytest.mark.parametrize(
    ("subject", "model", "cause"),
    [
        (lambda n: None, LINE, "returned None"),
        (lambda n: ["left"] * n, LINE, "text"),
        (lambda n: [], LINE, "empty path"),
        (walk, RandomWalk(dim=3), "3 coordinates"),
    ],
)
def test_an_unusable_result_is_an_error_with_its_cause(subject, model, cause):
    result = check_process(subject, model)
    assert result.verdict == "error"
    assert cause in result.checks[-1].message


def test_a_fixed_end_point_is_no_evidence_unless_it_is_impossible():
    assert check_process(lambda n: n % 2, LINE).verdict == "inconclusive"
    assert check_process(lambda n: 0, LINE).verdict == "fail"


@pytest.mark.parametrize("draws", [1, 30, 499, 500, 1500, 5001])
def test_draws_is_the_most_that_is_used(draws):
    for subject in (walk, lambda n, rng: walk(n, rng)[-1], walk(6000, np.random.default_rng(1))):
        result = check_process(subject, LINE, rng=1, draws=draws)
        assert result.draws == draws
        assert result.verdict == ("pass" if draws >= 500 else "inconclusive")


def test_the_same_seed_gives_the_same_result():
    first, second, other = (check_process(walk, LINE, rng=seed, draws=4096) for seed in (5, 5, 6))
    assert first == second
    assert first.details != other.details


def test_steps_fixes_the_length_that_is_asked_for():
    asked = set()

    def only_hundreds(n, rng):
        asked.add(n)
        return walk(n, rng)

    assert check_process(only_hundreds, LINE, steps=100, rng=1, draws=4096)
    assert asked <= {100, 102}


def test_recursive_code_is_asked_for_short_paths():
    def recursive(n, rng):
        before = recursive(n - 1, rng) if n > 1 else [0]
        return [*before, before[-1] + (1 if rng.random() < 0.5 else -1)]

    result = check_process(recursive, LINE, rng=1, draws=4096)
    assert result
    assert "recursion" in result.warnings[0]


def test_an_error_that_only_mentions_recursion_is_an_error():
    def refuses(n, rng):
        if n > 300:
            raise ValueError("this would end in a RecursionError")
        return walk(n, rng)

    assert check_process(refuses, LINE, rng=1, draws=4096).verdict == "error"


def test_a_path_of_the_wrong_length_earns_a_warning_that_strict_fails():
    def doubled(n, rng):
        return walk(2 * n, rng)

    assert "Asked for" in check_process(doubled, LINE, rng=1, draws=1024).warnings[0]
    assert check_process(doubled, LINE, rng=1, draws=1024, strict=True).verdict == "fail"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"target": "norm(0, 1)"}, "RandomWalk, a BernoulliProcess or a MarkovChain"),
        ({"target": LINE, "steps": 0}, "steps must be"),
        ({"target": LINE, "steps": 2.5}, "2.5"),
    ],
)
def test_wrong_arguments_raise(arguments, message):
    with pytest.raises(InputError, match=message):
        check_process(walk, **arguments)


def test_labels_whose_meaning_is_unknown_are_asked_about():
    with pytest.raises(InputError, match="which of"):
        check_process(lambda n, rng: rng.choice(["red", "black"], n), BernoulliProcess(0.5))
    with pytest.raises(InputError, match="states="):
        check_process(
            lambda n, rng: rng.choice(list("qwertyuiop"), n), MarkovChain(np.full((10, 10), 0.1))
        )


@pytest.mark.slow
def test_the_command_line(cli, tmp_path):
    (tmp_path / "weather.py").write_text(
        "import random\n"
        "def forecast(days):\n"
        "    return random.choices(['sun', 'rain'], [2, 1], k=days)\n"
    )
    target = "MarkovChain({'sun': {'sun': 0.9, 'rain': 0.1}, 'rain': {'sun': 0.2, 'rain': 0.8}})"
    done = cli("check", "process", "weather.py:forecast", "--target", target, "--json", "-")
    assert done.returncode == 1, done.stderr
    (task,) = json.loads(done.stdout)["tasks"]
    assert "does not depend on the present" in task["diagnosis"]
    assert task["plots"]
