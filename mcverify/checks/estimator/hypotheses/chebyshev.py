"""With `variance=`, Chebyshev's 75%, 95% or 99% interval missing too often.

Null: the estimate has at most the declared variance over n, and a bias that `bias` allows.

Statistic: the number of errors beyond sqrt(variance / (n p)), for three chances p.

Validity: each call misses with a chance of at most p, whatever its law. The p-value is the smallest
of the binomial tails, with Bonferroni's correction; it is asymptotic because the bias that is
allowed is measured. Correlated terms may reach the declared variance only as n grows, so the misses
are inconclusive unless `bias` or `variance` has failed.

Source: Chebyshev (1867).
"""

import math

from ....engine.look import Look
from ..assessment import Assessment
from ..claims import VARIANCE_TOLERANCE, Claims
from ..evidence import Evidence
from ..inequalities import count_misses


def is_claimed(claims: Claims) -> bool:
    return claims.variance is not None


def test(evidence: Evidence, look: Look) -> Assessment | None:
    sd = math.sqrt((evidence.claims.variance or 0) * VARIANCE_TOLERANCE)
    if not 0 < sd < math.inf:
        return None
    return count_misses(evidence, look, "chebyshev", lambda n, p: sd / math.sqrt(n * p))
