"""Transitions of a chain over 2, 4 and 16 steps that do not follow the powers of the matrix.

Null: every k-th state of a path forms a chain with the matrix P^k. End points from an unknown start
are independent, and those after m steps, moved on by P^(n - m), have the law of those after n.

Statistic: the test martingale of `table_pvalue` on the transitions over k steps. For end points, a
two-sample test between the later ones and the earliest, moved on at random.

Validity: Ville's inequality, and Bonferroni's over the spans. Paths that stop for another reason
than absorption are left out. The two-sample test is exact.

Source: Kolmogorov (1931); Ville (1939).
"""

from collections.abc import Iterator

import numpy as np

from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ....stats.multinomial import contingency
from ....words import counted
from ..contexts import pooled
from ..evidence import Accumulator, Evidence
from ..evidence.chain import ChainEvidence
from ..paths import Indices, Paths, block_starts

_SPANS = (2, 4, 16)


class LongTransitions(Accumulator):
    """For each span, the `counts` by state and by pooled later state."""

    model = ChainEvidence

    def __init__(self, chain: ChainEvidence) -> None:
        self._absorbing, self._width = chain.theory.absorbing, chain.contexts.width
        self.counts = np.zeros((len(_SPANS), len(chain.matrix), self._width), np.intp)

    def add_states(self, states: Indices, paths: Paths) -> None:
        """A path that stops on being absorbed is taken to stay. Other stops would bias these."""
        lasts, lengths = paths.firsts + paths.lengths - 1, paths.lengths - 1
        horizon = max(lengths.max(), (paths.asked or 0) - 1)
        absorbed = self._absorbing[states[lasts]] & paths.stopped
        # The last path of a batch may have been cut by the budget.
        if paths.stopped and not np.all((absorbed | (lengths == horizon))[:-1]):
            return
        for span, counts in zip(_SPANS, self.counts, strict=True):
            extended = np.where(absorbed, np.minimum(lengths + span - 1, horizon), lengths)
            path = np.repeat(np.arange(len(lengths)), extended // span)
            offsets = paths.firsts - np.cumsum(extended) + extended
            starts = block_starts(extended, span) + offsets[path]
            later = states[np.minimum(starts + span, lasts[path])]
            cells = states[starts] * self._width + later % self._width
            counts += np.bincount(cells, minlength=counts.size).reshape(counts.shape)


ACCUMULATOR = LongTransitions


def test(chain: Evidence, look: Look) -> Outcome | None:
    if not isinstance(chain, ChainEvidence):
        return None
    if chain.start is None and len(chain.ends) > 1:
        return bonferroni(_between_end_points(chain, look))
    tables, width = chain.counts(LongTransitions).counts, chain.contexts.width
    if not tables.any():
        return None
    powers = (pooled(chain.theory.power(span), width) for span in _SPANS)
    return bonferroni(
        chain.compare_rows(counts, power, f"{span} steps", chain.contexts.name)
        for span, counts, power in zip(_SPANS, tables, powers, strict=True)
    )


def _between_end_points(chain: ChainEvidence, look: Look) -> Iterator[Outcome]:
    first, *later = sorted(chain.ends)
    for n in later:
        counts, power = chain.ends[n], chain.theory.power(n - first)
        moved = look.rng.multinomial(chain.ends[first], power).sum(axis=0)
        law = chain.ends[first] @ power / chain.ends[first].sum()
        yield Outcome(
            contingency(np.stack([counts, moved]), look.rng, look.largest_share).pvalue,
            f"After {counted(n, 'step')} the chain is in {chain.worst_state(counts, law)} as "
            f"follows from where it is after {first}.",
        )
