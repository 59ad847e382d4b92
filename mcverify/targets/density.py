"""A target given by a density, which need not be normalised."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..stats.counts import Floats
from .functions import Pointwise


@dataclass(frozen=True)
class Density:
    """A distribution given by its density or log-density, up to a constant.

    Parameters
    ----------
    pdf, logpdf : callable
        Give one. It takes a point: a number, or in several dimensions an array or one argument
        for each coordinate. If it takes arrays of points too, checks are faster.
    support : (low, high), or one such pair for each coordinate
        Outside it the density is zero. The default is everywhere.
    dim : int
        The number of coordinates. The default is what `support` implies, or 1.
    modes : list of points, optional
        Places where there is mass. mcverify searches for the mass by itself, but can miss a peak
        that is narrow for its distance from 0.

    Examples
    --------
    >>> Density(pdf=lambda x: 1 + x**2, support=(-1, 1)).dim
    1
    """

    pdf: Callable[..., Any] | None = None
    support: Any = None
    _: KW_ONLY
    logpdf: Callable[..., Any] | None = None
    dim: int | None = None
    modes: Any = None

    def __post_init__(self) -> None:
        if (self.pdf is None) == (self.logpdf is None):
            raise InputError("A Density needs one of pdf and logpdf.")
        if not callable(self.pdf or self.logpdf):
            raise InputError(f"A density must be a function; got {self.pdf or self.logpdf!r}.")
        if self.dim is not None and not (isinstance(self.dim, int | np.integer) and self.dim >= 1):
            raise InputError(f"dim must be a positive whole number; got {self.dim!r}.")
        object.__setattr__(self, "dim", len(box_of(self)))
        modes_of(self)


def box_of(density: Density) -> Floats:
    """The support, with a row ``(low, high)`` for each coordinate."""
    given = (None, None) if density.support is None else density.support
    try:
        box = np.atleast_2d(np.array(given, object))
        box = np.where(np.equal(box, np.array(None)), [-np.inf, np.inf], box).astype(float)
        box = np.broadcast_to(box, (density.dim or len(box), 2))
    except (TypeError, ValueError):
        box = np.zeros((1, 2))
    if not np.all(box[:, 0] < box[:, 1]):
        raise InputError(
            "support must be (low, high) with low < high, or one such pair for each coordinate; "
            f"got {density.support!r}."
        )
    return box


def modes_of(density: Density) -> Floats:
    """The declared modes, with a row for each."""
    box = box_of(density)
    try:
        modes = np.array([] if density.modes is None else density.modes, float, ndmin=1)
        fits = len(box) == 1 or not modes.size or modes.shape[-1] == len(box)
        modes = modes.reshape(-1, len(box))
    except (TypeError, ValueError):
        fits = False
    if not (fits and np.all(np.isfinite(modes) & (box[:, 0] <= modes) & (modes <= box[:, 1]))):
        points = "numbers" if len(box) == 1 else f"points of {len(box)} coordinates"
        raise InputError(f"modes must be {points} within the support; got {density.modes!r}.")
    return modes


def describe(density: Density) -> str:
    function = density.pdf or density.logpdf
    name = getattr(function, "__name__", None) or getattr(function, "text", "")
    return f"the {'density' if density.pdf else 'log-density'} {name}".strip()


class LogDensity:
    """The log of a `Density` at many points: -inf off its support and where it is undefined."""

    def __init__(self, density: Density) -> None:
        self.box, self.modes = box_of(density), modes_of(density)
        self.is_log = density.pdf is None
        function = density.pdf or density.logpdf
        assert function is not None
        dim = len(self.box) if len(self.box) > 1 else None
        self._function = Pointwise(function, "logpdf" if self.is_log else "pdf", dim)

    @property
    def takes_arrays(self) -> bool:
        """Whether many points cost little more than one, as far as calls so far have shown."""
        return self._function.takes_arrays

    def __call__(self, x: Any) -> Floats:
        x = np.asarray(x, float)
        inside = (x >= self.box[:, 0]) & (x <= self.box[:, 1]) & np.isfinite(x)
        inside = inside.all(axis=-1) if len(self.box) > 1 else inside
        values = self._function(x[inside])
        if not self.is_log:
            self._refuse_negative(values, x[inside])
            with np.errstate(all="ignore"):
                values = np.log(values)
        logs = np.full(inside.shape, -np.inf)
        logs[inside] = np.where(np.isnan(values), -np.inf, values)
        return logs

    @staticmethod
    def _refuse_negative(values: Floats, points: Floats) -> None:
        # Tolerance: rounding can take a density that touches zero just below it.
        negative = np.flatnonzero(values < -1e-9 * np.max(values[np.isfinite(values)], initial=1))
        if len(negative):
            first = negative[np.argmin(np.abs(points[negative]).reshape(len(negative), -1).sum(1))]
            raise InputError(
                f"The target's pdf is negative at {points[first]}. Give its support, or pass it as "
                "logpdf if it is a logarithm."
            )
