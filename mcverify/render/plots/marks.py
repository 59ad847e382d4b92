"""The marks of one layer: lines, points, bars and bands."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

from ...result import Layer
from ..content import finite
from .scales import Scale

Point = tuple[float, float]

# Blue, black and vermilion stay apart for colour-blind readers; dashes do the same in grey print.
_COLOURS = {
    "subject": ("#1f6fb5", "#d98b00", "#00876c", "#9a5bb5", "#56b4e9", "#8c6d31"),
    "target": ("#1b1f24",),
    "fault": ("#cf3a1e",),
    "other": ("#76808c", "#9a5bb5", "#00876c"),
}
_DASHES = ("none", "6 3", "1 4", "8 3 1 3")
# With more points than this, marks lie on top of each other and are drawn lighter.
_DENSE = 150
AREAS = ("span", "band", "steps", "bars")


@dataclass(frozen=True)
class Pen:
    """How a layer looks. It is number `index` of `siblings` layers of its role and style."""

    colour: str
    dashes: str
    index: int
    siblings: int

    def stroke(self, path: str, width: float, *, dashed: bool = False, opacity: float = 1) -> str:
        extra = f' stroke-dasharray="{self.dashes}"' if dashed and self.dashes != "none" else ""
        extra += f' stroke-opacity="{opacity}"' if opacity < 1 else ""
        return (
            f'<path d="{path}" fill="none" stroke="{self.colour}" stroke-width="{width}"{extra}/>'
        )

    def fill(self, path: str, opacity: float) -> str:
        return f'<path d="{path}" fill="{self.colour}" fill-opacity="{opacity}"/>'


def pens(layers: Sequence[Layer]) -> list[Pen]:
    """A pen for each layer. Layers of the same role and style get different ones."""
    totals = Counter((layer.role, layer.style) for layer in layers)
    counts, found = Counter[tuple[str, str]](), []
    for layer in layers:
        index, colours = counts[layer.role, layer.style], _COLOURS[layer.role]
        counts[layer.role, layer.style] += 1
        dash = 0 if layer.role == "subject" else index + (layer.role == "other")
        colour, dashes = colours[index % len(colours)], _DASHES[dash % len(_DASHES)]
        found.append(Pen(colour, dashes, index, totals[layer.role, layer.style]))
    return found


@dataclass(frozen=True)
class Panel:
    """A rectangle of the picture with its two scales."""

    x: Scale
    y: Scale
    left: float
    top: float
    width: float
    height: float

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def across(self, value: Any) -> float | None:
        x = finite(value)
        if x is None or (self.x.log and x <= 0):
            return None
        return self.left + self.width * self.x.place(x)

    def up(self, value: Any, *, floor: bool = False) -> float | None:
        """With `floor`, what a logarithm cannot show lies on the axis instead of being left out."""
        y = finite(value)
        if y is None or (self.y.log and y <= 0 and not floor):
            return None
        return self.bottom - self.height * self.y.place(y)

    @property
    def ground(self) -> float:
        """Where bars begin."""
        return self.bottom - self.height * self.y.place(0.0)


def numbers(*columns: Iterable[Any]) -> list[float]:
    """The values that can be drawn."""
    return [value for column in columns for value in map(finite, column) if value is not None]


def half_bar(layer: Layer) -> float:
    """Half the room that each bar has, in the units of x."""
    places = sorted(set(numbers(layer.x)))
    return min((b / 2 - a / 2 for a, b in pairwise(places)), default=0.5)


def draw(layer: Layer, pen: Pen, panel: Panel) -> str:
    """The SVG of `layer`. A missing value leaves a gap."""
    xs = [panel.across(x) for x in layer.x]
    ys = [panel.up(y, floor=layer.style in AREAS) for y in layer.y]
    lows, highs = ([panel.up(y, floor=True) for y in ends] for ends in (layer.low, layer.high))
    match layer.style:
        case "line":
            path = "".join(map(_line, _runs(xs, ys)))
            if len(xs) > _DENSE and layer.role == "subject":
                return pen.stroke(path, 1.1, opacity=1 if pen.siblings == 1 else 0.6)
            return pen.stroke(path, 1.6, dashed=True)
        case "points":
            return _points(_rows(xs, ys), pen)
        case "errorbars":
            bars = (f"M{x:.1f} {low:.1f}V{high:.1f}" for x, low, high in _rows(xs, lows, highs))
            return pen.stroke("".join(bars), 1.3) + _points(_rows(xs, ys), pen)
        case "band":
            return _band(_runs(xs, lows, highs), pen)
        case "steps":
            return _steps(_runs(xs, xs[1:], ys), pen, panel, filled=_is_filled(layer, pen))
        case "bars":
            return _bars(_rows(xs, ys), pen, panel)
        case "span":
            return "".join(_span(a, b, pen, panel) for a, b in _rows(xs[:1], xs[1:]))


def swatch(layer: Layer, pen: Pen, x: float, y: float) -> str:
    """The legend's sample of `layer`, 16 wide and centred on the height `y`."""
    line, box = f"M{x:.1f} {y}h16", f"M{x:.1f} {y - 5}h16v10h-16z"
    match layer.style:
        case "points":
            return _points([(x + 8, y)], pen)
        case "errorbars":
            return pen.stroke(f"M{x + 8:.1f} {y - 6}v12", 1.3) + _points([(x + 8, y)], pen)
        case "steps" if _is_filled(layer, pen):
            return pen.fill(box, 0.25) + pen.stroke(box, 1)
        case "line" | "steps":
            return pen.stroke(line, 1.6, dashed=True)
        case _:
            return pen.fill(box, 0.6 if layer.style == "bars" else 0.16)


def _is_filled(histogram: Layer, pen: Pen) -> bool:
    return histogram.role == "subject" and pen.siblings == 1


def _runs(*columns: Sequence[float | None]) -> Iterator[list[Any]]:
    """The stretches of rows in which no value is missing."""
    for complete, rows in groupby(zip(*columns, strict=False), lambda row: None not in row):
        if complete:
            yield list(rows)


def _rows(*columns: Sequence[float | None]) -> list[Any]:
    return [row for run in _runs(*columns) for row in run]


def _line(points: Sequence[Point]) -> str:
    # A stroke of no length has round caps, so a lone point still shows.
    return "M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in points) + "h0" * (len(points) == 1)


def _points(points: Sequence[Point], pen: Pen) -> str:
    size = round(min(5.5, max(2.4, 36 / math.sqrt(len(points) or 1))), 1)
    path = "".join(dict.fromkeys(_line([point]) for point in points))
    return pen.stroke(path, size, opacity=0.8 if len(points) > _DENSE else 1)


def _band(runs: Iterable[list[Any]], pen: Pen) -> str:
    outlines = (
        [(x, low) for x, low, _ in run] + [(x, high) for x, _, high in run[::-1]] for run in runs
    )
    return pen.fill("".join(f"{_line(outline)}z" for outline in outlines), 0.13)


def _steps(runs: Iterable[list[Any]], pen: Pen, panel: Panel, *, filled: bool) -> str:
    outline = area = ""
    for run in runs:
        tops = "".join(f"V{y:.1f}H{right:.1f}" for _, right, y in run)
        outline += f"M{run[0][0]:.1f} {run[0][2]:.1f}{tops}"
        area += f"M{run[0][0]:.1f} {panel.ground:.1f}{tops}V{panel.ground:.1f}z"
    shade = pen.fill(area, 0.25) if filled else ""
    return shade + pen.stroke(outline, 1.2, dashed=True)


def _bars(tops: Sequence[Point], pen: Pen, panel: Panel) -> str:
    gaps = (b - a for a, b in pairwise(sorted({x for x, _ in tops})))
    width = max(1.0, min(0.75 * min(gaps, default=math.inf), 44) / (1 + pen.index))
    boxes = (f"M{x - width / 2:.1f} {panel.ground:.1f}V{y:.1f}h{width:.1f}" for x, y in tops)
    return pen.fill("".join(f"{box}V{panel.ground:.1f}z" for box in boxes), 0.6)


def _span(start: float, end: float, pen: Pen, panel: Panel) -> str:
    width = max(3.0, abs(end - start))  # A region of one point must still show.
    corner = f"M{(start + end - width) / 2:.1f} {panel.top:.1f}"
    return pen.fill(f"{corner}h{width:.1f}v{panel.height:.1f}h{-width:.1f}z", 0.16)
