"""A seeded sample of the hunt for wrong verdicts. `python -m studies.hunt` runs the whole."""

import pickle

import pytest

from studies import hunt
from studies.forms import SHARES, Form, generate

SEED = 1


def _mistakes(kind, side, count):
    forms = generate(kind, side, count, SEED)
    assert len(set(forms)) == count
    findings = [hunt.judge(form, side == "right", SEED) for form in forms]
    return [(f.form.name, f.outcome, f.messages) for f in findings if f.mistaken]


@pytest.mark.slow
@pytest.mark.parametrize("kind", SHARES)
def test_no_right_form_fails_errs_or_raises(kind):
    assert not _mistakes(kind, "right", 4 + SHARES[kind] // 3)


@pytest.mark.slow
@pytest.mark.parametrize("kind", SHARES)
def test_no_wrong_form_passes(kind):
    assert not _mistakes(kind, "wrong", 3)


def test_a_seed_decides_the_forms_and_a_name_is_enough_to_rebuild_one():
    forms = generate("lcg", "wrong", 5, SEED)
    assert forms == generate("lcg", "wrong", 5, SEED) != generate("lcg", "wrong", 5, SEED + 1)
    assert [Form.parse(form.name) for form in forms] == forms == pickle.loads(pickle.dumps(forms))


def test_an_exception_of_the_harness_is_a_wrong_verdict(monkeypatch):
    monkeypatch.setattr(hunt.mcv, "check_lcg", lambda **settings: 1 / 0)
    form = Form.parse("lcg.parameters(pair=(2891336453, 4294967296))")
    finding = hunt.judge(form, True, SEED)
    assert finding.outcome == "raised"
    assert finding.mistaken
    assert form.name in hunt.sections([finding])[-1]
