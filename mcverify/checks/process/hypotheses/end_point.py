"""A position after several steps that does not have its law for that number of steps.

Null: end points, and a walk's displacements over separate blocks of n steps, are independent and
have the model's law after n steps.

Statistic: the test martingale of `table_pvalue` on a chain's end states, or on cells of each
projection of a walk's displacements, whose law comes from its characteristic function.

Validity: Ville's inequality, and Bonferroni's over the tables. The null is widened by the error of
the Fourier series, by rounding, and by how much a chain's law still depends on an unknown start.

Source: Ville (1939); Robbins (1970).
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ....engine.look import Look
from ....engine.outcome import Outcome, bonferroni
from ....stats.scan import worst_interval
from ....stats.sequential import table_pvalue
from ....words import amount, counted
from ..evidence import Evidence
from ..evidence.chain import ChainEvidence
from ..evidence.displacements import Displacements
from ..evidence.steps import Projection
from ..evidence.walk import WalkEvidence
from ..paths import Indices
from ..wording import between


def test(evidence: Evidence, look: Look) -> Outcome | None:
    if isinstance(evidence, ChainEvidence) and evidence.ends:
        return bonferroni(_end_states(evidence, n) for n in sorted(evidence.ends))
    if isinstance(evidence, WalkEvidence) and evidence.blocks:
        return bonferroni(o for block in evidence.blocks for o in on_projections(block))
    return None


def _end_states(chain: ChainEvidence, n: int) -> Outcome:
    counts, (law, tolerance) = chain.ends[n], chain.end_law(n)
    return Outcome(
        table_pvalue(counts, law, tolerance),
        lambda: f"After {counted(n, 'step')} the chain is in {chain.worst_state(counts, law)}.",
    )


def on_projections(block: Displacements) -> Iterator[Outcome]:
    for projection, counts in zip(block.projections, block.counts, strict=True):
        cells = projection.cells
        pvalue = table_pvalue(counts, cells.chances, cells.tolerance + block.tolerance)
        yield Outcome(pvalue, partial(_worst_region, block, projection, counts))


def _worst_region(block: Displacements, projection: Projection, counts: Indices) -> str:
    expected = projection.cells.chances * counts.sum()
    worst = worst_interval(counts, expected)
    edges = np.concatenate([[-np.inf], projection.cells.edges * block.step, [np.inf]])
    return (
        f"After {counted(block.n, 'step')}, {projection.name} is "
        f"{between(edges[worst.start], edges[worst.stop])} in {counts[worst].sum():,} of "
        f"{counts.sum():,} cases, where {amount(expected[worst].sum())} were expected."
    )
