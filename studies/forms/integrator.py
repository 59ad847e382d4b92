"""Routines that integrate over an interval or a box."""

import math
from functools import partial

import numpy as np

import mcverify as mcv
from studies.forms.estimator import MEANS
from studies.forms.form import family, mix

INTERVALS = ["f, a, b, n", "other names", "pair", "unit interval"]
BOXES = ["corners", "pairs", "unit cube"]
INDEPENDENT = ["crude", "antithetic", "importance", "hit or miss"]
GRIDS = ["midpoint", "trapezoid"]


def _terms(method, g, n, dim, rng, limits):
    """Values whose mean estimates the integral of `g` over the unit cube."""
    if method in GRIDS:
        if method == "midpoint":
            return g((np.arange(n)[:, None] + 0.5) / n)
        ends = g(np.linspace(0, 1, n + 1)[:, None])
        return (ends[1:] + ends[:-1]) / 2
    u = rng.random((n // 2 if method == "antithetic" else n, dim))
    match method:
        case "antithetic":
            return (g(u) + g(1 - u)) / 2
        case "latin hypercube":
            u = (rng.random((n, dim)).argsort(axis=0) + u) / n
        case "importance":
            # The first coordinate has the density 1/2 + x.
            u[:, 0] = np.sqrt(0.25 + 2 * u[:, 0]) - 0.5
            return g(u) / (0.5 + u[:, 0])
        case "hit or miss":
            low, high = limits
            return low + (high - low) * (rng.uniform(low, high, n) < g(u))
    return g(u)


def _allowed(c):
    if c.method == "hit or miss" and c.signature != "f, a, b, n":
        return False
    if c.signature in BOXES:
        if c.method in GRIDS:
            return False
    elif c.dim is not None or c.points != "rows" or c.fault == "crashes on boxes":
        return False
    if c.fault in ("no volume", "upper for width") and c.signature.startswith("unit"):
        return False
    # This one cannot be told from a right routine for intervals.
    if c.fault == "crashes on boxes" and (c.signature, c.points) == ("corners", "arguments"):
        return False
    if c.fault == "negatives dropped" and c.positive:
        return False
    if c.fault == "narrow bars" and c.returns == "estimate":
        return False
    return c.returns == "estimate" or c.method in INDEPENDENT


@family(
    bases={"method": [*INDEPENDENT, "latin hypercube", *GRIDS], "signature": INTERVALS + BOXES},
    changes={
        "points": ["rows", "columns", "arguments"],
        "dim": [None, 2, 4],
        "mean": list(MEANS),
        "returns": ["estimate", "stderr"],
        "positive": [False, True],
        "min_n": [None, 32],
    },
    faults=[
        "no volume",
        "upper for width",
        "negatives dropped",
        "too large",
        "narrow bars",
        "crashes on boxes",
    ],
    allowed=_allowed,
)
def routine(c, rng):
    def integrate(f, lower, upper, n, rng, limits=None):
        lower, upper = np.atleast_1d(lower), np.atleast_1d(upper)
        if c.fault == "crashes on boxes" and len(lower) > 1:
            raise IndexError("index 1 is out of bounds")
        width = upper if c.fault == "upper for width" else upper - lower

        def g(u):
            x = lower + width * u
            if c.signature in INTERVALS:
                y = f(x[:, 0])
            else:
                y = f(*x.T) if c.points == "arguments" else f(x.T if c.points == "columns" else x)
            y = np.reshape(y, len(u))
            return np.maximum(y, 0) if c.fault == "negatives dropped" else y

        volume = np.prod(upper - lower)
        factor = {"no volume": 1, "too large": 1.5 * volume}.get(c.fault, volume)
        terms = factor * _terms(c.method, g, n, len(lower), rng, limits)
        value = MEANS[c.mean](terms)
        if c.returns == "estimate":
            return value
        error = terms.std(ddof=1) / math.sqrt(len(terms))
        return value, 0.4 * error if c.fault == "narrow bars" else error

    def other_names(num_samples, func, lower, upper, seed):
        rng = np.random.default_rng(seed)
        return integrate(func, float(lower), float(upper), num_samples, rng)

    def hit_or_miss(f, a, b, fmin, fmax, n, rng):
        return integrate(f, float(a), float(b), n, rng, (fmin, fmax))

    def on_pair(f, limits, n, rng):
        a, b = limits
        return integrate(f, float(a), float(b), n, rng)

    def on_pairs(f, bounds, n, rng):
        return integrate(f, [low for low, _ in bounds], [high for _, high in bounds], n, rng)

    subject = {
        "f, a, b, n": lambda f, a, b, n, rng: integrate(f, float(a), float(b), n, rng),
        "other names": other_names,
        "pair": on_pair,
        "unit interval": lambda f, n, rng: integrate(f, 0.0, 1.0, n, rng),
        "corners": lambda f, lower, upper, n, rng: integrate(f, lower, upper, n, rng),
        "pairs": on_pairs,
        "unit cube": lambda f, dim, n, rng: integrate(f, np.zeros(dim), np.ones(dim), n, rng),
    }[c.signature]
    return partial(
        mcv.check_integrator,
        hit_or_miss if c.method == "hit or miss" else subject,
        dim=c.dim,
        positive=c.positive,
        stderr=c.returns == "stderr",
        min_n=c.min_n,
        draws=2**19 if c.min_n else 2**18,
    )


right = partial(mix, [routine], wrong=False)
wrong = partial(mix, [routine], wrong=True)
