"""A script or a notebook as a list of top-level steps. Nothing here runs the user's code."""

import ast
import contextlib
import io
import json
import linecache
import re
import textwrap
import tokenize
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...errors import InputError
from ...files import marked_encoding, read_bytes
from ...words import clip
from .parsing import ClassicDivision, Parser, is_python2
from .uses import Uses

SUFFIXES = (".py", ".ipynb")
MAX_CODE_BYTES = 2**22
# A notebook holds its pictures too.
MAX_NOTEBOOK_BYTES = 2**28
_CELL_MAGIC = re.compile(r"\s*%%(\w+)")
_PYTHON_CELL_MAGICS = ("time", "timeit", "capture", "prun")


@dataclass(frozen=True)
class Cell:
    """Code with the name that tracebacks give it. A script is one cell, whose number is 0."""

    number: int
    filename: str
    text: str
    labels: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Step:
    """A top-level statement. `guarded` ones stand under ``if __name__ == "__main__"``."""

    node: ast.stmt
    cell: Cell
    guarded: bool = False
    error: SyntaxError | None = None

    @cached_property
    def uses(self) -> Uses:
        return Uses.of(self.node)

    @property
    def where(self) -> str:
        """``cell 2, line 3 (plt.show())``."""
        line = self.node.lineno
        text = clip(linecache.getline(self.cell.filename, line), 40)
        return f"{f'cell {self.cell.number}, ' if self.cell.number else ''}line {line} ({text})"


@dataclass(frozen=True)
class Script:
    """A parsed file."""

    path: Path
    cells: tuple[Cell, ...]
    steps: tuple[Step, ...]
    python2: bool = False

    @property
    def tree(self) -> ast.Module:
        return ast.Module([step.node for step in self.steps], [])

    @cached_property
    def definitions(self) -> dict[str, list[Step]]:
        """Each top-level name, with the steps that set it."""
        found: dict[str, list[Step]] = {}
        for step in self.steps:
            for name in sorted(step.uses.binds):
                found.setdefault(name, []).append(step)
        return found

    def cell_number(self, wanted: str) -> int:
        """The number of the code cell that has this number, id or tag."""
        if self.path.suffix.lower() != ".ipynb":
            raise InputError(f"Only a notebook has cells, and {self.path.name} is none.")
        for cell in self.cells:
            if wanted == str(cell.number) or wanted in cell.labels:
                return cell.number
        numbers = clip(", ".join(str(cell.number) for cell in self.cells), 200)
        raise InputError(
            f"{self.path.name} has no code cell {wanted!r}. Counting all cells from 1, "
            f"those with code are {numbers}."
        )


def read_script(path: Path) -> Script:
    """Parse a ``.py`` or ``.ipynb`` file, as far as it can be parsed."""
    notebook = path.suffix.lower() == ".ipynb"
    text = _decode(read_bytes(path, MAX_NOTEBOOK_BYTES if notebook else MAX_CODE_BYTES))
    if notebook or re.match(r'\s*\{\s*"cells"', text):
        cells = tuple(_notebook_cells(text, path))
    else:
        cells = (Cell(0, str(path), _plain_lines(text)),)
    if sum(len(cell.text) for cell in cells) > MAX_CODE_BYTES:
        raise InputError(f"{path} holds more code than the limit of {MAX_CODE_BYTES:,} bytes.")

    steps: list[Step] = []
    old_syntax = False
    for cell in cells:
        lines = [f"{line}\n" for line in cell.text.split("\n")]
        linecache.cache[cell.filename] = (len(cell.text), None, lines, cell.filename)
        parser = Parser(cell.text, cell.filename)
        for node, error in parser.statements():
            steps += [Step(node, cell, error=error)] if error else _steps(node, cell)
        old_syntax |= parser.python2
    tree = ast.Module([step.node for step in steps], [])
    python2 = is_python2(tree, old_syntax)
    if python2 and not any(_asks_for_true_division(step.node) for step in steps):
        divide = ClassicDivision().visit
        steps = [Step(divide(s.node), s.cell, s.guarded, s.error) for s in steps]
    return Script(path, cells, tuple(steps), python2)


def _decode(data: bytes) -> str:
    encoding = marked_encoding(data)
    if encoding is None:
        with contextlib.suppress(SyntaxError):
            encoding = tokenize.detect_encoding(io.BytesIO(data).readline)[0]
    try:
        return data.decode(encoding or "utf-8")
    except (LookupError, UnicodeError):
        # An unmarked code page shows only in comments and strings, which no number depends on.
        return data.decode("cp1252", errors="replace")


def _plain_lines(text: str) -> str:
    """Unix line ends, and no indentation by the no-break spaces that pasting brings."""
    text = re.sub(r"\r+\n?", "\n", text).rstrip("\x1a\0").lstrip("\ufeff")
    return re.sub(r"(?m)^[ \xa0]+", lambda indent: " " * len(indent[0]), text)


def _notebook_cells(text: str, path: Path) -> Iterator[Cell]:
    try:
        document = json.loads(text)
        cells = document["cells"] if "cells" in document else document["worksheets"][0]["cells"]
        for number, cell in enumerate(cells, 1):
            if cell["cell_type"] != "code":
                continue
            code = _plain_lines("".join(cell["source"] if "source" in cell else cell["input"]))
            magic = _CELL_MAGIC.match(code)
            if magic and magic[1] not in _PYTHON_CELL_MAGICS:
                code = code[: magic.end()]
            labels = (cell.get("id", ""), *cell.get("metadata", {}).get("tags", ()))
            yield Cell(number, f"{path}, cell {number}", textwrap.dedent(code), labels)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: a notebook is JSON, and this is not ({error.msg})."
        ) from None
    except (AttributeError, LookupError, RecursionError, TypeError):
        raise InputError(f"{path} is JSON, but it has no cells as a notebook does.") from None


def _steps(node: ast.stmt, cell: Cell, guarded: bool = False) -> Iterator[Step]:
    """Open the main guard, and give each imported name its own step."""
    if isinstance(node, ast.If) and _is_main_guard(node.test):
        for inner in node.body:
            yield from _steps(inner, cell, True)
        for inner in node.orelse:
            yield from _steps(inner, cell, guarded)
    elif isinstance(node, ast.Import | ast.ImportFrom):
        for alias in node.names:
            single = type(node)(**{**dict(ast.iter_fields(node)), "names": [alias]})
            yield Step(ast.copy_location(single, node), cell, guarded)
    else:
        yield Step(node, cell, guarded)


def _is_main_guard(test: ast.expr) -> bool:
    match test:
        case ast.Compare(ast.Name("__name__"), [ast.Eq()], [ast.Constant("__main__")]):
            return True
        case ast.Compare(ast.Constant("__main__"), [ast.Eq()], [ast.Name("__name__")]):
            return True
    return False


def _asks_for_true_division(node: ast.stmt) -> bool:
    match node:
        case ast.ImportFrom("__future__", [ast.alias("division")]):
            return True
    return False
