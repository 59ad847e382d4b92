"""A staircase over one mode of a density in a few dimensions, as the envelope for rejection.

It stands on coordinates u, with x = centre + L sinh(u). L is a Cholesky factor of the rough
covariance, and the sinh brings even heavy tails within a finite range.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ..errors import NoEvidenceError
from ..stats.counts import Floats
from .modes import Mode

_NODES = {2: 200, 3: 52, 4: 24}
# Tolerance: mass beyond |u| = 30, which is 5e12 standard deviations, is left out.
_RANGE = 30.0
# Nodes at these +-u are always kept, so that the wide outer cells begin far out in the tails.
_GUARDS = np.array([2.4, 3.0, 5.0])
_SCALE_FITS = 12
_NODE_FITS = 3
# Each step is 20% above the density at its highest corner.
_HEADROOM = np.log(1.2)
# This share of the proposals goes evenly to all cells, to find what the nodes missed.
_EXPLORE = 0.05


class Staircase:
    """Fitted to the function `log` around `mode`. Raises `NoEvidenceError` if it cannot be."""

    # Logs of the highest density at a node, of each step's height below that, and of its volume.
    _top: float
    _envelope: Floats
    _log_volume: Any

    def __init__(self, log: Callable[[Floats], Floats], mode: Mode) -> None:
        self._log, self._centre, self._cholesky = log, mode.place, np.diag(mode.widths)
        self._axes = self._fit(len(mode.place))

    @property
    def log_mass(self) -> float:
        """The log of the volume under it."""
        volume = np.log(np.exp(self._envelope + self._log_volume).sum())
        return float(self._top + volume + np.linalg.slogdet(self._cholesky)[1])

    def excess(self, x: Floats, *, mend: bool = False) -> Floats:
        """The log of the density over the staircase at each point. With `mend`, raise it there."""
        u = np.arcsinh(np.linalg.solve(self._cholesky, (x - self._centre).T).T)
        u = u.clip(-_RANGE * (1 - 1e-9), _RANGE * (1 - 1e-9))
        index = tuple(np.searchsorted(axis, u[:, i]) - 1 for i, axis in enumerate(self._axes))
        logs = self._log_at(u) - self._top
        excess = logs - self._envelope[index]
        if mend:
            self._raise(index, logs)
        return excess

    def _place(self, u: Floats) -> Floats:
        return self._centre + np.sinh(u) @ self._cholesky.T

    def _log_at(self, u: Floats) -> Floats:
        logs = self._log(self._place(u)) + np.log(np.cosh(u).prod(axis=1))
        return np.where(logs < np.inf, logs, -np.inf)

    def propose(self, rng: np.random.Generator, size: int) -> tuple[Floats, Floats]:
        """Points under the staircase, and the density at each as a share of its height."""
        running = np.cumsum(np.exp(self._envelope + self._log_volume))
        cells = np.searchsorted(running, np.sort(rng.random(size)) * running[-1])
        index = np.unravel_index(cells, self._envelope.shape)
        steps = zip(self._axes, index, strict=True)
        u = np.column_stack([axis[i] + rng.random(size) * np.diff(axis)[i] for axis, i in steps])
        logs = self._log_at(u) - self._top
        ratio = np.exp(logs - self._envelope[index])
        self._raise(index, logs)
        return self._place(u), ratio

    def _raise(self, index: tuple[NDArray[np.intp], ...], logs: Floats) -> None:
        over = logs > self._envelope[index]
        if over.any():
            raised = np.full(self._envelope.shape, -np.inf)
            np.maximum.at(raised, tuple(i[over] for i in index), np.minimum(logs[over], 600))
            self._envelope = np.maximum(
                self._envelope, ndimage.maximum_filter(raised, 3) + 2 * _HEADROOM
            )

    def _fit_heights(self, axes: list[Floats]) -> Floats:
        """Set each step by its corners, and give the cells' shares of the proposals."""
        nodes = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
        logs = self._log_at(nodes.reshape(-1, len(axes))).reshape(nodes.shape[:-1])
        self._top = logs.max()
        corners = ndimage.maximum_filter(logs - self._top, 2, mode="nearest")
        self._envelope = corners[(slice(1, None),) * len(axes)] + _HEADROOM
        self._log_volume = sum(np.ix_(*(np.log(np.diff(axis)) for axis in axes)))
        mass = np.exp(self._envelope + self._log_volume)
        return mass / mass.sum()

    def _fit(self, dim: int) -> list[Floats]:
        axes = [_first_nodes(_NODES[dim] * 2 // 3)] * dim
        middles = np.clip(np.sinh((axes[0][1:] + axes[0][:-1]) / 2), -4, 4)
        z = np.stack(np.meshgrid(*[middles] * dim, indexing="ij"), axis=-1).reshape(-1, dim)
        for _ in range(_SCALE_FITS):
            mass = self._fit_heights(axes).ravel()
            mean = mass @ z
            spread = (z - mean).T * mass @ (z - mean) + 1e-4 * np.eye(dim)
            if np.abs(mean).max() < 0.5 and np.abs(np.log(np.linalg.eigvalsh(spread))).max() < 1:
                break
            self._centre = self._centre + self._cholesky @ mean
            self._cholesky = self._cholesky @ np.linalg.cholesky(spread)
        for _ in range(_NODE_FITS):
            mass = self._fit_heights(axes)
            shares = [mass.sum(tuple(set(range(dim)) - {i})) for i in range(dim)]
            if max(share[[0, -1]].sum() for share in shares) > 0.01:
                raise NoEvidenceError(
                    "The target's density has no finite integral, or its mass spans too many "
                    "scales to draw from exactly. Give its support, or a trusted sampler."
                )
            axes = [_regrid(a, share, _NODES[dim]) for a, share in zip(axes, shares, strict=True)]
        self._fit_heights(axes)
        # A cell with no mass at any corner may still hold a sliver of its neighbours'.
        beside = ndimage.maximum_filter(self._envelope, 3)
        self._envelope = np.where(self._envelope > -np.inf, self._envelope, beside)
        even = np.exp(self._envelope + self._log_volume).mean() * _EXPLORE
        self._envelope = np.logaddexp(self._envelope, np.log(even) - self._log_volume)
        return axes


def _first_nodes(count: int) -> Floats:
    """Close together within three units of the centre, which is one of them; sparse beyond."""
    t = np.linspace(-1, 1, count | 1)
    return 3 * t + (_RANGE - 3) * t**15


def _regrid(axis: Floats, share: Floats, count: int) -> Floats:
    """New nodes: some by mass, more by its cube root, and a few for the tails. The ends stay."""
    spread, tails = np.cbrt(share * np.diff(axis) ** 2), share**0.1
    weight = share + 2 * spread / spread.sum() + tails / tails.sum() / 2
    running = np.append(0, np.cumsum(weight + 1e-9))
    inner = np.interp(np.linspace(0, running[-1], count - 2 * len(_GUARDS)), running, axis)
    return np.unique(np.concatenate([inner, -_GUARDS, _GUARDS]))
