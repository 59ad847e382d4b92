"""A long stretch of steps that recurs among the first 2^20.

Null: given all earlier moves, no move has a chance above m, the largest in the model's rows.

Statistic: whether a stretch of k moves occurs twice among n, where n^2 m^k is below 1e-30.

Validity: a union bound over all pairs of places.

Source: none; it is the union bound alone.
"""

import numpy as np

from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome
from ....stats.repeats import NEGLIGIBLE, Stretch, repeated_stretch
from ....words import counted
from ..evidence import Accumulator, Evidence
from ..paths import Indices

_KEPT = 2**20
# Rows with a likelier move are left out: with them, k would exceed the length of most paths.
_MAX_CHANCE = 0.95


class FirstMoves(Accumulator):
    """The first moves in `parts`, and the `largest` chance of any move from their rows."""

    model = Evidence

    def __init__(self, evidence: Evidence) -> None:
        self._contexts, self._room = evidence.contexts, _KEPT
        self.parts: list[Indices] = []
        self.largest = 0.0

    def add_moves(self, rows: Indices | int, outcomes: Indices) -> None:
        chances = np.broadcast_to(self._contexts.modal_chances[rows], outcomes.shape)
        kept = chances <= _MAX_CHANCE
        if self._room and kept.any():
            self.parts.append(outcomes[kept][: self._room])
            self._room -= len(self.parts[-1])
            self.largest = max(self.largest, float(chances[kept].max()))

    def repeated(self) -> Stretch | None:
        moves = np.concatenate(self.parts)
        # A subject that mostly makes one move has wrong chances, which is not for this check.
        chance = max(self.largest + self._contexts.tolerance, np.bincount(moves).max() / len(moves))
        return repeated_stretch(moves.astype(float), chance)


ACCUMULATOR = FirstMoves


def test(evidence: Evidence, look: Look) -> Outcome | None:
    moves = evidence.counts(FirstMoves)
    if not moves.parts:
        return None
    if (found := moves.repeated()) is None:
        return NO_FINDING
    return Outcome(
        NEGLIGIBLE,
        f"A stretch of {found.length:,} steps occurs again, step for step, "
        f"{counted(found.second - found.first, 'step')} later.",
    )
