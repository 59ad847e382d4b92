"""A kind of step on a lattice, or a success in a trial, that has the wrong chance.

Null: given all earlier steps, each kind of step has the model's chance.

Statistic: the test martingale of `table_pvalue`, a mixture of likelihood ratios, on their counts.

Validity: Ville's inequality, at any size and stopping time.

Source: Ville (1939); Robbins (1970).
"""

import numpy as np

from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats.counts import deviance
from ....stats.sequential import table_pvalue
from ..evidence import Evidence
from ..evidence.steps import Lattice
from ..evidence.walk import WalkEvidence
from ..wording import frequency


def test(walk: Evidence, look: Look) -> Outcome | None:
    if not (isinstance(walk, WalkEvidence) and isinstance(walk.law, Lattice) and walk.kinds.any()):
        return None
    counts, total, chances = walk.kinds, walk.kinds.sum(), walk.law.chances
    kind = 0 if len(chances) == 2 else int(np.argmax(deviance(counts, total * chances)))
    text = f"{walk.law.names[kind]} occurs {frequency(counts[kind], total, chances[kind])}."
    return Outcome(table_pvalue(counts, chances), text[0].upper() + text[1:])
