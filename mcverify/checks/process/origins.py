"""Where a walk starts, if only its end points are seen."""

from dataclasses import replace

import numpy as np

from ...errors import NoEvidenceError
from ...stats.counts import Floats
from ...words import number
from .evidence import Evidence, NewEvidence
from .evidence.precision import MAX_ERROR
from .evidence.steps import Lattice, squared_norms
from .evidence.walk import WalkEvidence
from .guesses import Guesses, Question
from .paths import Paths

_AT_THE_ORIGIN = "the walks start at the origin"


def assume_origin(ends: Paths, walk: Evidence, guesses: Guesses) -> None:
    """After a fixed number of steps, another start looks like a drift, so none is fitted.

    End points that lie together out of reach may have begun elsewhere, and cannot be judged.
    """
    if ends.asked is None or not isinstance(walk, WalkEvidence):
        return
    x = ends.points.astype(float) / walk.step
    centre = x.mean(axis=0)
    # Tolerance: twice the model's spread, and one step, allow for chance and rounding.
    together = squared_norms(x - centre).mean() <= 2 * ends.asked * walk.law.variance + 1
    if together and np.linalg.norm(centre) > ends.asked + 1:
        raise NoEvidenceError(
            f"The end points are all far from the origin. If the walks start elsewhere, that is no "
            f"fault. {Question.ORIGIN.value}"
        )
    guesses.assume(Question.ORIGIN, _AT_THE_ORIGIN)


def choose_start(ends: Paths, new_evidence: NewEvidence, guesses: Guesses) -> Floats | None:
    """A start from which one step reaches each of `ends`, or None for the origin."""
    walk = new_evidence()
    assert isinstance(walk, WalkEvidence)
    law, x = walk.law, ends.points.astype(float) / walk.step

    def is_possible(start: Floats | None) -> bool:
        evidence = new_evidence()
        evidence.add(replace(ends, start=start))
        return not evidence.violation

    found: dict[str, Floats | None] = {_AT_THE_ORIGIN: None} if is_possible(None) else {}
    if isinstance(law, Lattice):
        distinct = np.unique(x, axis=0)[: len(law.moves)]
        starts = [
            start
            for start in x[0] - law.moves[np.argsort(-law.chances)[: np.count_nonzero(law.chances)]]
            if law.allows(distinct - start, 1, MAX_ERROR).all()
            and not (found and np.abs(start).max() < MAX_ERROR)
        ]
    elif found or not np.isfinite(squared_norms(x)).all():
        starts = []
    else:  # The end points lie on a sphere around the start.
        offsets = x - x.mean(axis=0)
        squares = squared_norms(offsets)
        starts = [x.mean(axis=0) + np.linalg.lstsq(2 * offsets, squares - squares.mean())[0]]
    starts = [start for start in starts if is_possible(start * walk.step)]
    if not starts:
        return None
    if not np.ptp(x, axis=0).any():
        # Some start fits any one point. One step away, it is the same as a step too many or few.
        found[_AT_THE_ORIGIN] = None
        if any(law.allows(np.array(starts), 1, MAX_ERROR)):
            guesses.indecisive.add(Question.ORIGIN.name)
    for start in starts:
        shown = ", ".join(number(value * walk.step, walk.step) for value in start)
        found[f"the walks start at ({shown}), which fits their first steps"] = start * walk.step
    return guesses.choose(Question.ORIGIN, found)
