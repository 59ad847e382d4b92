"""A row of a chain whose transitions have other chances than the matrix gives.

Null: given everything before it, the next state has the law of the present state's row.

Statistic: the test martingale of `table_pvalue`, a mixture of likelihood ratios, on the counts of
transitions.

Validity: Ville's inequality. Nothing is assumed of the start, of mixing or of when a path stops, so
it holds for absorbing, periodic, reducible and sticky chains. Where labels are matched to rows by
fit, this and the other checks of a chain assume that the likeliest order does no worse than the
true one.

Source: Ville (1939); Robbins (1970).
"""

from ....engine.look import Look
from ....engine.outcome import Outcome
from ..evidence import Evidence
from ..evidence.chain import ChainEvidence


def test(chain: Evidence, look: Look) -> Outcome | None:
    if not isinstance(chain, ChainEvidence) or not chain.transitions.any():
        return None
    return chain.compare_rows(chain.transitions, chain.matrix, "One step", chain.name)
