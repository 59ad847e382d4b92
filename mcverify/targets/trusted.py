"""Targets known only through draws: a trusted sampler, or a trusted sample."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..subjects.integers import less_origin
from .law import EXACT_BELOW, Law


class TrustedSampler(Law):
    """`draw` gives any number of fresh draws. It has its own randomness."""

    def __init__(self, draw: Callable[[int], NDArray[Any]], text: str) -> None:
        self._draw, self.text = draw, text
        self._trial = trial = _usable(draw(64), text)
        self.shape, self.discrete = trial.shape[1:], trial.dtype.kind in "biu"

    def sample(self, rng: np.random.Generator, n: int) -> NDArray[Any]:
        return _usable(self._draw(n), self.text)

    def recentred(self) -> Law:
        origin = _origin(self._trial)
        if not origin:
            return self
        law = TrustedSampler(lambda n: less_origin(self._draw(n), origin), self.text)
        law.origin = origin
        return law


class TrustedSample(Law):
    """A fixed set of draws. Resampling it would not give exact draws of the law behind it."""

    can_sample = False

    def __init__(self, draws: NDArray[Any]) -> None:
        self.text = f"a trusted sample of {len(draws):,}"
        draws = draws.reshape(len(draws), -1)
        self.draws = _usable(draws[:, 0] if draws.shape[1] == 1 else draws, self.text)
        self.shape, self.discrete = self.draws.shape[1:], draws.dtype.kind in "biu"

    def recentred(self) -> Law:
        origin = _origin(self.draws)
        if not origin:
            return self
        law = TrustedSample(less_origin(self.draws, origin))
        law.text, law.origin = self.text, origin
        return law


def _origin(draws: NDArray[Any]) -> int:
    """The least of huge whole numbers that lie close together, or else 0."""
    if draws.ndim > 1 or draws.dtype.kind not in "iu":
        return 0
    low, high = int(draws.min()), int(draws.max())
    return low if high - low < EXACT_BELOW <= abs(low) else 0


def _usable(draws: NDArray[Any], text: str) -> NDArray[Any]:
    if draws.dtype.kind not in "biuf" or not np.isfinite(draws).all():
        raise InputError(f"The target, {text}, has values that are not finite numbers.")
    return draws
