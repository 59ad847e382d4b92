"""The uniform law on permutations, with statistics of it whose laws are known exactly."""

import itertools
import math
from collections.abc import Hashable, Iterator, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..stats.counts import Floats
from ..words import clip
from .law import MaxError, Multivariate, View
from .tabulated import Tabulated

# 7! = 5,040 orders each get some 200 of the default draws.
_ORDERED = 7


class Shuffles(Multivariate):
    discrete = has_density = True

    def __init__(self, items: int | Sequence[Hashable]) -> None:
        things = list(range(min(items, 10**6)) if isinstance(items, int | np.integer) else items)
        if len(things) < 2 or len(set(things)) < len(things):
            raise InputError(
                f"Permutations need two or more distinct items; got {clip(repr(items))}."
            )
        self.text, self.shape = f"permutations of {len(things)} items", (len(things),)
        position = Tabulated(dict.fromkeys(things, 1.0))
        if not all(isinstance(thing, Real) for thing in things):
            self.labels = tuple(things)
        self._values, self.marginals = position.values, (position,) * len(things)

    def logpdf(self, x: NDArray[Any]) -> Floats:
        return np.where(self.breach(x, x.copy)[0], -np.inf, 0.0)

    def sample(self, rng: np.random.Generator, n: int) -> NDArray[Any]:
        return rng.permuted(np.tile(self._values, (n, 1)), axis=1)

    def breach(self, x: Floats, max_error: MaxError) -> tuple[NDArray[np.bool_], str]:
        return (np.sort(x, axis=1) != self._values).any(axis=1), "are not permutations of the items"

    def views(self) -> Iterator[View]:
        size = self.shape[0]
        width = min(size, _ORDERED)
        orders = Tabulated(dict.fromkeys(itertools.permutations(range(width)), 1.0))
        if size == width:
            yield View("the order", _order, orders)
        else:
            yield View(f"the order of the first {width}", lambda x: _order(x[:, :width]), orders)
            yield View(f"the order of the last {width}", lambda x: _order(x[:, -width:]), orders)
        yield View(
            "the number of items left in place",
            lambda x: (x == self._values).sum(axis=1),
            Tabulated([_no_match(size - k) / math.factorial(k) for k in range(min(size, 100) + 1)]),
        )
        for name, ranks in (("descents", lambda x: x), ("rising sequences, less one", _inverse)):
            yield View(
                f"the number of {name}",
                lambda x, ranks=ranks: (np.diff(ranks(x), axis=1) < 0).sum(axis=1),  # type: ignore[misc]
                Tabulated(_eulerian(size)),
            )
        yield View("the parity", _parity, Tabulated({"even": 1, "odd": 1}))


def _inverse(x: Floats) -> NDArray[np.intp]:
    return np.argsort(x, axis=1)


def _order(x: Floats) -> Floats:
    """The place of each row's relative order among all orders, listed lexically."""
    place = np.zeros(len(x))
    for i in range(x.shape[1]):
        place = place * (x.shape[1] - i) + (x[:, i + 1 :] < x[:, i, None]).sum(axis=1)
    return place


def _parity(x: Floats) -> Floats:
    """Count the swaps that sort each row."""
    ranks, rows, swaps = _inverse(x), np.arange(len(x)), np.zeros(len(x))
    where = _inverse(ranks.astype(float))
    for i in range(x.shape[1]):
        value, place = ranks[:, i].copy(), where[:, i].copy()
        swaps += value != i
        ranks[rows, place], where[rows, value] = value, place
    return swaps % 2


def _no_match(size: int) -> float:
    """The chance that a shuffle leaves no item in place."""
    return max(0.0, math.fsum((-1) ** k / math.factorial(k) for k in range(min(size, 30) + 1)))


def _eulerian(size: int) -> Floats:
    """The law of the number of descents."""
    law = np.ones(1)
    for n in range(2, size + 1):
        k = np.arange(n)
        law = ((k + 1) * np.append(law, 0) + (n - k) * np.append(0, law)) / n
    return law
