"""A log-density that is too high or too low, or otherwise unlike that of exact draws.

Null: after their burn-in, the chains are stationary for the target.

Statistic: those of ``fit``, for the log-density of the state.

Validity: asymptotic, as for ``fit``.

Source: Neyman (1937); Schmeiser (1982) on batch means.
"""

import numpy as np

from ....engine.look import Look
from ....engine.outcome import Outcome
from ..evidence import Chains
from ..statistics import LOG_DENSITY
from .fit import confirmed


def test(chains: Chains, look: Look) -> Outcome | None:
    if chains.comparison is None or LOG_DENSITY not in chains.comparison.outcomes:
        return None
    if not np.ptp(chains.series[LOG_DENSITY]):
        return None
    return confirmed(chains, lambda each: each.outcomes[LOG_DENSITY], look.shares["log-density"])
