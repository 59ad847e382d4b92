"""Outcomes that are not numbers, which the harness knows by their index."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..words import clip


class Labels:
    """The target's `labels`. Any other has the index -1, and `stray` shows the first of those."""

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self.labels = labels
        self.stray = ""
        self._index = {label: i for i, label in enumerate(labels)}

    def __contains__(self, label: Any) -> bool:
        return self._lookup(label) >= 0

    def indices(self, labels: Sequence[Any]) -> NDArray[np.int64]:
        try:
            return np.array([self._index[label] for label in labels], np.int64)
        except (KeyError, TypeError):
            found = np.array([self._lookup(label) for label in labels], np.int64)
        if found.min() < 0 and not self.stray:
            self.stray = clip(repr(labels[int(np.argmin(found))]), 60)
        return found

    def _lookup(self, label: Any) -> int:
        """A list or an array stands for the tuple of its elements."""
        label = label.tolist() if isinstance(label, np.ndarray) else label
        try:
            return self._index.get(tuple(label) if isinstance(label, list) else label, -1)
        except TypeError:
            return -1
