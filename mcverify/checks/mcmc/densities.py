"""The target's density as a subject is handed it: a quick function of one state, or of a batch."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import InputError
from ...targets.density import Density, LogDensity, box_of
from ...targets.functions import required_arguments
from ...targets.law import Law
from ...targets.text import unnamed
from ...targets.vectors import Gaussian, Product
from .drivers import Densities

Function = Callable[[Any], Any]
_NUMBERS = (float, int, np.number)
_TEST_POINTS = 16
# Up to a constant. Even SciPy's bare formulas for these take from 3 to 40 us.
_FORMULAS: dict[str, Callable[..., float]] = {
    "norm": lambda z: -z * z / 2,
    "t": lambda z, df: -(df + 1) / 2 * math.log1p(z * z / df),
    "cauchy": lambda z: -math.log1p(z * z),
    "laplace": lambda z: -abs(z),
    "expon": lambda z: -z,
    "uniform": lambda z: 0.0,
    "gamma": lambda z, a: (a - 1) * math.log(z) - z,
    "beta": lambda z, a, b: (a - 1) * math.log(z) + (b - 1) * math.log1p(-z),
    "lognorm": lambda z, s: -math.log(z) - (math.log(z) / s) ** 2 / 2,
}


def densities_for(roles: frozenset[str], target: Any, law: Law) -> Densities:
    """Those of ``pdf`` and ``logpdf`` that are among the subject's `roles`."""
    wanted = sorted(roles & {"pdf", "logpdf"})
    if not wanted:
        return Densities({})
    if not law.has_density:
        raise InputError(
            f"The subject takes a {wanted[0]}, and the target, {law.text}, has none to give it. "
            "Give the target as a distribution or a Density, or bind that parameter yourself."
        )
    given = unnamed(target)
    log = _own(given) if isinstance(given, Density) else _of_law(law, given)
    functions = {"logpdf": log, "pdf": lambda x: np.exp(log(x))}
    return Densities({role: functions[role] for role in wanted})


def _own(density: Density) -> Function:
    """The user's function itself for one state, and their batch as the harness reads it."""
    function, box, batch = density.pdf or density.logpdf, box_of(density), LogDensity(density)
    assert function is not None
    dim, (low, high), is_log = len(box), box.T, density.pdf is None
    spread, bounded = dim > 1 and required_arguments(function) == dim, np.isfinite(box).any()
    first, last = box[0].tolist()

    def log(x: Any) -> Any:
        if dim > 1:
            x = np.asarray(x)
            if x.ndim > 1:
                return batch(x)
            if bounded and not ((low <= x) & (x <= high)).all():
                return -math.inf
        elif not isinstance(x, _NUMBERS):
            return batch(x)
        elif not first <= x <= last:
            return -math.inf
        try:
            value = function(*x) if spread else function(x)
            return value if is_log else math.log(value)
        except (ArithmeticError, TypeError, ValueError):
            return batch(np.asarray([x]))[0]

    return log


def _of_law(law: Law, given: Any) -> Function:
    if law.labels is not None:
        logs = dict(zip(law.labels, law.logpdf(np.arange(len(law.labels))).tolist(), strict=True))
        return lambda label: logs.get(label, -math.inf)
    one = _quick(law, given)
    axes = len(law.shape)

    def log(x: Any) -> Any:
        if one is not None and (np.ndim(x) == 1 if axes else isinstance(x, _NUMBERS)):
            return one(x)
        x = np.asarray(x, float)
        return law.logpdf(x.reshape(-1, *law.shape)).reshape(x.shape[: x.ndim - axes])[()]

    return log


def _quick(law: Law, given: Any) -> Function | None:
    """A short cut for one state. SciPy's own methods take 50 us, more than most kernels do."""
    if isinstance(law, Gaussian):
        mean, half = law.mean, np.linalg.inv(law.covariance) / -2
        return lambda x: (gap := x - mean) @ half @ gap
    if isinstance(law, Product):
        listed = getattr(given, "marginals", given)
        parts = [_of_law(m, unnamed(g)) for m, g in zip(law.marginals, listed, strict=True)]
        return lambda x: sum(part(value) for part, value in zip(parts, x, strict=True))
    if law.discrete and not law.shape:
        known: dict[Any, float] = {}
        return lambda x: known[x] if x in known else known.setdefault(x, _at(law, x))
    try:
        quick = _unchecked(given)
        points = law.sample(np.random.default_rng(0), _TEST_POINTS)
        return quick if np.allclose([quick(x) for x in points], law.logpdf(points)) else None
    except (AttributeError, TypeError, ValueError):
        return None


def _at(law: Law, x: Any) -> float:
    return float(law.logpdf(np.array([x], float))[0])


def _unchecked(frozen: Any) -> Function:
    """A frozen distribution's formula, without SciPy's checks of the arguments at every call."""
    family = frozen.dist
    shapes, loc, scale = family._parse_args(*frozen.args, **frozen.kwds)
    formula: Callable[..., Any] = _FORMULAS.get(
        family.name, lambda z, *shapes: family._logpdf(np.float64(z), *shapes)
    )
    (low, high), middle = map(float, frozen.support()), float(frozen.median())
    constant = float(frozen.logpdf(middle) - formula((middle - loc) / scale, *shapes))

    def log(x: Any) -> Any:
        try:
            if low < x < high:
                return float(formula((x - loc) / scale, *shapes)) + constant
        except (ArithmeticError, ValueError):  # Rounding may put a point on the support's end.
            return float(frozen.logpdf(x))
        return float(frozen.logpdf(x)) if x in (low, high) else -math.inf

    return log
