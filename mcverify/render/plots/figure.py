"""The layout of a plot: title, legend, axes, and the strip of residuals."""

import math
import textwrap
import unicodedata
from collections.abc import Sequence
from html import escape

from ... import words
from ...result import Layer, Plot
from .marks import AREAS, Panel, draw, half_bar, numbers, pens, swatch
from .scales import Scale, Tick

# In pixels. At this width the text can still be read when a phone shrinks the picture.
WIDTH = 420
_FONT = 12
_LINE = 17
_PANELS = 210
_STRIP = 52
_GAP = 10
_RIGHT = WIDTH - 14
_BOLD = 1.15  # The title's letters are this much wider.
_INK, _RULE, _GRID = "#39424e", "#aab2bd", "#e9ecf0"
# Residuals are in standard deviations, and the strip spans at least the range of chance.
_CHANCE = 3.0


def svg(plot: Plot, *, standalone: bool = False) -> str:
    """The picture, for use inside HTML or, with `standalone`, as a file."""
    heading, top = _heading(plot)
    x = _x_scale(plot)
    y = _y_scale(plot.layers, plot.ylog)
    y_ticks, y_shift = y.ticks(6 if plot.residuals else 7)
    z, z_ticks = _residual_scale(plot.residuals)
    height = _PANELS - (_STRIP + _GAP if plot.residuals else 0)
    y_label = _lines(plot.ylabel, height + _GAP - _width(y_shift)) or [""]
    y_label[-1] += y_shift
    widest = max([22.0, *(_width(label) for _, label in y_ticks + z_ticks)])
    left = 15 + (_FONT + 1) * len(y_label) + widest

    main = Panel(x, y, left, top, _RIGHT - left, height)
    x_ticks, x_shift = (_named_ticks(plot.ticks, main), "") if plot.ticks else _x_ticks(main)
    parts = [heading, _panel(main, plot.layers, x_ticks, y_ticks, y_label)]
    if plot.residuals:
        strip = Panel(x, z, left, main.bottom + _GAP, main.width, _STRIP)
        spans = [layer for layer in plot.layers if layer.style == "span"]
        parts.append(_panel(strip, [*spans, *plot.residuals], x_ticks, z_ticks, ["residual"]))
    if not any(numbers(layer.x) and _heights(layer) for layer in plot.layers):
        parts.append(_text("no values to show", left + main.width / 2, top + height / 2))
    axis, bottom = _x_axis(main, x_ticks, top + _PANELS)
    label = _fit(plot.xlabel, main.width - _width(x_shift)) + x_shift
    parts += [axis, _text(label, left + main.width / 2, bottom + _LINE)]

    total = math.ceil(bottom + _LINE + 8)
    namespace = ' xmlns="http://www.w3.org/2000/svg"' if standalone else ""
    return (
        f'<svg{namespace} viewBox="0 0 {WIDTH} {total}" width="{WIDTH}" height="{total}" '
        f'role="img" font-family="Helvetica, Arial, sans-serif" font-size="{_FONT}" '
        f'fill="{_INK}" stroke-linecap="round" stroke-linejoin="round">'
        f"<title>{escape(_plain(plot.title))}</title>"
        f'<rect width="{WIDTH}" height="{total}" fill="#fff"/>{"".join(parts)}</svg>'
    )


def _heights(layer: Layer) -> list[float]:
    return numbers(layer.y, layer.low, layer.high)


def _x_scale(plot: Plot) -> Scale:
    values = numbers(range(len(plot.ticks)))
    for layer in (*plot.layers, *plot.residuals):
        places = numbers(layer.x)
        values += places
        if layer.style == "bars" and places and not plot.xlog:
            values += numbers([min(places) - half_bar(layer), max(places) + half_bar(layer)])
    scale = Scale(values, log=plot.xlog)
    # The bins of whole numbers have their edges at the halves.
    scale.whole = all(
        x % 1 == 0 or (x % 1 == 0.5 and layer.style == "steps")
        for layer in plot.layers
        if layer.style != "span"
        for x in numbers(layer.x)
    )
    return scale


def _y_scale(layers: Sequence[Layer], log: bool) -> Scale:
    values = [value for layer in layers for value in _heights(layer)]
    grounded = any(layer.style in ("bars", "steps") for layer in layers)
    if grounded:  # On a log scale the lowest bar needs some height to be seen.
        values.append(min((v for v in values if v > 0), default=1.0) / 3 if log else 0.0)
    return Scale(values, log=log, grounded=grounded)


def _residual_scale(layers: Sequence[Layer]) -> tuple[Scale, list[Tick]]:
    """Even about 0. The strip has room for that tick and the two outermost."""
    limit = max([_CHANCE, *(abs(value) for layer in layers for value in _heights(layer))])
    scale = Scale([-limit, limit])
    ticks, _ = scale.ticks(7)
    return scale, ticks[:: len(ticks) // 2] if layers else []


def _heading(plot: Plot) -> tuple[str, float]:
    """The title and the legend, and the height at which the panel can begin."""
    parts, y = [], 0.0
    for line in _lines(plot.title, (WIDTH - 12) / _BOLD):
        y += _LINE
        parts.append(_text(line, 6, y, "start", ' font-size="13" font-weight="bold"'))
    x, named = math.inf, set()
    for layer, pen in zip(plot.layers, pens(plot.layers), strict=True):
        if not layer.label or layer.label in named or not numbers(layer.x):
            continue
        named.add(layer.label)
        label = _fit(layer.label, WIDTH - 40)
        if x + 21 + _width(label) > WIDTH:
            x, y = 6, y + _LINE + 1
        parts += [swatch(layer, pen, x, y - 4), _text(label, x + 21, y, "start")]
        x += 33 + _width(label)
    return "".join(parts), y + 12


def _panel(
    panel: Panel,
    layers: Sequence[Layer],
    x_ticks: list[Tick],
    y_ticks: list[Tick],
    label: list[str],
) -> str:
    left, top, width, height = panel.left, panel.top, panel.width, panel.height
    rows = [(panel.bottom - height * place, text) for place, text in y_ticks]
    grid = "".join(f"M{left:.1f} {y:.1f}H{_RIGHT}" for y, _ in rows)
    if len(x_ticks) <= 12:
        grid += "".join(f"M{left + width * at:.1f} {top:.1f}v{height}" for at, _ in x_ticks)
    frame = f"M{left:.1f} {top:.1f}v{height}H{_RIGHT}"
    drawn = sorted(zip(layers, pens(layers), strict=True), key=lambda pair: _depth(pair[0]))
    turned = ' transform="rotate(-90)"'
    return "".join([
        f'<path d="{grid}" fill="none" stroke="{_GRID}"/>',
        f'<path d="{frame}" fill="none" stroke="{_RULE}"/>',
        *(draw(layer, pen, panel) for layer, pen in drawn),
        *(_text(text, left - 5, y + 4, "end") for y, text in rows),
        *(_text(s, -top - height / 2, 15 + 14 * i, extra=turned) for i, s in enumerate(label)),
    ])  # fmt: skip


def _depth(layer: Layer) -> int:
    """Areas lie behind lines and points."""
    return AREAS.index(layer.style) if layer.style in AREAS else len(AREAS)


def _x_ticks(panel: Panel) -> tuple[list[Tick], str]:
    for most in (9, 6, 4):
        ticks, shift = panel.x.ticks(most)
        if _side_by_side(ticks, panel):
            break
    return ticks, shift


def _named_ticks(names: Sequence[str], panel: Panel) -> list[Tick]:
    """Every name if there is room for it, slanted if need be; otherwise every few."""
    stride = math.ceil(len(names) * (_FONT + 3) / panel.width)
    return [(panel.x.place(i), _fit(names[i], 90)) for i in range(0, len(names), stride)]


def _side_by_side(ticks: list[Tick], panel: Panel) -> bool:
    room = panel.width * (ticks[1][0] - ticks[0][0]) if ticks[1:] else panel.width
    return all(_width(label) + 4 <= room for _, label in ticks)


def _x_axis(panel: Panel, ticks: list[Tick], y: float) -> tuple[str, float]:
    """The labels of the ticks below the height `y`, and the height at which they end."""
    places = [(panel.left + panel.width * place, label) for place, label in ticks]
    if _side_by_side(ticks, panel):
        labels = (_text(s, min(x, WIDTH - 1 - _width(s) / 2), y + 15) for x, s in places)
        return "".join(labels), y + 15
    labels = (
        _text(s, x + 3, y + 10, "end", f' transform="rotate(-60 {x + 3:.1f} {y + 10:.1f})"')
        for x, s in places
    )
    return "".join(labels), y + 12 + 0.87 * max(_width(label) for _, label in ticks)


def _text(text: str, x: float, y: float, anchor: str = "middle", extra: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{extra}>{escape(text)}</text>'


def _plain(text: str) -> str:
    return words.printable(words.clip(text, 200))


def _lines(text: str, room: float) -> list[str]:
    """At most two printable lines of about `room` pixels."""
    text = _plain(text)
    columns = max(1, int(len(text) * room / (_width(text) or 1)))
    lines = textwrap.wrap(text, columns, break_on_hyphens=False)
    return [*lines[:1], _fit(" ".join(lines[1:]), room)] if lines[1:] else lines


def _fit(text: str, room: float) -> str:
    """One printable line, cut to about `room` pixels."""
    text = _plain(text)
    if _width(text) <= room:
        return text
    while text and _width(f"{text}...") > room:
        text = text[:-1]
    return f"{text}..."


def _width(text: str) -> float:
    """About the pixels that `text` takes; only the reader's browser knows the font."""
    return _FONT * sum(map(_ems, text))


def _ems(character: str) -> float:
    if character in " .,:;!|'()[]/-fijlrt":
        return 0.31
    if character in "mwMW%@" or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.72 if character.isupper() else 0.57
