"""What counts as the same result, and correct subjects that the seeding policy must not blame."""

import os

import numpy as np
import pytest

from mcverify import check_sampler
from mcverify.engine.seeding import Agreement, agreement

X = np.random.default_rng(0).normal(size=100)
OTHER = np.random.default_rng(1).normal(size=100)


@pytest.mark.parametrize(
    ("a", "b", "other", "expected"),
    [
        (np.append(X, np.nan), np.append(X, np.nan), None, Agreement.EXACT),
        (X, X * (1 + 1e-15), OTHER, Agreement.TO_ROUNDING),
        (X, X.astype("f4"), OTHER, Agreement.TO_ROUNDING),
        (np.append(X, 0), np.append(X, 1e-16), None, Agreement.TO_ROUNDING),
        (X, OTHER, -X, Agreement.NONE),
        (X, X[:-1], None, Agreement.NONE),
        (X, np.append(X[:-1], np.nan), None, Agreement.NONE),
        # Small against the values, but as large as what another seed does.
        (1e8 + X, 1e8 + OTHER, 1e8 - X, Agreement.NONE),
        (np.array([10**15]), np.array([10**15 + 1]), None, Agreement.NONE),
    ],
)
def test_agreement(a, b, other, expected):
    assert agreement(a, b, other) == expected


def reproducibility(subject, target):
    result = check_sampler(subject, target, rng=1, draws=2**12)
    return {check.name: check.verdict for check in result.checks}.get("reproducibility")


def test_rare_events_that_agree_by_luck_hide_no_ignored_seed():
    def rare(seed):
        return lambda n, seed_value: np.random.default_rng(seed(seed_value)).random(n) < 1e-3

    assert reproducibility(rare(lambda given: given), "bernoulli(1e-3)") == "pass"
    assert reproducibility(rare(lambda given: list(os.urandom(8))), "bernoulli(1e-3)") == "fail"


def test_a_first_call_may_use_its_seed_to_fill_a_cache():
    tables = {}

    def cached(n, seed):
        rng = np.random.default_rng(seed)
        if n not in tables:
            tables[n] = rng.random(8)
        return rng.random(n)

    assert reproducibility(cached, "uniform") == "pass"


def test_a_law_with_one_value_ignores_no_seed():
    assert reproducibility(lambda n, seed: np.ones(n), "bernoulli(1)") == "pass"


def test_a_subject_that_is_offered_both_may_use_rng_alone():
    assert reproducibility(lambda n, rng, seed: rng.random(n), "uniform") == "pass"
