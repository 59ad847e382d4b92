"""The likely cause behind a Markov chain that has failed."""

import itertools
from collections.abc import Collection, Iterator

import numpy as np

from ....engine.faults import FITTED, FaultModel, best_fit, fits
from ....stats.counts import Floats
from ..evidence.chain import ChainEvidence
from ..paths import Indices
from . import g_statistic, shared_numbers

_MAX_REORDERED = 5
# A cell with a smaller expected count adds next to nothing to a deviance, unless it is hit.
_LEAST_EXPECTED = 0.1
_CAUSES = {
    "stuck": "The chain never moves. Is the state never updated?",
    "one-row": "The next state does not depend on the present one. Is the state never updated?",
    "transposed": (
        "The matrix is transposed: the next state is drawn from the present state's column, where "
        "it must come from its row."
    ),
    "not-cumulative": "The uniform is compared with each chance, not with their cumulative sum.",
    "never-stays": "The chain never stays in a state. A step that stays must be recorded too.",
    "two-steps": "It takes two steps for each that it records.",
    "equal-chances": "The chances are ignored: every possible move is equally likely.",
    "likeliest": "It always takes the likeliest move.",
    "swapped": "The chances are swapped: each p is taken for 1 - p.",
    "next-shifted": "The next state is off by one.",
    "row-shifted": "The row is off by one. Are states numbered from 1?",
    "step-over": "It takes one step too many.",
    "step-short": "It takes one step too few.",
    "powers": "It raises each entry of the matrix to the power n, where P^n is a matrix product.",
}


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
    # Labels that were matched to the rows by fit may be in another order under a fault.
    orders = [np.arange(len(matrix))]
    if chain.states.guessed and len(matrix) <= _MAX_REORDERED:
        orders = list(map(np.array, itertools.permutations(orders[0])))
    models = [
        _model(name, counts, totals * faulty[np.ix_(order, order)])
        for name, faulty in _faulty_matrices(matrix)
        for order in orders
    ]
    if np.count_nonzero(totals) > 1:
        pooled = counts.sum(axis=0) / counts.sum()
        models.append(_model("one-row", counts, totals * pooled, int(np.sum(pooled > 0)) - 1))
    if best := best_fit(models, *_misfit(counts, totals * matrix)):
        return best.text
    for row in np.flatnonzero(chain.theory.absorbing & (np.diag(counts) < totals[:, 0])).tolist():
        return f"The chain leaves {chain.name(row)}, which is absorbing: once there, it must stay."
    wrong = [i for i, row in enumerate(matrix) if not fits(*_misfit(counts[i], totals[i] * row))]
    if 0 < len(wrong) <= 3 and len(wrong) < np.count_nonzero(totals):
        names = " and ".join(map(chain.name, wrong))
        return f"The transitions from {names} are wrong, and the rest fit. Is an entry mistyped?"
    return "The transitions follow another matrix than the target's."


def _from_ends(chain: ChainEvidence) -> str:
    """Without a start, the earliest end points stand in for it."""
    ends, start, since = chain.ends, chain.start, 0
    if start is None:
        since = min(ends) if len(ends) > 1 else 0
        start = ends[since] / ends[since].sum() if since else np.ones(len(chain.matrix))
    counts = np.array(list(ends.values()))

    def expected(laws: list[Floats]) -> Floats:
        return np.array([law / law.sum() for law in laws]) * counts.sum(axis=1, keepdims=True)

    def under(matrix: Floats, extra: int = 0) -> Floats:
        steps = (max(n - since + extra, 0) for n in ends)
        return expected([start @ np.linalg.matrix_power(matrix, n) for n in steps])

    predicted = [(name, under(faulty)) for name, faulty in _faulty_matrices(chain.matrix)]
    predicted += [("step-over", under(chain.matrix, 1)), ("step-short", under(chain.matrix, -1))]
    if chain.start is not None:
        powers = [(start @ chain.matrix**n).clip(1e-300) for n in ends]
        predicted.append(("powers", expected(powers)))
    models = (_model(name, counts, table) for name, table in predicted)
    best = best_fit(models, *_misfit(counts, under(chain.matrix)))
    return best.text if best else "The end points follow another matrix, or another start."


def _faulty_matrices(matrix: Floats) -> Iterator[tuple[str, Floats]]:
    """What each common fault makes of the matrix."""
    identity = np.eye(len(matrix))

    def normalised(weights: Floats) -> Floats:
        weights = weights + identity * (weights.sum(axis=1, keepdims=True) == 0)
        return weights / weights.sum(axis=1, keepdims=True)

    def searched(thresholds: Floats) -> Iterator[Floats]:
        """Take the first threshold above a uniform, or else the last, first or present state."""
        found = np.diff(np.maximum.accumulate(thresholds.clip(max=1), axis=1), axis=1, prepend=0)
        for fallback in (identity[-1], identity[0], identity):
            yield found + (1 - found.sum(axis=1, keepdims=True)).clip(0) * fallback

    yield "stuck", identity
    yield "transposed", normalised(matrix.T)
    for faulty in searched(np.cumsum(matrix.T, axis=1)):
        yield "transposed", faulty
    for faulty in searched(matrix):
        yield "not-cumulative", faulty
    yield "never-stays", normalised(matrix * (1 - identity))
    yield "two-steps", matrix @ matrix
    yield "equal-chances", normalised(np.sign(matrix))
    yield "likeliest", identity[np.argmax(matrix, axis=1)]
    yield "swapped", normalised(np.where((matrix > 0) & (matrix < 1), 1 - matrix, matrix))
    for shift in (1, -1) if len(matrix) > 2 else ():
        yield "next-shifted", np.roll(matrix, shift, axis=1)
        yield "row-shifted", np.roll(matrix, shift, axis=0)


def _model(name: str, counts: Indices, expected: Floats, fitted: int = 0) -> FaultModel:
    return FaultModel(name, _CAUSES[name], g_statistic(counts, expected), FITTED * fitted)


def _misfit(counts: Indices, expected: Floats) -> tuple[float, int]:
    """The deviance, and its degrees of freedom given the total of each row."""
    cells = np.sum((expected > _LEAST_EXPECTED) | (counts > 0), axis=-1)
    return g_statistic(counts, expected), int(np.maximum(cells - 1, 0).sum())
