"""Whatever is given as saved data or as a target, the answer is a result or an `InputError`."""

import contextlib
import datetime
from decimal import Decimal

import numpy as np
import pytest

import mcverify as mcv

X = np.random.default_rng(0).random(600)
ODD = {
    "empty": [],
    "empty rows": np.zeros((600, 0)),
    "one value": [0.5],
    "zeros": np.zeros(600),
    "nan": np.full(600, np.nan),
    "infinite": np.where(X < 0.5, np.inf, -np.inf),
    "enormous": (2 * X - 1) * 1.7e308,
    "subnormal": X * 1e-320,
    "huge integers": [10**400 + k for k in range(600)],
    "extreme int64": np.where(X < 0.5, -(2**63), 2**63 - 1),
    "booleans": X < 0.5,
    "complex": X * 1j,
    "text": X.astype(str),
    "bytes": X.astype("S8"),
    "none": [None] * 600,
    "decimals": [Decimal(x) for x in X],
    "dates": np.arange(600).astype("datetime64[D]"),
    "date objects": [datetime.date(2000, 1, 1)] * 600,
    "records": np.zeros(600, "f8, i4"),
    "dicts": [{"x": 1}] * 600,
    "ragged": [[0.5], [0.5, 0.5]] * 300,
    "four axes": X.reshape(3, 4, 5, 10),
    "long double": X.astype(np.longdouble),
}
WITH_DATA = {
    "sampler": lambda x: mcv.check_sampler(x, "norm", rng=1),
    "discrete": lambda x: mcv.check_sampler(x, "randint(0, 10**9)", rng=1),
    "labels": lambda x: mcv.check_sampler(x, {"a": 1, "b": 1}, rng=1),
    "vectors": lambda x: mcv.check_sampler(x, ["norm", "norm"], rng=1),
    "against trusted draws": lambda x: mcv.check_sampler(x, X + 5, rng=1),
    "as the target": lambda x: mcv.check_sampler(X + 5, x, rng=1),
    "generator": lambda x: mcv.check_generator(x, rng=1),
    "lcg": lambda x: mcv.check_lcg(a=16807, m=2**31 - 1, subject=x, rng=1),
    "chain": lambda x: mcv.check_chain(x, "norm", rng=1),
    "walk": lambda x: mcv.check_process(x, mcv.RandomWalk(), rng=1),
    "markov chain": lambda x: mcv.check_process(x, mcv.MarkovChain([[0.5, 0.5], [1, 0]]), rng=1),
}


@pytest.mark.parametrize("check", WITH_DATA)
@pytest.mark.parametrize("data", ODD)
def test_odd_data_never_pass_and_never_end_in_a_traceback(check, data):
    with contextlib.suppress(mcv.InputError):
        assert not WITH_DATA[check](ODD[data])
