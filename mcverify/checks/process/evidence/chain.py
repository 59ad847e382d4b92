"""The evidence on a finite Markov chain, from its paths or its end points."""

from typing import TYPE_CHECKING

import numpy as np

from ....assumptions import Assumption
from ....engine.outcome import Outcome
from ....errors import NoEvidenceError
from ....stats.counts import Floats, deviance
from ....stats.sequential import table_pvalue
from ....targets.processes import MarkovChain
from ....words import clip, counted
from ..contexts import Contexts, Wording
from ..guesses import Guesses
from ..innovations import Innovations
from ..paths import Indices, Paths, block_starts
from ..reading import Reader
from ..wording import frequency
from . import Evidence
from .states import States

if TYPE_CHECKING:
    from ....targets.matrices import Theory

_PLOTTED_LAGS = np.arange(1, 17)
_PLOTTED_BLOCKS = 2**13
# Tolerance: end points from an unknown start must be this near one law, in total variation.
_MIXED = 0.01
# With fewer visits, even a chance that is 0.3 off could go unseen.
FEW_VISITS = 100


class ChainEvidence(Evidence):
    """`transitions` counts single steps, and `ends` the end points by their number of steps."""

    def __init__(self, chain: MarkovChain, theory: "Theory", guesses: Guesses) -> None:
        self.theory, self.matrix, self.start = theory, chain.matrix, chain.start
        self._compound = any(isinstance(state, tuple) for state in chain.states or ())
        self.states = States(chain, guesses)
        self.memoryless = bool(np.all(self.matrix == self.matrix[0]))
        self.random, self.transient = self.matrix.max(axis=1).min() < 1, theory.transient
        # A state's score is its row number, scaled so that innovations are of about unit size.
        rows = np.arange(theory.size, dtype=float)
        variances = (self.matrix * (rows - (self.matrix @ rows)[:, None]) ** 2).sum(axis=1)
        unit = variances.mean() or 1.0
        self.scores, self._variances = rows / np.sqrt(unit), variances / unit
        self._restart()

    def _restart(self) -> None:
        size = self.theory.size
        self.transitions = np.zeros((size, size), np.intp)
        self.ends: dict[int, Indices] = {}
        self.lagged, self.lagged_squares = np.zeros((3, len(_PLOTTED_LAGS))), 0.0
        innovations = Innovations("Departures from the expected next state")
        self._start_counting(Contexts(self.matrix, self.name, self.name), innovations)

    def name(self, row: int) -> str:
        return f"state {self.states.name(row)}"

    def reader(self) -> Reader:
        return Reader(1, labelled=True, compound=self._compound, states=self.theory.size)

    def _rows(self, paths: Paths, first: Floats | None) -> Indices:
        """The row of each point. Counts made under another matching of the labels are dropped."""
        rows, changed = self.states.assign(paths, first)
        if self.states.stray:
            self.violation = (
                f"The paths hold {self.states.stray!r}, which is none of the chain's "
                f"{counted(self.theory.size, 'state')}."
            )
        if changed:
            self._restart()
        return rows

    def _add_paths(self, paths: Paths) -> None:
        start = None if paths.continued else self.start
        rows = self._rows(paths, None if start is None else (start + start @ self.matrix) / 2)
        if not len(rows) or not paths.draws:
            return
        size, lengths = self.theory.size, paths.lengths - 1
        here, there = rows[paths.origins], rows[paths.origins + 1]
        self.draws += len(here)
        self.non_modal += float(np.sum(1 - self.matrix.max(axis=1)[here]))
        self.transitions += np.bincount(here * size + there, None, size**2).reshape(size, size)
        self.contexts.add(here, there, lengths)
        z = self.scores[there] - (self.matrix @ self.scores)[here]
        self.innovations.add(z, self._variances[here])
        for accumulator in self._accumulators.values():
            accumulator.add_moves(here, there)
            accumulator.add_states(rows, paths)
        if not paths.stopped:
            self._add_lagged(rows, paths)

    def _add_lagged(self, rows: Indices, paths: Paths) -> None:
        """For the plot, by lag: sums of products, of their expectations, and of squared gaps."""
        starts = block_starts(paths.lengths, len(_PLOTTED_LAGS) + 1)[:_PLOTTED_BLOCKS]
        law = self.theory.stationary
        scores = self.scores - (self.scores[rows].mean() if law is None else law @ self.scores)
        now, ahead = rows[starts], scores
        self.lagged_squares += float(np.sum(scores[now] ** 2))
        for lag in _PLOTTED_LAGS:
            ahead = self.matrix @ ahead
            products, means = scores[now] * scores[rows[starts + lag]], scores[now] * ahead[now]
            self.lagged[:, lag - 1] += products.sum(), means.sum(), np.sum((products - means) ** 2)

    def _add_ends(self, ends: Paths) -> None:
        if ends.asked is None:
            return
        law, _ = self.end_law(ends.asked)
        rows = self._rows(ends, law)
        counts = np.bincount(rows, minlength=self.theory.size)
        self.ends[ends.asked] = self.ends.get(ends.asked, 0) + counts
        self.draws += len(rows)
        likeliest = self.matrix.max(axis=1) if self.start is None else law.max()
        self.non_modal += float(np.sum(counts * (1 - likeliest)))

    def end_law(self, n: int) -> tuple[Floats, float]:
        """The law after `n` steps, and how far an unknown start may take it from that."""
        if self.start is not None:
            return self.start @ self.theory.power(n), 0.0
        rows = self.theory.power(n - 1)
        law = rows.mean(axis=0)
        return law, float(np.abs(rows - law).sum(axis=1).max() / 2) + 1e-15

    def compare_rows(self, counts: Indices, chances: Floats, when: str, name: Wording) -> Outcome:
        """Test each state's row of `counts`, whose columns `name` puts into words."""

        def say() -> str:
            totals = counts.sum(axis=1, keepdims=True)
            deviances = deviance(counts, totals * chances)
            a, b = map(int, np.unravel_index(np.argmax(deviances), counts.shape))
            return (
                f"{when} after {self.name(a)}, the chain is in {name(b)} "
                f"{frequency(counts[a, b], totals[a, 0], chances[a, b])}."
            )

        return Outcome(table_pvalue(counts, chances), say)

    def worst_state(self, counts: Indices, law: Floats) -> str:
        row = int(np.argmax(deviance(counts, counts.sum() * law)))
        return f"{self.name(row)} {frequency(counts[row], counts.sum(), law[row])}"

    def surprisal(self, paths: Paths) -> float:
        """A move with the chance p adds -log(p), which is at least 1 - p."""
        if not paths.ends:
            self.add(paths)
            return self.non_modal
        if paths.asked is None:
            return 0.0
        laws = (
            self.theory.power(paths.asked) if self.start is None else self.end_law(paths.asked)[0]
        )
        return -paths.draws * float(np.log(laws.max()))

    def remarks(self) -> tuple[list[str], list[str]]:
        return [], [note] if (note := self._untested()) else []

    def assumptions(self) -> list[Assumption]:
        return self.states.assumptions()

    def _untested(self) -> str:
        if self.ends and self.start is None:
            return (
                "End points from an unknown start test the matrix only in part; whole paths do "
                "more."
            )
        visits = self.transitions.sum(axis=1)
        rare = np.flatnonzero((visits < FEW_VISITS) & ~self.theory.absorbing)
        if not visits.any() or not len(rare):
            return ""
        names = clip(", ".join(self.states.name(state) for state in rare[:30]), 60)
        return (
            f"These states were visited fewer than {FEW_VISITS} times, so their rows are hardly "
            f"tested: {names.removesuffix('.')}."
        )

    def require_enough(self) -> None:
        if len(self.ends) == 1 and self.end_law(min(self.ends))[1] > _MIXED:
            raise NoEvidenceError(
                "These end points still depend on the start, which is unknown. Give it, as in "
                "MarkovChain(matrix, start=0)."
            )
        super().require_enough()
