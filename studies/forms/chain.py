"""Whole Markov chains, fresh or saved, that mix quickly or slowly."""

from functools import partial

import numpy as np
from scipy import signal, special, stats

import mcverify as mcv
from studies.forms import changes, laws
from studies.forms.changes import CALLS, CONTAINERS, offered, placed
from studies.forms.form import family, mix

COMMON = {
    "layout": ["one chain", "with a rate", "dict", "chains", "walkers", "flattened"],
    "container": list(CONTAINERS),
    "call": [*CALLS, "saved", "saved", "saved"],
}
PLACES = {"scale": changes.SCALES, "shift": changes.SHIFTS, "precision": changes.PRECISIONS}
MEMORY = {"memory": [0.5, 0, -0.6, 0.8], "holds": [0, 0.5], "start": [0, 3, 7]}
CHAINS = 4
DRAWS = 2**15


def _task(run, target, c, rng):
    """The check of ``run(rng, n)``, which gives one chain of n states."""

    def laid_out(rng, n):
        if c.layout in ("chains", "walkers", "flattened"):
            steps = n // CHAINS if c.call == "saved" else n
            x = np.stack([run(rng, steps) for _ in range(CHAINS)], axis=int(c.layout != "chains"))
            return x.reshape(-1, *x.shape[2:]) if c.layout == "flattened" else x
        x = CONTAINERS[c.container](run(rng, n))
        return {"with a rate": (x, 0.44), "dict": {"samples": x}}.get(c.layout, x)

    return partial(mcv.check_chain, offered(laid_out, c.call, rng, DRAWS), target, draws=DRAWS)


def _packable(c):
    if c.layout in ("with a rate", "dict"):
        return c.call != "saved" and c.container != "generator"
    return c.layout == "one chain" or c.container == "array"


def _autoregression(rng, shape, c):
    """A Gaussian chain along the first axis, from `c.start`, that keeps the standard normal.

    It holds its state with the chance `c.holds`, which leaves that law alone.
    """
    noise = np.sqrt(1 - c.memory**2) * rng.standard_normal(shape)
    noise[0] += c.memory * c.start
    z = signal.lfilter([1], [1, -c.memory], noise, axis=0)
    z = z[np.cumsum(np.r_[False, rng.random(len(z) - 1) >= c.holds])]
    return {"wide": 1.6 * z, "shifted": z + 0.8, "folded": np.abs(z) - 0.3}.get(c.fault, z)


def _quantiles(law, z):
    """The values of `law` with the normal scores `z`, cut off where a double's CDF reaches 1."""
    return law.ppf(np.minimum(special.ndtr(z), 1 - 2**-53))


def _number_allowed(c):
    return laws.expressible(c) and changes.resolved(c) and _packable(c)


@family(
    bases={"law": list(laws.SINGLE), "target": laws.TARGETS},
    changes={**MEMORY, "memory": [0.5, 0, -0.6, 0.8, 0.7, 0.3, 0.9, 0.99], **PLACES, **COMMON},
    faults=["wide", "shifted", "folded"],
    allowed=lambda c: _number_allowed(c) and c.law != "semicircle",
)
def transformed(c, rng):
    law = laws.SINGLE[c.law]

    def run(rng, n):
        return placed(_quantiles(law.frozen, _autoregression(rng, n, c)), c, law.spread)

    return _task(run, laws.target_of(c, rng), c, rng)


def _metropolis_allowed(c):
    if c.fault == "too cold" and c.law == "uniform":
        return False
    if c.fault == "one mode" and c.law != "two humps":
        return False
    return _number_allowed(c) and (c.start == 0 or laws.LAWS[c.law].support[1] == np.inf)


# A random walk mixes too slowly in a heavy tail or at a pole for a short run to show much.
WALKABLE = ["normal", "exponential", "uniform", "erlang", "beta", "student", "laplace", "triangle"]


@family(
    bases={"law": [*WALKABLE, "semicircle", "two humps", "outliers"], "target": laws.TARGETS},
    changes={"step": [4, 2, 8], "start": [0, 5, 40], "thin": [1, 2], **PLACES, **COMMON},
    faults=["too cold", "no hastings", "one mode"],
    allowed=_metropolis_allowed,
)
def metropolis(c, rng):
    law = laws.LAWS[c.law]
    logpdf = laws.SINGLE["normal"].logpdf if c.fault == "one mode" else law.logpdf
    power = 4 if c.fault == "too cold" else 1
    drift = 0.5 if c.fault == "no hastings" else 0

    def run(rng, n):
        moves = c.step * law.spread * rng.normal(drift, 1, n * c.thin)
        thresholds = -rng.exponential(size=n * c.thin) / power
        z = law.modes[0] + c.start * law.spread
        height, states = logpdf(z), []
        for move, threshold in zip(moves.tolist(), thresholds.tolist(), strict=True):
            proposed = logpdf(z + move)
            if threshold < proposed - height:
                z, height = z + move, proposed
            states.append(z)
        return placed(np.array(states[:: c.thin]), c, law.spread)

    return _task(run, laws.target_of(c, rng), c, rng)


def _vectors_allowed(c):
    if c.law == "with walls" and (c.target != "frozen" or c.rho != 0.8):
        return False
    if c.fault == "correlation lost" and c.law != "normal":
        return False
    return changes.resolved(c) and _packable(c)


@family(
    bases={"law": ["normal", "with walls"], "dim": [2, 3, 6]},
    changes={
        "rho": [0.8, -0.6, 0.99],
        "target": ["frozen", "logpdf", "sampler"],
        **MEMORY,
        **PLACES,
        **COMMON,
    },
    faults=["wide", "shifted", "correlation lost"],
    allowed=_vectors_allowed,
)
def vectors(c, rng):
    root = np.linalg.cholesky(
        laws.correlation(c.dim, 0 if c.fault == "correlation lost" else c.rho)
    )
    walled = [laws.SINGLE[name] for name in ("exponential", "uniform") * 3][: c.dim]

    def run(rng, n):
        z = _autoregression(rng, (n, c.dim), c)
        if c.law == "normal":
            return placed(z @ root.T, c, 0.05)
        columns = [_quantiles(law.frozen, scores) for law, scores in zip(walled, z.T, strict=True)]
        return placed(np.column_stack(columns), c, 0.25)

    marginals = [getattr(stats, law.name)(c.scale * c.shift, c.scale) for law in walled]
    return _task(run, laws.normal_target(c) if c.law == "normal" else marginals, c, rng)


COUNTS = {
    "coin": stats.bernoulli(0.3),
    "mostly zero": stats.bernoulli(0.05),
    "die": stats.randint(0, 6),
    "binomial": stats.binom(20, 0.3),
}


@family(
    bases={"law": list(COUNTS)},
    changes={"first": [0, 1, -3, 10**12], "dtype": ["int64", "float64"], **MEMORY, **COMMON},
    faults=["shifted"],
    allowed=_packable,
)
def counts(c, rng):
    law = COUNTS[c.law]
    outcomes = np.arange(law.support()[1] + 1)
    cuts = special.ndtri(law.cdf(outcomes[:-1]))

    def run(rng, n):
        return (c.first + np.searchsorted(cuts, _autoregression(rng, n, c))).astype(c.dtype)

    target = dict(zip((c.first + outcomes).tolist(), law.pmf(outcomes).tolist(), strict=True))
    return _task(run, target, c, rng)


FAMILIES = [*[transformed] * 3, *[metropolis] * 3, vectors, vectors, counts]
right = partial(mix, FAMILIES, wrong=False)
wrong = partial(mix, FAMILIES, wrong=True)
