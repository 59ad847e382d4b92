"""Paths of a chain that begin neither at its `start` nor one step on.

Null: the first states of the paths are independent, and all follow the law of the start or all the
law after one step, since a path may leave out its origin.

Statistic: the test martingale of `table_pvalue` on the first states, for each of the two laws.

Validity: Ville's inequality. One of the two p-values is valid, and so is the larger.

Source: Ville (1939).
"""

import numpy as np

from ....assumptions import Assumption
from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats.sequential import table_pvalue
from ..evidence import Accumulator, Evidence
from ..evidence.chain import ChainEvidence
from ..paths import Indices, Paths


class FirstStates(Accumulator):
    model = ChainEvidence

    def __init__(self, chain: ChainEvidence) -> None:
        self.counts = np.zeros(len(chain.matrix), np.intp)

    def add_states(self, states: Indices, paths: Paths) -> None:
        if not paths.continued:
            self.counts += np.bincount(states[paths.firsts], minlength=len(self.counts))


ACCUMULATOR = FirstStates


def test(chain: Evidence, look: Look) -> Outcome | None:
    if not isinstance(chain, ChainEvidence) or chain.start is None or not chain.transitions.any():
        return None
    start, counts = chain.start, chain.counts(FirstStates).counts
    at_start, one_on = (table_pvalue(counts, law) for law in (start, start @ chain.matrix))
    if at_start <= look.shares["start"] < one_on:
        look.assume(Assumption("the paths leave out their start", "Include it to have it checked."))
    pvalue = max(at_start, one_on)
    return Outcome(pvalue, lambda: f"The paths begin in {chain.worst_state(counts, start)}.")
