"""Parameters of linear congruential generators, and code that follows them."""

from functools import partial
from itertools import islice

import numpy as np

import mcverify as mcv
from studies.forms.form import family, mix

# Multipliers with a full period and a good lattice in up to 8 dimensions (L'Ecuyer 1999).
GOOD = [
    (1583458089, 2**31 - 1),
    (784588716, 2**31 - 1),
    (2891336453, 2**32),
    (29943829, 2**32),
    (32310901, 2**32),
    (2862933555777941757, 2**64),
    (3202034522624059733, 2**64),
]
KNOWN = {
    "minstd": (16807, 0, 2**31 - 1),
    "minstd 2": (48271, 0, 2**31 - 1),
    "randu": (65539, 0, 2**31),
    "ansi c": (1103515245, 12345, 2**31),
    "numerical recipes": (1664525, 1013904223, 2**32),
    "drand48": (25214903917, 11, 2**48),
    "mmix": (6364136223846793005, 1442695040888963407, 2**64),
    "zx81": (75, 74, 2**16 + 1),
    "decimal": (31415821, 1, 10**8),
}
OUTPUTS = {
    "state": lambda x, m: x,
    "leading bits": lambda x, m: x >> (m.bit_length() // 3),
    "over m": lambda x, m: x / m,
    "over m - 1": lambda x, m: x / (m - 1),
    "cell centres": lambda x, m: (x + 0.5) / m,
    "float32": lambda x, m: np.float32(x / m),
    "6 decimals": lambda x, m: round(x / m, 6),
}
STARTS = [1, 2, 12345, 65535]


@family(
    bases={"pair": GOOD},
    changes={"increment": [1, 11, 12345], "start": STARTS, "inverse": [False, True]},
    faults=["small multiplier", "multiplier near m / 2", "short period"],
)
def parameters(c, rng):
    a, m = c.pair
    # The inverse multiplier runs the sequence backwards, on the mirror image of the lattice.
    a = pow(a, -1, m) if c.inverse else a
    wrong = {"small multiplier": 5, "multiplier near m / 2": m // 2 + 1, "short period": m - 1}
    increment = 0 if m % 2 else c.increment
    return partial(mcv.check_lcg, a=wrong.get(c.fault, a), c=increment, m=m, start=c.start)


def _code_allowed(c):
    a, increment, m = KNOWN[c.generator]
    if c.fault == "floats" and a * m < 2**58:
        return False
    if c.fault == "no increment" and not increment:
        return False
    return c.call not in ("step", "step with parameters") or c.output == "state"


@family(
    bases={"generator": list(KNOWN), "output": list(OUTPUTS)},
    changes={
        "call": ["seed, n", "step", "step with parameters", "yield", "single", "saved"],
        "arithmetic": ["plain", "in halves"],
        "seed_first": [False, True],
        "start": STARTS,
        "draws": [2000, 2**14],
    },
    faults=["multiplier", "modulus", "no increment", "floats", "two steps"],
    allowed=_code_allowed,
)
def code(c, rng):
    a, increment, m = KNOWN[c.generator]
    fault, halves = c.fault, c.arithmetic == "in halves"

    def advance(x, a, c, m):
        x = int(x)
        match fault:
            case "multiplier":
                a += 8
            case "modulus":
                m -= 1
            case "no increment":
                c = 0
            case "floats":
                return int((float(a) * x + c) % m)
            case "two steps":
                x = (a * x + c) % m
        if halves:
            high, low = divmod(x, 2**16)
            return (a * high % m * 2**16 + a * low + c) % m
        return (a * x + c) % m

    def stream(seed):
        x = seed if c.seed_first else advance(seed, a, increment, m)
        while True:
            yield OUTPUTS[c.output](x, m)
            x = advance(x, a, increment, m)

    own = stream(c.start)
    subject = {
        "seed, n": lambda seed, n: list(islice(stream(seed), n)),
        "step": lambda x: advance(x, a, increment, m),
        "step with parameters": advance,
        "yield": stream,
        "single": lambda: next(own),
        "saved": list(islice(stream(c.start), c.draws)),
    }[c.call]
    return partial(mcv.check_lcg, subject, a=a, c=increment, m=m, start=c.start, draws=c.draws)


FAMILIES = [code, code, code, parameters]
right = partial(mix, FAMILIES, wrong=False)
wrong = partial(mix, FAMILIES, wrong=True)
