"""The rule by which a fault model is named."""

import math

import numpy as np
import pytest

from mcverify.engine.faults import FITTED, FaultModel, best_fit, fits


def named(null, df, **deviances):
    best = best_fit([FaultModel(name, "", value) for name, value in deviances.items()], null, df)
    return best and best.id


@pytest.mark.parametrize("df", [1, 10, 200])
def test_the_true_model_is_rejected_about_once_in_16000_times(df):
    deviances = np.sort(np.random.default_rng(0).chisquare(df, 10**6))
    assert fits(deviances[-120], df)
    assert not fits(deviances[-30], df)


def test_the_best_model_is_named_only_if_it_fits():
    assert named(1000, 10, near=30, right=9) == "right"
    assert named(1000, 10, near=100, far=500) is None
    assert named(1000, 10, broken=math.nan) is None


def test_a_model_that_explains_little_is_not_named():
    assert named(25, 10, barely=12) is None


def test_a_fitted_parameter_must_earn_its_place():
    models = [FaultModel("fitted", "", 8, FITTED), FaultModel("exact", "", 11)]
    assert best_fit(models, 500, 10).id == "exact"


def test_an_approximate_model_may_leave_its_stated_share():
    assert best_fit([FaultModel("rough", "", 400, inaccuracy=0.05)], 10_000, 10)
    assert not best_fit([FaultModel("rough", "", 700, inaccuracy=0.05)], 10_000, 10)
