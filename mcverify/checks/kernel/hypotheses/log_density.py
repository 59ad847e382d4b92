"""A log-density that rises, falls or otherwise drifts from start to end.

Null: each chain starts at an independent exact draw, and the kernel keeps the target.

Statistic: those of ``stationarity``, for the log-density of the state.

Validity: a finite-sample bound, as for ``stationarity``.

Source: Neyman (1937); Waudby-Smith and Ramdas (2024); McNemar (1947).
"""

from ....engine.look import Look
from ....engine.outcome import Outcome
from ...mcmc.statistics import LOG_DENSITY
from ..evidence import ShortChains


def test(chains: ShortChains, look: Look) -> Outcome | None:
    return chains.flows[LOG_DENSITY].outcome() if LOG_DENSITY in chains.flows else None
