"""A walk whose mean step is wrong, or trials with the wrong rate of success.

Null: given all earlier steps, each coordinate of a step has the model's mean and variance.

Statistic: the self-normalised sum of `MeanTest` for each coordinate.

Validity: Ville's inequality, from the known conditional variance, and Bonferroni's over the
coordinates. What rounding could add to a sum is taken off it.

Source: Ville (1939); Delyon (2009).
"""

from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ..evidence import Evidence
from ..evidence.walk import WalkEvidence
from ..wording import contrast


def test(walk: Evidence, look: Look) -> Outcome | None:
    if not isinstance(walk, WalkEvidence) or not walk.steps:
        return None
    observed, expected = walk.measured_drift * walk.step, walk.law.mean * walk.step
    return bonferroni(
        Outcome(float(p), f"The {walk.law.mean_name(i)} is {contrast(observed[i], expected[i])}.")
        for i, p in enumerate(walk.drift.pvalues())
    )
