"""With `acceptance=`, a rate that is not the one in theory.

Null: each proposal is accepted independently, with the declared chance.

Statistic: the likelihood ratio of the accepted and rejected counts, averaged over Jeffreys' prior
on the chance.

Validity: that ratio is a test martingale, so by Ville's inequality its reciprocal is a p-value
under any stopping rule. A sampler may stop at its n-th success, or propose in batches.

Source: Ville (1939); Robbins (1970).
"""

import math

from scipy import special

from ....engine.look import Look
from ....engine.outcome import Outcome
from ....errors import SubjectError
from ....words import number, percent
from ..evidence import Calls


def test(calls: Calls, look: Look) -> Outcome | None:
    accepted, theory = calls.accepted, calls.acceptance
    if theory is None:
        return None
    rejected = max(0.0, calls.proposals - accepted)
    # A subject that only ever returns the count it is asked for has told nothing of its proposals.
    if not calls.proposals or (not rejected and theory**accepted <= look.largest_share):
        raise SubjectError(
            "The subject reports no acceptance rate. Return (draws, rate), or "
            "(draws, number of proposals)."
        )
    mixture = special.betaln(accepted + 0.5, rejected + 0.5) - math.log(math.pi)
    null = special.xlogy(accepted, theory) + special.xlog1py(rejected, -theory)
    rate = accepted / calls.proposals
    high, scale = rate > theory, 10 * abs(rate - theory)
    return Outcome(
        math.exp(min(0.0, null - mixture)),
        f"The acceptance rate is {number(rate, scale)}, where theory gives "
        f"{number(theory, scale)}.",
        f"The acceptance rate is {percent(abs(rate / theory - 1))} too "
        f"{'high' if high else 'low'}. "
        f"Is the envelope too {'low' if high else 'high'}, or are the proposals miscounted?",
    )
