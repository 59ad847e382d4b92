"""A Bernoulli process, counted as the walk of its count of successes."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....assumptions import Assumption
from ....errors import InputError
from ....stats.rounding import infer_rounding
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

    memoryless = True

    def __init__(self, p: float) -> None:
        super().__init__(Bernoulli(1, p), 1.0)
        self.p, self.step_length, self._signed = p, None, False
        self._counts: bool | None = None
        self._form = f"0s followed by 1s are {'a running count' if p < 0.5 else 'trials'}"
        self._assumed: dict[str, Assumption] = {}

    def reader(self) -> Reader:
        return Reader(1, labelled=True)

    def looks_like_path(self, arranged: NDArray[Any]) -> bool | None:
        if not arranged.max() > 1:
            return None
        return bool(np.all(np.diff(arranged.astype(float), axis=1) >= 0))

    def add(self, paths: Paths) -> None:
        # With no count of steps, a lone 0 or 1 is one trial.
        single = paths.ends and paths.asked is None and paths.points.max() <= 1
        if single:
            self._assume("each value is one trial", "Give steps= (--steps) if it counts several.")
        super().add(replace(paths, asked=1) if single else paths)

    def _add_paths(self, paths: Paths) -> None:
        x = self._numbers(paths)
        if not self._is_running_count(x, paths):
            # A path of n + 1 values, or a later piece of one, begins with no new trial.
            lengths = paths.lengths
            if not paths.continued and lengths[0] - 1 != paths.asked:
                x, lengths = np.insert(x, paths.firsts, 0), lengths + 1
            elif not paths.continued:
                self._assume("the first of n + 1 values is no trial", "Return n values if it is.")
            x, paths = np.cumsum(x), replace(paths, lengths=lengths)
        elif (rounding := infer_rounding(paths.points[:0])).step(x.max()) > 1:
            # A count that has outgrown its float stands still, as it does at a failure.
            self.rounding, self._hidden = rounding, True
        super()._add_paths(replace(paths, points=x[:, None]))

    def _add_ends(self, ends: Paths) -> None:
        super()._add_ends(replace(ends, points=self._numbers(ends)[:, None]))

    def _numbers(self, paths: Paths) -> NDArray[np.float64]:
        if paths.labels:
            words = [label.lower() for label in paths.labels]
            if words == ["t"]:
                self._assume("T is the likelier outcome until another shows", "Return 0 and 1.")
            true = "f" in words or (words == ["t"] and self.p > 0.5)
            words = ["true" if w == "t" and true else w for w in words]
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
        """The first values that can be only one of the two settle it for all later ones."""
        if self._counts is not None:
            return self._counts
        rising = bool(np.all(x[paths.origins + 1] >= x[paths.origins]))
        if not rising or x.max() > 1:
            self._counts = rising
            if rising == (self.p < 0.5):
                self._assumed.pop(self._form, None)
            return rising
        # Values such as 0, 0, 1 mean the same either way, but 0, 1, 1 do not.
        if not x[paths.origins].any():
            return False
        self._assume(self._form, "Give longer paths.")
        return self.p < 0.5

    def _assume(self, text: str, remedy: str) -> None:
        self._assumed[text] = Assumption(text, remedy)

    def assumptions(self) -> list[Assumption]:
        return list(self._assumed.values())

    def _describe(self, sums: ImpossibleSums) -> str:
        example = f"such as {number(sums.examples[0, 0])}"
        if sums.n == 1:
            return f"{sums.share('trial')} neither 0 nor 1, {example}."
        return f"{sums.share('count')} impossible after {counted(sums.n, 'trial')}, {example}."

    def remarks(self) -> tuple[list[str], list[str]]:
        warning = "The trials are -1 and 1, not 0 and 1; -1 was read as a failure."
        return [warning] if self._signed else [], []
