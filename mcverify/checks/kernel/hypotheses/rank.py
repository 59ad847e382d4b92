"""With `reversible=`, an exact draw whose rank within a short chain is not uniform.

Null: the kernel is in detailed balance with the target.

Statistic: chi-square on the ranks of an exact draw, which is put at a random position of a chain
that is run both ways from there. A statistic is ranked by its cell, so that a state which is only
computed again, with other rounding, ties with itself.

Validity: the chain's law does not depend on that position. So with ties broken at random the rank
is exactly uniform, and it gets the exact test of `stats.multinomial`.

Source: Besag and Clifford (1989); Gandy and Scott (2020).
"""

from collections.abc import Iterator

import numpy as np

from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ....stats.multinomial import goodness_of_fit
from ....words import percent
from ..evidence import Accumulator, ShortChains, Transitions
from ..source import STEPS


class Ranks(Accumulator):
    def __init__(self, chains: ShortChains) -> None:
        super().__init__(chains)
        self.counts = {each.name: np.zeros(STEPS + 1, np.int64) for each in chains.chosen}

    def add(self, batch: Transitions) -> None:
        for partition in self.chains.chosen:
            cells = np.array([partition.cells(state[partition.name]) for state in batch.statistics])
            own, rest = cells[0], cells[1:]
            tie_break = self.chains.rng.integers((rest == own).sum(axis=0) + 1)
            ranks = (rest < own).sum(axis=0) + tie_break
            self.counts[partition.name] += np.bincount(ranks, minlength=STEPS + 1)

    def outcomes(self, look: Look) -> Iterator[Outcome]:
        even = np.full(STEPS + 1, 1 / (STEPS + 1))
        for name, counts in self.counts.items():
            text = (
                f"In chains of {len(counts)} states run both ways from an exact draw, its ranks by "
                f"{name} have the shares {', '.join(map(percent, counts / counts.sum()))}. "
                "They should be equal."
            )
            yield Outcome(goodness_of_fit(counts, even, look.rng, look.shares["rank"]).pvalue, text)


ACCUMULATOR = Ranks


def test(chains: ShortChains, look: Look) -> Outcome | None:
    return bonferroni(chains.counts(Ranks).outcomes(look)) if chains.reversible else None
