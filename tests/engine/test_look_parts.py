"""A look at several pieces of evidence, and how outcomes are listed."""

import numpy as np
import pytest

from mcverify.engine.kind import CheckSpec
from mcverify.engine.look import Look
from mcverify.engine.outcome import Outcome


@pytest.fixture
def look():
    specs = [CheckSpec("first", 3, "exact"), CheckSpec("second", 1, "exact")]
    return Look(specs, 0.08, np.random.default_rng(0))


def test_the_parts_share_alpha_and_their_findings_count(look):
    one, other = look.split(2)
    assert one.shares == other.shares == {"first": 0.03, "second": 0.01}
    one.record("first", Outcome(0.04))
    assert (look.passed, look.failed, look.smallest_pvalue) == (True, False, 0.04)
    other.record("second", Outcome(0.01))
    assert (look.passed, look.failed, look.smallest_pvalue) == (False, True, 0.01)


def test_a_quiet_outcome_is_listed_only_if_it_fails(look):
    look.record("first", Outcome(0.5, quiet=True))
    look.record("second", Outcome(1e-9, quiet=True))
    assert [check.name for check in look.checks] == ["second"]
    assert list(look.outcomes) == ["first", "second"]


def test_an_undecided_outcome_keeps_its_place_under_another_name(look):
    look.record("second", Outcome(0.5))
    look.record("first", Outcome.undecided("Too few.", listed_as="evidence"))
    assert [check.name for check in look.checks] == ["evidence", "second"]
    assert look.verdict("first") == "inconclusive"
