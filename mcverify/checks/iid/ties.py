"""The values that occur more than once among the first draws.

No computer gives a continuous law, so the null hypothesis is widened: single values may carry up
to `COARSEST` of the mass. A generator that coarse earns a warning, and a coarser one fails.
"""

import math

import numpy as np

from ...stats.counts import Floats
from ...stats.repeats import NEGLIGIBLE, ties
from .axes import Axis

# Tolerance: twice the step of a 15-bit generator, the coarsest that a C library may have. It moves
# the CDF by a fortieth of what the default draws can see.
COARSEST = 2.0**-14
# A coarse generator repeats all its values. This many of the commonest are left out when its grid
# is estimated, so that a few atoms stand out against it.
HEAVIEST = 16


class Ties:
    """The finite `values` that recur among `n` draws, given `ordered`, and their `counts`.

    `all_pairs` is the number of ordered pairs of equal draws, and `light_pairs` the same without
    the commonest values. `trusted` holds a second sample, in order, if the target is one.
    """

    def __init__(self, axis: Axis, ordered: Floats, trusted: Floats | None) -> None:
        self.axis, self.ordered, self.trusted, self.n = axis, ordered, trusted, len(ordered)
        values, counts = ties(ordered)
        self.values, self.counts = values[np.isfinite(values)], counts[np.isfinite(values)]
        self.all_pairs = float(counts @ (counts - 1.0))
        self.light_pairs = float(np.sort(self.counts * (self.counts - 1.0))[:-HEAVIEST].sum())
        self.distinct = self.n - int(np.sum(counts - 1))
        self.most_copies = int(counts.max(initial=1))

    def uniform_step(self) -> float:
        """A bound on the step of the uniforms behind the draws: on a grid, they would repeat."""
        if self.axis.discrete:
            return 0.0
        # Unordered pairs are about Poisson with the mean n^2 step / 2. The square root of a Poisson
        # count has the standard deviation 1/2, so adding 3 allows for six of those.
        return min(2 * (math.sqrt(self.light_pairs / 2) + 3) ** 2 / self.n**2, COARSEST)

    def mass(self, values: Floats, error: Floats) -> Floats:
        """At most this much of the target lies within `error` of each value."""
        law = self.axis.law
        if law is None:
            assert self.trusted is not None
            upper, lower = (np.searchsorted(self.trusted, values + s * error) for s in (1, -1))
            most = (np.sqrt(upper - lower) + math.sqrt(-2 * math.log(NEGLIGIBLE))) ** 2
            return most / len(self.trusted)
        error = np.maximum(error, law.discrete)
        return np.nan_to_num(np.abs(law.cdf(values + error) - law.cdf(values - error)), nan=1.0)
