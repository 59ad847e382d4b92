"""Correlation, at lags 1 to 512, between the parts of moves that were not to be expected.

Null: given the past, an innovation (a score of the move, less its conditional mean) has mean 0 and
the model's variance. Its product with an earlier one then has mean 0 and a known variance too.

Statistic: the self-normalised sum of `MeanTest` on those products, for each lag.

Validity: Ville's inequality, and a union bound in which a lag's share falls as 1/lag. A second
p-value, of the correlation about the measured mean, can only acquit.

Source: Ville (1939); Delyon (2009).
"""

from ....engine.look import Look
from ....engine.outcome import Outcome
from ..evidence import Evidence


def test(evidence: Evidence, look: Look) -> Outcome | None:
    return evidence.innovations.test()
