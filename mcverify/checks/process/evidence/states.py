"""Which row of the matrix each state of a path stands for."""

import itertools
import math
import re
import string
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....assumptions import Assumption
from ....errors import InputError
from ....stats.counts import Floats
from ....stats.rounding import infer_rounding
from ....targets.processes import MarkovChain
from ....words import clip
from ..guesses import Guesses, Question
from ..paths import Indices, Paths
from ..reading import label_of

# Every assignment of labels to the rows is tried up to this many, which is all for 7 states.
_MAX_ASSIGNMENTS = 5040
# The chance given to a forbidden transition, so that assignments that need one can be ranked.
_IMPOSSIBLE = 1e-30


class States:
    """Where the labels leave a choice, the assignment that fits best is the one tested.

    That is the one of the greatest likelihood, so a subject is not blamed for the order of its
    labels. `stray` is a state that has no row.
    """

    def __init__(self, chain: MarkovChain, guesses: Guesses) -> None:
        self.size, self._guesses, self._offset_fitted = len(chain.matrix), guesses, False
        self.declared = [label_of(state) for state in chain.states or ()]
        self.labels: dict[str, int] = {}
        self.rows: Indices = np.zeros(0, np.intp)
        self.stray, self.guessed = "", False
        self._log_chances = np.log(np.maximum(chain.matrix, _IMPOSSIBLE))
        self._moves = np.zeros((self.size, self.size), np.intp)
        self._fit = np.zeros((self.size, self.size))

    def name(self, row: int) -> str:
        for label, index in self.labels.items():
            if index < len(self.rows) and self.rows[index] == row:
                return clip(label, 30)
        return clip(self.declared[row], 30) if self.declared else str(row + self._offset())

    def assign(self, paths: Paths, first: Floats | None) -> tuple[Indices, bool]:
        """The row of each point, and whether earlier points were given other rows.

        `first` is the law of each path's first point, if it is known.
        """
        names, codes = _distinct(paths)
        if paths.points.dtype.kind == "f":
            names = self._without_rounding(names, paths.points.dtype)
        ids = np.array([self.labels.setdefault(name, len(self.labels)) for name in names])[codes]
        choices = self._choices()
        if self.stray:
            return ids[:0], False
        pairs = ids[paths.origins] * self.size + ids[paths.origins + 1]
        self._moves += np.bincount(pairs, minlength=self.size**2).reshape(self._moves.shape)
        if first is not None:
            counts = np.bincount(ids[paths.firsts], minlength=self.size)
            self._fit += np.outer(counts, np.log(np.maximum(first, _IMPOSSIBLE)))
        before, self.rows = self.rows, self._best(choices)
        return self.rows[ids], not np.array_equal(before, self.rows[: len(before)])

    def _without_rounding(self, names: list[str], dtype: np.dtype[Any]) -> list[str]:
        """Each number as the known state from which it differs by rounding alone, if any does."""
        known = {name: _number(name) for name in (*self.declared, *self.labels)}
        values = np.array([*known.values(), *map(_number, names)])
        values = values[np.isfinite(values)]
        rounding = infer_rounding(np.zeros(0, dtype)).at_scale(np.ptp(values) if len(values) else 0)
        found = []
        for name in names:
            value = _number(name)
            if name not in known and value % 1:
                error = float(rounding.max_error(np.array(value)))
                gaps = {k: abs(v - value) for k, v in known.items() if abs(v - value) <= error}
                # Without a list of the states, neighbours in a short float may be two of them.
                if gaps and (self.declared or dtype.itemsize > 2):
                    name = min(gaps, key=gaps.__getitem__)
            known.setdefault(name, value)
            found.append(name)
        return found

    def _best(self, choices: Indices) -> Indices:
        if len(choices) == 1:
            return choices[0]
        a, b = np.nonzero(self._moves)
        fits = (self._log_chances[choices[:, a], choices[:, b]] * self._moves[a, b]).sum(axis=1)
        fits += self._fit[np.arange(choices.shape[1]), choices].sum(axis=1)
        # Of those that fit equally well, the one in use stays, or else the most natural is taken.
        best = choices[fits >= fits.max() - 1e-9 * (1 + abs(fits.max()))]
        return best[np.argmax((best[:, : len(self.rows)] == self.rows).all(axis=1))]

    def _choices(self) -> Indices:
        """The assignments that are open, the most natural first."""
        labels, size, self.guessed = list(self.labels), self.size, False
        if all(label in self.declared for label in labels):
            return np.array([[self.declared.index(label) for label in labels]])
        values = _ordinals(labels, size) if not self.declared else np.array([*map(_number, labels)])
        whole = bool(np.all(values % 1 == 0))
        if whole and np.isnan([_number(label) for label in self.declared]).all():
            offsets = [k for k in (0, 1) if k <= values.min() and values.max() < size + k]
            if not offsets and not self.declared and np.ptp(values) < size:
                offsets = list(range(int(values.max()) - size + 1, int(values.min()) + 1))
                offsets *= self._by_size()
            self._offset_fitted = len(offsets) > 1
            if offsets:
                return (values - np.array(offsets)[:, None]).astype(np.intp)
        if self.declared or len(labels) > size or {"nan", "inf", "-inf"} & set(labels):
            known = self.declared or [str(row) for row in range(size)]
            self.stray = next(label for label in labels[::-1] if label not in known)
            return np.zeros((0, 0), np.intp)
        ranks = np.argsort(sorted(range(len(labels)), key=lambda i: _natural(labels[i])))
        if not np.isnan(values).any() and len(labels) == size > 2 and self._by_size():
            return ranks[None]
        if math.perm(size, len(labels)) > _MAX_ASSIGNMENTS:
            raise InputError(
                f"Cannot tell which rows the states {clip(repr(labels), 60)} stand for. List all "
                f"{size} in the order of the rows, as in MarkovChain(matrix, states=[...])."
            )
        self.guessed = True
        return np.array(list(itertools.permutations(range(size), len(labels))))[:, ranks]

    def _by_size(self) -> bool:
        """Numbers that do not count the rows may stand for them in any order."""
        answers = {"the states follow the rows in rising order": True}
        if math.perm(self.size, len(self.labels)) <= _MAX_ASSIGNMENTS:
            answers["the states are in some other order than the rows"] = False
        return self._guesses.choose(Question.LABELS, answers)

    def _offset(self) -> int:
        first = _number(next(iter(self.labels), "")) - (self.rows[0] if len(self.rows) else 0)
        return int(first) if first % 1 == 0 else 0

    def assumptions(self) -> list[Assumption]:
        """How the states were matched to the rows, unless that goes without saying."""
        labels = list(self.labels)[: len(self.rows)]
        if all(label in self.declared for label in labels) or self.stray:
            return []
        shifts = {_number(label) - row for label, row in zip(labels, self.rows, strict=True)}
        if shifts == {0} and not self._offset_fitted:
            return []
        if shifts == {self._offset()}:
            text = f"the states are numbered from {self._offset()}"
        else:
            order = ", ".join(labels[i] for i in np.argsort(self.rows))
            text = f"the states follow the rows in the order {clip(order)}"
        fitted = ", which was chosen because it fits best" * (self.guessed or self._offset_fitted)
        return [Question.LABELS.assuming(text + fitted)]


def _distinct(paths: Paths) -> tuple[list[str], NDArray[Any]]:
    """The labels that occur, and the index of each point's among them."""
    x = paths.points[:, 0]
    if x.dtype.kind == "f" and np.abs(x).max() < 2**31 and not np.any(x != np.rint(x)):
        x = x.astype(np.intp)
    if x.dtype.kind != "f" and int(x.max()) - int(x.min()) < 2**16:
        shifted = x.astype(np.intp) - int(x.min())
        present = np.bincount(shifted) > 0
        values, codes = np.flatnonzero(present) + int(x.min()), (np.cumsum(present) - 1)[shifted]
    else:
        values, codes = np.unique(x, return_inverse=True)
        values, codes = values[:2048], np.minimum(codes, 2047)
    return [paths.labels[v] if paths.labels else label_of(v) for v in values.tolist()], codes


def _number(label: str) -> float:
    try:
        return float(label)
    except ValueError:
        return math.nan


def _ordinals(labels: list[str], size: int) -> Floats:
    """The numbers that the labels are or spell, as A, B, C and S1, S2, S3 do; or else NaN."""
    letters = list(string.ascii_lowercase[:size])
    if all(label.lower() in letters for label in labels):
        return np.array([letters.index(label.lower()) for label in labels], float)
    stem = re.match(r"[^\W\d]*[ _]?(?=[0-9]+$)|", labels[0])
    shared = stem[0] if stem and all(label.startswith(stem[0]) for label in labels) else ""
    return np.array([_number(label.removeprefix(shared)) for label in labels])


def _natural(label: str) -> tuple[float, list[str]]:
    """A key that sorts numbers by size, and S2 before S10."""
    value = _number(label)
    return 0 if math.isnan(value) else value, [p.zfill(20) for p in re.split("([0-9]+)", label)]
