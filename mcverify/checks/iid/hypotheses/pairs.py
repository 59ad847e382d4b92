"""For vectors of over five coordinates: any one pair that does not go together as it should.

Null: the draws are independent draws of the target.

Statistic: the first half of the kept draws chooses the pair whose table of quartiles is furthest
from independence, or from the table of the trusted draws. The second half tests that pair. Of
over 128 coordinates, the run's seed picks that many.

Validity: the second half played no part in the choice, so its table gets an exact conditional test.

Source: Cox (1975), on splitting the data.
"""

import numpy as np
from numpy.typing import NDArray

from ....engine.look import Look
from ....engine.outcome import Outcome
from ....stats.counts import Floats
from ....stats.multinomial import contingency
from ....targets.vectors import MAX_PAIRS
from ..axes import JOINT_LEVELS, ranks, thresholds
from ..sample import Sample

_MOST_COORDINATES = 128
_MOST_SEARCHED = 2**15
_QUARTILES = 4
Codes = NDArray[np.uint8]


def test(sample: Sample, look: Look) -> Outcome | None:
    design, x, trusted = sample.design, sample.head, sample.trusted_head
    if design.parts is not None and design.parts.suit_tables:
        x, edges = design.parts.of(x), design.parts.thresholds
    elif trusted is not None:
        edges = [thresholds(axis.cells, JOINT_LEVELS) for axis in design.coordinates]
    else:
        return None
    if sample.brief or len(edges) * (len(edges) - 1) // 2 <= MAX_PAIRS:
        return None  # `joint` has a table for every pair.
    chosen = np.sort(look.rng.permutation(len(edges))[:_MOST_COORDINATES])
    halves = [_halves(draws, edges, chosen) for draws in (x, trusted) if draws is not None]
    pair = _most_suspicious(*(early for early, _ in halves))
    tables = np.array([_table(late[pair]) for _, late in halves])
    table = tables[0] if trusted is None else tables.reshape(2, -1)
    names = " and ".join(f"x[{i}]" for i in chosen[pair])
    message = f"The joint histogram of {names} is not the target's."
    return Outcome(contingency(table, look.rng, look.largest_share).pvalue, message)


def _halves(x: Floats, edges: list[Floats], chosen: NDArray[np.intp]) -> list[Codes]:
    """The levels of the early and of the late draws, with a row for each chosen coordinate."""
    codes = np.array([ranks(x[:, i], edges[i]) for i in chosen])
    return np.split(codes, [min(len(x) // 2, _MOST_SEARCHED)], axis=1)


def _table(codes: Codes) -> NDArray[np.intp]:
    cells = codes[0].astype(np.intp) * JOINT_LEVELS + codes[1]
    return np.bincount(cells, minlength=JOINT_LEVELS**2).reshape(JOINT_LEVELS, JOINT_LEVELS)


def _most_suspicious(codes: Codes, trusted: Codes | None = None) -> list[int]:
    observed = _shares(codes)
    margins = np.diag(observed)
    expected = np.outer(margins, margins) if trusted is None else _shares(trusted)
    terms = (observed - expected) ** 2 / np.maximum(observed + expected, 1e-12)
    sums = terms.reshape(len(codes), _QUARTILES, len(codes), _QUARTILES).sum(axis=(1, 3))
    rows, columns = np.triu_indices(len(codes), 1)
    worst = np.argmax(sums[rows, columns])
    return [int(rows[worst]), int(columns[worst])]


def _shares(codes: Codes) -> Floats:
    """The tables of all pairs at once, as the product of a matrix of indicators with itself."""
    quartile = codes // (JOINT_LEVELS // _QUARTILES)
    within = quartile[:, None, :] == np.arange(_QUARTILES)[:, None]
    indicators = within.reshape(_QUARTILES * len(codes), -1).astype(np.float32)
    return (indicators @ indicators.T).astype(float) / max(codes.shape[1], 1)
