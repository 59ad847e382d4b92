"""SciPy's univariate distributions, frozen or of the newer classes."""

import contextlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from ..errors import InputError
from ..stats.counts import Floats
from .law import EXACT_BELOW, Law, Univariate

# These have a `_cdf` of their own, but it integrates or sums at every point.
_SLOW = frozenset({
    "genhyperbolic", "geninvgauss", "ksone", "kstwo", "levy_stable", "norminvgauss",
    "studentized_range",
})  # fmt: skip
_SLOW_CELLS = 64
# Tolerance: SciPy's quadrature aims at 1.5e-8. Its approximate von Mises CDF is allowed the same.
_QUADRATURE_ERROR = 1e-7
# A single value gets a cell of its own wherever it is at least this likely.
_DISCRETE_CELLS = 2**15
_MAX_SUMMED = 2**22
# The time of some CDFs grows with a shape parameter, to about a millisecond a point at this size.
_HUGE = 2**20
# Tolerance: a running sum of 2^22 masses has a typical rounding error of 2^11 last places, 5e-13.
_SUM_ERROR = 1e-10
_TAILS = np.concatenate([2.0 ** -np.arange(7, 31), 2.0 ** -np.arange(34, 66, 4)])
_BULK = np.arange(1, 64) / 64
_QUIET = (ArithmeticError, RuntimeError, ValueError)


class Frozen(Univariate):
    """``stats.gamma(0.3)`` and its kin."""

    has_density = has_second_opinion = True

    def __init__(self, frozen: Any) -> None:
        self._frozen, self._family = frozen, frozen.dist
        self.discrete = isinstance(self._family, stats.rv_discrete)
        names = [*(self._family.shapes or "").replace(",", " ").split(), "loc", "scale"]
        self._given = dict(zip(names, frozen.args, strict=False)) | frozen.kwds
        shown = [f"{key}={np.asarray(value).tolist()}" for key, value in self._given.items()]
        self.text = f"{self._family.name}({', '.join(shown)})"
        self.support = _support(frozen.support(), self.text)
        if self.discrete and self._given.get("loc", 0) % 1:
            raise InputError(
                f"The loc of {self.text} must be a whole number. Shift the draws instead, or give "
                "a table of probabilities."
            )
        self._slow = self._family.name in _SLOW or not (self.discrete or self._defines("_cdf"))
        if self._slow:
            self.cells, self.absolute_error = _SLOW_CELLS, _QUADRATURE_ERROR
        elif self._family.name == "irwinhall":  # Precise, but it builds a spline for each point.
            self.cells = 4 * _SLOW_CELLS
        elif self.discrete:
            self.cells = _DISCRETE_CELLS
            self.smooth = type(self._family).__module__.startswith("scipy.")
        # SciPy sums the mass function anew for each point; one running sum serves them all.
        self._summed = self.discrete and not self._defines("_cdf") and self.support[0] > -np.inf
        if self._summed:
            self.absolute_error = _SUM_ERROR
        self._known_sums = np.zeros(1)
        shapes = [value for name, value in self._given.items() if name not in ("loc", "scale")]
        self.may_hang = any(np.max(np.abs(np.asarray(value, float))) > _HUGE for value in shapes)
        self._circular = self._family.name == "vonmises"
        if self._circular:
            centre, half = self._given.get("loc", 0.0), np.pi * self._given.get("scale", 1.0)
            self.support, self.absolute_error = (centre - half, centre + half), _QUADRATURE_ERROR

    def cdf(self, x: Floats) -> Floats:
        if self._summed:
            return self._running_sum(x)
        return self._frozen.cdf(np.clip(x, *self.support) if self._circular else x)

    def sf(self, x: Floats) -> Floats:
        return 1 - self.cdf(x) if self._summed or self._circular else self._frozen.sf(x)

    def ppf(self, q: Floats) -> Floats:
        return self._frozen.ppf(q)

    def logpdf(self, x: NDArray[Any]) -> Floats:
        return self._frozen.logpmf(x) if self.discrete else self._frozen.logpdf(x)

    def density(self, x: Floats) -> Floats:
        # With huge parameters SciPy's logarithms cancel badly, where the plain values do not.
        return self._frozen.pmf(x) if self.discrete else self._frozen.pdf(x)

    def sample(self, rng: np.random.Generator, n: int) -> NDArray[Any]:
        return self.canonical(self._frozen.rvs(size=n, random_state=rng))

    def canonical(self, x: NDArray[Any]) -> NDArray[Any]:
        if not self._circular:
            return super().canonical(x)
        low, high = self.support
        turned = np.isfinite(x) & ((x < low) | (x > high))
        return np.where(turned, low + (x - low) % (high - low), x)

    def recentred(self) -> Law:
        given = {
            name: np.asarray(value).item()
            for name, value in self._given.items()
            if not np.ndim(value)
        }
        if not self.discrete or len(given) < len(self._given):
            return self
        origin, centred = int(given.get("loc", 0)), given | {"loc": 0}
        if self._family.name == "randint":
            origin += int(given["low"])
            centred |= {"low": 0, "high": int(given["high"]) - int(given["low"])}
        if abs(origin) < EXACT_BELOW or centred.get("high", 0) > EXACT_BELOW:
            return self
        law = Frozen(self._family(**centred))
        law.text, law.origin = self.text, origin
        return law

    def landmarks(self) -> Floats:
        centre, spread = self._given.get("loc", 0.0), self._given.get("scale", 1.0)
        with contextlib.suppress(*_QUIET):
            if self.discrete and self._defines("_stats"):
                mean, variance = self._frozen.stats()
                if np.isfinite(mean + variance):
                    return mean + np.sqrt(variance) * special.ndtri(_BULK)
            elif not self.discrete and not self._slow and self._defines("_ppf"):
                lower = self._frozen.ppf(np.concatenate([_TAILS, _BULK]))
                found = np.concatenate([lower, self._frozen.isf(_TAILS[: self._upper_levels])])
                if np.isfinite(found).any():
                    return found
        return centre + spread * np.array([-1.0, 0.0, 1.0])

    @property
    def parameters(self) -> Mapping[str, float]:
        if self._slow or self._summed or self.origin or any(map(np.ndim, self._given.values())):
            return {}
        return {key: float(value) for key, value in self._given.items()}

    def cdf_with(self, x: Floats, parameters: Mapping[str, float]) -> Floats:
        return self._family.cdf(x, **{**self._given, **parameters})

    @property
    def _upper_levels(self) -> int:
        return len(_TAILS) if self._defines("_isf") else len(_TAILS) - 4

    def _defines(self, method: str) -> bool:
        base = stats.rv_discrete if self.discrete else stats.rv_continuous
        return getattr(type(self._family), method) is not getattr(base, method)

    def _running_sum(self, x: Floats) -> Floats:
        """NaN where the sum would be too long, unless it has already reached 1."""
        low, high = self.support
        if self._family.name == "zipf":  # Its tail is too heavy to sum, and is a zeta function.
            a = self._given["a"]
            return 1 - special.zeta(a, np.floor(np.maximum(x - low, -1)) + 2) / special.zeta(a)
        index = np.floor(np.clip(x, low - 1, high) - low) + 1
        length = 2 ** int(np.clip(np.nanmax(index, initial=0), 256, _MAX_SUMMED - 1)).bit_length()
        sums = self._sums(int(min(length, high - low + 1)))
        beyond = 1.0 if sums[-1] > 1 - 1e-12 else np.nan
        inside = np.nan_to_num(np.minimum(index, len(sums) - 1)).astype(np.intp)
        return np.where(index < len(sums), sums[inside], beyond)

    def _sums(self, length: int) -> Floats:
        known = self._known_sums
        if len(known) <= length and known[-1] <= 1 - 1e-12:
            masses = self._frozen.pmf(self.support[0] + np.arange(len(known) - 1, length))
            known = self._known_sums = np.concatenate([known, known[-1] + np.cumsum(masses)])
        return np.minimum(known, 1.0)


class Newer(Univariate):
    """``stats.Normal()``, ``stats.Mixture``, ``stats.truncate(...)`` and their kin."""

    has_density = has_second_opinion = True
    # Tolerance: these fall back on quadrature and on complements without saying so.
    absolute_error = 1e-12
    cells = 1024

    def __init__(self, variable: Any) -> None:
        self._variable = variable
        self.text = " ".join(str(variable).split())
        self.support = _support(variable.support(), self.text)
        self.discrete = any("Discrete" in base.__name__ for base in type(variable).__mro__)

    def cdf(self, x: Floats) -> Floats:
        return self._variable.cdf(np.floor(x) if self.discrete else x)

    def sf(self, x: Floats) -> Floats:
        return self._variable.ccdf(np.floor(x) if self.discrete else x)

    def ppf(self, q: Floats) -> Floats:
        return self._variable.icdf(q)

    def logpdf(self, x: NDArray[Any]) -> Floats:
        return self._variable.logpmf(x) if self.discrete else self._variable.logpdf(x)

    def sample(self, rng: np.random.Generator, n: int) -> NDArray[Any]:
        draws = self._variable.sample(n, rng=rng)
        return draws.astype(np.int64) if self.discrete else draws

    def landmarks(self) -> Floats:
        return self.ppf(np.array([0.001, 0.1, 0.3, 0.5, 0.7, 0.9, 0.999]))


def _support(ends: tuple[Any, Any], text: str) -> tuple[float, float]:
    if np.size(ends[0]) != 1:
        raise InputError(
            f"{text} has arrays as parameters. For vectors with independent coordinates, give a "
            "list of distributions."
        )
    low, high = (float(np.asarray(end).item()) for end in ends)
    if np.isnan(low) or np.isnan(high):
        raise InputError(f"The parameters of {text} are not valid for that distribution.")
    return low, high
