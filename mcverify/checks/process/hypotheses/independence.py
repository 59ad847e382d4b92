"""A step of a walk, or a trial, that depends on the last three or on the length of a run.

Null: given all earlier steps, each kind of step has the model's chance.

Statistic: the test martingale of `table_pvalue` on the steps sorted by what came before them.

Validity: Ville's inequality, and Bonferroni's over the tables. A second p-value, against the
measured chances, can only acquit; see `contexts`.

Source: Ville (1939); Robbins (1970).
"""

from ....engine.look import Look
from ....engine.outcome import Outcome
from ..contexts import Group
from ..evidence import Evidence


def test(evidence: Evidence, look: Look) -> Outcome | None:
    return evidence.contexts.test(Group.EARLIER_STEPS, look)
