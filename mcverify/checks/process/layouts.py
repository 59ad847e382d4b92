"""Settle how an array is to be read: as paths or as end points, and along which axis."""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.look import Look
from . import KIND
from .evidence import NewEvidence
from .paths import Layout, Paths, layouts

_EXCERPT = 2**13
# A layout under which an excerpt has a p-value this small gives way to one under which it has not.
_REFUTED = 1e-4
# Fewer states than this from a call for many steps are a path that stopped, not end points.
_FEWEST_ENDS = 32


def choose_layout(
    array: NDArray[Any],
    labels: tuple[str, ...],
    new_evidence: NewEvidence,
    *,
    varying: Collection[int] = (),
    steps: int | None = None,
    counted: bool = False,
) -> Layout:
    """`varying` are the axes whose length differs between calls; `counted`, that calls take n."""
    evidence = new_evidence()
    ends = layouts(array.shape, evidence.dim, timed=False)[0]
    options = layouts(array.shape, evidence.dim, timed=True)
    options = [layout for layout in options if layout.time in varying] or options
    excerpts = {layout: excerpt(layout.arrange(array, evidence.dim)) for layout in options}
    guesses = {evidence.looks_like_path(values) for values in excerpts.values()}
    if True in guesses:
        timed = True
    elif varying:
        timed = steps is None or None in guesses
    elif steps is not None:
        timed = None in guesses and any(0 <= array.shape[t or 0] - steps <= 1 for t, _ in options)
    else:
        timed = None in guesses and not (counted and array.size >= _FEWEST_ENDS)
    if not timed or not options:
        return ends
    # Along time, values change least; but a periodic chain changes at every step.
    options.sort(key=lambda layout: float(np.abs(np.diff(excerpts[layout], axis=1)).mean()))
    plausible = (
        o for o in options if len(options) > 1 and is_plausible(excerpts[o], labels, new_evidence)
    )
    return next(plausible, options[0])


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
