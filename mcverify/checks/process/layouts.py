"""Settle how an array is to be read: as paths or as end points, and along which axis."""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ...engine.look import Look
from . import KIND
from .evidence import NewEvidence
from .guesses import Guesses, Question
from .paths import Layout, Paths, layouts

_EXCERPT = 2**13
# A rough check of an excerpt refutes a hypothesis at this level.
_REFUTED = 1e-4
# Fewer states than this from a call for many steps are a path that stopped, not end points.
_FEWEST_ENDS = 32


def choose_layout(
    array: NDArray[Any],
    new_evidence: NewEvidence,
    guesses: Guesses,
    *,
    varying: Collection[int] = (),
    steps: int | None = None,
    counted: bool = False,
) -> Layout:
    """`varying` are the axes whose length differs between calls; `counted`, that calls take n."""
    evidence = new_evidence()
    ends = layouts(array.shape, evidence.dim, timed=False)
    timed = layouts(array.shape, evidence.dim, timed=True)
    if not timed:
        return ends[0]
    timed = [layout for layout in timed if layout.time in varying] or timed
    fitting = [o for o in timed if steps and 0 <= array.shape[o.time or 0] - steps <= 1]
    excerpts = {layout: excerpt(layout.arrange(array, evidence.dim)) for layout in timed}
    # Along time, values change least; but a periodic chain changes at every step.
    timed.sort(key=lambda o: (o not in fitting, np.abs(np.diff(excerpts[o], axis=1)).mean()))
    looks = {evidence.looks_like_path(values) for values in excerpts.values()}
    if varying and (steps is None or looks != {False}):
        found = timed
    elif looks == {False}:
        found = ends + fitting
    elif fitting:
        # A path has the law of many end points once it has mixed, but they are independent.
        found = timed if any(_is_serial(excerpts[o]) for o in fitting) else timed + ends
    elif steps is None and not counted:
        found = timed
    elif True in looks or (steps is None and array.size < _FEWEST_ENDS):
        found = timed + ends
    elif any(map(_is_serial, excerpts.values())):
        found = timed + ends  # These may be end points only if they were sorted or grouped.
        guesses.indecisive.add(Question.LAYOUT.name)
    else:
        found = ends + timed
    if len(found) == 1 and (found[0].time in varying or True in looks):
        return found[0]
    if evidence.memoryless and len(timed) > 1:
        # Across independent paths, the values have the right law whatever happens along each.
        guesses.indecisive.add(Question.LAYOUT.name)
    return guesses.choose(Question.LAYOUT, {_in_words(o, array.ndim): o for o in found})


def _in_words(layout: Layout, ndim: int) -> str:
    text = "the values are end points of separate paths"
    if layout.time is not None:
        text = f"time runs along axis {layout.time + ndim}" if ndim > 1 else "the values are a path"
    if layout.coordinates is not None and ndim > 1:
        text += f", with the coordinates along axis {layout.coordinates + ndim}"
    return text


def _is_serial(arranged: NDArray[np.float64]) -> bool:
    """Whether each value depends on the one before, by Pearson's test of their pairs."""
    values, codes = np.unique(arranged[..., 0], return_inverse=True)
    codes, size = codes.reshape(arranged.shape[:2]), min(len(values), _FEWEST_ENDS)
    codes = codes * size // len(values)
    pairs = np.bincount((codes[:, :-1] * size + codes[:, 1:]).ravel(), minlength=size**2)
    table = pairs.reshape(size, size)
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    # Rare pairs would upset the chi-square law, so no expected count is taken to be below 5.
    statistic = np.sum((table - expected) ** 2 / np.maximum(expected, 5))
    return size > 1 and bool(special.chdtrc((size - 1) ** 2, statistic) < _REFUTED)


def excerpt(arranged: NDArray[Any]) -> NDArray[np.float64]:
    """A few thousand points of the first paths."""
    return arranged[: max(2, _EXCERPT // arranged.shape[1]), :_EXCERPT].astype(float)


def is_plausible(
    arranged: NDArray[Any], labels: tuple[str, ...], new_evidence: NewEvidence
) -> bool:
    """Whether these paths pass a rough check."""
    # No check of paths is randomised, so the generator is not used.
    evidence, look = new_evidence(), Look(KIND.checks, _REFUTED, np.random.default_rng(0))
    evidence.add(Paths.of(arranged.astype(np.intp) if labels else arranged, labels))
    evidence.test(look)
    return all(outcome.pvalue > _REFUTED for outcome in look.outcomes.values())
