"""A wrong mean square displacement over 4 to 1,024 steps, and so a wrong diffusion constant.

Null: the displacements over separate blocks of n steps are independent sums of n steps of the
model. For an unbiased walk the diffusion constant is then step^2 / (2 dim).

Statistic: the self-normalised sum of `MeanTest` on their squared distances from the mean.

Validity: Ville's inequality, from the known variance of those squares, and Bonferroni's over the
block lengths. What rounding could add to a sum is taken off it.

Source: Ville (1939); Delyon (2009).
"""

from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ....words import counted
from ..evidence import Evidence
from ..evidence.displacements import Displacements
from ..evidence.steps import Bernoulli
from ..evidence.walk import WalkEvidence
from ..wording import contrast


def test(walk: Evidence, look: Look) -> Outcome | None:
    if not isinstance(walk, WalkEvidence) or not walk.blocks:
        return None
    return bonferroni(map(_mean_square, walk.blocks))


def _mean_square(block: Displacements) -> Outcome:
    expected, observed, _ = block.mean_square
    figures, rate = contrast(observed, expected), 2 * block.law.dim * block.n
    if isinstance(block.law, Bernoulli):
        text = f"departure from the expected count is {figures}"
    elif block.law.mean.any():
        text = f"distance from the expected place is {figures}"
    else:
        constants = contrast(observed / rate, expected / rate)
        text = f"displacement is {figures}: the diffusion constant is {constants}"
    text = f"After {counted(block.n, 'step')} the mean square {text}."
    return Outcome(float(block.squares.pvalues()[0]), text)
