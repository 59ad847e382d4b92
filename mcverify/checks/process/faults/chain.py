"""The likely cause behind a Markov chain that has failed."""

import itertools
import math
from collections.abc import Collection, Iterator

import numpy as np

from ....stats.counts import Floats, deviance
from ..evidence.chain import ChainEvidence
from ..paths import Indices
from . import shared_numbers

_MAX_REORDERED = 5
_TRANSPOSED = (
    "The matrix is transposed: the next state is drawn from the present state's column, where it "
    "must come from its row."
)


def diagnose(chain: ChainEvidence, failed: Collection[str]) -> str:
    if chain.states.stray:
        return (
            "It reaches a state that the matrix lacks. Is an index off by one, or the matrix "
            "transposed, so that the cumulative chances stop short of 1?"
        )
    if chain.ends:
        return _from_ends(chain)
    if shared := shared_numbers(chain, failed):
        return shared
    if "markov-property" in failed and not chain.contexts.matters_most("phase"):
        return (
            "The process has a memory of second order or more: the next state depends on earlier "
            "states too. Is the row taken from an old state, or a random number used again?"
        )
    if "stationarity" in failed and chain.contexts.matters("time", "phase"):
        return (
            "The transition chances change with time. Is the first step fixed, or the law of the "
            "state used in place of its row?"
        )
    if set(failed) == {"start"}:
        return "The transitions fit, but the paths start in the wrong place. Is start ever used?"
    return _from_transitions(chain)


def _from_transitions(chain: ChainEvidence) -> str:
    counts, matrix = chain.transitions, chain.matrix
    totals = counts.sum(axis=1, keepdims=True)
    slips = [*_slips(matrix)]
    if np.count_nonzero(totals) > 1:
        pooled = np.broadcast_to(counts.sum(axis=0) / counts.sum(), matrix.shape)
        text = "The next state does not depend on the present one. Is the state never updated?"
        slips.append((text, pooled))
    # Labels that were matched to the rows by fit may be in another order under a slip.
    orders = [np.arange(len(matrix))]
    if chain.states.guessed and len(matrix) <= _MAX_REORDERED:
        orders = list(map(np.array, itertools.permutations(orders[0])))
    fits = ((text, totals * slip[np.ix_(order, order)]) for text, slip in slips for order in orders)
    text, expected = min(fits, key=lambda fit: float(deviance(counts, fit[1]).sum()))
    if _misfit(counts, expected) < 1 < _misfit(counts, totals * matrix):
        return text
    for row in np.flatnonzero(chain.theory.absorbing & (np.diag(counts) < totals[:, 0])).tolist():
        return f"The chain leaves {chain.name(row)}, which is absorbing: once there, it must stay."
    wrong = [i for i, row in enumerate(matrix) if _misfit(counts[i], totals[i] * row) > 1]
    if 0 < len(wrong) <= 3 and len(wrong) < np.count_nonzero(totals):
        names = " and ".join(map(chain.name, wrong))
        return f"The transitions from {names} are wrong, and the rest fit. Is an entry mistyped?"
    return "The transitions follow another matrix than the target's."


def _from_ends(chain: ChainEvidence) -> str:
    ends, start, since = chain.ends, chain.start, 0
    if start is None:
        since = min(ends) if len(ends) > 1 else 0
        start = ends[since] / ends[since].sum() if since else np.ones(len(chain.matrix))

    def misfit(matrix: Floats, extra: int = 0) -> float:
        laws = [start @ np.linalg.matrix_power(matrix, max(n - since + extra, 0)) for n in ends]
        expected = [law / law.sum() * ends[n].sum() for n, law in zip(ends, laws, strict=True)]
        return _misfit(np.array(list(ends.values())), np.array(expected))

    fits = [(misfit(slip), text) for text, slip in _slips(chain.matrix)]
    fits += [
        (misfit(chain.matrix, extra), f"It takes one step too {word}.")
        for extra, word in ((1, "many"), (-1, "few"))
    ]
    if since == 0 and chain.start is not None:
        powers = [(start @ chain.matrix**n).clip(1e-300) for n in ends]
        expected = [law / law.sum() * ends[n].sum() for n, law in zip(ends, powers, strict=True)]
        text = "It raises each entry of the matrix to the power n, where P^n is a matrix product."
        fits.append((_misfit(np.array(list(ends.values())), np.array(expected)), text))
    best, text = min(fits, key=lambda fit: fit[0])
    return text if best < 1 else "The end points follow another matrix, or another start."


def _slips(matrix: Floats) -> Iterator[tuple[str, Floats]]:
    """What each common slip makes of the matrix."""
    identity = np.eye(len(matrix))

    def normalised(weights: Floats) -> Floats:
        weights = weights + identity * (weights.sum(axis=1, keepdims=True) == 0)
        return weights / weights.sum(axis=1, keepdims=True)

    def searched(thresholds: Floats) -> Iterator[Floats]:
        """The first threshold above a uniform; failing that the last state, the first or this."""
        found = np.diff(np.maximum.accumulate(thresholds.clip(max=1), axis=1), axis=1, prepend=0)
        for fallback in (identity[-1], identity[0], identity):
            yield found + (1 - found.sum(axis=1, keepdims=True)).clip(0) * fallback

    yield "The chain never moves. Is the state never updated?", identity
    yield _TRANSPOSED, normalised(matrix.T)
    for slip in searched(np.cumsum(matrix.T, axis=1)):
        yield _TRANSPOSED, slip
    for slip in searched(matrix):
        yield "The uniform is compared with each chance, not with their cumulative sum.", slip
    yield (
        "The chain never stays in a state. A step that stays must be recorded too.",
        normalised(matrix * (1 - identity)),
    )
    yield "It takes two steps for each that it records.", matrix @ matrix
    yield (
        "The chances are ignored: every possible move is equally likely.",
        normalised(np.sign(matrix)),
    )
    yield "It always takes the likeliest move.", identity[np.argmax(matrix, axis=1)]
    swapped = np.where((matrix > 0) & (matrix < 1), 1 - matrix, matrix)
    yield "The chances are swapped: each p is taken for 1 - p.", normalised(swapped)
    for shift in (1, -1) if len(matrix) > 2 else ():
        yield "The next state is off by one.", np.roll(matrix, shift, axis=1)
        yield "The row is off by one. Are states numbered from 1?", np.roll(matrix, shift, axis=0)


def _misfit(counts: Indices, expected: Floats) -> float:
    """The deviance, over the most that chance would give: below 1 is a fit."""
    cells = max(1, int(np.sum(expected > 0.1)))
    return float(np.sum(deviance(counts, expected))) / (cells + 5 * math.sqrt(2 * cells) + 5)
