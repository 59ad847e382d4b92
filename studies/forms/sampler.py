"""Samplers of numbers, counts, labels, shuffles and vectors."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import mcverify as mcv
from studies.forms import changes, laws
from studies.forms.changes import CALLS, CONTAINERS, offered, placed
from studies.forms.form import family, mix

COMMON = {
    "call": [*CALLS, "saved", "saved", "single"],
    "container": list(CONTAINERS),
    "draws": [2**13, 3000, 2**15],
}
# Faults of order, which leave each draw's own law alone.
DEPENDENCE = ["stutter", "sorted"]


def _task(draw, target, c, rng):
    def sample(rng, n):
        x = draw(rng, n)
        if c.fault == "stutter":
            x = np.repeat(x, 2, axis=0)[:n]
        elif c.fault == "sorted":
            x = np.sort(x, axis=0)
        return CONTAINERS[c.container](x)

    draws = 2000 if c.call == "single" else c.draws
    return partial(mcv.check_sampler, offered(sample, c.call, rng, draws), target, draws=draws)


def _callable(c):
    """A call for one draw returns it bare, and has no order to get wrong."""
    return c.call != "single" or (c.container in ("array", "list") and c.fault not in DEPENDENCE)


def _continuous_allowed(c):
    if c.law in laws.MIXTURES and c.method != "textbook":
        return False
    if c.precision == "float16" and c.law == "cauchy":
        return False
    if c.fault == "one mode" and c.law not in ("two humps", "far half"):
        return False
    if c.call == "single" and (c.method != "textbook" or c.precision in changes.HALF_PRECISIONS):
        return False
    return laws.expressible(c) and changes.resolved(c) and _callable(c)


@family(
    bases={"law": list(laws.LAWS), "target": laws.TARGETS},
    changes={
        "method": ["textbook", "rvs", "inverse", "rare tail branch"],
        "scale": changes.SCALES,
        "shift": changes.SHIFTS,
        "precision": changes.PRECISIONS + changes.HALF_PRECISIONS,
        **COMMON,
    },
    faults=["shifted", "wide", "larger of two", "clipped", "atom", "nan", "one mode", *DEPENDENCE],
    allowed=_continuous_allowed,
)
def continuous(c, rng):
    law = laws.LAWS[c.law]
    centre = law.modes[0]

    def exact(rng, n):
        if c.method == "rvs":
            return law.frozen.rvs(n, random_state=rng)
        if c.method == "textbook":
            return law.draw(rng, n)
        u = rng.random(n)
        if c.method == "rare tail branch":
            u = np.where(rng.random(n) < 0.001, 1 - 0.001 * u, 0.999 * u)
        return law.frozen.ppf(u)

    def draw(rng, n):
        z = exact(rng, n)
        match c.fault:
            case "shifted":
                z = z + 2 * law.spread
            case "wide":
                z = centre + 2 * (z - centre)
            case "larger of two":
                z = np.maximum(z, exact(rng, n))
            case "clipped":
                z = np.minimum(z, centre + law.spread / 2)
            case "atom":
                z = np.where(rng.random(n) < 0.2, centre, z)
            case "nan":
                z = np.where(rng.random(n) < 0.02, np.nan, z)
            case "one mode":
                z = rng.standard_normal(n)
        return placed(z, c, law.spread)

    return _task(draw, laws.target_of(c, rng), c, rng)


COUNTS = {
    "die": ("randint", (0, 6), lambda r, n: (6 * r.random(n)).astype(int)),
    "thousand": ("randint", (0, 1000), lambda r, n: r.integers(1000, size=n)),
    "billion": ("randint", (0, 10**9), lambda r, n: r.integers(10**9, size=n)),
    "coin": ("bernoulli", (0.3,), lambda r, n: r.random(n) < 0.3),
    "rare": ("bernoulli", (0.002,), lambda r, n: r.random(n) < 0.002),
    "binomial": ("binom", (20, 0.3), lambda r, n: (r.random((n, 20)) < 0.3).sum(1)),
    "urn": ("hypergeom", (50, 20, 10), lambda r, n: r.hypergeometric(20, 30, 10, n)),
    "poisson": ("poisson", (3,), lambda r, n: r.poisson(1, n) + r.poisson(2, n)),
    "wide poisson": ("poisson", (1e6,), lambda r, n: r.poisson(1e6, n)),
    "geometric": ("geom", (0.1,), lambda r, n: 1 + np.log1p(-r.random(n)) // np.log(0.9)),
    "negative binomial": ("nbinom", (3, 0.2), lambda r, n: r.poisson(r.gamma(3, 4, n))),
}
WIDE = ("thousand", "billion", "wide poisson", "negative binomial")
TABULATED = ("die", "thousand", "coin", "rare", "binomial", "urn")


def _discrete_allowed(c):
    if c.target in ("dict", "series") and c.law not in TABULATED:
        return False
    # Beyond 2^53, only a table of integers can tell the outcomes apart.
    if c.shift > 2**53 and (c.target not in ("dict", "series") or c.dtype != "int64"):
        return False
    if c.shift > 2**30 and c.dtype == "int32":
        return False
    if c.fault and c.law == "rare":
        return False
    if c.fault == "off by one" and c.law in WIDE:
        return False
    return _callable(c)


@family(
    bases={
        "law": list(COUNTS),
        "target": ["frozen", "text", "cdf", "dict", "series", "sampler", "sample"],
    },
    changes={"shift": [0, 1, -5, 2**40, 2**60], "dtype": ["int64", "int32", "float64"], **COMMON},
    faults=["off by one", "constant", "larger of two", "even", *DEPENDENCE],
    allowed=_discrete_allowed,
)
def discrete(c, rng):
    name, shapes, exact = COUNTS[c.law]
    law = getattr(stats, name)(*shapes)
    median = int(law.median())

    def draw(rng, n):
        k = exact(rng, n).astype(np.int64)
        match c.fault:
            case "off by one":
                k = k + 1
            case "constant":
                k = np.full(n, median)
            case "larger of two":
                k = np.maximum(k, exact(rng, n).astype(np.int64))
            case "even":
                k = k - k % 2
        return (k + c.shift).astype(c.dtype)

    def trusted(rng, n):
        return law.rvs(n, random_state=rng) + c.shift

    def table():
        outcomes = np.arange(law.support()[1] + 1)
        return dict(zip((outcomes + c.shift).tolist(), law.pmf(outcomes).tolist(), strict=True))

    target = {
        "frozen": lambda: getattr(stats, name)(*shapes, loc=c.shift),
        "text": lambda: f"{name}({', '.join(map(repr, shapes))}, loc={c.shift})",
        "cdf": lambda: lambda x: law.cdf(np.floor(x) - c.shift),
        "dict": table,
        "series": lambda: pd.Series(table()),
        "sampler": lambda: trusted,
        "sample": lambda: trusted(rng, laws.TRUSTED_DRAWS),
    }[c.target]()
    return _task(draw, target, c, rng)


WEIGHTS = {
    "uneven": [5, 3, 1, 1],
    "with a zero": [2, 0, 7, 1],
    "with a rare one": [1, 1e-6, 3],
    "zipf": [1 / k for k in range(1, 201)],
}


@family(
    bases={"weights": list(WEIGHTS), "names": ["words", "fractions", "large integers"]},
    changes={"method": ["choice", "search", "gumbel"], "target": ["dict", "table"], **COMMON},
    faults=["weights ignored", "weights reversed", *DEPENDENCE],
    allowed=_callable,
)
def labels(c, rng):
    weights = np.array(WEIGHTS[c.weights], float)
    k = np.arange(len(weights))
    names = {
        "words": np.array([f"item {i}" for i in k]),
        "fractions": 0.1 * k,
        "large integers": 10**18 + k,
    }[c.names]
    used = {"weights ignored": np.ones(len(k)), "weights reversed": weights[::-1]}
    p = used.get(c.fault, weights)
    p = p / p.sum()

    def draw(rng, n):
        if c.method == "search":
            return names[np.searchsorted(p.cumsum()[:-1], rng.random(n), side="right")]
        if c.method == "gumbel":
            return names[np.argmax(p / rng.exponential(size=(n, len(p))), axis=1)]
        return rng.choice(names, n, p=p)

    table = dict(zip(names.tolist(), weights.tolist(), strict=True))
    return _task(draw, mcv.Table(table) if c.target == "table" else table, c, rng)


@family(
    bases={"items": [3, 4, 10, 52], "method": ["fisher-yates", "random keys"]},
    changes={"first": [0, 1], **COMMON, "draws": [3000, 2**12]},
    faults=["only cycles", "first stays", "stutter"],
    allowed=lambda c: _callable(c) and (c.fault != "only cycles" or c.method == "fisher-yates"),
)
def shuffles(c, rng):
    def draw(rng, n):
        if c.method == "random keys":
            deck = rng.random((n, c.items)).argsort(axis=1)
        else:
            deck, rows = np.tile(np.arange(c.items), (n, 1)), np.arange(n)
            for i in range(c.items - 1, 0, -1):
                j = rng.integers(i if c.fault == "only cycles" else i + 1, size=n)
                deck[rows, i], deck[rows, j] = deck[rows, j], deck[rows, i]
        if c.fault == "first stays":
            deck = (deck - deck[:, :1]) % c.items
        return deck + c.first

    return _task(draw, mcv.Permutations(list(range(c.first, c.first + c.items))), c, rng)


def _vectors_allowed(c):
    if c.law == "normal":
        if c.target == "logpdf" and c.dim > 3:
            return False
    elif c.target != "frozen" or c.rho != 0.5:
        return False
    if c.law == "dirichlet" and (c.scale, c.shift) != (1, 0):
        return False
    return changes.resolved(c) and _callable(c)


@family(
    bases={"law": ["normal", "independent", "dirichlet"], "dim": [2, 3, 5, 12]},
    changes={
        "rho": [0.5, -0.8, 0.999],
        "target": ["frozen", "logpdf", "sampler"],
        "scale": changes.SCALES,
        "shift": changes.SHIFTS[:4],
        "precision": changes.PRECISIONS,
        **COMMON,
        "draws": [3000, 2**13],
    },
    faults=["last is wide", "last two are tied", "stutter"],
    allowed=_vectors_allowed,
)
def vectors(c, rng):
    marginals = [laws.SINGLE[name] for name in ("normal", "exponential", "uniform") * 4][: c.dim]
    alphas = np.linspace(0.5, 3, c.dim)
    root = np.linalg.cholesky(laws.correlation(c.dim, c.rho))

    def draw(rng, n):
        if c.law == "normal":
            z = rng.standard_normal((n, c.dim)) @ root.T
        elif c.law == "independent":
            z = np.column_stack([law.draw(rng, n) for law in marginals])
        else:
            z = rng.gamma(alphas, size=(n, c.dim))
            z /= z.sum(axis=1, keepdims=True)
        if c.fault == "last is wide":
            z[:, -1] *= 1.5
        elif c.fault == "last two are tied":
            z[:, -1] = z[:, -2]
        # The narrowest coordinate, or direction, has a scale of about 0.01.
        return placed(z, c, 0.005)

    if c.law == "normal":
        target = laws.normal_target(c)
    elif c.law == "independent":
        target = [getattr(stats, law.name)(c.scale * c.shift, c.scale) for law in marginals]
    else:
        target = stats.dirichlet(alphas)
    return _task(draw, target, c, rng)


FAMILIES = [*[continuous] * 9, *[discrete] * 3, *[vectors] * 3, labels, shuffles]
right = partial(mix, FAMILIES, wrong=False)
wrong = partial(mix, FAMILIES, wrong=True)
