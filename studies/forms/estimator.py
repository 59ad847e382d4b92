"""Averages of independent terms, and estimators that are only consistent."""

import math
from functools import partial

import numpy as np
from scipy import signal, special

import mcverify as mcv
from studies.forms.changes import CALLS, SCALES, offered, printed
from studies.forms.form import family, mix

E = math.e
EXP_VARIANCE = (E * E - 1) / 2 - (E - 1) ** 2
DRAWS = [2**19, 2**20]


def _hits(hit, chance, worth=1.0):
    """Terms that are `worth` with this chance, and otherwise 0."""
    variance = worth**2 * chance * (1 - chance)
    return lambda r, n: worth * hit(r, n), worth * chance, variance, (0, worth)


def _tilted(rng, n):
    x = rng.normal(4, 1, n)
    return (x > 4) * np.exp(8 - 4 * x)


def _antithetic(rng, n):
    u = rng.random(n)
    return (np.exp(u) + np.exp(1 - u)) / 2


def _controlled(rng, n):
    u = rng.random(n)
    return np.exp(u) - 1.5 * (u - 0.5)


TAIL = special.ndtr(-4)
# The terms, their mean, their variance, and their bounds if they have any.
TERMS = {
    "exp": (lambda r, n: np.exp(r.random(n)), E - 1, EXP_VARIANCE, (1, E)),
    "antithetic": (
        _antithetic,
        E - 1,
        (EXP_VARIANCE + E - (E - 1) ** 2) / 2,
        (math.sqrt(E), (1 + E) / 2),
    ),
    "control variate": (_controlled, E - 1, EXP_VARIANCE + 1.5**2 / 12 - 1.5 * (3 - E), (1.6, 2)),
    "die": (lambda r, n: r.integers(1, 7, n) * 1.0, 3.5, 35 / 12, (1, 6)),
    "zero mean": (lambda r, n: r.standard_normal(n), 0.0, 1.0, None),
    "darts": _hits(lambda r, n: np.hypot(*r.random((2, n))) < 1, math.pi / 4, 4),
    "two sixes": _hits(lambda r, n: r.integers(36, size=n) == 0, 1 / 36),
    "normal tail": _hits(lambda r, n: r.standard_normal(n) > 2, special.ndtr(-2)),
    "ball in 6-d": _hits(lambda r, n: (r.random((6, n)) ** 2).sum(0) < 1, math.pi**3 / 384, 64),
    "rare loss": _hits(lambda r, n: r.random(n) < 0.002, 0.002, 500),
    "importance": (_tilted, TAIL, math.exp(16) * special.ndtr(-8) - TAIL**2, (0, math.exp(-8))),
    "option": (
        lambda r, n: np.maximum(r.standard_normal(n), 0),
        1 / math.sqrt(2 * math.pi),
        1 / 2 - 1 / (2 * math.pi),
        None,
    ),
    "lognormal": (lambda r, n: r.lognormal(size=n), math.sqrt(E), E * (E - 1), None),
    "pareto": (lambda r, n: (1 - r.random(n)) ** -0.2, 5 / 4, 5 / 48, None),
}
MEANS = {
    "pairwise": np.mean,
    "in order": lambda x: np.cumsum(x)[-1] / len(x),
    "sorted": lambda x: np.cumsum(np.sort(x)[::-1])[-1] / len(x),
    "divided first": lambda x: x @ np.full(len(x), 1 / len(x)),
    "in blocks": lambda x: (x[::2].sum() + x[1::2].sum()) / len(x),
    "float32": lambda x: x.astype(np.float32).mean(),
    "10 digits": lambda x: float(printed(x.mean(), 10)),
}


def _average_allowed(c):
    if "bounds" in c.declared and TERMS[c.terms][3] is None:
        return False
    if c.fault in ("narrow bars", "bars of one term") and c.returns == "estimate":
        return False
    if c.fault == "bars of one term" and c.returns == "interval":  # Too wide is only a warning.
        return False
    if c.fault == "half wasted" and "variance" not in c.declared:
        return False
    # A shift must leave room in a float32, or in the printed digits, for the error of a mean.
    return c.shift == 0 or (c.mean != "float32" and c.truth == "exact" and not c.fault)


@family(
    bases={"terms": list(TERMS), "declared": ["", "variance", "bounds", "variance and bounds"]},
    changes={
        "scale": [*SCALES, -1],
        "shift": [0, 1, -10, 1000],
        "mean": list(MEANS),
        "returns": ["estimate", "stderr", "dict", "interval"],
        "truth": ["exact", "8 digits"],
        "min_n": [None, 100, 256],
        "call": CALLS,
        "draws": DRAWS,
    },
    faults=["biased", "capped at 32", "half wasted", "narrow bars", "bars of one term"],
    allowed=_average_allowed,
)
def average(c, rng):
    terms, mean, variance, bounds = TERMS[c.terms]
    deviation = math.sqrt(variance)

    def moved(x):
        return c.scale * (x + c.shift * deviation)

    def estimate(rng, n):
        x = terms(rng, {"capped at 32": min(n, 32), "half wasted": n // 2}.get(c.fault, n))
        x = moved(x + 0.3 * deviation if c.fault == "biased" else x)
        value = MEANS[c.mean](x)
        if c.returns == "estimate":
            return value
        error = x.std(ddof=1) / math.sqrt(len(x))
        error *= {"narrow bars": 0.4, "bars of one term": math.sqrt(len(x))}.get(c.fault, 1)
        if c.returns == "interval":
            half = special.stdtrit(len(x) - 1, 0.975) * error
            return value, value - half, value + half
        return {"mean": value, "stderr": error} if c.returns == "dict" else (value, error)

    return partial(
        mcv.check_estimator,
        offered(estimate, c.call, rng),
        float(moved(mean) if c.truth == "exact" else printed(moved(mean), 8)),
        variance=c.scale**2 * variance if "variance" in c.declared else None,
        bounds=tuple(sorted(map(moved, bounds))) if "bounds" in c.declared else None,
        stderr=c.returns in ("stderr", "dict"),
        confidence=0.95 if c.returns == "interval" else None,
        min_n=c.min_n,
        draws=c.draws,
    )


def _self_normalised(rng, n):
    x = rng.standard_normal(n)
    return np.average(x, weights=np.exp(x))


def _autoregressive(rho, start):
    def estimate(rng, n):
        noise = math.sqrt(1 - rho**2) * rng.standard_normal(n)
        return signal.lfilter([1], [1, -rho], noise, zi=[rho * start])[0].mean()

    return estimate, 0.0, (1 + rho) / (1 - rho), 0.5


def _queue(load):
    """The mean wait in an M/M/1 queue that starts empty (Lindley 1952; variance by Daley 1968)."""

    def estimate(rng, n):
        walk = np.cumsum(rng.exponential(1, n) - rng.exponential(1 / load, n))
        return (walk - np.minimum(np.minimum.accumulate(walk), 0)).mean()

    variance = load * (2 + 5 * load - 4 * load**2 + load**3) / (1 - load) ** 4
    return estimate, load / (1 - load), variance, 0.5


def _lattice(rng, n):
    return np.exp((np.arange(n) / n + rng.random()) % 1).mean()


# The estimator, its limit, n times its variance in the limit if that is positive, and its rate.
LIMITS = {
    "median": (lambda r, n: np.median(r.exponential(size=n)), math.log(2), 1.0, 0.5),
    "cauchy median": (lambda r, n: np.median(r.standard_cauchy(n)), 0.0, math.pi**2 / 4, 0.5),
    "quantile": (lambda r, n: np.quantile(r.exponential(size=n), 0.95), math.log(20), 19.0, 0.5),
    "variance over n": (lambda r, n: r.standard_normal(n).var(), 1.0, 2.0, 0.5),
    "reciprocal": (lambda r, n: 1 / r.exponential(size=n).mean(), 1.0, 1.0, 0.5),
    "log of a mean": (lambda r, n: np.log(r.lognormal(size=n).mean()), 0.5, E - 1, 0.5),
    "self-normalised": (_self_normalised, 1.0, 2 * E, 0.5),
    "chain": _autoregressive(0.5, 0),
    "chain from afar": _autoregressive(0.9, 30),
    "slow chain": _autoregressive(0.99, 3),
    "queue": _queue(0.5),
    "busy queue": _queue(0.8),
    "maximum": (lambda r, n: r.random(n).max(), 1.0, None, 1),
    "stratified": (lambda r, n: np.exp((np.arange(n) + r.random(n)) / n).mean(), E - 1, None, 1.5),
    "shifted lattice": (_lattice, E - 1, None, 1),
    "midpoint": (lambda r, n: np.exp((np.arange(n) + 0.5) / n).mean(), E - 1, None, 2),
}


def _consistent_allowed(c):
    # The midpoint rule on 32 points is too near the truth for that fault to be a large one.
    if c.fault == "capped at 32" and c.method == "midpoint":
        return False
    return c.declared != "variance" or LIMITS[c.method][2] is not None


@family(
    bases={"method": list(LIMITS), "declared": ["", "variance", "rate"]},
    changes={
        "scale": [*SCALES, -1],
        "shift": [0, 1, -10],
        "dtype": ["float64", "float32"],
        "min_n": [None, 100, 256],
        "call": CALLS,
        "draws": DRAWS,
    },
    faults=["wrong limit", "capped at 32"],
    allowed=_consistent_allowed,
)
def consistent(c, rng):
    method, limit, variance, rate = LIMITS[c.method]
    bias = 0.5 * math.sqrt(variance or 1) if c.fault == "wrong limit" else 0

    def estimate(rng, n):
        value = method(rng, min(n, 32) if c.fault == "capped at 32" else n) + bias
        return np.dtype(c.dtype).type(c.scale * (value + c.shift))

    return partial(
        mcv.check_estimator,
        offered(estimate, c.call, rng),
        c.scale * (limit + c.shift),
        variance=c.scale**2 * variance if c.declared == "variance" else None,
        rate=rate if c.declared == "rate" else None,
        min_n=c.min_n,
        draws=c.draws,
    )


FAMILIES = [average, average, consistent]
right = partial(mix, FAMILIES, wrong=False)
wrong = partial(mix, FAMILIES, wrong=True)
