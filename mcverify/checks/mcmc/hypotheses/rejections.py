"""Signs that rejected steps are not recorded, where the draws are too few to prove the bias.

Null: none; this check never fails. It is inconclusive, or is not listed.

Statistic: no state is repeated, the moves have the law of those that Metropolis accepts, and either
the runs differ in length or another check is near failing.

Validity: it has no p-value, and only withholds a pass.

Source: none; it is the fault model of `faults.moves.rejections_dropped`.
"""

from ....engine.look import Look
from ....engine.outcome import Outcome
from ....engine.schedule import is_in_doubt
from ..evidence import Chains


def test(chains: Chains, look: Look) -> Outcome | None:
    suspect = chains.ragged or is_in_doubt(look.smallest_pvalue)
    if look.failed or not suspect or not chains.like_accepted_moves:
        return None
    sign = "The runs differ in length" if chains.ragged else "The fit is poor"
    message = (
        f"Rejected steps are probably not recorded. {sign}, no state is ever repeated, and the "
        "moves are those that Metropolis accepts. More draws would show the bias."
    )
    return Outcome.undecided(message, basis="asymptotic")
