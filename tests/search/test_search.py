"""The engine, with stand-ins for the checks: each says what happens at a point."""

import math
import subprocess
import sys
from dataclasses import replace
from random import Random

import pytest
from hypothesis import Phase, Verbosity, assume, given, settings
from hypothesis import strategies as st

from mcverify import Check, InputError, Result, Verdict
from mcverify.options import Options
from mcverify.result import Flag
from mcverify.search.ranges import Range
from mcverify.search.search import search, try_each
from mcverify.search.strategies import FAR, space_of

WIDE = st.floats(1e-3, 1e6)


def outcome(options, verdict="pass", message="", pvalue=None, flag=None):
    check = Check("only", Verdict(verdict), message, pvalue)
    draws = options.budget(2**20)
    result = Result("f", "sampler", check.verdict, (check,), draws, options.seed, options.alpha)
    return replace(result, flags=(flag,) if flag else ())


def explore(rule, count=32, seed=1, alpha=1e-6, **strategies):
    """Search with ``rule(options, **params)``, which gives a result or whether to fail."""
    runs = []

    def case(params, options):
        runs.append((params, options))
        said = rule(options, **params)
        return said if isinstance(said, Result) else outcome(options, "fail" if said else "pass")

    return search(case, [space_of(strategies, {})], count, Options(seed, alpha)), runs


def tried(count=32, seed=1, **strategies):
    return [params for params, _ in explore(lambda o, **p: False, count, seed, **strategies)[1]]


@pytest.mark.parametrize("seed", range(3))
def test_three_parameters_get_every_corner_and_each_every_decade(seed):
    points = tried(64, seed, a=WIDE, b=WIDE, c=WIDE)
    assert len({tuple(p.values()) for p in points if set(p.values()) <= {1e-3, 1e6}}) == 8
    for name in "abc":
        inner = [p[name] for p in points if 1e-3 < p[name] < 1e6]
        assert {math.floor(math.log10(value)) for value in inner} == set(range(-3, 6))


def test_the_seed_alone_decides_the_points(monkeypatch, tmp_path):
    first = tried(a=WIDE)
    monkeypatch.setenv("CI", "true")
    monkeypatch.chdir(tmp_path)
    assert tried(a=WIDE) == first
    assert tried(seed=2, a=WIDE) != first
    assert not list(tmp_path.iterdir())


@st.composite
def ordered_pairs(draw):
    low = draw(st.integers(-50, 50))
    high = draw(st.integers(low, 1000))
    assume(low != high)
    return low, high


@pytest.mark.parametrize(
    ("strategy", "allowed"),
    [
        (st.floats(0, 1, exclude_min=True, exclude_max=True), lambda x: 1 / FAR <= x < 1),
        (st.floats(), lambda x: abs(x) <= FAR),
        (st.integers(min_value=1), lambda x: isinstance(x, int) and x >= 1),
        (st.floats(-3, 3).map(lambda e: 10**e), lambda x: 1e-3 <= x <= 1e3),
        (st.floats(0, 100).filter(lambda x: x % 1), lambda x: x % 1),
        (st.floats(0.5, 8, width=32), lambda x: 0.5 <= x <= 8),
        (st.lists(st.floats(0.1, 9), min_size=2, max_size=5), lambda x: 2 <= len(x) <= 5),
        (st.lists(st.booleans()), lambda x: set(x) <= {True, False}),
        (st.text("ab"), lambda x: set(x) <= {"a", "b"}),
        (st.binary(max_size=3), lambda x: len(x) <= 3),
        (st.just(0.0) | st.floats(5, 6), lambda x: x == 0 or 5 <= x <= 6),
        (ordered_pairs(), lambda x: x[0] < x[1]),
    ],
)
def test_any_strategy_gives_many_values_and_only_its_own(strategy, allowed):
    values = [params["a"] for params in tried(a=strategy)]
    assert all(map(allowed, values))
    assert len(set(map(repr, values))) >= 10


@pytest.mark.slow
def test_no_file_is_written_and_the_global_generators_are_left_alone(tmp_path):
    code = (
        "import random, numpy as np, mcverify as mcv; from hypothesis import strategies as st\n"
        "state = lambda: (random.getstate(), np.random.get_state()[1].tolist())\n"
        "before, scales = state(), {'s': st.floats(1, 9).filter(lambda s: s != 9)}\n"
        "f = lambda rng, size, s: rng.exponential(s, size)\n"
        "assert mcv.check_family(f, 'expon(scale=s)', scales, rng=1, draws=2048, cases=3)\n"
        "assert state() == before"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_the_settings_and_examples_of_an_enclosing_test_play_no_part():
    first, examples = tried(3, a=WIDE), []

    @settings(max_examples=3, phases=[Phase.generate], verbosity=Verbosity.verbose)
    @given(st.data())
    def inside(data):
        assert tried(3, a=WIDE) == first
        examples.append(data.draw(st.integers()))

    inside()
    assert len(set(examples)) == 3


def test_an_exception_in_a_strategy_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        tried(a=st.floats(0, 1).map(lambda x: 1 / x))


def test_a_small_space_is_tried_once_through():
    points = tried(a=st.sampled_from("xyz"), b=st.booleans())
    assert len({repr(p) for p in points}) == 6
    assert len(points) == 7


@pytest.mark.parametrize("strategy", [st.nothing(), WIDE.filter(lambda x: str(x) == "")])
def test_an_empty_space_is_refused(strategy):
    with pytest.raises(InputError, match="no values to try"):
        tried(a=strategy)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("wrong", "simple"),
    [
        (lambda a, b: a > 1234, {"a": 2000, "b": 1}),
        (lambda a, b: a < 0.05, {"a": 0.04, "b": 1}),
        (lambda a, b: 10 < b < 100, {"a": 1, "b": 20}),
        (lambda a, b: a > 1e5 and b < 0.01, {"a": 2e5, "b": 0.009}),
        (lambda a, b: a == 1e6, {"a": 1e6, "b": 1}),
        (lambda a, b: a == 1, {"a": 1, "b": 1}),
    ],
)
def test_a_fault_is_found_and_shrunk(wrong, simple, seed):
    result, runs = explore(lambda o, a, b: wrong(a, b), 48, seed, a=WIDE, b=WIDE)
    assert result.verdict == "fail"
    assert wrong(**result.counterexample)
    # A window may be met before its first round value.
    assert result.counterexample == simple or result.counterexample["b"] in range(11, 20)
    assert runs[-1][0] == result.counterexample
    assert runs[-1][1].effort == 1


def test_a_list_shrinks_to_a_short_one():
    lists = st.lists(st.floats(0.1, 9), min_size=1, max_size=9)
    result, _ = explore(lambda o, w: len(w) > 2, w=lists)
    assert result.counterexample == {"w": (1, 1, 1)}


def test_the_worst_case_of_shares_stays_within_alpha_on_fresh_seeds():
    def often_undecided(options, a):
        return outcome(options, "inconclusive" if options.effort < 1 or a > 1 else "pass")

    _, runs = explore(often_undecided, alpha=0.01, a=WIDE)
    assert len(runs) > 100
    assert sum(options.alpha for _, options in runs) <= 0.01
    assert len({options.seed for _, options in runs}) == len(runs)


@pytest.mark.slow
def test_exact_tests_fail_no_more_often_than_alpha():
    def exact(params, options):
        p = Random(options.seed).random()
        return outcome(options, "fail" if p <= options.alpha else "pass", pvalue=p)

    def space(choose):
        return {"a": choose("a", Range(1e-3, 1e6))}

    verdicts = [search(exact, [space], 8, Options(seed, 0.3)).verdict for seed in range(300)]
    # A sixth of the screens' half and half the second look's quarter are used: 19 are expected.
    assert 5 < verdicts.count("fail") < 0.3 * 300


def test_a_faint_fault_is_found_by_a_second_look():
    def faint(options, a):
        if 10 < a < 100:
            return outcome(options, "fail" if options.effort == 1 else "pass", pvalue=1e-3)
        return outcome(options, pvalue=0.5)

    result, _ = explore(faint, a=WIDE)
    assert 10 < result.counterexample["a"] < 100


def test_a_simpler_point_that_fresh_draws_do_not_confirm_is_not_reported():
    result, _ = explore(lambda o, a: a == 1e6 or (a == 1 and o.effort < 1), a=WIDE)
    assert result.counterexample == {"a": 1e6}


def test_points_without_evidence_are_replaced_and_named():
    def target_gives_up(options, a):
        if a < 0.01:
            raise InputError("Not valid.")
        return outcome(options, "inconclusive", "Not trusted.") if a > 1e5 else False

    result, _ = explore(target_gives_up, a=WIDE)
    assert result
    assert "With a=0.001: Not valid.\nWith a=1e+06: Not trusted." in result.notes[0]
    assert "1e+06" not in result.ruled_out[0]


def test_too_little_evidence_is_no_pass():
    result, _ = explore(lambda o, a: a > 1 and outcome(o, "inconclusive"), a=WIDE.map(float))
    assert result.verdict == "inconclusive"
    assert "too few" in result.checks[0].message
    assert result.counterexample is None


@pytest.mark.parametrize("message", ["9 draws fit in the timeout of 60 s.", "Time ran out."])
@pytest.mark.parametrize(("flag", "verdict"), [(Flag.TOO_SLOW, "inconclusive"), (None, "pass")])
def test_a_subject_too_slow_at_one_point_is_no_pass_whatever_the_message(message, flag, verdict):
    """Without the flag, it is the target that gave no evidence, and the point is replaced."""

    def undecided_at_the_end(options, a):
        return a == 1e6 and outcome(options, "inconclusive", message, flag=flag)

    result, _ = explore(undecided_at_the_end, 8, a=WIDE)
    assert result.verdict == verdict
    assert (Flag.TOO_SLOW in result.flags) == bool(flag)
    assert f"With a=1e+06: {message}" in (result.checks[0].message if flag else result.notes[0])


def test_a_run_cut_short_at_any_point_is_flagged():
    result, _ = explore(lambda o, a: a == 1e6 and outcome(o, flag=Flag.CUT_SHORT), 8, a=WIDE)
    assert result.flags == (Flag.CUT_SHORT, Flag.PARAMETRISED)
    assert {"cut_short", "cases"} <= result.details.keys()


def test_a_hang_gets_the_whole_timeout_once_and_is_not_shrunk():
    result, runs = explore(lambda o, a: a > 9 and outcome(o, "error", flag=Flag.TIMED_OUT), a=WIDE)
    assert (result.verdict, result.counterexample) == ("error", {"a": 1e6})
    assert [options.timeout for params, options in runs if params["a"] > 9] == [2, 60]


def test_a_pause_in_a_screen_is_not_a_hang():
    result, _ = explore(
        lambda o, a: o.timeout < 60 and outcome(o, "error", flag=Flag.TIMED_OUT), a=WIDE
    )
    assert result


def test_listed_points_share_alpha_and_each_needs_evidence():
    shares = []

    def case(params, options):
        shares.append(options.alpha)
        return outcome(options, "inconclusive" if params["a"] == 2 else "pass")

    result = try_each(case, [{"a": 1}, {"a": 2}, {"a": 3}], Options(1, 0.03))
    assert result.verdict == "inconclusive"
    assert result.target.endswith("a=2")
    assert shares == pytest.approx([0.01] * 3)
