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


def test(chains: Chains, look: Look) -> Outcome | None:
    found = chains.comparison and chains.comparison.outcomes.get(LOG_DENSITY)
    return found if found and np.ptp(chains.series[LOG_DENSITY]) else None
