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
# Tolerance: a fall that the last step does not show must reach this share, as n^-0.1 does over two
# rungs. Anything less is a small vanishing term on top of a deviation that stays.
_APPRECIABLE = 1 / 4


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
    # The last rung has the fewest calls, so the one before it may show a fall more clearly.
    return is_positive((-2, 1), (-1, -1)) or any(
        is_positive((0, 1), (last, -1)) and gaps[-1] < (1 - _APPRECIABLE) * gaps[0]
        for last in (-1, -2)
    )
