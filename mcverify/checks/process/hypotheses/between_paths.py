"""A path, or an end point of a walk, that depends on those before it.

Null: given all earlier paths, a move has the model's chances.

Statistic: the test martingale of `table_pvalue` on the moves sorted by the move of the path before
at the same time. For end points, that of ``autocorrelation`` on their sequence.

Validity: Ville's inequality. A second p-value, against the measured chances or mean, can only
acquit; see `contexts`.

Source: Ville (1939).
"""

from ....engine.look import Look
from ....engine.outcome import Outcome
from ..contexts import Group
from ..evidence import Evidence
from ..evidence.walk import WalkEvidence


def test(evidence: Evidence, look: Look) -> Outcome | None:
    of_ends = evidence.end_innovations.test() if isinstance(evidence, WalkEvidence) else None
    return of_ends or evidence.contexts.test(Group.EARLIER_PATH, look)
