"""A law of steps that changes with time or place, or a chain's wrong share of time in a state.

Null: given everything before it, a move has the model's chances.

Statistic: the test martingale of `table_pvalue` on the moves sorted by time, and for a walk by
place. For a chain also `MeanTest` on h(next) - (P h)(state), where h solves Poisson's equation for
a state: that sums to the excess of visits to the state, but for terms from the ends of the paths.

Validity: Ville's inequality for each, and Bonferroni's over them. A second p-value for the tables,
against the measured chances, can only acquit; see `contexts`.

Source: Ville (1939); Meyn and Tweedie (1993) for Poisson's equation.
"""

from typing import NamedTuple

import numpy as np

from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ....stats.sequential import MeanTest
from ....words import percent
from ..contexts import Group
from ..evidence import Evidence
from ..evidence.chain import ChainEvidence
from ..evidence.precision import DOUBLE_ROUNDING


class Occupation(NamedTuple):
    """The share of time in a `state`, allowing for the starts, and the standard `error` of that."""

    state: int
    expected: float
    observed: float
    error: float
    pvalue: float


def test(evidence: Evidence, look: Look) -> Outcome | None:
    tables = evidence.contexts.test(Group.TIME_AND_PLACE, look)
    if tables is None or not isinstance(evidence, ChainEvidence):
        return tables
    shares = [
        Outcome(
            float(each.pvalue),
            f"In the long run the chain spends about {percent(min(max(each.observed, 0), 1))} of "
            f"its time in {evidence.name(each.state)}, where the stationary law has "
            f"{percent(each.expected)}.",
        )
        for each in occupations(evidence)
    ]
    return bonferroni([tables, bonferroni(shares)]) if shares else tables


def occupations(chain: ChainEvidence) -> list[Occupation]:
    """For the likeliest states of a chain that has one stationary law."""
    law = chain.theory.stationary
    if law is None or chain.theory.potentials is None or not chain.transitions.any():
        return []
    states, h = chain.theory.potentials
    a, b = np.nonzero(chain.transitions)
    scale, counts = np.abs(h).max(axis=0), chain.transitions[a, b][:, None]
    h = h / scale
    ahead = chain.matrix @ h
    z, variances = h[b] - ahead[a], np.maximum(chain.matrix @ h**2 - ahead**2, 0)[a]
    sums = MeanTest()
    total, squares, variance = ((counts * v).sum(axis=0) for v in (z, z**2, variances))
    sums.add_sums(chain.draws, total, squares, variance, DOUBLE_ROUNDING)
    observed, errors = law[states] + scale * sums.mean, scale * sums.standard_error
    return list(map(Occupation, states.tolist(), law[states], observed, errors, sums.pvalues()))
