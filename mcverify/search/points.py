"""Choose the points of a search: an ordinary one, the corners, then a Latin hypercube.

A space builds parameters out of numbers that it asks for one by one, so a later range may depend
on an earlier value. Whatever is random here comes from the seed.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from random import Random
from typing import Any

from ..errors import InputError
from ..options import derive_seed
from ..words import clip
from .ranges import Range

MAX_CASES = 1000
# An ordinary point and the two outermost corners.
_FEWEST = 3
# ``choose(key, range)`` gives a number. A space returns None for numbers that it rejects.
Choose = Callable[[str, Range], float]
Space = Callable[[Choose], Mapping[str, Any] | None]
_PILOTS = 8
_TRIES = 30


@dataclass(frozen=True)
class Point:
    """`params`, and the `numbers` from which their `space` built them."""

    params: Mapping[str, Any]
    numbers: Mapping[str, tuple[Range, float]]
    space: Space

    @property
    def key(self) -> str:
        return repr(self.params)

    def moved(self, key: str, value: float) -> "Point | None":
        """This point with one number changed, and the others as near as their ranges allow."""
        values = {name: number for name, (_, number) in self.numbers.items()} | {key: value}

        def choose(name: str, span: Range) -> float:
            kept = min(max(values.get(name, span.simplest), span.min), span.max)
            return round(kept) if span.whole else float(kept)

        return build(self.space, choose)


def build(space: Space, choose: Choose) -> Point | None:
    numbers = {}

    def noted(key: str, span: Range) -> float:
        numbers[key] = span, choose(key, span)
        return numbers[key][1]

    params = space(noted)
    return None if params is None else Point(params, numbers, space)


def read_cases(cases: Any) -> int | None:
    """The number of points that the user asks for, if any."""
    if cases is not None and (type(cases) is not int or not _FEWEST <= cases <= MAX_CASES):
        raise InputError(
            f"cases must be a whole number from {_FEWEST} to {MAX_CASES:,}; got {cases!r}."
        )
    return cases


def refuse_too_many(cases: int) -> None:
    if cases > MAX_CASES:
        raise InputError(f"The parameters make {cases:,} cases; the limit is {MAX_CASES:,}.")


def combinations(lists: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Every way to take one value from each list."""
    return [dict(zip(lists, row, strict=True)) for row in itertools.product(*lists.values())]


def show(params: Mapping[str, Any]) -> str:
    """``a=0.5, b=2e+06``, with every digit that it takes to try the point again."""
    return ", ".join(f"{name}={clip(literal(value), 200)}" for name, value in params.items())


def literal(value: Any) -> str:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, float) and abs(value) >= 1e6 and float(f"{value:g}") == value:
        return f"{value:g}"
    return repr(value)


def survey(space: Space, seed: int) -> dict[str, Range]:
    """The numbers that `space` asks for, as far as a few random points show."""
    random = Random(derive_seed(seed, "survey"))
    ranges: dict[str, Range] = {}
    for point in itertools.islice(_at_random(space, random), _PILOTS):
        ranges |= {key: span for key, (span, _) in point.numbers.items()}
    return ranges


def enough(ranges: Mapping[str, Range]) -> int:
    """The fewest points that take in the ordinary one, the corners and every order of magnitude."""
    steps = max((len(span.knots) - 1 for span in ranges.values()), default=0)
    return 1 + 2 ** min(len(ranges), 3) + steps


def lay_out(space: Space, count: int, seed: int) -> list[Point]:
    """`count` points of `space`, some of which may be equal."""
    random, ranges = Random(seed), survey(space, seed)
    steps = enough(ranges) - 2 ** min(len(ranges), 3)
    corners = _corners(ranges, max(2, min(count // 2, count - steps)), random)
    rows = max(0, count - 1 - len(corners))
    columns: dict[tuple[str, Range, bool], list[float]] = {}

    def at_corner(corner: Mapping[str, int]) -> Choose:
        def choose(key: str, span: Range) -> float:
            if key not in corner:
                return span.ordinary(random)
            return span.extremes[min(corner[key], len(span.extremes) - 1)]

        return choose

    def in_row(row: int) -> Choose:
        def choose(key: str, span: Range) -> float:
            column = key, span, span.whole
            if column not in columns:
                columns[column] = span.spread(rows, random)
                random.shuffle(columns[column])
            return columns[column][row]

        return choose

    choosers = [*map(at_corner, [{}, *corners]), *map(in_row, range(rows))][:count]
    others = _at_random(space, random)
    points = (build(space, choose) or next(others, None) for choose in choosers)
    return [point for point in points if point is not None]


def _corners(ranges: Mapping[str, Range], most: int, random: Random) -> list[dict[str, int]]:
    """Indices into each range's extremes: all corners, or the two outermost and some others."""
    sizes = {key: len(span.extremes) for key, span in ranges.items()}
    if math.prod(sizes.values()) <= most:
        return combinations({key: range(size) for key, size in sizes.items()})
    corners = [dict.fromkeys(sizes, 0), {key: size - 1 for key, size in sizes.items()}]
    while len(corners) < most:
        corner = {key: random.randrange(size) for key, size in sizes.items()}
        if corner not in corners:
            corners.append(corner)
    return corners


def _at_random(space: Space, random: Random) -> Iterator[Point]:
    """Points without end, unless the space rejects many in a row."""
    rejected = 0
    while rejected < _TRIES:
        point = build(space, lambda key, span: span.spread(1, random)[0])
        rejected = rejected + 1 if point is None else 0
        if point is not None:
            yield point
