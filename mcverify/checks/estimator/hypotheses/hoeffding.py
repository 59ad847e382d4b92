"""With `bounds=`, Hoeffding's 75%, 95% or 99% interval missing too often.

Null: the estimate is a mean of n independent terms within the bounds, with a bias that `bias`
allows.

Statistic: the number of errors beyond (high - low) sqrt(log(2 / p) / 2n), for three chances p.

Validity: each call misses with a chance of at most p, whatever the law of the terms. The p-value is
the smallest of the binomial tails, with Bonferroni's correction; it is asymptotic because the bias
that is allowed is measured. Correlated terms would explain the misses, so these are inconclusive
unless an estimate leaves the bounds, or `bias` or `variance` has failed.

Source: Hoeffding (1963).
"""

import math

from ....engine.look import Look
from ..assessment import Assessment
from ..claims import Claims
from ..evidence import Evidence
from ..inequalities import count_misses


def is_claimed(claims: Claims) -> bool:
    return claims.bounds is not None and claims.may_be_independent


def test(evidence: Evidence, look: Look) -> Assessment | None:
    assert evidence.claims.bounds is not None
    low, high = evidence.claims.bounds
    return count_misses(
        evidence,
        look,
        "hoeffding",
        lambda n, p: (high - low) * math.sqrt(math.log(2 / p) / (2 * n)),
    )
