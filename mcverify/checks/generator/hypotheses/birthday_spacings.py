"""Equal spacings between sorted tuples.

Null: the values are independent and uniform on their grid.

Statistic: the number of spacings that equal another, among n disjoint tuples in k boxes.

Validity: asymptotic. That number tends to a Poisson law with the mean n^3 / 4k, here a few. The
mean is raised by a tenth, and the tests compare the tail with a simulation at the smallest size.

Source: Marsaglia (1985); Knuth (1997), section 3.3.2.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from ....engine.look import Look
from ....engine.outcome import Outcome
from ..battery import Battery
from ..block import Words
from ..coincidences import Coincidences, ties
from ..outcome import StreamOutcome
from ..tables import packed

# Tolerance: the factor on the mean that allows for the error of the Poisson approximation.
_INFLATION = 1.1


class Spacings(Coincidences):
    def outcomes(self) -> Iterator[StreamOutcome]:
        mean = self.expected * _INFLATION
        pvalue = float(special.gammainc(self.observed, mean)) if self.observed else 1.0
        yield StreamOutcome(pvalue, self.message, basis="asymptotic")


def test(battery: Battery, look: Look) -> Outcome | None:
    return battery.test_counts("birthday-spacings", look)


def count(x: Words) -> Iterator[Spacings]:
    for length in (2, 4):
        n = len(x) // length
        bits = math.ceil((3 * math.log2(n) - 5) / length)  # The mean is then at most 8.
        days = np.sort(packed(x, length, bits))
        what = f"Equal spacings between sorted tuples of {length} values, {bits} bits from each"
        yield Spacings(what, ties(np.diff(days)), n**3 / 4 / 2.0 ** (length * bits))
