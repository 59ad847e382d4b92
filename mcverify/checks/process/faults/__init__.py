"""The likely cause behind the checks that failed, for each model. It never decides a verdict."""

from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from ....stats.counts import deviance
from ..evidence import Evidence
from ..hypotheses.repeats import FirstMoves

# A shorter cycle is a rule of the subject, not of its generator.
_SHORTEST_CYCLE = 8


def g_statistic(observed: ArrayLike, expected: ArrayLike) -> float:
    """The deviance of a whole table of counts."""
    return float(np.sum(deviance(observed, expected)))


def shared_numbers(evidence: Evidence, failed: Collection[str]) -> str:
    """The diagnosis of random numbers that are used twice, if that is what was found."""
    stretch = evidence.counts(FirstMoves).repeated() if "repeats" in failed else None
    if "between-paths" in failed and (stretch or evidence.contexts.matters_most("earlier path")):
        return (
            "The paths share random numbers. Is the seed set again for each path, or one array of "
            "draws used for all?"
        )
    if stretch and stretch.second - stretch.first >= _SHORTEST_CYCLE:
        return (
            "The same random numbers are used again. Do the paths share them, is the seed one of "
            "a few, or has the generator a short cycle?"
        )
    return ""
