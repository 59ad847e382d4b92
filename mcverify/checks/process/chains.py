"""All the checks on a finite Markov chain, from its paths or its end points.

Null: given everything before it, the next state has the law of the present state's row. Nothing is
assumed of the start, of mixing or of when a path stops, so the tests hold for absorbing, periodic,
reducible and sticky chains alike. By Chapman and Kolmogorov's equation, every k-th state of a path
forms a chain with the matrix P^k, and the same test applies to that.
"""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.outcome import NO_FINDING, Outcome, bonferroni
from ...result import Plot
from ...stats.counts import Floats, deviance
from ...stats.multinomial import contingency
from ...stats.sequential import MeanTest, table_pvalue
from ...targets.matrices import Theory
from ...targets.processes import MarkovChain
from ...words import counted, percent
from . import chain_report, chain_slips
from .echo import Echo
from .memory import Memory, Wording, pooled
from .paths import Indices, Paths, block_starts
from .reading import Reader
from .states import States
from .tally import Tally, frequency

_SPANS = (2, 4, 16)
ACF_LAGS = np.arange(1, 17)
_ACF_STARTS = 2**13
# End points from an unknown start must have forgotten it to this distance in total variation.
_FORGOTTEN = 0.01


class ChainTally(Tally):
    """`transitions` counts single steps, `jumps` longer spans, and `ends` the end points by n."""

    def __init__(self, chain: MarkovChain, theory: Theory, rng: np.random.Generator) -> None:
        super().__init__()
        self.chain, self.theory, self.matrix, self.rng = chain, theory, chain.matrix, rng
        self.states = States(chain)
        self.random, self.transient = self.matrix.max(axis=1).min() < 1, theory.transient
        # A state's score is its row number, scaled so that innovations are of about unit size.
        rows = np.arange(theory.size, dtype=float)
        variances = (self.matrix * (rows - (self.matrix @ rows)[:, None]) ** 2).sum(axis=1)
        unit = variances.mean() or 1.0
        self.scores, self._variances = rows / np.sqrt(unit), variances / unit
        self._restart()

    def _restart(self) -> None:
        size = self.theory.size
        self.draws, self.surprises = 0, 0.0
        self.transitions = np.zeros((size, size), np.intp)
        self.starts = np.zeros(size, np.intp)
        self.jumps: dict[int, Indices] = {}
        self.ends: dict[int, Indices] = {}
        self.memory = Memory(self.matrix, self.name, self.name)
        self.echo = Echo("Departures from the expected next state")
        self.lagged = np.zeros((3, len(ACF_LAGS)))
        self.lagged_squares = 0.0

    def name(self, row: int) -> str:
        return f"state {self.states.name(row)}"

    def reader(self) -> Reader:
        compound = any(isinstance(state, tuple) for state in self.chain.states or ())
        return Reader(1, labelled=True, compound=compound, states=self.theory.size)

    def looks_like_path(self, arranged: NDArray[Any]) -> bool | None:
        return None

    def _rows(self, paths: Paths, first: Floats | None) -> Indices:
        rows, changed = self.states.assign(paths, first)
        if changed:
            self._restart()
        return rows

    def add_paths(self, paths: Paths) -> None:
        start = None if paths.continued else self.chain.start
        rows = self._rows(paths, None if start is None else (start + start @ self.matrix) / 2)
        if not len(rows) or not paths.steps:
            return
        size, lengths = self.theory.size, paths.lengths - 1
        here, there = rows[paths.origins], rows[paths.origins + 1]
        self.draws += len(here)
        self.surprises += float(np.sum(1 - self.matrix.max(axis=1)[here]))
        self.transitions += np.bincount(here * size + there, None, size**2).reshape(size, size)
        if start is not None:
            self.starts += np.bincount(rows[paths.firsts], minlength=size)
        self.memory.add(here, there, lengths)
        self.echo.add(self.scores[there] - (self.matrix @ self.scores)[here], self._variances[here])
        self._add_jumps(rows, paths)
        if not paths.stopped:
            self._add_lagged(rows, paths)

    def _add_jumps(self, rows: Indices, paths: Paths) -> None:
        """A path that stops on being absorbed is taken to stay. Other stops would bias these."""
        lasts, lengths = paths.firsts + paths.lengths - 1, paths.lengths - 1
        horizon = np.full_like(lengths, max(lengths.max(), (paths.asked or 0) - 1))
        if paths.stopped and not np.all(
            self.theory.absorbing[rows[lasts[:-1]]] | (lengths == horizon)[:-1]
        ):
            return
        absorbed = self.theory.absorbing[rows[lasts]] & paths.stopped
        size, width = self.theory.size, self.memory.width
        for span in _SPANS:
            reach = np.where(absorbed, np.minimum(lengths + span - 1, horizon), lengths)
            blocks = reach // span
            path = np.repeat(np.arange(len(blocks)), blocks)
            starts = block_starts(reach, span) + (paths.firsts - np.cumsum(reach) + reach)[path]
            cells = rows[starts] * width + rows[np.minimum(starts + span, lasts[path])] % width
            counts = np.bincount(cells, minlength=size * width).reshape(size, width)
            self.jumps[span] = self.jumps.get(span, 0) + counts

    def _add_lagged(self, rows: Indices, paths: Paths) -> None:
        """For the plot: scores times later ones, the same as expected, and the squared gaps."""
        starts = block_starts(paths.lengths, len(ACF_LAGS) + 1)[:_ACF_STARTS]
        law = self.theory.stationary
        scores = self.scores - (self.scores[rows].mean() if law is None else law @ self.scores)
        now, ahead = rows[starts], scores
        self.lagged_squares += float(np.sum(scores[now] ** 2))
        for lag in ACF_LAGS:
            ahead = self.matrix @ ahead
            seen, due = scores[now] * scores[rows[starts + lag]], scores[now] * ahead[now]
            self.lagged[:, lag - 1] += seen.sum(), due.sum(), np.sum((seen - due) ** 2)

    def add_ends(self, ends: Paths) -> None:
        if ends.asked is None:
            return
        law, _ = self.end_law(ends.asked)
        rows = self._rows(ends, law)
        counts = np.bincount(rows, minlength=self.theory.size)
        self.ends[ends.asked] = self.ends.get(ends.asked, 0) + counts
        self.draws += len(rows)
        likeliest = self.matrix.max(axis=1) if self.chain.start is None else law.max()
        self.surprises += float(np.sum(counts * (1 - likeliest)))

    def end_law(self, n: int) -> tuple[Floats, float]:
        """The law after `n` steps, and how far an unknown start may take it from that."""
        if self.chain.start is not None:
            return self.chain.start @ self.theory.power(n), 0.0
        rows = self.theory.power(n - 1)
        law = rows.mean(axis=0)
        return law, float(np.abs(rows - law).sum(axis=1).max() / 2) + 1e-15

    def outcomes(self, alpha: float) -> dict[str, Outcome]:
        if self.states.stray:
            text = (
                f"The paths hold {self.states.stray!r}, which is none of the chain's "
                f"{counted(self.theory.size, 'state')}."
            )
            return {"support": Outcome(0.0, text)}
        found = {"support": NO_FINDING} if self.draws else {}
        if self.ends:
            found["end-point"] = bonferroni(self._end_point(n) for n in sorted(self.ends))
            if self.chain.start is None and len(self.ends) > 1:
                found["chapman-kolmogorov"] = bonferroni(self._onward(alpha))
        if not self.transitions.any():
            return found
        if self.chain.start is not None:
            found["start"] = self._start(self.chain.start)
        found["transitions"] = self._table(self.transitions, self.matrix, "One step", self.name)
        found |= self.memory.outcomes(alpha)
        found["stationarity"] = bonferroni([found["stationarity"], *self._occupation()])
        found["autocorrelation"] = self.echo.outcome()
        if any(counts.any() for counts in self.jumps.values()):
            found["chapman-kolmogorov"] = bonferroni(
                self._table(
                    counts, pooled(self.theory.power(span), self.memory.width),
                    f"{span} steps", self.memory.name,
                )
                for span, counts in self.jumps.items()
            )  # fmt: skip
        return found

    def _table(self, counts: Indices, chances: Floats, when: str, name: Wording) -> Outcome:
        def say() -> str:
            totals = counts.sum(axis=1, keepdims=True)
            surprise = deviance(counts, totals * chances)
            a, b = map(int, np.unravel_index(np.argmax(surprise), counts.shape))
            return (
                f"{when} after {self.name(a)}, the chain is in {name(b)} "
                f"{frequency(counts[a, b], totals[a, 0], chances[a, b])}."
            )

        return Outcome(table_pvalue(counts, chances), say)

    def _start(self, start: Floats) -> Outcome:
        """A path may leave its origin out, and so begin one step on."""
        pvalue = max(table_pvalue(self.starts, law) for law in (start, start @ self.matrix))
        return Outcome(pvalue, lambda: f"The paths begin in {self._worst(self.starts, start)}.")

    def _end_point(self, n: int) -> Outcome:
        counts, (law, slack) = self.ends[n], self.end_law(n)
        text = f"After {counted(n, 'step')} the chain is in"
        return Outcome(
            table_pvalue(counts, law, slack), lambda: f"{text} {self._worst(counts, law)}."
        )

    def _onward(self, alpha: float) -> Iterator[Outcome]:
        """Whatever the start, the earliest end points moved on by the matrix are later ones."""
        first, *later = sorted(self.ends)
        for n in later:
            counts, power = self.ends[n], self.theory.power(n - first)
            moved = self.rng.multinomial(self.ends[first], power).sum(axis=0)
            law = self.ends[first] @ power / self.ends[first].sum()
            text = (
                f"After {counted(n, 'step')} the chain is in {self._worst(counts, law)} as follows "
                f"from where it is after {first}."
            )
            test = contingency(np.stack([counts, moved]), self.rng, alpha)
            yield Outcome(test.pvalue, text)

    def _worst(self, counts: Indices, law: Floats) -> str:
        row = int(np.argmax(deviance(counts, counts.sum() * law)))
        return f"{self.name(row)} {frequency(counts[row], counts.sum(), law[row])}"

    def long_run(self) -> tuple[Indices, Floats, Floats, Floats] | None:
        """Some states, the share of time in each allowing for the starts, its error and p-value."""
        if self.theory.potentials is None or not self.transitions.any():
            return None
        (states, h), law = self.theory.potentials, self.theory.stationary
        assert law is not None
        a, b = np.nonzero(self.transitions)
        scale, counts = np.abs(h).max(axis=0), self.transitions[a, b][:, None]
        h = h / scale
        ahead = self.matrix @ h
        z, variances = h[b] - ahead[a], np.maximum(self.matrix @ h**2 - ahead**2, 0)[a]
        test = MeanTest()
        total, squares, spread = ((counts * v).sum(axis=0) for v in (z, z**2, variances))
        test.add_sums(self.draws, total, squares, spread, 1e-12)
        return states, law[states] + scale * test.mean, scale * test.standard_error, test.pvalues()

    def _occupation(self) -> Iterator[Outcome]:
        law, found = self.theory.stationary, self.long_run()
        if law is not None and found is not None:
            outcomes = []
            for state, share, _, pvalue in zip(*found, strict=True):
                text = (
                    f"In the long run the chain spends about {percent(min(max(share, 0), 1))} of "
                    f"its time in {self.name(state)}, where the stationary law has "
                    f"{percent(law[state])}."
                )
                outcomes.append(Outcome(float(pvalue), text))
            yield bonferroni(outcomes)

    def diagnosis(self, failed: Collection[str]) -> str:
        return chain_slips.likely_slip(self, failed)

    def ruled_out(self, alpha: float) -> list[str]:
        return chain_report.ruled_out(self, alpha)

    def validation(self) -> list[dict[str, Any]]:
        return chain_report.validation(self)

    def plots(self, failed: Collection[str]) -> list[Plot]:
        return chain_report.plots(self, failed)

    def remarks(self) -> tuple[list[str], list[str]]:
        return [], [note for note in (self.states.note(), chain_report.untested(self)) if note]

    def lack_of_evidence(self) -> str:
        if len(self.ends) == 1 and self.end_law(min(self.ends))[1] > _FORGOTTEN:
            return (
                "These end points still depend on the start, which is unknown. Give it, as in "
                "MarkovChain(matrix, start=0)."
            )
        return super().lack_of_evidence()
