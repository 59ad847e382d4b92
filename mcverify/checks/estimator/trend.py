"""Tell a slow start from a wrong limit, by how a deviation changes from one size to the next.

No finite run refutes a limit. A deviation that stays the same as n grows, or that has visibly
levelled off, is taken for the limit's, and that is recorded as an assumption. One that is still on
its way to 0 is no ground for a failure. This only withholds failures, so it needs no alpha.
"""

import math
from collections.abc import Sequence

from .ladder import STEP

# Tolerance: a change counts from this many standard errors on.
BEYOND_CHANCE = 3
# Tolerance: a gap, or a step, has changed appreciably once only this share of it is left, as of
# n^-0.1 after two rungs. Less change is a small vanishing term on top of a deviation that stays.
_APPRECIABLE = 3 / 4


def is_vanishing(gaps: Sequence[float], errors: Sequence[float], decay: float) -> bool:
    """Whether `gaps` at successive rungs, with these standard `errors`, may be on their way to 0.

    They are not if their steps shrink faster than n^-`decay`: a gap that vanished at the pace of
    such steps would have passed its test.
    """

    def is_positive(*weights: tuple[int, float]) -> bool:
        error = math.hypot(*(weight * errors[index] for index, weight in weights))
        return sum(weight * gaps[index] for index, weight in weights) > BEYOND_CHANCE * error

    if len(gaps) < 2:
        return False
    ratio = STEP**-decay
    if len(gaps) > 2 and is_positive((-3, ratio), (-2, -1 - ratio), (-1, 1)):
        return False
    # A fall that has only begun gathers pace.
    keeps_pace = len(gaps) < 3 or gaps[-2] - gaps[-1] > _APPRECIABLE * (gaps[-3] - gaps[-2])
    if keeps_pace and is_positive((-2, 1), (-1, -1)):
        return True
    # The last rung has the fewest calls, so the one before it may show a fall more clearly.
    falls = any(is_positive((0, 1), (last, -1)) for last in (-1, -2))
    return falls and gaps[-1] < _APPRECIABLE * gaps[0]
