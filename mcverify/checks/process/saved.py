"""Saved paths and end points, from an array or a file."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, NoEvidenceError, SubjectError
from ...subjects.base import Data
from .evidence import NewEvidence
from .evidence.precision import MAX_ERROR
from .evidence.steps import squared_norms
from .guesses import Guesses, Question
from .layouts import choose_layout, excerpt, is_plausible
from .origins import assume_origin
from .paths import Paths

# More columns than this are paths side by side, not several quantities.
_FEW_COLUMNS = 12
_MAX_WALKERS = 10**5
_ROWS_TRIED = 1000


def saved_paths(
    data: Data, new_evidence: NewEvidence, steps: int | None, guesses: Guesses
) -> Paths:
    """All the paths or end points that `data` holds."""
    evidence = new_evidence()
    reader, step, table = evidence.reader(), evidence.step_length, data.table
    if not table.size:
        raise NoEvidenceError("Too few draws: there are none.")
    reader.guesses = guesses
    array, labels = reader.read(_by_walker(table, evidence.dim, guesses), 0), tuple(reader.labels)
    if step and array.size == len(array) * evidence.dim:
        array = _interleaved(array, evidence.dim, step, guesses)
    try:
        layout = choose_layout(array, new_evidence, guesses, steps=steps)
    except SubjectError as error:
        advice = " Choose them with --column." * data.printed
        raise InputError(f"{error}{advice}") from None
    arranged = layout.arrange(array, evidence.dim)
    if layout.time is None:
        ends = replace(Paths.of(arranged, labels), asked=steps, ends=True)
        if step:
            assume_origin(ends, evidence, guesses)
        return ends
    if data.printed and not data.chains and array.ndim == 2 and 1 < len(arranged) <= _FEW_COLUMNS:
        plausible = {is_plausible(excerpt(path[None]), labels, new_evidence) for path in arranged}
        if len(plausible) > 1:
            # Unless the user chose these columns, this raises an error that lists them.
            array = reader.read(data.values, 0)
            arranged = layout.arrange(array, 1) if array.ndim == 2 else array[None, :, None]
    if step and len(arranged) == 1:
        arranged = _split_at_restarts(arranged, step, guesses)
    return Paths.of(arranged, labels)


def _by_walker(table: NDArray[Any], dim: int, guesses: Guesses) -> NDArray[Any]:
    """A table whose first column numbers the paths, as one path after another."""
    if table.ndim != 2 or table.shape[1] != dim + 1 or table.dtype.kind not in "iuf":
        return table
    walkers, counts = np.unique(table[:, 0], return_counts=True)
    in_order = np.array_equal(table[:, 0], np.repeat(walkers, counts))
    in_turn = np.array_equal(table[:, 0], np.resize(walkers, len(table)))
    if len(walkers) < 2 or np.ptp(counts) or counts[0] < 3 or not (in_order or in_turn):
        return table
    ordered = table[np.argsort(table[:, 0], kind="stable"), 1:]
    answers = {
        "the first column numbers the paths or the times": ordered.reshape(-1, counts[0], dim)
    }
    if dim == 1:
        answers["the first column is a path like the second"] = table
    return guesses.choose(Question.WALKERS, answers)


def _interleaved(array: NDArray[Any], dim: int, step: float, guesses: Guesses) -> NDArray[Any]:
    """Where walkers were written in turn at each time, rows that many apart are one step apart."""
    x = array.reshape(-1, dim)
    counts = np.arange(1, min(len(x) // 3, _MAX_WALKERS) + 1)
    for walkers in counts[len(x) % counts == 0].tolist():
        later = x[walkers : walkers + _ROWS_TRIED].astype(float)
        if not _are_jumps((later - x[: len(later)]) / step).any():
            if walkers == 1:
                break
            in_turn = x.reshape(-1, walkers, dim).swapaxes(0, 1)
            answers = {f"{walkers:,} walkers take turns in the rows": in_turn}
            return guesses.choose(Question.WALKERS, {**answers, "the rows are in order": array})
    return array


def _are_jumps(moves: NDArray[Any]) -> NDArray[np.bool_]:
    return ~(np.abs(np.sqrt(squared_norms(moves)) - 1) < MAX_ERROR)


def _split_at_restarts(arranged: NDArray[Any], step: float, guesses: Guesses) -> NDArray[Any]:
    """Paths of one length that were written end to end show as regular jumps back to the start."""
    x = arranged[0] / step
    jumps = np.flatnonzero(_are_jumps(np.diff(x, axis=0))) + 1
    length = int(np.gcd.reduce(np.append(jumps, len(x))))
    # Without their origin, two paths begin up to two steps apart.
    if length < 3 or not squared_norms(x[::length] - x[0]).max() < 2.1**2:
        return arranged
    if length < len(x):
        text = f"a new path begins every {length:,} rows, where the walk jumps back to its start"
        guesses.assume(Question.WALKERS, text)
    return arranged.reshape(-1, length, arranged.shape[2])
