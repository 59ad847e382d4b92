"""What a sampler's calls show beyond the law of their draws."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.look import Look
from ...engine.outcome import Outcome
from ...stats.counts import Floats
from ..iid.sample import Sample
from ..iid.testing import outcomes_of

# With fewer small calls their checks could hardly fail, so they are not listed as passed.
_MIN_CALLS = 32
ALL, FIRST, LAST = "the draws", "the first draws", "the last draws"


class Calls:
    """The draws of small calls, and the proposals behind the draws.

    `acceptance` is the rate in theory, if one was declared. Of `proposals`, `accepted` were kept.
    `small` has the draws of small calls, each with the size of its call, and `sample` all others.
    """

    def __init__(self, acceptance: float | None) -> None:
        self.acceptance, self.accepted, self.proposals = acceptance, 0.0, 0.0
        self.sample: Sample | None = None
        self.small: list[tuple[Floats, NDArray[np.int64]]] = []
        self._streams: dict[str, Sample] = {}
        self._tested: tuple[Look, dict[str, dict[str, Outcome]]] | None = None

    def add_small(
        self,
        sample: Sample,
        draws: NDArray[Any],
        sizes: NDArray[np.int64],
        asked: NDArray[np.int64],
    ) -> None:
        """Count the draws of small calls joined, and apart from them each call's first and last."""
        self.sample, design, ends = sample, sample.design, np.cumsum(sizes)
        self.small.append((design.law.canonical(draws).astype(float), np.repeat(asked, sizes)))
        for name, part in ((ALL, draws), (FIRST, draws[ends - sizes]), (LAST, draws[ends - 1])):
            if name not in self._streams:
                self._streams[name] = Sample(design, brief=True)
            self._streams[name].add(part)

    def forget_small(self) -> None:
        self.small, self._streams, self._tested = [], {}, None

    def small_outcomes(self, look: Look) -> dict[str, dict[str, Outcome]]:
        """For each stream of small calls, the outcomes of the checks of independent draws."""
        if not self._streams or self._streams[FIRST].n < _MIN_CALLS:
            return {}
        if self._tested is None or self._tested[0] is not look:
            self._tested = look, {name: outcomes_of(s, look) for name, s in self._streams.items()}
        return self._tested[1]
