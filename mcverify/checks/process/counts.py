"""The numbers of steps that a subject is asked for."""

import math
from collections.abc import Sequence

from numpy.random import Generator

# A band is its least and its greatest number of steps, and its share of the draws.
Bands = Sequence[tuple[int, int, float]]
Plan = list[tuple[int, float]]

# Short paths show faults of the first steps and between paths; long ones show walls and overflow.
# The fixed lengths gather many paths for a test of their end points. Each is one above a power of
# 2, so that whole blocks fit even where n counts the points.
PATHS = (
    (129, 129, 1 / 8), (9, 9, 1 / 32), (1025, 1025, 3 / 8), (130, 1024, 1 / 16), (10, 128, 3 / 128),
    (2, 8, 1 / 128), (1026, 2**15, 1 / 8), (2**15 + 1, 2**16, 1 / 4),
)  # fmt: skip
# A chain that is soon absorbed says little after its first steps.
BRIEF_PATHS = (
    (129, 129, 1 / 8), (9, 9, 7 / 16), (10, 128, 3 / 16), (2, 8, 1 / 32), (130, 2**11, 5 / 32),
    (2**11, 2**15, 1 / 16),
)  # fmt: skip
# Where each call starts a program, the calls must be few.
COSTLY_PATHS = ((2**16, 2**17, 1.0),)
# The end point of one step is the step itself, and that of two shows dependence between steps.
ENDS = (
    (1, 1, 3 / 8), (2, 2, 1 / 4), (3, 9, 1 / 4), (10, 64, 7 / 64), (65, 256, 7 / 512),
    (257, 2048, 1 / 512),
)  # fmt: skip


def draw_plan(bands: Bands, rng: Generator, stage: int) -> Plan:
    """A log-uniform number from each band, with its share. It is odd and even in turn."""
    plan = []
    for turn, (low, high, share) in enumerate(bands, stage):
        n = round(math.exp(rng.uniform(math.log(low), math.log(high))))
        if low < high and n % 2 != turn % 2:
            n += 1 if n < high else -1
        plan.append((n, share))
    return plan


def draw_once(bands: Bands, rng: Generator) -> Bands:
    """An odd and an even number from each band, as bands that give the same at every stage."""
    shares: dict[int, float] = {}
    for n, share in draw_plan(bands, rng, 0) + draw_plan(bands, rng, 1):
        shares[n] = shares.get(n, 0) + share / 2
    return [(n, n, share) for n, share in sorted(shares.items())]
