"""Exact draws from a density in a few dimensions, by rejection under a fitted envelope.

The envelope is constant on each cell of a grid. Rejection needs no integral, and a jump such as a
disc's edge costs it no accuracy. Its one error is mass above the envelope. So the envelope is
raised wherever a proposal, or a draw of the subject, lies above it. A proposal whose ratio of
density to envelope is r > 1 is kept r times on average.

The grid is in coordinates u, with x = centre + L sinh(u). L is a Cholesky factor of the rough
covariance, and the sinh brings even heavy tails within a finite range.
"""

import contextlib
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, optimize

from ..errors import InputError, NoEvidenceError
from ..stats.counts import Floats
from .density import Density, LogDensity, describe
from .law import MaxError, Multivariate

MAX_DIM = 4
_NODES = {2: 200, 3: 52, 4: 24}
# Tolerance: mass beyond |u| = 30, which is 5e12 standard deviations, is left out.
_RANGE = 30.0
# Nodes at these +-u are always kept, so that the wide outer cells begin far out in the tails.
_GUARDS = np.array([2.4, 3.0, 5.0])
_SCALE_FITS = 12
_NODE_FITS = 3
# Each cell's envelope is 20% above the density at its highest corner.
_HEADROOM = np.log(1.2)
# This share of the proposals goes evenly to all cells, to find what the nodes missed.
_EXPLORE = 0.05
_BATCH = 2**17
# Tolerance: a batch with a ratio r above this is discarded, as its copies would be dependent.
_MAX_COPIES = 4
# After so many discarded batches, or below this acceptance rate, the verdict is inconclusive.
_MAX_DISCARDED = 40
_MIN_ACCEPTANCE = 2e-3


class Enveloped(Multivariate):
    has_density = True
    _centre: Floats
    _cholesky: Floats
    # Logs of: the highest density at any node; each cell's envelope over that; each cell's volume.
    _top: float
    _envelope: Floats
    _log_volume: Any

    def __init__(self, density: Density) -> None:
        self.text = describe(density)
        self._log = LogDensity(density)
        self.shape = (len(self._log.box),)
        self.can_sample = self.shape[0] <= MAX_DIM
        self._hints = np.zeros((0, *self.shape))
        self._axes: list[Floats] = []

    def logpdf(self, x: NDArray[Any]) -> Floats:
        return self._log(x)

    def look_near(self, x: Floats) -> None:
        x = x[np.isfinite(x).all(axis=1)]
        if not self._axes:
            self._hints = x[:4096][self._log(x[:4096]) > -np.inf]
            return
        u = np.arcsinh(np.linalg.solve(self._cholesky, (x - self._centre).T).T)
        u = u[(np.abs(u) < _RANGE).all(axis=1)]
        index = tuple(np.searchsorted(axis, u[:, i]) - 1 for i, axis in enumerate(self._axes))
        self._raise(index, self._log_at(u) - self._top)

    def breach(self, x: Floats, max_error: MaxError) -> tuple[NDArray[np.bool_], str]:
        outside = self._log(x) == -np.inf
        for signs in np.ndindex((2,) * self.shape[0] if outside.any() else 0):
            nudged = x[outside] + (2 * np.array(signs) - 1) * max_error()[outside]
            outside[outside] = self._log(nudged) == -np.inf
        return outside, "lie where the target's density is zero"

    def sample(self, rng: np.random.Generator, n: int) -> NDArray[Any]:
        if not self.can_sample:
            raise NoEvidenceError(
                f"A density can stand in for exact draws in up to {MAX_DIM} dimensions, and this "
                f"one has {self.shape[0]}. Give a trusted sampler as the target."
            )
        parts, have, tried, discarded = [self._hints[:0]], 0, 0, 0
        with np.errstate(all="ignore"):
            if not self._axes:
                self._fit()
            while have < n:
                size = int(np.clip(1.1 * (n - have) * (tried + 2) / (have + 1), 2**12, _BATCH))
                u, ratio = self._propose(rng, size)
                if ratio.max() > _MAX_COPIES:
                    discarded += 1
                else:
                    parts.append(np.repeat(u, (ratio + rng.random(size)).astype(int), axis=0))
                    have, tried = have + len(parts[-1]), tried + size
                if discarded > _MAX_DISCARDED or (
                    tried > _BATCH and have < _MIN_ACCEPTANCE * tried
                ):
                    raise NoEvidenceError(
                        "The target's density has a pole or a ridge too sharp to draw from "
                        "exactly. Give a trusted sampler as the target."
                    )
        return self._place(np.concatenate(parts)[rng.permutation(have)[:n]])

    def _place(self, u: Floats) -> Floats:
        return self._centre + np.sinh(u) @ self._cholesky.T

    def _log_at(self, u: Floats) -> Floats:
        logs = self._log(self._place(u)) + np.log(np.cosh(u).prod(axis=1))
        return np.where(logs < np.inf, logs, -np.inf)

    def _propose(self, rng: np.random.Generator, size: int) -> tuple[Floats, Floats]:
        """Proposals from the envelope, and the ratio of density to envelope at each."""
        running = np.cumsum(np.exp(self._envelope + self._log_volume))
        cells = np.searchsorted(running, np.sort(rng.random(size)) * running[-1])
        index = np.unravel_index(cells, self._envelope.shape)
        steps = zip(self._axes, index, strict=True)
        u = np.column_stack([axis[i] + rng.random(size) * np.diff(axis)[i] for axis, i in steps])
        logs = self._log_at(u) - self._top
        ratio = np.exp(logs - self._envelope[index])
        self._raise(index, logs)
        return u, ratio

    def _raise(self, index: tuple[NDArray[np.intp], ...], logs: Floats) -> None:
        over = logs > self._envelope[index]
        if over.any():
            raised = np.full(self._envelope.shape, -np.inf)
            np.maximum.at(raised, tuple(i[over] for i in index), np.minimum(logs[over], 600))
            self._envelope = np.maximum(
                self._envelope, ndimage.maximum_filter(raised, 3) + 2 * _HEADROOM
            )

    def _fit_heights(self, axes: list[Floats]) -> Floats:
        """Set each cell's envelope from its corners, and give the cells' shares of proposals."""
        nodes = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
        logs = self._log_at(nodes.reshape(-1, len(axes))).reshape(nodes.shape[:-1])
        if not np.isfinite(logs).any():
            raise InputError(
                "The target's density is zero or undefined wherever it was tried. Give its support."
            )
        self._top = logs.max()
        corners = ndimage.maximum_filter(logs - self._top, 2, mode="nearest")
        self._envelope = corners[(slice(1, None),) * len(axes)] + _HEADROOM
        self._log_volume = sum(np.ix_(*(np.log(np.diff(axis)) for axis in axes)))
        mass = np.exp(self._envelope + self._log_volume)
        return mass / mass.sum()

    def _fit(self) -> None:
        dim = self.shape[0]
        self._first_guess()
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
                raise InputError("The target's density has no finite integral. Give its support.")
            axes = [_regrid(a, share, _NODES[dim]) for a, share in zip(axes, shares, strict=True)]
        self._fit_heights(axes)
        # A cell with no mass at any corner may still overlap the support, if a neighbour does.
        beside = ndimage.maximum_filter(self._envelope, 3)
        self._envelope = np.where(self._envelope > -np.inf, self._envelope, beside)
        even = np.exp(self._envelope + self._log_volume).mean() * _EXPLORE
        self._envelope = np.logaddexp(self._envelope, np.log(even) - self._log_volume)
        self._axes = axes

    def _first_guess(self) -> None:
        """Start from a high point of the density, at the scale of the draws or of the support."""
        box = self._log.box
        start = np.clip(np.nan_to_num(box.mean(axis=1), posinf=1, neginf=-1), *box.T)
        tries = np.vstack([self._hints, start, np.clip(start + 0.5, *box.T)])
        self._centre = tries[np.argmax(self._log(tries))]
        with contextlib.suppress(ValueError):
            self._centre = optimize.minimize(
                lambda x: -max(self._log(x[None])[0], -1e300), self._centre, method="Nelder-Mead"
            ).x
        scale = np.where(np.isfinite(np.ptp(box, axis=1)), np.ptp(box, axis=1) / 4, 1.0)
        if len(self._hints):
            observed = np.ptp(np.quantile(self._hints, [0.16, 0.84], axis=0), axis=0) / 2
            scale = np.where(observed > 0, observed, scale)
        self._cholesky = np.diag(scale)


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
