"""What follows from a transition matrix."""

import functools

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph

from ..stats.counts import Floats

# Poisson's equation is solved for the likeliest states, up to this many.
_MAX_POTENTIALS = 16


class Theory:
    """`closed` lists the classes that a chain cannot leave."""

    def __init__(self, matrix: Floats) -> None:
        self.matrix, self.size = matrix, len(matrix)
        count, classes = csgraph.connected_components(matrix > 0, connection="strong")
        a, b = np.nonzero(matrix)
        open_classes = set(classes[a[classes[a] != classes[b]]].tolist())
        self.closed = [np.flatnonzero(classes == c) for c in range(count) if c not in open_classes]
        self.transient = bool(open_classes)
        self.absorbing = np.diag(matrix) == 1
        self._powers: dict[int, Floats] = {}

    def power(self, n: int) -> Floats:
        if n not in self._powers:
            power = np.linalg.matrix_power(self.matrix, n)
            self._powers[n] = power / power.sum(axis=1, keepdims=True)
        return self._powers[n]

    @functools.cached_property
    def stationary(self) -> Floats | None:
        """The stationary law, if there is only one."""
        if len(self.closed) > 1:
            return None
        (states,) = self.closed
        # Grassmann, Taksar and Heyman's elimination never subtracts, so it loses no digits.
        rates = self.matrix[np.ix_(states, states)]
        for k in range(len(states) - 1, 0, -1):
            rates[:k, k] /= rates[k, :k].sum()
            rates[:k, :k] += np.outer(rates[:k, k], rates[k, :k])
        weights = np.ones(len(states))
        for k in range(1, len(states)):
            weights[k] = weights[:k] @ rates[:k, k]
            weights[: k + 1] /= weights[: k + 1].sum()
        law = np.zeros(self.size)
        law[states] = weights
        return law

    @functools.cached_property
    def potentials(self) -> tuple[NDArray[np.intp], Floats] | None:
        """Some states j, and for each a column h that solves Poisson's equation.

        That is h - P h = [state is j] - pi_j. Summed along a path, h(next) - (P h)(state) is then a
        martingale that equals the excess of visits to j, but for terms from the path's two ends.
        """
        law = self.stationary
        if law is None or law.max() == 1:
            return None
        states = np.sort(np.argsort(-law, kind="stable")[: min(_MAX_POTENTIALS, np.sum(law > 0))])
        identity = np.eye(self.size)
        try:
            h = np.linalg.solve(identity - self.matrix + law, (identity - law)[:, states])
        except np.linalg.LinAlgError:
            return None
        return states, h.astype(float)
