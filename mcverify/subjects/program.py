"""A program in any language as a subject. It is started without a shell, once for each call."""

import contextlib
import itertools
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import weakref
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, SubjectError, nearest
from .binding import Binding
from .callee import Callee
from .clock_seed import ClockSeedGuard
from .contract import Contract
from .launch import ending
from .scripts.workspace import Workspace
from .source import Source
from .tables import columns
from .tables.arrays import from_raw, raw_type
from .tables.blocks import read_blocks
from .tables.layout import Layout, decimal_mark
from .tables.table import Table
from .tables.text import TextReader

# A program that is given no count and prints more rows than this is read as a stream.
STREAM_ROWS = 2**17
# One that is given n may print a burn-in or pairs too, but past this it is stopped.
_MOST_PER_DRAW = 4
# _LONG rows are enough to tell a table's layout. Up to _FEW numbers are an estimate and its error.
_LONG, _FEW = 32, 3
# Files beside the program, up to this size, are copied for it to read by a relative path.
_SMALL_FILE = 2**18
_SMALL_FILES = 100
_PLACEHOLDER = re.compile(r"\{([A-Za-z_]\w*)\}")
_SHELL_WORDS = re.compile(r"\|\|?|&&?|;|[12]?>.*|<")
_STDERR_KEPT = 2000


def split_command(command: str | None) -> list[str]:
    """The words of a command, as a shell would split it."""
    text = command or ""
    try:
        return shlex.split(text.replace("\\", "\\\\") if os.name == "nt" else text)
    except ValueError as error:
        raise InputError(f"Cannot read the command {command!r}: {error}.") from None


def command_words(source: Source) -> list[str]:
    """The command's words, with the program and the files that it names as full paths."""
    command = source.command or ""
    words = split_command(command)
    if not words:
        raise InputError("The command is empty.")
    for word in filter(_SHELL_WORDS.fullmatch, command.split()):
        if word in words:
            raise InputError(
                f"The command has {word!r} in it, but no shell runs it. Have the program print "
                "its draws, or put the shell's work into a script."
            )
    program, *arguments = words
    local = (source.folder / os.path.expanduser(program)).absolute()
    found = shutil.which(local if os.path.dirname(program) else program) or shutil.which(local)
    if found is None:
        if os.path.isfile(local):
            raise InputError(f"{program} is not executable. Compile it, or name its interpreter.")
        raise InputError(f"There is no program {program!r} in {local.parent} or on the PATH.")
    return [os.path.abspath(found), *(_anchored(word, source.folder) for word in arguments)]


def load_program(source: Source, contract: Contract, params: Mapping[str, Any]) -> Callee:
    """A callee whose roles are the command's placeholders."""
    words = command_words(source)
    used = list(dict.fromkeys(name for word in words for name in _PLACEHOLDER.findall(word)))
    offered = [name for name in (*contract.spellings, *params) if name != "rng"]
    for name in used:
        if name not in offered:
            raise InputError(f"The command has {{{name}}} in it. {nearest(name, offered)}")
    for name in (*contract.required, *params):
        if name not in used:
            raise InputError(f"The command has no {{{name}}}, which this task must pass.")
    workspace = Workspace(Path.cwd(), source.folder, source.folder)
    with contextlib.suppress(OSError):
        entries = (e for e in sorted(source.folder.iterdir()) if not e.name.startswith("."))
        small = (e for e in entries if e.is_file() and e.stat().st_size <= _SMALL_FILE)
        for entry in itertools.islice(small, _SMALL_FILES):
            workspace.provide(entry, workspace.folder / entry.name)
    program = Program(words, source, workspace.folder)
    text = source.command or ""
    function = program if "seed" in used else ClockSeedGuard(program, program.warnings)
    callee = Callee(function, text, contract, params, Binding((), {n: n for n in used}, text))
    callee.warnings = program.warnings
    callee.costly, callee.printed = True, source.binary is None
    return callee


class Program:
    """Calling it runs the program and returns what that printed."""

    def __init__(self, words: list[str], source: Source, folder: Path) -> None:
        self.words, self.source, self.folder = words, source, folder
        self.warnings: list[str] = []
        self._dtype = None if source.binary is None else raw_type(source.binary)
        self._decimal = decimal_mark(source.decimal)
        self._calls = 0
        # Learnt from a long output, since a short one cannot show which column counts the rows.
        self._layout: Layout | None = None
        self._columns: list[int] = []

    def __call__(self, **values: Any) -> Any:
        count = values.get("n")
        if not self._calls and self._dtype is None and count is not None and count < _LONG:
            self(**{**values, "n": 2 * _LONG})
        self._calls += 1
        run = _Run([part for word in self.words for part in _filled(word, values)], self.folder)
        pieces = self._pieces(run, _MOST_PER_DRAW * (count or 0) + STREAM_ROWS, count)
        first, goes_on = next(pieces)
        if not goes_on:
            return first
        if count is None:
            return _each_value(itertools.chain([first], (piece for piece, _ in pieces)))
        run.stop()
        message = "The program prints far more than the {n} draws asked for; the first were used."
        self.warnings += [] if message in self.warnings else [message]
        return first[:count]

    def _pieces(self, run: "_Run", rows: int, count: int | None) -> Iterator[tuple[Any, bool]]:
        """The output in pieces of at least `rows` rows, each with whether more is to come."""
        goes_on, reader = True, None
        try:
            while goes_on and self._dtype is not None:
                data = run.output.read(size := rows * self._dtype.itemsize)
                if not (goes_on := len(data) == size):
                    run.finish()
                yield from_raw(data, self._dtype), goes_on
            while goes_on:
                joined = self.source.column == columns.JOINED
                reader = reader or TextReader(
                    read_blocks(run.output, count is None),
                    self._decimal,
                    joined=joined,
                    layout=self._layout,
                )
                if not (goes_on := reader.read(rows)):
                    run.finish()
                if reader.rows >= _LONG and (
                    count is None or count / 8 <= reader.rows <= 8 * count
                ):
                    self._layout = None if reader.joined else reader.layout
                yield self._values(reader.take(), count), goes_on
        except InputError as error:
            run.finish(patience=0.5)  # If it crashed, that is the better explanation.
            raise SubjectError(
                f"The program's output cannot be used. {error}", run.stderr()
            ) from None

    def _values(self, table: Table, count: int | None) -> Any:
        if self._columns:
            return columns.stack([table.columns[index] for index in self._columns])
        option, rows = self.source.column, len(table.columns[0].cells)
        if option is None and rows == 1:
            return _few(_row(table, count), count)
        chosen = columns.named(table, option or columns.ALL)
        if self._calls == 1 and count is None and self.source.holds is None:
            columns.refuse_summary(table)
            columns.refuse_means(chosen)
        if self._layout is not None:
            self._columns = [column.number - 1 for column in chosen]
        return _few(columns.stack(chosen), count)


def _row(table: Table, count: int | None) -> NDArray[Any]:
    """The numbers in a single line, such as ``pi with 1000 darts: 3.14``, without the count."""
    cells = [c.values for c in table.columns if c.is_numeric] or [c.values for c in table.columns]
    if len(cells) <= _FEW + 1 and len(cells) != count:
        cells = [c for c in cells if not (c.dtype.kind == "i" and c[0] == count)] or cells
    return np.concatenate(cells)


def _few(values: NDArray[Any], count: int | None) -> Any:
    """An estimate, perhaps with its error, as a function would return it."""
    if values.ndim > 1 or not 0 < len(values) <= _FEW or len(values) == count:
        return values
    return values[0] if len(values) == 1 else tuple(values)


class _Run:
    """One process. It is stopped when nothing refers to it any more."""

    def __init__(self, words: list[str], folder: Path) -> None:
        self._errors = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        try:
            self._process = subprocess.Popen(
                words,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                cwd=folder,
                env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"},
            )
        except OSError as error:
            self._errors.close()
            raise InputError(f"Cannot start {words[0]}: {error.strerror}.") from None
        assert self._process.stdout is not None
        self.output = self._process.stdout
        self.stop = weakref.finalize(self, _stop, self._process, self._errors)

    def finish(self, patience: float | None = None) -> None:
        """Wait for the end, and raise unless it was a good one."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            if status := self._process.wait(patience):
                raise SubjectError.of_process(f"The program {ending(status)}.", self.stderr())

    def stderr(self) -> str:
        """The end of what it wrote to standard error."""
        self._errors.seek(max(self._errors.seek(0, os.SEEK_END) - _STDERR_KEPT, 0))
        return self._errors.read().decode(errors="replace")


def _stop(process: "subprocess.Popen[bytes]", errors: Any) -> None:
    with process, errors:
        process.kill()


def _each_value(pieces: Iterator[NDArray[Any]]) -> Iterator[Any]:
    for piece in pieces:
        yield from piece


def _anchored(word: str, folder: Path) -> str:
    """``sim.py`` as a full path, since the program runs in a scratch folder."""
    path = folder / os.path.expanduser(word)
    names_file = re.search(r"[./]", word) and re.search(r"[A-Za-z]", word) and os.path.exists(path)
    return str(path.absolute()) if names_file else word


def _filled(word: str, values: Mapping[str, Any]) -> list[str]:
    """A vector that stands alone becomes one argument for each coordinate."""

    def parts(name: str) -> list[str]:
        if callable(values[name]):
            raise InputError(f"{{{name}}} is a function, which cannot be passed to a program.")
        return [str(item) for item in np.ravel(values[name]).tolist()]

    if alone := _PLACEHOLDER.fullmatch(word):
        return parts(alone[1])
    return [_PLACEHOLDER.sub(lambda match: ",".join(parts(match[1])), word)]
