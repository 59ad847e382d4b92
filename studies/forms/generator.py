"""Good streams of bits, turned into fractions, integers or bytes in the usual ways."""

import random
from functools import partial

import numpy as np

import mcverify as mcv
from studies.forms.changes import printed
from studies.forms.form import family, mix

SOURCES = ["PCG64", "PCG64DXSM", "Philox", "SFC64", "MT19937", "random"]
CALLS = ["n", "seed, n", "single", "iterator", "factory", "saved", "saved list", "saved rows"]
FAULTS = ["squared", "mean of two", "short cycle", "stutter", "follows", "sorted pairs", "randu"]
COMMON = {"call": CALLS, "level": ["standard", "basic"], "draws": [2**13, 2000, 2**15]}
BLOCK = 2**10

FRACTIONS = {
    "double": lambda u: u,
    "1 - u": lambda u: 1 - u,
    "24 bits": lambda u: (np.floor(u * 2**24) / 2**24).astype(np.float32),
    "32 bits": lambda u: np.floor(u * 2**32) / 2**32,
    "cell centres": lambda u: (np.floor(u * 2**32) + 0.5) / 2**32,
    "over a prime": lambda u: (1 + np.floor(u * (2**31 - 2))) / (2**31 - 1),
    "over RAND_MAX": lambda u: np.floor(u * 2**15) / (2**15 - 1),
    "times a reciprocal": lambda u: np.floor(u * 10**9) * 1e-9,
}
ROUNDINGS = {
    "none": lambda u: u,
    "float32": lambda u: u.astype(np.float32),
    "float16": lambda u: u.astype(np.float16),
    "float32 rescaled": lambda u: (u.astype(float) * 10).astype(np.float32).astype(float) / 10,
    "float32 centred": lambda u: ((2 * u - 1).astype(np.float32).astype(float) + 1) / 2,
    "cancelled": lambda u: ((5 + 3 * u.astype(float)) - 5) / 3,
    "4 decimals": lambda u: np.round(u.astype(float), 4),
    "6 decimals": lambda u: np.round(u.astype(float), 6),
    "10 decimals": lambda u: np.round(u.astype(float), 10),
    "6 digits": lambda u: printed(u, 6),
    "15 digits": lambda u: printed(u, 15),
}


def _uniforms(c, seed):
    """A function that gives the next block of doubles."""
    if c.source == "random":
        python = random.Random(seed)

        def good():
            return np.array([python.random() for _ in range(BLOCK)])
    else:
        good = partial(np.random.Generator(getattr(np.random, c.source)(seed)).random, BLOCK)
    first, state = good(), 2 * seed % 2**31 + 1

    def randu():
        nonlocal state
        return np.array([state := 65539 * state % 2**31 for _ in range(BLOCK)]) / 2**31

    return {
        None: good,
        "squared": lambda: good() ** 2,
        "mean of two": lambda: (good() + good()) / 2,
        "short cycle": lambda: np.tile(first[:128], BLOCK // 128),
        "stutter": lambda: np.repeat(good()[::2], 2),
        "follows": lambda: np.cumsum(good() / 3) % 1,
        "sorted pairs": lambda: np.sort(good().reshape(-1, 2)).ravel(),
        "randu": randu,
    }[c.fault]


def _task(convert, c, rng, **settings):
    def stream(seed):
        block = _uniforms(c, int(seed))
        while True:
            yield from convert(block())

    def take(values, n):
        return np.array([next(values) for _ in range(n)])

    own = stream(rng.integers(2**31))
    subject = {
        "n": lambda: lambda n: take(own, n),
        "seed, n": lambda: lambda seed, n: take(stream(seed), n),
        "single": lambda: lambda: next(own),
        "iterator": lambda: own,
        "factory": lambda: stream,
        "saved": lambda: take(own, c.draws),
        "saved list": lambda: take(own, c.draws).tolist(),
        "saved rows": lambda: take(own, c.draws).reshape(-1, 8),
    }[c.call]()
    return partial(mcv.check_generator, subject, level=c.level, draws=c.draws, **settings)


def _fractions_allowed(c):
    # Rounding one coarse grid to another makes some values likelier than others.
    if c.grid == "over RAND_MAX" and c.rounding in ("float16", "4 decimals"):
        return False
    if c.rounding == "float16" and c.call == "saved list":
        return False
    return c.fault != "randu" or c.rounding != "float16"


@family(
    bases={"source": SOURCES, "rounding": list(ROUNDINGS)},
    changes={"grid": list(FRACTIONS), **COMMON},
    faults=FAULTS,
    allowed=_fractions_allowed,
)
def fractions(c, rng):
    return _task(lambda u: ROUNDINGS[c.rounding](FRACTIONS[c.grid](u)), c, rng)


def _integers_allowed(c):
    if c.fault and c.modulus < (2**31 - 1 if c.fault == "randu" else 100):
        return False
    return not (c.declared and c.first)


@family(
    bases={"source": SOURCES, "modulus": [2, 6, 100, 256, 2**15, 10**6, 2**31 - 1, 2**32]},
    changes={"declared": [False, True], "first": [0, 1], "dtype": ["int64", "uint64"], **COMMON},
    faults=FAULTS,
    allowed=_integers_allowed,
)
def integers(c, rng):
    modulus = c.modulus if c.declared else None
    return _task(lambda u: (u * c.modulus).astype(c.dtype) + c.first, c, rng, modulus=modulus)


FAMILIES = [fractions, fractions, integers]
right = partial(mix, FAMILIES, wrong=False)
wrong = partial(mix, FAMILIES, wrong=True)
