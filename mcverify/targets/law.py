"""What the checks need to know of a distribution, however the user gave it."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..assumptions import Assumption
from ..stats.counts import Floats
from ..stats.rounding import is_whole

# Doubles in the order of their values, as integers: bisection on these ends in 64 steps.
_SIGN = np.int64(-(2**63))
# Doubles hold every whole number below twice this.
EXACT_BELOW = 2**52

# Gives how far each coordinate of each draw may have been rounded.
MaxError = Callable[[], Floats]


class Law:
    """A distribution of scalars (`shape` is ``()``) or of vectors (``(d,)``).

    A law over `labels` is one over their indices 0, 1, 2, ...
    """

    text: str = ""
    shape: tuple[int, ...] = ()
    discrete: bool = False
    labels: tuple[Hashable, ...] | None = None
    has_density: bool = False
    can_sample: bool = True
    # What has been subtracted from every value; see `recentred`.
    origin: int = 0
    # How often `look_near` has shown that the law, as it was worked out so far, was wrong.
    revision: int = 0
    # How many of the points shown to it lay where it was wrong, if the law counts them.
    misplaced: int = 0

    def logpdf(self, x: NDArray[Any]) -> Floats:
        """The log density or mass of each draw in `x`, up to a constant; -inf off the support."""
        raise NotImplementedError

    def sample(self, rng: np.random.Generator, n: int) -> NDArray[Any]:
        """`n` exact independent draws, of shape ``(n, *shape)``."""
        raise NotImplementedError

    def canonical(self, x: NDArray[Any]) -> NDArray[Any]:
        """`x` with values that mean the same made equal, such as angles a turn apart."""
        return x

    def recentred(self) -> "Law":
        """The law of the values less an `origin`, if they are whole and beyond `EXACT_BELOW`."""
        return self

    def look_near(self, x: Floats) -> None:
        """Take draws as hints of where there is mass, which an integration might miss."""

    @property
    def assumed(self) -> list[Assumption]:
        """What was taken for granted in working the law out."""
        return []


class Univariate(Law):
    """A law of scalars with a known CDF.

    The smaller of `cdf` and `sf` is right to within `relative_error` of itself plus
    `absolute_error`. `cells` is the most cells to cut it into, by its CDF's cost. A discrete law
    lives on the integers, unless it lists its `values`.
    """

    support: tuple[float, float] = (-np.inf, np.inf)
    values: Floats | None = None
    # Tolerance: the accuracy assumed of a library's CDF. Ten billion draws resolve only 1e-5.
    relative_error: float = 1e-9
    absolute_error: float = 1e-19
    cells: int = 4096
    may_have_atoms: bool = False
    # Whether its compiled code may take for ever, as some of SciPy's does for huge parameters.
    may_hang: bool = False
    # Whether `logpdf` is normalised and computed apart from `cdf`, so that each checks the other.
    has_second_opinion: bool = False
    # Whether the mass function has at most two peaks, so that residues are nearly uniform.
    smooth: bool = False

    def canonical(self, x: NDArray[Any]) -> NDArray[Any]:
        if not self.discrete or x.dtype.kind != "f":
            return x
        return np.where(is_whole(x), np.rint(x), x)

    def cdf(self, x: Floats) -> Floats:
        raise NotImplementedError

    def sf(self, x: Floats) -> Floats:
        return 1 - self.cdf(x)

    def density(self, x: Floats) -> Floats:
        """The density or mass itself, against which `cdf` can be checked."""
        return np.exp(self.logpdf(x))

    def landmarks(self) -> Floats:
        """Some points in and around the bulk. They need not be accurate."""
        raise NotImplementedError

    def ppf(self, q: Floats) -> Floats:
        """The least x with ``cdf(x) >= q``, by bisection."""
        q = np.asarray(q, float)
        ends = np.clip(self.support, -1e308, 1e308)
        low, high = (np.full(q.shape, _ordinal(end)) for end in (ends[:1], ends[1:]))
        low -= 1
        while np.any(low + 1 < high):
            middle = np.maximum(low // 2 + high // 2 + (low & high & 1), low + 1)
            reached = self.cdf(_ordinal(middle).view(float)) >= q
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return _ordinal(high).view(float)

    def sample(self, rng: np.random.Generator, n: int) -> NDArray[Any]:
        draws = self.ppf(1 - rng.random(n))
        return draws.astype(np.int64) if self.discrete and self.values is None else draws

    @property
    def parameters(self) -> Mapping[str, float]:
        """Those that a diagnosis may try other values of."""
        return {}

    def cdf_with(self, x: Floats, parameters: Mapping[str, float]) -> Floats:
        """The CDF with some `parameters` changed."""
        raise NotImplementedError

    def show(self, value: float) -> str | None:
        """The label that a value stands for, if it does."""
        if self.labels is None or not 0 <= value < len(self.labels):
            return None
        return repr(self.labels[int(value)])


@dataclass(frozen=True)
class View:
    """A scalar function `of` vector draws, with its `law` where that is known."""

    name: str
    of: Callable[[Floats], Floats]
    law: Univariate | None = None


class Multivariate(Law):
    """A law of vectors, tested through scalar views of it.

    Without `marginals` it is compared with its own `sample`.
    """

    marginals: tuple[Univariate, ...] | None = None
    mean: Floats | None = None
    covariance: Floats | None = None

    def views(self) -> Iterator[View]:
        """Functions of several coordinates whose laws are known."""
        return iter(())

    def independent_parts(self) -> tuple[Callable[[Floats], Floats], list[Univariate]] | None:
        """A map to coordinates that are independent, and their laws."""
        return None

    def breach(self, x: Floats, max_error: MaxError) -> tuple[NDArray[np.bool_], str]:
        """Which draws break a joint constraint by more than rounding, and what they do."""
        return np.zeros(len(x), bool), ""


def _ordinal(x: NDArray[Any]) -> NDArray[np.int64]:
    """Doubles to ordered integers, and (viewed as doubles) back."""
    bits = x.view(np.int64)
    return np.where(bits < 0, _SIGN - bits, bits)
