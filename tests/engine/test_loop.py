"""The loop over stages, on a clock that the tests set and with p-values that they dictate."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mcverify.engine.experiment import Experiment, Source
from mcverify.engine.findings import Findings
from mcverify.engine.kind import CheckSpec
from mcverify.engine.loop import run_experiment
from mcverify.engine.outcome import Outcome
from mcverify.engine.schedule import Schedule, Stage, is_in_doubt, spending, totals_up_to
from mcverify.errors import NoEvidenceError, SubjectError, SubjectTimeoutError, TooSlowError
from mcverify.options import Options

TOTALS = [10, 100, 1000, 10_000]


class Timed(Source):
    def __init__(self, seconds_for, timeout):
        self.subject = SimpleNamespace(
            timeout=timeout, seconds=0, seconds_left=timeout, longest_run=0
        )
        self.seconds_for = seconds_for

    def draw(self, count):
        subject = self.subject
        subject.last_run = min(self.seconds_for(count), subject.seconds_left)
        subject.seconds += subject.last_run
        subject.seconds_left -= subject.last_run
        if not subject.seconds_left:
            raise SubjectTimeoutError("timed out")
        subject.longest_run = max(subject.longest_run, subject.last_run)
        yield count


class Dictated(Experiment):
    """Its p-value is a function of the draws. `looks` lists the draws and alpha of each look."""

    checks = (CheckSpec("only", 1, "exact"),)
    rng = np.random.default_rng(0)

    def __init__(self, pvalue_at=lambda draws: 0.5, enough=np.inf):
        self.pvalue_at, self.enough, self.draws, self.looks = pvalue_at, enough, 0, []

    def add(self, batch):
        self.draws += batch

    def test(self, look):
        self.looks.append((self.draws, look.alpha))
        look.record("only", Outcome(self.pvalue_at(self.draws)))

    def has_enough(self, look):
        return self.draws >= self.enough

    def report(self, look, findings):
        pass


def run(experiment=None, schedule=None, seconds_for=lambda count: 0, timeout=60, draws=None):
    findings, schedule = Findings(), schedule or Schedule.sequential(TOTALS, 100)
    options = Options(1, draws=draws)
    run_experiment(
        Timed(seconds_for, timeout), experiment or Dictated(), schedule, options, findings
    )
    return findings


def test_a_failure_ends_the_run():
    findings = run(Dictated(lambda draws: 0.5 if draws < 100 else 1e-9))
    assert (findings.draws, findings.failed) == (100, True)


def test_a_failure_needs_no_minimum_of_draws_and_a_pass_does():
    few = Schedule.sequential([10], 100)
    assert run(Dictated(lambda draws: 0.0), few).failed
    with pytest.raises(NoEvidenceError, match="10 were allowed"):
        run(schedule=few)


def test_a_slow_subject_is_judged_on_the_stages_that_it_finished():
    findings = run(seconds_for=lambda count: count * 0.01, timeout=20)
    assert (findings.draws, findings.flags) == (1000, {"cut-short"})
    assert "3.2 times as large" in findings.notes[0]


@pytest.mark.parametrize(
    "seconds_for", [lambda count: count**1.5 * 1e-4, lambda count: count**2 * 1e-6]
)
def test_a_subject_that_grows_slower_is_not_called_hung(seconds_for):
    assert run(seconds_for=seconds_for, timeout=30).draws == 1000


def test_below_the_minimum_a_slow_subject_gives_no_evidence():
    with pytest.raises(TooSlowError):
        run(seconds_for=lambda count: count * 1.0, timeout=20)


@pytest.mark.parametrize("hangs_at", [10, 900])
def test_a_hang_at_any_stage_is_an_error(hangs_at):
    with pytest.raises(SubjectTimeoutError):
        run(seconds_for=lambda count: 1e9 if count >= hangs_at else count * 1e-4, timeout=20)


def test_a_stage_that_may_have_hung_is_no_pass():
    """The last stage should take 2 s and is stopped after 18: too soon to be sure of a hang."""
    schedule = Schedule.sequential([1000, 2000, 4000], 100)
    with pytest.raises(TooSlowError):
        run(None, schedule, lambda count: 1e9 if count > 1000 else count * 1e-3, timeout=20)


def test_a_run_that_ends_between_looks_gets_a_last_one():
    stages = [Stage(total, 0.5, look=False) for total in TOTALS]
    experiment = Dictated()
    run(experiment, Schedule(stages, 100), lambda count: count * 0.01, timeout=20)
    assert experiment.looks == [(1000, 0.5e-6)]


def test_a_failure_that_was_still_in_question_does_not_outlive_an_error():
    class Unsure(Dictated):
        def is_settled(self, look):
            return False

    def seconds_for(count):
        if count > 100:
            raise SubjectError("It raised.")
        return 0

    findings = Findings()
    with pytest.raises(SubjectError):
        run_experiment(
            Timed(seconds_for, 60), Unsure(lambda draws: 0.0), Schedule.sequential(TOTALS, 10),
            Options(1), findings,
        )  # fmt: skip
    assert not findings.failed


@pytest.mark.parametrize(
    ("pvalue", "draws", "used"),
    [(0.5, None, 100), (0.01, None, 200), (1e-4, None, 400), (1e-4, 100, 100)],
)
def test_only_a_default_run_in_doubt_goes_into_overtime(pvalue, draws, used):
    schedule = Schedule.sequential([100], 10, overtime=[200, 400])
    assert run(Dictated(lambda draws: pvalue), schedule, draws=draws).draws == used


@pytest.mark.parametrize(
    ("pvalue", "draws", "used"), [(0.5, None, 100), (1e-4, None, 10_000), (0.5, 10_000, 10_000)]
)
def test_only_a_default_run_without_doubt_ends_early(pvalue, draws, used):
    assert run(Dictated(lambda draws: pvalue, enough=100), draws=draws).draws == used


def test_the_thresholds_of_doubt_are_those_that_the_manual_gives():
    for doublings, threshold in ((1, 0.002), (2, 0.025), (3, 0.13)):
        assert is_in_doubt(0.9 * threshold, doublings)
        assert not is_in_doubt(1.1 * threshold, doublings)


def test_the_looks_never_overspend():
    assert 0.999 < sum(map(spending, range(10_000))) <= 1
    with pytest.raises(ValueError, match="more than alpha"):
        run(schedule=Schedule([Stage(total, 0.4) for total in TOTALS], 10))


@given(st.integers(1, 10**12))
def test_a_shorter_run_takes_the_same_first_stages(budget):
    totals = totals_up_to(budget, [64, 512])
    assert totals[-1] == budget
    assert totals[:-1] == totals_up_to(2**50, [64, 512])[: len(totals) - 1]
