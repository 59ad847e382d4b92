"""From outcomes to verdicts."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mcverify.engine.kind import CheckSpec
from mcverify.engine.look import Look
from mcverify.engine.outcome import Outcome, bonferroni, bonferroni_in_order

TABLE = (
    CheckSpec("a", 3, "exact"),
    CheckSpec("b", 1, "bound"),
    CheckSpec("w", 1, "exact", warns=True),
)


def look_at(**pvalues):
    look = Look(TABLE, 0.05, np.random.default_rng(0))
    for name, pvalue in pvalues.items():
        look.record(name, Outcome(pvalue, "Wrong."))
    return look


@given(st.lists(st.floats(0.01, 100), min_size=1))
def test_shares_add_up_to_alpha(weights):
    table = [CheckSpec(str(i), weight, "exact") for i, weight in enumerate(weights)]
    assert sum(Look(table, 1e-6, None).shares.values()) == pytest.approx(1e-6)


def test_each_check_is_judged_at_its_share_and_listed_in_the_tables_order():
    checks = look_at(b=0.02, a=0.02).checks
    assert [(c.name, c.verdict) for c in checks] == [("a", "fail"), ("b", "pass")]
    assert [c.alpha for c in checks] == pytest.approx([0.03, 0.01])


@pytest.mark.parametrize(("pvalue", "warned"), [(0.001, ["w"]), (0.02, [])])
def test_a_check_that_only_warns_is_never_listed(pvalue, warned):
    look = look_at(w=pvalue)
    assert (look.checks, list(look.warnings)) == ([], warned)


def test_a_nan_is_no_pass_and_cannot_hide():
    assert look_at(a=math.nan).checks[0].verdict == "inconclusive"
    assert math.isnan(bonferroni([Outcome(0.01), Outcome(math.nan)]).pvalue)


def test_a_check_that_is_not_declared_can_neither_pass_nor_fail():
    with pytest.raises(LookupError):
        look_at(c=0.5)


def test_bonferroni_multiplies_and_may_choose_plainer_words():
    outcomes = [Outcome(0.4, "no"), Outcome(0.01, "plain"), Outcome(0.001, "subtle")]
    best, worded = bonferroni(outcomes), bonferroni_in_order(outcomes, 0.05)
    assert (best.text, worded.text) == ("subtle", "plain")
    assert best.pvalue == worded.pvalue == pytest.approx(0.003)
