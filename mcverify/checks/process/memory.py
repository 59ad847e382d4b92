"""Does a move depend on anything that it should not?

Null: given all that came before, in this path and in earlier ones, a move has the chances of its
row of the model. A walk has one row; a chain has one for each state. Sorting the moves by a
*context*, anything known beforehand, therefore leaves those chances as they are, and
`table_pvalue` applies.

Wrong chances would fail that test in every context. So that the blame falls where it belongs, a
check fails only if the test also rejects the chances measured over all contexts. Taking the larger
of two p-values keeps the valid one valid.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from ...engine.outcome import NO_FINDING, Outcome, bonferroni
from ...stats.counts import Floats
from ...stats.multinomial import SCREEN
from ...stats.repeats import NEGLIGIBLE, Stretch, repeated_stretch
from ...stats.sequential import association, table_pvalue
from ...words import counted
from .paths import Indices, times_of
from .tally import frequency

Wording = Callable[[int], str]

_TABLE_LAGS = (1, 2, 3)
_LONGEST_RUN = 12
_ERAS = 16
# Times modulo this show a rhythm of 2, 3, 4, 6 or 12 steps.
_BEAT = 12
_MAX_CELLS = 2**16
_HEAD = 2**20
# Moves likelier than this would lengthen the stretch that proves a repeat beyond most paths.
_MAX_MASS = 0.95
_SHOWN = 1e-4
# A shorter cycle is a rule of the subject, not of its generator.
_SHORTEST_CYCLE = 8


@dataclass
class Context:
    """Moves counted by row, context and outcome. `word` puts a context into words."""

    check: str
    word: Wording
    counts: Indices


class Memory:
    """Tables of moves by context. `chances` has the rows; `outcome` and `row` name them.

    Where there are many outcomes they are pooled by their remainder modulo a prime, which keeps
    neighbours on a ring or a grid apart.
    """

    def __init__(self, chances: Floats, outcome: Wording, row: Wording | None = None) -> None:
        self._size, self._name, self._row = chances.shape[1], outcome, row
        self.width = min(self._size, 13 if len(chances) <= 128 else 5)
        self.chances, self.slack = pooled(chances, self.width), 0.0
        self.contexts: dict[str, Context] = {}
        self._evidence: dict[str, float] = {}
        self._masses = chances.max(axis=1)
        self._head: list[Indices] = []
        self._room, self._mass = _HEAD, 0.0
        self.stretch: Stretch | None = None

    def name(self, move: int) -> str:
        return self._name(move) + " or the like" * (move + self.width < self._size)

    def add(self, row: Indices | int, outcome: Indices, lengths: Indices) -> None:
        """Count the moves of paths that lie end to end, `lengths` moves in each."""
        self._keep(row, outcome)
        width, name, move = self.width, self.name, outcome % self.width
        self.time = time = times_of(lengths)
        self._cell = np.multiply(row, width) + move
        # In a chain the last move led to the present state, on which the next may depend.
        own, check = (1, "markov-property") if self._row else (0, "independence")
        before = [np.roll(move, lag + own) for lag in _TABLE_LAGS]
        for lag, earlier in zip(_TABLE_LAGS, before, strict=True):
            when = f"{counted(lag, 'step')} after {{}}" if own or lag > 1 else "after {}"
            self.count(f"lag {lag}", check, _wording(when, name), earlier, width, time >= lag + own)
        if self.chances.size * width**2 <= _MAX_CELLS:

            def pair(k: int) -> str:
                return f"after {name(k // width)} and then {name(k % width)}"

            both = before[1] * width + before[0]
            self.count("pair", check, pair, both, width**2, time >= 2 + own)
        self._count_runs(check, move, time)

        def era(k: int) -> str:
            first, last = (1 << k >> 1) + 1, 1 << k
            span = f"step {last}" if k < 2 else f"steps {first:,} to {last:,}"
            return f"at {span} of a path" if k < _ERAS - 1 else f"from step {first:,} on"

        self.count("era", "stationarity", era, np.minimum(np.frexp(time)[1], _ERAS - 1), _ERAS)

        def beat(k: int) -> str:
            return f"at steps {k + 1}, {k + 1 + _BEAT}, {k + 1 + 2 * _BEAT} and so on"

        self.count("beat", "stationarity", beat, time % _BEAT, _BEAT)
        if len(lengths) > 1:
            back = np.repeat(np.append(0, lengths[:-1]), lengths)
            word = _wording("where the path before had {} at the same time", name)
            twin = move[np.arange(len(move)) - back]
            self.count("twin", "between-paths", word, twin, width, time < back)

    def count(
        self,
        name: str,
        check: str,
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
        self.contexts.setdefault(name, Context(check, word, np.zeros_like(table))).counts += table

    def _count_runs(self, check: str, move: Indices, time: Indices) -> None:
        index = np.arange(len(move))
        fresh = (move != np.roll(move, 1)) | (time == 0)
        run = np.minimum(index - np.maximum.accumulate(index * fresh), _LONGEST_RUN - 1)
        # In a chain, the run is of the present state.
        kinds = 1 if self._row else self.width

        def word(k: int) -> str:
            times = counted(k // kinds + 1, "time") + " or more" * (k // kinds + 1 == _LONGEST_RUN)
            return f"after {'being there' if self._row else self.name(k % kinds)} {times} in a row"

        values = np.roll(run * kinds + (0 if self._row else move), 1)
        self.count("run", check, word, values, _LONGEST_RUN * kinds, time > 0)

    def _keep(self, row: Indices | int, outcome: Indices) -> None:
        masses = np.broadcast_to(self._masses[row], outcome.shape)
        open_ = masses <= _MAX_MASS
        if self._room and open_.any():
            self._head.append(outcome[open_][: self._room])
            self._room -= len(self._head[-1])
            self._mass = max(self._mass, float(masses[open_].max()))

    def outcomes(self, alpha: float) -> dict[str, Outcome]:
        tried = {name: self._outcome(c, alpha) for name, c in self.contexts.items()}
        self._evidence = {name: outcome.pvalue for name, outcome in tried.items()}
        checks = dict.fromkeys(context.check for context in self.contexts.values())
        found = {
            check: bonferroni(tried[k] for k, c in self.contexts.items() if c.check == check)
            for check in checks
        }
        return found | ({"repeats": self._repeats()} if self._head else {})

    def shows(self, *contexts: str) -> bool:
        """For a diagnosis: whether the last look found that one of these contexts matters."""
        return min(self._evidence.get(name, 1.0) for name in contexts) < _SHOWN

    def clearest(self, *contexts: str) -> bool:
        """For a diagnosis: whether no other context matters more."""
        least = min(self._evidence.values(), default=1.0)
        return self.shows(*contexts) and any(self._evidence.get(c) == least for c in contexts)

    def _outcome(self, context: Context, alpha: float) -> Outcome:
        counts = context.counts
        rough, (row, value, move) = association(counts)
        if rough > max(SCREEN, alpha):
            return Outcome(rough)
        overall = counts.sum(axis=1)
        measured = overall / np.maximum(overall.sum(axis=1, keepdims=True), 1)
        pvalue = max(
            table_pvalue(counts.reshape(-1, self.width), law.repeat(counts.shape[1], 0), self.slack)
            for law in (self.chances, measured)
        )

        def say() -> str:
            seen = counts[row, value]
            where = f"in {self._row(row)}, " if self._row else ""
            text = (
                f"{where}{context.word(value)}, {self.name(move)} comes next "
                f"{frequency(seen[move], seen.sum(), self.chances[row, move])}."
            )
            return text[0].upper() + text[1:]

        return Outcome(pvalue, say)

    def _repeats(self) -> Outcome:
        head = np.concatenate(self._head)
        # A subject that mostly makes one move has wrong chances, which is not for this check.
        mass = max(self._mass + self.slack, np.bincount(head).max() / len(head))
        self.stretch = found = repeated_stretch(head.astype(float), mass)
        if found is None:
            return NO_FINDING
        text = (
            f"A stretch of {found.length:,} steps occurs again, step for step, "
            f"{counted(found.second - found.first, 'step')} later."
        )
        return Outcome(NEGLIGIBLE, text)


def pooled(chances: Floats, width: int) -> Floats:
    """The columns summed by their remainder modulo `width`."""
    return np.stack([chances[:, i::width].sum(axis=1) for i in range(width)], axis=1)


def shared_numbers(memory: Memory, failed: Collection[str]) -> str:
    """The diagnosis of random numbers that are used twice, if that is what was found."""
    stretch = memory.stretch if "repeats" in failed else None
    if "between-paths" in failed and (stretch or memory.clearest("twin")):
        return (
            "The paths share random numbers. Is the seed set again for each path, or one array of "
            "draws used for all?"
        )
    if stretch and stretch.second - stretch.first >= _SHORTEST_CYCLE:
        return (
            "The same random numbers are used again. Do the paths share them, is the seed one of "
            "a few, or has the generator a short cycle?"
        )
    return ""


def _wording(template: str, name: Wording) -> Wording:
    return lambda value: template.format(name(value))
