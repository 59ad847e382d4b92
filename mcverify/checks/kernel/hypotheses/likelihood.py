"""With `loglikelihood=`, a likelihood that drifts from start to end.

Null: each start and its data are a joint draw of the model, and the kernel keeps their posterior.

Statistic: those of ``stationarity``, for the log-likelihood of the state.

Validity: a finite-sample bound, as for ``stationarity``.

Source: Geweke (2004); Gandy and Scott (2020).
"""

from ....engine.look import Look
from ....engine.outcome import Outcome
from ..evidence import ShortChains
from ..geweke import LIKELIHOOD


def test(chains: ShortChains, look: Look) -> Outcome | None:
    return chains.flows[LIKELIHOOD].outcome() if LIKELIHOOD in chains.flows else None
