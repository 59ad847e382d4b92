"""A Bernoulli process, counted as the walk of its count of successes."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....errors import InputError
from ....words import counted, number
from ..paths import Paths
from ..reading import Reader
from .steps import Bernoulli
from .walk import ImpossibleSums, WalkEvidence

_WORDS = {
    **dict.fromkeys(("1", "h", "head", "heads", "s", "success", "true", "y", "yes", "win"), 1),
    **dict.fromkeys(("0", "t", "tail", "tails", "f", "failure", "false", "n", "no", "loss"), 0),
}


class BernoulliEvidence(WalkEvidence):
    """Takes the trials themselves, as 0 and 1, booleans or words, or their running count."""

    def __init__(self, p: float) -> None:
        super().__init__(Bernoulli(1, p), 1.0)
        self.p, self.step_length, self._signed = p, None, False

    def reader(self) -> Reader:
        return Reader(1, labelled=True)

    def looks_like_path(self, arranged: NDArray[Any]) -> bool | None:
        if not arranged.max() > 1:
            return None
        return bool(np.all(np.diff(arranged.astype(float), axis=1) >= 0))

    def add(self, paths: Paths) -> None:
        # With no count of steps, a lone 0 or 1 is one trial.
        single = paths.ends and paths.asked is None and paths.points.max() <= 1
        super().add(replace(paths, asked=1) if single else paths)

    def _add_paths(self, paths: Paths) -> None:
        x = self._numbers(paths)
        if not self._is_running_count(x, paths):
            # A path of n + 1 values, or a later piece of one, begins with no new trial.
            lengths = paths.lengths
            if not paths.continued and lengths[0] - 1 != paths.asked:
                x, lengths = np.insert(x, paths.firsts, 0), lengths + 1
            x, paths = np.cumsum(x), replace(paths, lengths=lengths)
        super()._add_paths(replace(paths, points=x[:, None]))

    def _add_ends(self, ends: Paths) -> None:
        super()._add_ends(replace(ends, points=self._numbers(ends)[:, None]))

    def _numbers(self, paths: Paths) -> NDArray[np.float64]:
        if paths.labels:
            words = [label.lower() for label in paths.labels]
            words = ["true" if w == "t" and "f" in words else w for w in words]
            if not all(word in _WORDS for word in words):
                raise InputError(
                    f"Cannot tell which of {list(paths.labels[:5])} is a success. Return booleans, "
                    "or 0 and 1."
                )
            return np.array([_WORDS[word] for word in words], float)[paths.points[:, 0]]
        x = paths.points[:, 0].astype(float)
        if x.min() == -1 and np.all(np.abs(x) == 1):
            self._signed = True
            return (x + 1) / 2
        return x

    def _is_running_count(self, x: NDArray[np.float64], paths: Paths) -> bool:
        """Values such as 0, 0, 1 could be trials or their count, and mean the same either way."""
        moves = x[paths.origins + 1] - x[paths.origins]
        stays_at_one = self.p < 0.5 and bool(x[paths.origins].any())
        return bool(np.all(moves >= 0) and (x.max() > 1 or stays_at_one))

    def _rounding_error(self, points: NDArray[Any]) -> float:
        return 0.0

    def _describe(self, sums: ImpossibleSums) -> str:
        example = f"such as {number(sums.examples[0, 0])}"
        if sums.n == 1:
            return f"{sums.share('trial')} neither 0 nor 1, {example}."
        return f"{sums.share('count')} impossible after {counted(sums.n, 'trial')}, {example}."

    def remarks(self) -> tuple[list[str], list[str]]:
        warning = "The trials are -1 and 1, not 0 and 1; -1 was read as a failure."
        return [warning] if self._signed else [], []
