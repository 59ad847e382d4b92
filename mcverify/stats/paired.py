"""Finite-sample tests on independent differences, such as a statistic after a step less before."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .counts import Floats

# The best bet is near mean / mean square. One of these is within a fifth of it, from a handful
# of differences to a billion, which costs 4% of the exponent at most.
_BETS = 0.95 * 2.0 ** -np.arange(0, 15, 0.5)


def zero_mean_pvalue(values: Floats, counts: NDArray[Any], bound: float) -> float:
    """Test that differences, none larger than `bound` in size, have expectation 0.

    Each of `values` was observed `counts` times. For a bet s with ``|s| bound < 1``, the product of
    1 + s d over the differences d is never negative and has expectation 1 under the null. So has
    its average over bets of both signs. That is an e-value, so by Markov's inequality its
    reciprocal is a p-value (Waudby-Smith and Ramdas, 2024). Bets of the losing sign count as 0.
    """
    total = float(values @ counts)
    if not total:
        return 1.0
    logs = np.log1p(np.outer(_BETS * math.copysign(1 / bound, total), values)) @ counts
    return math.exp(-max(0.0, special.logsumexp(logs) - math.log(2 * len(_BETS))))


def symmetric_pvalue(total: Any, squares: Any) -> Any:
    """Test that differences are symmetric about 0, from their sum and their sum of squares.

    Given their sizes, their signs are fair coins, and Hoeffding's inequality applies.
    """
    return np.minimum(1.0, 2 * np.exp(-np.square(total) / np.maximum(2 * squares, 1e-300)))
