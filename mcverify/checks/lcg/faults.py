"""Why code departs from its recurrence: the wrong steps that people write."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...engine.faults import FaultModel, best_fit
from ...stats import recurrences
from ...stats.congruence import Lcg
from ..generator.phrases import recurrence
from .matching import LOCATING, Match, Step, matched

# Tolerance: a wrong step must predict the value that departs, and the next one.
_PREDICTED = 2


def diagnose(lcg: Lcg, values: Sequence[float], match: Match, x: int) -> str:
    """The fault that best explains the values which follow the last right state, `x`.

    A step predicts exact values, so its deviance is 0 or infinite, and the recurrence's is
    infinite. Of the steps that fit, the one that goes on to hold for longest is named.
    """
    if len(set(values[1:])) == 1:
        return "The value never changes. Is the new state stored, and the seed set only once?"
    later, models = values[match.length :][:LOCATING], []
    for name, text, step in _wrong_steps(lcg, x):
        length = matched(step, match.reading, step(x), later)
        deviance = 0 if length >= min(_PREDICTED, len(later)) else math.inf
        models.append(FaultModel(name, text, deviance, penalty=len(later) - length))
    if best := best_fit(models, math.inf, _PREDICTED):
        return best.text
    if isinstance(values[0], int) and len(values) >= recurrences.NEEDED:
        other = recurrences.recover_lcg([int(value) for value in values])
        if other is not None and other != lcg:
            return f"The code follows another recurrence: {recurrence(other)}."
    return ""


def _wrong_steps(lcg: Lcg, state: int) -> Iterator[tuple[str, str, Step]]:
    """Each with its id and its words. Of two that explain as much, the earlier is named."""
    a, c, m = lcg.a, lcg.c, lcg.m
    yield "no-increment", "The increment c is left out.", lambda x: a * x % m
    yield "swapped", "The multiplier and the increment are swapped.", lambda x: (c * x + a) % m
    text = "The increment is added after the remainder is taken."
    yield "late-increment", text, lambda x: a * x % m + c
    text = "The remainder is taken of c alone: a x + c needs brackets."
    yield "no-brackets", text, lambda x: a * x + c % m
    text = "The increment is added before the multiplication."
    yield "early-increment", text, lambda x: a * (x + c) % m
    for wrong in (m - 1, m + 1):
        text = f"The modulus is off by one: the code uses {wrong}."
        yield "wrong-modulus", text, Lcg(a, c, wrong).step
    needs = f"a x + c needs {(a * state + c).bit_length()} bits here"
    for bits in (64, 32):
        text = f"Integer overflow: {needs}, and the code keeps {bits}."
        yield from (("overflow", text, partial(_overflowed, lcg, bits, way)) for way in range(4))
    for kind, bits in ((np.float64, 53), (np.float32, 24)):
        text = f"The state is floating-point: {needs}, and a float keeps {bits}."
        yield "float-state", text, partial(_rounded, lcg, kind)


def _overflowed(lcg: Lcg, bits: int, way: int, x: int) -> int:
    """Unsigned, or signed with Python's remainder, with C's, or with C's and then ``abs``."""
    signed = (lcg.a * x + lcg.c + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)
    size = abs(signed) % lcg.m
    return (signed % 2**bits % lcg.m, signed % lcg.m, -size if signed < 0 else size, size)[way]


def _rounded(lcg: Lcg, kind: type[np.floating[Any]], x: int) -> int:
    return int(np.nan_to_num((kind(lcg.a) * kind(x) + kind(lcg.c)) % kind(lcg.m)))
