"""Changes that keep code of any kind right: how it is called, rounded and packed."""

import math

import numpy as np
import pandas as pd

CALLS = ["rng", "random_state", "seed", "global", "private"]
CONTAINERS = {
    "array": lambda x: x,
    "list": lambda x: x.tolist(),
    "pandas": lambda x: pd.Series(x) if x.ndim == 1 else pd.DataFrame(x),
    "generator": lambda x: (value for value in x.tolist()),
}
SCALES = [1, 2.5, 0.1, 1e-3, 1e-9, 1e6]
# Shifts are in units of the scale.
SHIFTS = [0, 1, -3, 100, 1e6]
PRECISIONS = ["double", "float32", "float32 first", "decimals", "6 digits", "cancelled", "series"]
HALF_PRECISIONS = ["float16", "bfloat16"]


def offered(draw, call, rng, saved=0):
    """The function ``draw(rng, n)`` as a user might have written it, or `saved` of its draws."""
    if call == "saved":
        data = draw(rng, saved)
        return list(data) if hasattr(data, "__next__") else data
    return {
        "rng": lambda rng, n: draw(rng, n),
        "random_state": lambda size, random_state: draw(np.random.default_rng(random_state), size),
        "seed": lambda num_samples, seed: draw(np.random.default_rng(seed), num_samples),
        "global": lambda n: draw(np.random.default_rng(np.random.randint(2**31, size=4)), n),
        "private": lambda n: draw(rng, n),
        "single": lambda rng: next(iter(draw(rng, 1))),
    }[call]


def printed(x, digits):
    """`x` as it reads back from text with so many significant digits."""
    values = [float(f"{value:.{digits}g}") for value in np.ravel(x).tolist()]
    return np.reshape(values, np.shape(x))


def bfloat16(x):
    """The nearest numbers with 8 significant bits, held in single precision."""
    fraction, exponent = np.frexp(x)
    return np.ldexp(np.round(fraction * 256) / 256, exponent).astype(np.float32)


def placed(z, c, spread=1.0):
    """``c.scale * (c.shift + z)`` in `c.precision`, for `z` with a scale of at least `spread`.

    The error is under a millionth of the law's scale, or is that of the float type or of six
    significant digits, which the manual always accepts.
    """
    if c.precision == "float32 first":
        z = z.astype(np.float32).astype(float)
    elif c.precision == "cancelled":
        z = (z + 1000) - 1000
    elif c.precision == "series":
        z = z + 2e-7 * spread * np.cos(3 * z)
    x = c.scale * c.shift + c.scale * z
    match c.precision:
        case "float32" | "float16":
            return x.astype(c.precision)
        case "bfloat16":
            return bfloat16(x)
        case "decimals":
            return np.round(x, 6 + math.ceil(-math.log10(c.scale * spread)))
        case "6 digits":
            return printed(x, 6)
    return x


def resolved(c):
    """Whether the precision leaves the law visible at this shift and scale."""
    if c.precision in HALF_PRECISIONS:
        return c.shift == 0 and 0.1 <= c.scale <= 10 and c.container == "array"
    return abs(c.shift) <= {"float32": 100, "6 digits": 3}.get(c.precision, math.inf)
