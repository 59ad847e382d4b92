"""Good sources on every kind of grid. Any finding counts as an alarm, a chance warning included."""

import functools
from dataclasses import replace

from mcverify import Check, Verdict, check_generator

from ..generators import splitmix64
from . import Case

GRIDS = {
    "53-bit doubles": lambda n, rng: rng.random(n),
    "32 bits rounded to float32": lambda n, rng: (rng.integers(2**32, size=n) / 2**32).astype("f4"),
    "k / 10^6": lambda n, rng: rng.integers(10**6, size=n) / 10**6,
    "k / 2^15": lambda n, rng: rng.integers(2**15, size=n) / 2**15,
    "k / 32767, printed to 6 digits": lambda n, rng: (rng.integers(2**15, size=n) / 32767).round(6),
    "rounded to 3 decimals": lambda n, rng: rng.random(n).round(3),
    "k / (2^31 - 1), never 0": lambda n, rng: rng.integers(1, 2**31 - 1, n) / (2**31 - 1),
    "raw 64-bit integers": lambda n, rng: rng.integers(2**64, size=n, dtype="u8"),
    "integers below 1,234,567": lambda n, rng: rng.integers(1_234_567, size=n),
}


def _run(subject, draws, **options):
    result = check_generator(subject, draws=draws, **options)
    # A warning about the resolution is no matter of chance; any other is.
    warned = [warning for warning in result.warnings if "a resolution of" not in warning]
    if not warned:
        return result
    checks = (*result.checks, Check("a warning", Verdict.FAIL, warned[0]))
    return replace(result, verdict=Verdict.FAIL, checks=checks)


def _case(name, subject, draws, runs):
    size = "default draws" if draws is None else f"{draws:,} draws"
    return Case(f"{name}, {size}", functools.partial(_run, subject, draws), runs)


CASES = [
    *(_case(name, subject, 2**12, 100) for name, subject in GRIDS.items()),
    _case("splitmix64 from a seed", splitmix64, 2**16, 100),
    _case("k / 2^15", GRIDS["k / 2^15"], 2**16, 100),
    _case("53-bit doubles", GRIDS["53-bit doubles"], None, 15),
    _case("k / 10^6", GRIDS["k / 10^6"], None, 15),
]
