"""Models of stochastic processes, the targets of `check_process`."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from ..errors import InputError
from ..options import is_number
from ..stats.counts import Floats
from ..words import clip

MAX_DIM = 100
MAX_STATES = 1024
# Tolerance: probabilities typed with six digits, such as 0.333333, miss a sum of 1 by less.
_SUM_TOLERANCE = 1e-5


@dataclass(frozen=True)
class RandomWalk:
    """Independent steps of one length.

    Parameters
    ----------
    dim : int
        The number of coordinates.
    lattice : bool
        Whether each step goes along one axis, chosen uniformly. If not, its direction is uniform
        on the sphere. In one dimension the two are the same.
    step : float
        The length of a step.
    p : float
        The chance that a step along an axis goes in the positive direction.

    Examples
    --------
    >>> RandomWalk(p=0.7)
    RandomWalk(dim=1, lattice=True, step=1, p=0.7)
    """

    dim: int = 1
    lattice: bool = True
    step: float = 1
    p: float = 0.5

    def __post_init__(self) -> None:
        if not (
            is_number(self.dim) and isinstance(self.dim, Integral) and 1 <= self.dim <= MAX_DIM
        ):
            raise InputError(f"dim must be a whole number from 1 to {MAX_DIM}; got {self.dim!r}.")
        if not isinstance(self.lattice, bool | np.bool_):
            raise InputError(f"lattice must be true or false; got {self.lattice!r}.")
        if not (is_number(self.step) and 0 < self.step < math.inf):
            raise InputError(f"step must be a positive length; got {clip(repr(self.step))}.")
        _require_chance(self.p)
        if self.p != 0.5 and not self.lattice and self.dim > 1:
            raise InputError(f"An isotropic walk has no bias, so p must be 0.5; got {self.p!r}.")


@dataclass(frozen=True)
class BernoulliProcess:
    """Independent trials, each a success (1) with chance `p` and otherwise a failure (0).

    Examples
    --------
    >>> BernoulliProcess(0.3)
    BernoulliProcess(p=0.3)
    """

    p: float

    def __post_init__(self) -> None:
        _require_chance(self.p)


class MarkovChain:
    """A chain on finitely many states.

    Parameters
    ----------
    matrix : array, dict of dicts or DataFrame
        ``matrix[i][j]`` is the chance of going from state i to state j, so each row sums to 1.
    states : sequence, optional
        The states' labels, in the order of the rows. By default they are the keys of a dict or
        the index of a DataFrame, or else are worked out from the paths.
    start : state, sequence of float or "stationary", optional
        The first state, or the chance of each. Without `states`, the state is the number of its
        row, from 0. By default a path may start anywhere.

    Examples
    --------
    >>> MarkovChain([[0.9, 0.1], [0.5, 0.5]], states=["sun", "rain"], start="sun")
    MarkovChain([[0.9, 0.1], [0.5, 0.5]], states=['sun', 'rain'], start='sun')
    """

    def __init__(
        self, matrix: Any, states: Sequence[Hashable] | None = None, start: Any = None
    ) -> None:
        if hasattr(matrix, "columns") and set(matrix.columns) == set(matrix.index):
            labelled = list(matrix.index) != list(range(len(matrix)))
            matrix = matrix.to_dict("index") if labelled else matrix
        if isinstance(matrix, Mapping):
            states = list(matrix) if states is None else states
            matrix = _rows_of(matrix, states)
        self.matrix = _stochastic(matrix)
        self.states = None if states is None else _labels(states, len(self.matrix))
        self._start = start
        self.start = None if start is None else self._law_of(start)

    def __repr__(self) -> str:
        size = len(self.matrix)
        rows = str(np.round(self.matrix, 6).tolist())
        parts = [rows if len(rows) <= 60 else f"{size} states"]
        if self.states is not None and len(rows) <= 60:
            parts.append(f"states={clip(repr(list(self.states)), 40)}")
        if self.start is not None:
            parts.append(f"start={clip(repr(self._start), 30)}")
        return f"MarkovChain({', '.join(parts)})"

    def _law_of(self, start: Any) -> Floats:
        states = self.states or tuple(range(len(self.matrix)))
        if isinstance(start, Hashable) and start in states:
            return np.eye(len(states))[states.index(start)]
        if isinstance(start, str) and start == "stationary":
            from .matrices import Theory

            stationary = Theory(self.matrix).stationary
            if stationary is None:
                raise InputError("This chain has several stationary laws. Give start as chances.")
            return stationary
        try:
            law = np.array(start, float)
        except (TypeError, ValueError):
            law = np.zeros(0)
        if law.shape != (len(states),) or not _is_law(law):
            raise InputError(
                f"start must be one of the states {clip(repr(list(states)), 40)}, or "
                f"{len(states)} chances that sum to 1; got {clip(repr(start))}."
            )
        return law / law.sum()


def _require_chance(p: Any) -> None:
    if not (is_number(p) and 0 <= p <= 1):
        raise InputError(f"p must be a number from 0 to 1; got {clip(repr(p))}.")


def _is_law(chances: Floats) -> bool:
    return bool(np.all(chances >= 0) and np.all(abs(chances.sum(axis=-1) - 1) <= _SUM_TOLERANCE))


def _labels(states: Any, size: int) -> tuple[Hashable, ...]:
    try:
        labels = tuple(states.tolist() if hasattr(states, "tolist") else states)
        if len(set(labels)) == len(labels) == size:
            return labels
    except TypeError:
        pass
    raise InputError(f"states must be {size} different labels; got {clip(repr(states))}.")


def _rows_of(table: Mapping[Any, Any], states: Sequence[Hashable]) -> list[Any]:
    rows = []
    for state in _labels(states, len(table)):
        if state not in table:
            raise InputError(f"The matrix has no row for the state {state!r}.")
        row = table[state]
        if isinstance(row, Mapping):
            for stray in (key for key in row if key not in table):
                raise InputError(f"The state {state!r} leads to {stray!r}, which has no row.")
            row = [row.get(other, 0) for other in states]
        rows.append(row)
    return rows


def _stochastic(given: Any) -> Floats:
    shape = getattr(given, "shape", ())
    if max(shape, default=0) > MAX_STATES:
        raise InputError(f"A chain may have {MAX_STATES:,} states; got {max(shape):,}.")
    try:
        matrix = np.array(given.toarray() if hasattr(given, "toarray") else given, float)
    except (TypeError, ValueError):
        matrix = np.zeros(0)
    if matrix.ndim != 2 or not 1 <= len(matrix) == matrix.shape[1] <= MAX_STATES:
        raise InputError(
            f"matrix must be a square table of at most {MAX_STATES:,} rows of numbers; got "
            f"{clip(repr(given))}."
        )
    # 1 - 0.9 - 0.1 comes out just below 0.
    matrix[(matrix < 0) & (matrix > -1e-12)] = 0
    for index, row in enumerate(matrix):
        if not _is_law(row):
            flipped = " Its columns do sum to 1, so pass its transpose." * _is_law(matrix.T)
            raise InputError(
                f"Each row of matrix must hold chances that sum to 1. Row {index} is "
                f"{clip(repr(row.tolist()), 60)}, which sums to {row.sum():.6g}.{flipped}"
            )
    matrix /= matrix.sum(axis=1, keepdims=True)
    matrix.flags.writeable = False
    return matrix
