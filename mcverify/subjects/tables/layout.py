"""Work out from its first lines how a text table is written."""

import csv
import itertools
import re
from collections import Counter
from dataclasses import dataclass, replace

from ...errors import InputError
from ...words import clip
from .cells import is_damaged_number, number
from .limits import MAX_COLUMNS

HEAD_LINES = 300
# Enough cells to judge by, where rows are long.
_HEAD_CHARACTERS = 100_000
# A spreadsheet's #N/A or #DIV/0! is a bad cell, not a comment.
_COMMENT = re.compile(r"""\s*"?(#(?!N/A|[A-Z/0]+[!?])|%|//|!|```)""")
_REMARK = re.compile(r"\s+#\s.*")
_RULE = re.compile(r"[-=_+|: \t]*[-=_]{3}[-=_+|: \t]*")
_UNITS = re.compile(r"[(\[].*[)\]]|")
_WITH_COMMA = re.compile(r"[-+\u2212]?[0-9][0-9.\xa0\u202f' ]*,[0-9]+([eEdD][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_POINTS = re.compile(r" *[-+]?([0-9]{1,3}|[1-9][0-9]{0,2}(\.[0-9]{3})+) *")
_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


@dataclass(frozen=True)
class Layout:
    """`separator` is None for runs of blanks. The table's rows begin after `skipped` lines.

    `types` has `int`, `float` or `str` for each column.
    """

    separator: str | None = None
    decimal: str = "."
    types: tuple[type, ...] = ()
    names: tuple[str, ...] = ()
    skipped: int = 0
    warning: str = ""

    def split(self, line: str) -> list[str]:
        """The cells of a line, without empty ones at its end."""
        if "#" in line:
            line = _REMARK.sub("", line)
        if '"' not in line:
            cells = line.split(self.separator)
        elif self.separator is None:
            cells = [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)]
        else:
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        while cells and not cells[-1].strip():
            cells.pop()
        # pandas writes a missing value as "" where a blank line would be skipped.
        return cells or ([""] if line.strip() == '""' else [])


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def decimal_mark(option: str | None) -> str | None:
    """The mark that ``--decimal`` names."""
    if option is not None and option not in _MARKS:
        raise InputError(f"decimal must be point or comma; got {option!r}.")
    return None if option is None else _MARKS[option]


def find_layout(lines: list[str], decimal: str | None = None) -> Layout:
    """The layout of a table that begins with `lines`."""
    candidates = (
        (at, line)
        for at, line in enumerate(lines)
        if line.strip(" \t,;\xa0") and not (is_comment(line) or _RULE.fullmatch(line))
    )
    content = list(itertools.islice(candidates, HEAD_LINES))
    declared = re.fullmatch(r'"?sep=(.)"?', content[0][1].strip(" ")) if content else None
    content = content[1:] if declared else content
    if not content:
        raise InputError("It holds no draws.")
    # Titles and headers come first, so the later lines show what a row looks like.
    sample = [line for _, line in content[min(len(content) // 2, 20) :]]
    sample = sample[: 1 + _HEAD_CHARACTERS // len(sample[0])]
    layout = Layout(declared[1]) if declared else _separator(sample, content, decimal)
    rows = [layout.split(line) for line in sample]
    layout = replace(layout, decimal=decimal or _decimal(rows, layout))
    return _with_header(replace(layout, types=_types(rows, layout.decimal)), lines, content)


def _separator(sample: list[str], content: list[tuple[int, str]], decimal: str | None) -> Layout:
    bare = [re.sub(r'"[^"]*"', "0", _REMARK.sub("", line)) for line in sample]
    for separator in ";|\t,":
        inner = [line.strip() if separator == "\t" else line for line in bare]
        if 2 * sum(separator in line for line in inner) < len(bare):
            continue
        if separator == "\t" and any(re.search(r"[0-9] +[-+]?[0-9]+\.[0-9]", x) for x in bare):
            return Layout()  # Both tabs and spaces stand between its numbers.
        if separator == "\t" and all("\t\t" in line or ",\t" in line for line in inner):
            if any(",\t" in line for line in inner):
                continue
            return Layout()
        if separator == "," and _commas_are_decimal(bare, content, decimal):
            return Layout()
        return Layout(separator)
    # Labels such as "two heads", and numbers such as "1 234,5", are one cell each.
    words = [line.split() for line in bare]
    has_numbers = any(number(word, ".") is not None for row in words for word in row)
    ragged = len({len(row) for row in words}) > 1
    spaced = any("\xa0" in line.strip() or "\u202f" in line for line in bare)
    whole = all(number(x, ".") is not None or number(x, ",") is not None for x in bare)
    return Layout("\t" if (ragged and not has_numbers) or (spaced and whole) else None)


def _commas_are_decimal(
    bare: list[str], content: list[tuple[int, str]], decimal: str | None
) -> bool:
    """``3,14`` is one number or two."""
    words = [word for line in bare for word in line.split(" ") if "," in word]
    if decimal == "." or not all(map(_WITH_COMMA.fullmatch, words)):
        return False
    if any(re.search(r"\.[0-9]*(?<!\.[0-9]{3})[.,]", word) for word in words):
        return False  # The point is the decimal mark.
    if decimal == "," or any(len(line.split()) > 1 for line in bare):
        return True
    texts = [line for _, line in content]
    header = next((text for text in reversed(texts[:21]) if re.search(r"[^\W\deEdD]", text)), "")
    wholes = [word.partition(",")[0] for word in words]
    counting = (
        all(whole.isdigit() for whole in wholes)
        and len(wholes) > 2
        and all(int(b) == int(a) + 1 for a, b in itertools.pairwise(wholes))
    )
    if counting or (header.count(",") == 1 and ", " not in header):
        return False
    # No program writes an integer as 05 or -0.
    if any(re.search(r",0[0-9]|^[-\u2212]0,|[eEdD]", word) for word in words):
        return True
    if all("." in word for word in words):
        return False
    if len(words) < len(bare) or (header and len(header.split()) == 1):
        return True
    raise _ask_decimal(words[0], "one number with a decimal comma, or two numbers")


def _decimal(rows: list[list[str]], layout: Layout) -> str:
    cells = [cell.strip() for row in rows for cell in row]
    commas = [cell for cell in cells if _WITH_COMMA.fullmatch(cell)]
    points = [
        c for c in cells if "." in c and number(c, ",") is None and number(c, ".") is not None
    ]
    for column in zip(*(row for row in rows if len(row) == len(rows[-1])), strict=True):
        # 594 beside 1.627 and 6.720: no format prints three decimals for some and none for others.
        grouped = [cell for cell in column if "." in cell]
        if not commas and 5 <= len(grouped) < len(column) and all(map(_POINTS.fullmatch, column)):
            raise _ask_decimal(grouped[0], "a number with a decimal point, or one in the thousands")
    if not commas or len(points) > len(commas):
        return "."
    if not points and all(map(_THOUSANDS.fullmatch, commas)):
        if not any(re.fullmatch(r"[0-9]+(,[0-9]{3}){2,}", cell) for cell in cells):
            raise _ask_decimal(commas[0], "a number with a decimal comma, or one in the thousands")
        return "."
    return ","


def _ask_decimal(cell: str, readings: str) -> InputError:
    return InputError(
        f"{clip(cell, 30)!r} may be {readings}. Say which with --decimal comma or --decimal point."
    )


def _types(rows: list[list[str]], decimal: str) -> tuple[type, ...]:
    widths = Counter(map(len, rows))
    # Empty cells may shorten many rows, but a few long ones are mistakes.
    width = max(w for w, count in widths.items() if 4 * count > max(widths.values()))
    if not width:
        raise InputError("It holds no draws.")
    if width > MAX_COLUMNS:
        raise InputError(f"It has {width:,} columns; the limit is {MAX_COLUMNS:,}.")
    types: list[type] = []
    for index in range(width):
        cells = [row[index] for row in rows if index < len(row)]
        values = [number(cell, decimal) for cell in cells]
        numbers = [value for value in values if value is not None]
        words = [c for c, v in zip(cells, values, strict=True) if v is None and c.strip()]
        dates = sum(bool(re.search(r"\d[-/:.]\d+[-/:.]\d", word)) for word in words)
        labels = sum(not is_damaged_number(word) for word in words)
        textual = max(labels, dates) > max(len(numbers) / 4, bool(numbers))
        if textual or not (numbers or words):
            types.append(str)
        else:
            types.append(int if all(isinstance(value, int) for value in numbers) else float)
    return tuple(types)


def _with_header(layout: Layout, lines: list[str], content: list[tuple[int, str]]) -> Layout:
    """Skip titles and the header, but no line that may be a row with a bad cell."""
    width = len(layout.types)
    numeric = [i for i, kind in enumerate(layout.types) if kind is not str]
    headers: list[tuple[int, list[str]]] = []
    start = content[0][0]
    for place, (at, line) in enumerate(content[:-1] if numeric else content[:0]):
        cells = layout.split(line)
        if cells == [""] and place < 20:
            continue  # An empty row if a header follows, and a missing draw if none does.
        if not _is_heading(cells, layout, numeric, first=not headers):
            break
        start = content[place + 1][0]
        if width == 1 and layout.separator is None and len(cells) > 1:
            cells = line.strip().split("\t")[:1]
        if len(cells) == width - 1 and _ends_blank(line, layout):
            # The last column has no name, unless rows end in a separator too.
            cells += [] if _ends_blank(content[place + 1][1], layout) else [""]
        if len(cells) == width - 1 and (line.lstrip().startswith('"') or layout.separator is None):
            cells = ["", *cells]  # R and pandas give the row numbers no name.
        if len(cells) == width and not (
            headers and all(_UNITS.fullmatch(c.strip()) for c in cells)
        ):
            headers.append((at, cells))
    warning = ""
    stacked = len(headers) > 1 and headers[-2][0] + 1 == headers[-1][0]
    if stacked and (width > 1 or " " not in headers[-2][1][0].strip()):
        at, shown = headers[-1][0], clip(lines[headers[-1][0]], 40)
        warning = f"Lines {at} and {at + 1} ({shown}) were both taken as headings, not as draws."
    if not headers and layout.separator and start > content[0][0]:
        # The last columns are empty throughout.
        cells = layout.split(next(line for at, line in reversed(content) if at < start))
        headers += [(0, cells[:width])] if len(cells) > width else []
    if not headers:
        remarks = [line for line in lines[:start] if is_comment(line)][-1:]
        for text in (re.sub(r"^\W*?[#%/!]+\s*", "", line) for line in remarks):
            tries = (layout.split(text), re.split(r"\s*,\s*|\t+|  +", text.strip()), text.split())
            headers += [(0, cells) for cells in tries if len(cells) == width][:1]
    names = tuple(cell.strip() for cell in headers[-1][1]) if headers else ()
    return replace(layout, names=names, skipped=start, warning=warning)


def _ends_blank(line: str, layout: Layout) -> bool:
    return layout.separator is not None and line.rstrip(' "').endswith(layout.separator)


def _is_heading(cells: list[str], layout: Layout, numeric: list[int], first: bool) -> bool:
    width = len(layout.types)
    values = [number(cell, layout.decimal) for cell in cells]
    counted = [str(i) for i in range(width)]
    # pandas numbers the columns that have no names.
    if first and width > 1 and cells == ["", *counted[:-1]]:
        return True
    if first and len(cells) == width and numeric == [0] and not cells[0]:
        return True  # Labels, after row numbers that have no name.
    if first and width > 1 and cells == counted and layout.types[0] is float:
        return int not in layout.types and layout.separator == ","
    words = [
        c for c, v in zip(cells, values, strict=True) if v is None and not is_damaged_number(c)
    ]
    if not first and width == 1 and len(cells) == 2 and isinstance(values[1], float):
        return False  # Under a header, "about 0.5" is a draw gone wrong.
    if len(cells) != width:
        return bool(words) and (values[0] is None or len(words) > 1)
    # Chains or paths may be numbered, as in "step, 1, 2", but only in the first header.
    numbered = (
        first and values[0] is None and values[1:] in ([*range(width - 1)], [*range(1, width)])
    )
    if numbered and width > 2:
        return True
    return any(cells[i] in words for i in numeric) and all(values[i] is None for i in numeric)
