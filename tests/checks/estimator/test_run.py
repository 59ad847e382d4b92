"""Arguments, forms of result, trouble, budgets, replay, and the command line."""

import json
import math
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcverify as mcv
from mcverify.checks.estimator.plan import Plan
from mcverify.checks.estimator.rounding import last_digit
from mcverify.checks.estimator.work import count_work
from mcverify.subjects.base import Code
from mcverify.subjects.callee import Callee
from mcverify.subjects.contract import Contract


def honest(n, rng):
    return 1 + 2 * rng.normal() / math.sqrt(n), 2 / math.sqrt(n)


def check(subject, **settings):
    return mcv.check_estimator(subject, 1, **{"draws": 2**16, "rng": 1, **settings})


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"truth": "pi"}, "truth must be a number; got 'pi'"),
        ({"truth": None}, "truth must be"),
        ({"truth": math.nan}, "got nan"),
        ({"truth": [1, 2]}, "got \\[1, 2\\]"),
        ({"variance": -1}, "cannot be negative"),
        ({"bounds": (0, 0.5)}, "must surround the truth"),
        ({"bounds": 4}, "two finite numbers"),
        ({"tolerance": 0}, "above 0"),
        ({"unbiased": "yes"}, "true or false"),
        ({"rate": 0}, "above 0"),
        ({"stderr": 0.01}, "true or false"),
        ({"confidence": 95}, "as 0.95"),
        ({"confidence": 0.9, "stderr": True}, "not both"),
        ({"reduction": 2}, "needs a baseline"),
        ({"reduction": 0.1, "baseline": honest}, "at least 1"),
        ({"baseline": [1.0, 2.0]}, "baseline must be a function"),
        ({"min_n": 2.5}, "whole number"),
    ],
)
def test_a_wrong_argument_raises(settings, words):
    with pytest.raises(mcv.InputError, match=words):
        mcv.check_estimator(honest, **{"truth": 1, **settings})


@pytest.mark.parametrize(
    "form",
    [
        lambda value, error: [value, error],
        lambda value, error: np.array([value, error]),
        lambda value, error: (np.array([value]), Fraction(error), "more"),
        lambda value, error: {"std_error": error, "Estimate": value},
        lambda value, error: SimpleNamespace(mean=value, sdev=error),
    ],
)
def test_a_result_may_take_many_forms(form):
    plain = check(honest, stderr=True)
    assert check(lambda n, rng: form(*honest(n, rng)), stderr=True).checks == plain.checks


def test_a_second_value_is_pointed_out_if_it_is_not_checked():
    assert "set stderr" in check(honest).notes[0]


@pytest.mark.parametrize(
    ("subject", "settings", "words"),
    [
        (lambda n: 1 / 0, {}, "ZeroDivisionError"),
        (lambda n: None, {}, "returned None"),
        (lambda n: "3.14", {}, "text"),
        (lambda n: math.nan, {}, "nan as its estimate"),
        (lambda: math.inf, {}, "inf as its estimate"),
        (lambda n: np.ones(n), {}, "16 values"),
        (lambda n: 1.0, {"stderr": True}, "standard error"),
        (lambda n: (1.0, math.nan), {"stderr": True}, "nan as its error bar"),
        (lambda n: (1.0, 0.1), {"confidence": 0.9}, "low, high"),
        (lambda n: [1.0][n > 500], {"draws": 2**18}, "With n = 1,024"),
        (lambda n, rng: 1 if rng.random() > 0.02 else math.nan, {"draws": 2**20}, "nan"),
        (honest, {"baseline": lambda n: None}, "In the baseline"),
    ],
)
def test_trouble_is_an_error_that_names_its_cause(subject, settings, words):
    result = check(subject, **settings)
    assert result.verdict == "error"
    assert words in result.checks[0].message


@pytest.mark.parametrize("draws", [1, 3000, 20_000])
def test_too_few_draws_are_inconclusive(draws):
    result = check(honest, draws=draws)
    assert result.verdict == "inconclusive"
    assert "32,768" in result.checks[0].message


@pytest.mark.parametrize("draws", [2**15, 100_000, 10**6])
def test_the_draws_are_counted_and_kept_within_the_budget(draws):
    used = []
    result = check(lambda n, rng: used.append(n) or honest(n, rng), draws=draws, tolerance=0.2)
    assert result
    replayed = 3 * 4 * 16  # The calls that show how it is seeded are no draws.
    assert draws / 2 < result.draws == sum(used) - replayed <= draws


@given(st.sampled_from([16, 36, 100]), st.floats(15, 36))
def test_each_pass_adds_to_the_last_within_its_scale(first, power):
    plan, scale = Plan(first), 2**power
    now, later = plan.calls(scale), plan.calls(1.42 * scale)
    assert sum(n * count for n, count in now.items()) <= 1.25 * scale
    assert set(now) <= set(later)
    assert all(math.isqrt(n) ** 2 == n and n % 2 == 0 for n in plan.fine_sizes)


@pytest.mark.parametrize("draws", [40_000, 46_000, 60_000])
def test_calls_at_a_rung_whose_cap_has_fallen_still_count(draws):
    def costly(n, rng):
        for _ in range(20_000):
            pass
        return honest(n, rng)

    assert draws / 2 < check(costly, draws=draws).draws <= draws


def test_a_run_that_is_cut_short_replays_with_its_draws(monkeypatch):
    # The time is up once a size is reached, so that every machine stops at the same place.
    sizes = set()
    monkeypatch.setattr(Code, "seconds_left", property(lambda _: 0 if 4096 in sizes else 1e3))

    def subject(n, rng):
        sizes.add(n)
        return honest(n, rng)

    short = check(subject, stderr=True, draws=None)
    monkeypatch.undo()
    assert short
    assert short.details["cut_short"]
    assert check(subject, stderr=True, draws=short.draws).checks == short.checks


@pytest.mark.slow
def test_a_subject_that_hangs_at_a_larger_size_does_not_pass():
    def hangs(n, rng):
        while n > 1000:
            pass
        return honest(n, rng)

    assert check(hangs, draws=None, timeout=1).verdict in ("error", "inconclusive")


def test_the_work_of_a_call_is_counted():
    def work(subject):
        return count_work(Callee(subject, "f", Contract(), {}), lambda c, n: c.caller(n=n), 1000)

    looping = work(lambda n, rng: sum(rng.random() for _ in range(n)))
    stepping = work(lambda n: sum(np.ones(n) for _ in range(50)))
    assert 1000 <= looping["lines"] < 4000
    assert (looping["numpy"], stepping["numpy"]) == (True, False)
    assert stepping["bytes"] < 50_000 < 50 * 8000 <= stepping["arrays"]


def test_n_stays_small_where_the_work_is_its_square():
    def grid(n):
        assert n <= 4096
        x = (np.arange(n) + 0.5) / n
        return np.mean(9 * np.outer(x * x, x * x))

    assert check(grid, rate=2, draws=None)


@pytest.mark.parametrize(
    ("values", "unit"),
    [([3.14159], 1e-5), ([6.220960574e-16], 1e-25), ([3.1416, 3.14, 3.1394], 1e-4)]
    + [([value], 0) for value in (2, 0.125, 1024.0, math.pi, 0.0)],
)
def test_the_last_digit_of_rounded_numbers(values, unit):
    assert last_digit(values) == pytest.approx(unit, rel=1e-9, abs=0)


def test_a_pass_carries_its_figures_and_plots():
    def baseline(n, rng):
        return honest(n / 5, rng)

    settings = {"variance": 4, "stderr": True, "baseline": baseline, "reduction": 5, "draws": 2**22}
    result = check(honest, **settings)
    assert result == check(honest, **settings)
    rows = result.details["validation"]
    assert [row["theory"] for row in rows] == [1, -0.5, 4, 1, 5]
    assert all(abs(row["measured"] - row["theory"]) < 5 * row["error"] for row in rows)
    assert {check for plot in result.plots for check in plot.checks} >= {
        "bias", "rate", "variance", "stderr", "coverage", "reduction",
    }  # fmt: skip
    assert len(result.timings) == 2


@pytest.mark.slow
def test_a_suite_checks_estimators_and_integrators(cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import numpy as np\n"
        "def darts(n): return 4 * np.random.binomial(n, np.pi / 4) / n\n"
        "def arc(n): return 4 * np.sqrt(1 - np.random.rand(n) ** 2).mean()\n"
        "def mean(f, a, b, n): return f(np.random.uniform(a, b, n)).mean()\n"
    )
    (tmp_path / "suite.toml").write_text(
        'draws = 200_000\n[[task]]\nkind = "estimator"\nsubject = "mine.py:arc"\ntruth = "pi"\n'
        "tolerance = 0.05\nunbiased = true\n"
        'bounds = [0, 4]\nbaseline = "mine.py:darts"\nreduction = 3\n'
        '[[task]]\nkind = "integrator"\nsubject = "mine.py:mean"\n'
    )
    done = cli("run", "suite.toml", "--seed", 1, "--workers", 1, "--json", "-")
    assert [task["verdict"] for task in json.loads(done.stdout)["tasks"]] == ["pass", "fail"]
    assert done.returncode == 1


def test_a_doubt_is_settled_by_the_draws_that_a_larger_budget_would_make():
    def faint(n, rng):
        return 1.005 + 4 * rng.normal() / math.sqrt(n)

    extended = check(faint, draws=None)
    assert extended.verdict == "fail"
    assert extended.draws > 2**25
    assert check(faint, draws=extended.draws).checks == extended.checks
