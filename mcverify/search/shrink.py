"""Move a failing point towards simple values, such as 1, for as long as it still fails."""

from collections.abc import Callable

from .points import Point


def shrink(point: Point, fails: Callable[[Point], bool], probes: int) -> Point:
    """A point that `fails`, found by at most so many `probes` of it."""
    known = {point.key: True}

    def still_fails(other: Point | None) -> bool:
        if other is not None and other.key not in known and len(known) <= probes:
            known[other.key] = fails(other)
        return other is not None and known.get(other.key, False)

    # Numbers that do not matter go first, which leaves the probes to those that do.
    for key, (span, _) in point.numbers.items():
        simple = point.moved(key, span.simplest)
        if simple is not None and still_fails(simple):
            point = simple
    for key in point.numbers:
        for digits in (1, 2):
            simpler = _bisect(point, key, digits, still_fails) if key in point.numbers else point
            if simpler is not point:
                point = simpler
                break
    return point


def _bisect(point: Point, key: str, digits: int, fails: Callable[[Point | None], bool]) -> Point:
    """The first failing value of so many `digits` on the way from the simplest to the point's."""
    span, value = point.numbers[key]
    if digits > 1 and float(f"{value:.{digits}g}") == value:
        return point
    path = span.path_to(value, digits)
    best, low, high = point, 0, len(path)
    # Start next to the failing value. If that passes, the fault is narrow and one probe was enough.
    middle = high - 1
    while low < high:
        moved = point.moved(key, path[middle])
        if moved is not None and fails(moved):
            best, high = moved, middle
        else:
            low = middle + 1
        middle = (low + high) // 2
    return best
