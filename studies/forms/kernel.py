"""Single steps of MCMC methods: on numbers, vectors, finite sets and posteriors."""

from functools import partial

import numpy as np
from scipy import stats

import mcverify as mcv
from studies.forms import changes, laws
from studies.forms.form import family, mix

COMMON = {
    "call": ["batch", "one", "flagged", "seed"],
    "states": ["found out", "declared"],
    "branch": ["none", "lazy", "rare redraw", "rare shared redraw"],
    "reversible": [False, True],
}
PLACES = {"scale": changes.SCALES, "shift": changes.SHIFTS, "dtype": ["float64", "float32"]}
POLES = ("gamma 0.3", "arcsine")
POSITIVE = ("exponential", "gamma 0.3", "erlang", "lognormal", "rayleigh")


def _task(move, redraw, target, c, state_ndim=0):
    """The check of ``move(x, rng)``, which takes one state a row. `redraw` gives exact draws."""

    def mixed(x, rng):
        y = move(x, rng)
        if c.branch == "lazy":
            stay = rng.random(len(x)) < 0.5
            y[stay] = x[stay]
        elif c.branch != "none":
            # With one toss for a whole batch, each single state still has a right kernel.
            toss = rng.random(len(x) if c.branch == "rare redraw" else 1) < 0.01
            if toss.any():
                chosen = np.broadcast_to(toss, len(x))
                y[chosen] = redraw(rng, chosen.sum())
        return y

    def one(state, rng):
        if np.ndim(state) != state_ndim:
            raise TypeError("one state at a time")
        return mixed(np.array([state]), rng)[0]

    def batch(x, rng):
        return one(x, rng) if np.ndim(x) == state_ndim else mixed(np.array(x), rng)

    def flagged(current, rng):
        following = one(current, rng)
        return following, bool(np.any(following != current))

    subject = {
        "batch": batch,
        "one": one,
        "flagged": flagged,
        "seed": lambda theta, seed: batch(theta, np.random.default_rng(seed)),
    }[c.call]
    single = c.call in ("one", "flagged") or c.branch == "rare shared redraw"
    return partial(
        mcv.check_kernel,
        subject,
        target,
        reversible=c.reversible,
        states=("one" if single else "batch") if c.states == "declared" else None,
        draws=2**13 if single else 2**14,
    )


def _placed(move, draw, c):
    """`move` and `draw` for the states ``c.scale * (c.shift + z)``."""
    loc = c.scale * c.shift

    def outward(z):
        return (loc + c.scale * z).astype(c.dtype)

    def moved(x, rng):
        z = (x.astype(float) - loc) / c.scale
        following = move(z.copy(), rng)
        return np.where(following == z, x.astype(c.dtype), outward(following))

    return moved, lambda rng, n: outward(draw(rng, n))


def _accept(x, y, log_ratio, rng, rule="metropolis"):
    noise = rng.logistic(size=len(x)) if rule == "barker" else -rng.exponential(size=len(x))
    return np.where(noise < log_ratio, y.T, x.T).T


def _fits(c):
    return c.dtype == "float64" or abs(c.shift) <= 100


def _number_allowed(c):
    # Rounding puts a visible share of the states on a pole, from which every move is accepted.
    if c.law in POLES and (c.shift or c.dtype == "float32"):
        return False
    if c.proposal == "multiplicative" and c.law not in POSITIVE:
        return False
    if c.fault == "no hastings" and c.proposal not in ("multiplicative", "drifting"):
        return False
    if c.fault and (c.step != 3 or c.law in ("uniform", "spike", *POLES)):
        return False
    return laws.expressible(c) and _fits(c)


@family(
    bases={
        "law": [*laws.SINGLE, "two humps", "outliers", "spike"],
        "proposal": ["normal", "uniform", "independent", "multiplicative", "drifting"],
        "target": laws.TARGETS,
    },
    changes={"rule": ["metropolis", "barker"], "step": [3, 1, 8], **PLACES, **COMMON},
    faults=["too cold", "always accepts", "no hastings", "shifted target"],
    allowed=_number_allowed,
)
def metropolis(c, rng):
    law = laws.LAWS[c.law]
    step, centre = c.step * law.spread, law.modes[0]

    def logpdf(z):
        value = law.logpdf(z - 2 * law.spread if c.fault == "shifted target" else z)
        return 3 * value if c.fault == "too cold" else value

    def move(z, rng):
        noise, hastings = rng.standard_normal(len(z)), 0
        match c.proposal:
            case "normal":
                y = z + step * noise
            case "uniform":
                y = z + step * rng.uniform(-2, 2, len(z))
            case "independent":
                y = centre + step * rng.standard_cauchy(len(z))
                hastings = np.log(step**2 + (y - centre) ** 2) - np.log(step**2 + (z - centre) ** 2)
            case "multiplicative":
                hastings = c.step / 2 * noise
                y = z * np.exp(hastings)
            case "drifting":
                y, hastings = z + step * (noise + 0.5), -(noise + 0.5)
        if c.fault == "always accepts":
            return y
        with np.errstate(invalid="ignore"):
            ratio = logpdf(y) - logpdf(z) + (0 if c.fault == "no hastings" else hastings)
        return _accept(z, y, ratio, rng, c.rule)

    return _task(*_placed(move, law.draw, c), laws.target_of(c, rng), c)


def _vector_allowed(c):
    if c.method == "systematic gibbs" and c.reversible:
        return False
    if c.fault == "old values" and (c.method != "systematic gibbs" or c.rho == 0.3):
        return False
    return _fits(c) and (c.target != "logpdf" or c.dim < 4)


@family(
    bases={
        "method": ["systematic gibbs", "random gibbs", "random walk", "autoregressive", "hmc"],
        "dim": [2, 3, 6],
        "rho": [0.3, -0.7, 0.9],
    },
    changes={"target": ["frozen", "logpdf", "sampler"], **PLACES, **COMMON},
    faults=["too hot", "old values"],
    allowed=_vector_allowed,
)
def normal(c, rng):
    matrix = laws.correlation(c.dim, c.rho)
    exact_root = np.linalg.cholesky(matrix)
    matrix = 3 * matrix if c.fault == "too hot" else matrix
    precision, root = np.linalg.inv(matrix), np.linalg.cholesky(matrix)

    def energy(z):
        return ((z @ precision) * z).sum(axis=1) / 2

    def move(z, rng):
        noise = rng.standard_normal(z.shape)
        if c.method == "autoregressive":
            return 0.6 * z + 0.8 * noise @ root.T
        if c.method == "random walk":
            y = z + 2 / np.sqrt(c.dim) * noise @ root.T
            return _accept(z, y, energy(z) - energy(y), rng)
        if c.method == "hmc":
            y, p, h = z, noise, 0.7 / np.sqrt(precision.diagonal().max())
            for _ in range(3):
                p = p - h / 2 * y @ precision
                y = y + h * p
                p = p - h / 2 * y @ precision
            kinetic = (noise**2 - p**2).sum(axis=1) / 2
            return _accept(z, y, energy(z) - energy(y) + kinetic, rng)
        given = z.copy() if c.fault == "old values" else z
        scan = [rng.integers(c.dim, size=len(z))] if c.method == "random gibbs" else range(c.dim)
        rows = np.arange(len(z))
        for j in scan:
            mean = given[rows, j] - (given * precision[j]).sum(axis=1) / precision[j, j]
            z[rows, j] = mean + noise[rows, j] / np.sqrt(precision[j, j])
        return z

    def draw(rng, n):
        return rng.standard_normal((n, c.dim)) @ exact_root.T

    return _task(*_placed(move, draw, c), laws.normal_target(c), c, state_ndim=1)


WEIGHTS = {
    "two": [1, 3],
    "rising": [1, 2, 3, 4, 5],
    "binomial": stats.binom(10, 0.3).pmf(range(11)),
    "with a rare one": [5, 1, 3, 1e-4],
}


@family(
    bases={"weights": list(WEIGHTS), "proposal": ["ring", "line", "any"]},
    changes={"rule": ["metropolis", "barker"], "first": [0, 1, -3, 10**12], **COMMON},
    faults=["upside down", "too cold"],
)
def finite(c, rng):
    p = np.array(WEIGHTS[c.weights]) / np.sum(WEIGHTS[c.weights])
    logs = np.log(p) * {"upside down": -1, "too cold": 3}.get(c.fault, 1)

    def move(x, rng):
        k = (x - c.first).astype(int)
        if c.proposal == "any":
            y = rng.integers(len(p), size=len(k))
        else:
            y = k + 2 * rng.integers(2, size=len(k)) - 1
            y = y % len(p) if c.proposal == "ring" else np.clip(y, 0, len(p) - 1)
        return c.first + _accept(k, y, logs[y] - logs[k], rng, c.rule)

    target = {c.first + k: float(chance) for k, chance in enumerate(p)}
    return _task(move, lambda rng, n: c.first + rng.choice(len(p), n, p=p), target, c)


@family(
    bases={"model": ["normal", "binomial", "poisson"], "method": ["conjugate", "metropolis"]},
    changes={"size": [3, 1, 20], "likelihood": [False, True], "reversible": [False, True]},
    faults=["data ignored", "data counted thrice"],
)
def posterior(c, rng):
    n, weight = c.size, {"data ignored": 0, "data counted thrice": 3}.get(c.fault, 1)
    # The prior and its log-density, the data and their log-likelihood, and a posterior draw.
    prior, logprior, observe, loglikelihood, conjugate = {
        "normal": (
            stats.norm(),
            lambda t: -t * t / 2,
            lambda t, r: r.normal(t, 1, n),
            lambda t, total: t * total - n * t * t / 2,
            lambda total, m, r: r.normal(total / (m + 1), (m + 1) ** -0.5),
        ),
        "binomial": (
            stats.beta(2, 5),
            laws.SINGLE["beta"].logpdf,
            lambda t, r: r.binomial(4, t, n),
            lambda t, total: total * np.log(t) + (4 * n - total) * np.log1p(-t),
            lambda total, m, r: r.beta(2 + total, 5 + 4 * m - total),
        ),
        "poisson": (
            stats.gamma(3),
            laws.SINGLE["erlang"].logpdf,
            lambda t, r: r.poisson(t, n),
            lambda t, total: total * np.log(t) - n * t,
            lambda total, m, r: r.gamma(3 + total, 1 / (1 + m)),
        ),
    }[c.model]
    step = 2 * prior.std() / np.sqrt(1 + n)

    def update(theta, data, rng):
        theta, total = float(theta), data.sum()
        if c.method == "conjugate":
            return conjugate(weight * total, weight * n, rng)
        y = float(theta + step * rng.standard_normal())
        ratio = logprior(y) - logprior(theta)
        if ratio > -np.inf:
            ratio += weight * (loglikelihood(y, total) - loglikelihood(theta, total))
        return y if -rng.exponential() < ratio else theta

    def likelihood(theta, data):
        return loglikelihood(float(theta), data.sum())

    return partial(
        mcv.check_kernel,
        update,
        prior,
        simulate=lambda theta, rng: observe(float(theta), rng),
        loglikelihood=likelihood if c.likelihood else None,
        reversible=c.reversible,
        draws=2**13,
    )


FAMILIES = [*[metropolis] * 6, *[normal] * 3, finite, finite, posterior]
right = partial(mix, FAMILIES, wrong=False)
wrong = partial(mix, FAMILIES, wrong=True)
