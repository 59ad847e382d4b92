"""A next state that depends on the three before the present one, or on the time spent in it.

Null: given everything before it, the next state has the law of the present state's row.

Statistic: the test martingale of `table_pvalue` on the transitions sorted by earlier states.

Validity: Ville's inequality, and Bonferroni's over the tables. A second p-value, against the
measured chances, can only acquit; see `contexts`.

Source: Ville (1939); Anderson and Goodman (1957) test the order of a chain on such tables.
"""

from ....engine.look import Look
from ....engine.outcome import Outcome
from ..contexts import Group
from ..evidence import Evidence


def test(evidence: Evidence, look: Look) -> Outcome | None:
    return evidence.contexts.test(Group.EARLIER_STATES, look)
