"""Moves sorted by a *context*: anything that is known before the move is made.

Given all that came before, in this path and in earlier ones, a move has the chances of its row of
the model. A walk has one row; a chain has one for each state. Sorting the moves by a context
therefore leaves those chances as they are, and `table_pvalue` applies.

Wrong chances would fail that test in every context. So that the blame falls where it belongs, a
check fails only if the test also rejects the chances measured over all contexts. Taking the larger
of two p-values keeps the valid one valid.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ...engine.look import Look
from ...engine.outcome import Outcome, bonferroni
from ...stats.counts import Floats
from ...stats.multinomial import SCREEN
from ...stats.sequential import association, table_pvalue
from ...words import counted
from .paths import Indices, times_of
from .wording import frequency

Wording = Callable[[int], str]

# The contexts from earlier moves: those at these lags, and the length of a run. Each class of runs
# begins at one of these lengths, so that a cap on the length of runs shows wherever it lies.
_TABLE_LAGS = (1, 2, 3)
_RUNS = np.array([*range(1, 9), 10, 12, 16, 22, 32, 45, 64, 128, 256, 1024])
_RUN_CLASS = np.searchsorted(_RUNS, np.arange(1, _RUNS[-1] + 1), "right") - 1
# Times are grouped by powers of 2, up to this many.
_OCTAVES = 16
# Times modulo this show a period of 2, 3, 4, 6 or 12 steps.
_PERIOD = 12
# Pairs of earlier moves are a context only if their table has at most this many cells.
_MAX_CELLS = 2**16
# A diagnosis takes a context to matter if its p-value is below this.
_MATTERS = 1e-4


class Group(Enum):
    """The contexts that one check tests together."""

    EARLIER_STEPS = auto()
    EARLIER_STATES = auto()
    TIME_AND_PLACE = auto()
    EARLIER_PATH = auto()


@dataclass
class Table:
    """Moves counted by row, context and outcome, and their `pvalue` at the last look.

    `word` puts a context into words.
    """

    group: Group
    word: Wording
    counts: Indices
    pvalue: float = 1.0


class Contexts:
    """`tables` of moves by context. `chances` has the rows; `outcome` and `row` name them.

    Where there are many outcomes they are pooled by their remainder modulo a prime, the `width`,
    which keeps neighbours on a ring or a grid apart. Rounding may change a chance by `tolerance`.
    """

    def __init__(self, chances: Floats, outcome: Wording, row: Wording | None = None) -> None:
        self._size, self._name, self._row = chances.shape[1], outcome, row
        self.width = min(self._size, 13 if len(chances) <= 128 else 5)
        self.chances, self.tolerance = pooled(chances, self.width), 0.0
        self.modal_chances = chances.max(axis=1)
        self.tables: dict[str, Table] = {}

    def name(self, move: int) -> str:
        return self._name(move) + " or the like" * (move + self.width < self._size)

    def add(self, row: Indices | int, outcome: Indices, lengths: Indices) -> None:
        """Count the moves of paths that lie end to end, `lengths` moves in each."""
        width, name, move = self.width, self.name, outcome % self.width
        self.time = time = times_of(lengths)
        self._cell = np.multiply(row, width) + move
        # In a chain the last move led to the present state, on which the next may depend. So
        # that move is skipped.
        skipped, group = (1, Group.EARLIER_STATES) if self._row else (0, Group.EARLIER_STEPS)
        before = [np.roll(move, lag + skipped) for lag in _TABLE_LAGS]
        for lag, earlier in zip(_TABLE_LAGS, before, strict=True):
            when = f"{counted(lag, 'step')} after {{}}" if skipped or lag > 1 else "after {}"
            self.count(
                f"lag {lag}", group, _wording(when, name), earlier, width, time >= lag + skipped
            )
        if self.chances.size * width**2 <= _MAX_CELLS:

            def pair(k: int) -> str:
                return f"after {name(k // width)} and then {name(k % width)}"

            both = before[1] * width + before[0]
            self.count("pair", group, pair, both, width**2, time >= 2 + skipped)
        self._count_runs(group, move, time)

        def octave(k: int) -> str:
            first, last = (1 << k >> 1) + 1, 1 << k
            span = f"step {last}" if k < 2 else f"steps {first:,} to {last:,}"
            return f"at {span} of a path" if k < _OCTAVES - 1 else f"from step {first:,} on"

        octaves = np.minimum(np.frexp(time)[1], _OCTAVES - 1)
        self.count("time", Group.TIME_AND_PLACE, octave, octaves, _OCTAVES)

        def phase(k: int) -> str:
            return f"at steps {k + 1}, {k + 1 + _PERIOD}, {k + 1 + 2 * _PERIOD} and so on"

        self.count("phase", Group.TIME_AND_PLACE, phase, time % _PERIOD, _PERIOD)
        if len(lengths) > 1:
            back = np.repeat(np.append(0, lengths[:-1]), lengths)
            word = _wording("where the path before had {} at the same time", name)
            earlier_path = move[np.arange(len(move)) - back]
            self.count("earlier path", Group.EARLIER_PATH, word, earlier_path, width, time < back)

    def count(
        self,
        name: str,
        group: Group,
        word: Wording,
        values: Indices,
        size: int,
        known: np.ndarray | None = None,
    ) -> None:
        """Sort the moves last added by a context, whose `values` lie below `size` where `known`."""
        cells = values * np.intp(self.chances.size) + self._cell
        counts = np.bincount(
            cells if known is None else cells[known], None, size * self.chances.size
        )
        table = counts.reshape(size, *self.chances.shape).swapaxes(0, 1)
        self.tables.setdefault(name, Table(group, word, np.zeros_like(table))).counts += table

    def _count_runs(self, group: Group, move: Indices, time: Indices) -> None:
        index = np.arange(len(move))
        fresh = (move != np.roll(move, 1)) | (time == 0)
        run = _RUN_CLASS[np.minimum(index - np.maximum.accumulate(index * fresh), _RUNS[-1] - 1)]
        # In a chain, the run is of the present state.
        kinds = 1 if self._row else self.width

        def word(k: int) -> str:
            first, *later = _RUNS[k // kinds :].tolist()
            times = counted(first, "time") + " or more" * (not later)
            times = f"{first} to {later[0] - 1} times" if later and later[0] > first + 1 else times
            return f"after {'being there' if self._row else self.name(k % kinds)} {times} in a row"

        values = np.roll(run * kinds + (0 if self._row else move), 1)
        self.count("run", group, word, values, len(_RUNS) * kinds, time > 0)

    def test(self, group: Group, look: Look) -> Outcome | None:
        """The tables of one group, if it has any."""
        outcomes = []
        for table in self.tables.values():
            if table.group == group:
                outcomes.append(self._outcome(table, look.largest_share))
                table.pvalue = outcomes[-1].pvalue
        return bonferroni(outcomes) if outcomes else None

    def matters(self, *names: str) -> bool:
        """For a diagnosis: whether the moves depend on one of these contexts."""
        return any(self.tables[name].pvalue < _MATTERS for name in names if name in self.tables)

    def matters_most(self, *names: str) -> bool:
        """For a diagnosis: the same, and no other context has a smaller p-value."""
        least = min((table.pvalue for table in self.tables.values()), default=1.0)
        return least < _MATTERS and any(
            self.tables[name].pvalue == least for name in self.tables.keys() & names
        )

    def _outcome(self, table: Table, alpha: float) -> Outcome:
        counts = table.counts
        rough, (row, value, move) = association(counts)
        if rough > max(SCREEN, alpha):  # The asymptotic p-value can acquit, but never convict.
            return Outcome(rough)
        overall = counts.sum(axis=1)
        measured = overall / np.maximum(overall.sum(axis=1, keepdims=True), 1)
        pvalue = max(
            table_pvalue(
                counts.reshape(-1, self.width), law.repeat(counts.shape[1], 0), self.tolerance
            )
            for law in (self.chances, measured)
        )

        def say() -> str:
            observed = counts[row, value]
            where = f"in {self._row(row)}, " if self._row else ""
            text = (
                f"{where}{table.word(value)}, {self.name(move)} comes next "
                f"{frequency(observed[move], observed.sum(), self.chances[row, move])}."
            )
            return text[0].upper() + text[1:]

        return Outcome(pvalue, say)


def pooled(chances: Floats, width: int) -> Floats:
    """The columns summed by their remainder modulo `width`."""
    return np.stack([chances[:, i::width].sum(axis=1) for i in range(width)], axis=1)


def _wording(template: str, name: Wording) -> Wording:
    return lambda value: template.format(name(value))
