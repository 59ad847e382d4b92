"""The ladder of stages, on a clock that the tests set."""

from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mcverify.checks.findings import Findings, judge, split
from mcverify.checks.stages import climb, stage_share, totals_up_to
from mcverify.errors import NoEvidenceError, SubjectTimeoutError
from mcverify.options import Options

TOTALS = [10, 100, 1000, 10_000]


def run(seconds_for, timeout, minimum=100):
    subject = SimpleNamespace(timeout=timeout, seconds=0, seconds_left=timeout, longest_run=0)
    findings = Findings()

    def draw(count):
        subject.last_run = min(seconds_for(count), subject.seconds_left)
        subject.seconds += subject.last_run
        subject.seconds_left -= subject.last_run
        if not subject.seconds_left:
            raise SubjectTimeoutError("timed out")
        subject.longest_run = max(subject.longest_run, subject.last_run)

    list(climb(subject, Options(1), findings, TOTALS, draw, minimum=minimum))
    return findings


def test_a_slow_subject_is_judged_on_the_stages_that_it_finished():
    findings = run(lambda count: count * 0.01, timeout=20)
    assert findings.draws == 1000
    assert "3.2 times as large" in findings.notes[0]


def test_a_subject_that_grows_slower_is_not_called_hung():
    assert run(lambda count: count**1.5 * 1e-4, timeout=60).draws == 1000


def test_below_the_minimum_there_is_no_evidence():
    with pytest.raises(NoEvidenceError, match="slow"):
        run(lambda count: count * 1.0, timeout=20)


@pytest.mark.parametrize("hangs_at", [10, 900])
def test_a_hang_at_any_stage_is_an_error(hangs_at):
    with pytest.raises(SubjectTimeoutError):
        run(lambda count: 1e9 if count >= hangs_at else count * 1e-4, timeout=20)


def test_the_stages_never_overspend():
    assert 0.999 < sum(map(stage_share, range(10_000))) <= 1


@given(st.integers(1, 10**12))
def test_a_shorter_run_takes_the_same_first_stages(budget):
    totals = totals_up_to(budget, [64, 512])
    assert totals[-1] == budget
    assert totals[:-1] == totals_up_to(2**50, [64, 512])[: len(totals) - 1]


@given(st.dictionaries(st.text(), st.floats(0.01, 100), min_size=1))
def test_shares_add_up_to_alpha(weights):
    assert sum(split(1e-6, weights).values()) == pytest.approx(1e-6)


def test_a_nan_is_no_pass():
    assert judge("x", float("nan"), 0.1, failed="", passed="").verdict == "inconclusive"
