"""Correct samplers over whole ranges of parameters. Each run is a search, so runs are few."""

from functools import partial

from hypothesis import strategies as st

from mcverify import check_family

from . import Case

_search = partial(check_family, draws=2**12, cases=5)

# Which points get a second look may depend on alpha, so the cases are not nested.
CASES = [
    Case(
        "gamma, shape 0.01 to 1e6",
        partial(
            _search,
            lambda rng, size, a: rng.gamma(a, size=size),
            "gamma(a)",
            {"a": st.floats(0.01, 1e6)},
        ),
        runs=35,
        nested=False,
    ),
    Case(
        "Poisson, mean 0 to 1e6",
        partial(
            _search,
            lambda rng, size, mu: rng.poisson(mu, size),
            "poisson(mu)",
            {"mu": st.floats(0, 1e6)},
        ),
        runs=35,
        nested=False,
    ),
    Case(
        "uniform with both ends free, invalid at some points",
        partial(
            _search,
            lambda rng, size, a, b: rng.uniform(a, b, size),
            "uniform(a, b - a)",
            {"a": st.floats(-1e3, 10), "b": st.floats(-10, 1e3)},
        ),
        runs=35,
        nested=False,
    ),
]

VALIDITY = (
    "Each run has fresh draws and a share fixed before it starts, and the shares sum to at most "
    "alpha. The tests add them up, and try the search on exactly uniform p-values."
)
