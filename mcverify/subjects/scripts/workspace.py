"""A scratch copy of the user's folder, in which relative paths can be read and written."""

import ast
import contextlib
import itertools
import os
import re
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

MAX_COPIED_BYTES = 2**30
MAX_COPIED_FILES = 2000
# The copy lies this deep in the scratch folder, which leaves room for ``../../data``.
_DEPTH = 3
_PATH_LIKE = re.compile(r"[^\n\0]{1,200}")
_BLANKS = re.compile(r"\{[^{}]*\}|%[-+0-9.]*[dfgis]|^(?=\.\w{2,4}$)")
_WRITING = os.O_WRONLY | os.O_RDWR
_CHANGES = ("os.mkdir", "os.remove", "os.rename", "os.rmdir", "os.truncate")


class Workspace:
    """`folder` stands for `real`. Files that `real` lacks are looked for in `fallback`."""

    def __init__(self, scratch: Path, real: Path, fallback: Path) -> None:
        self.scratch, self.real, self.fallback = (
            scratch.resolve(),
            real.resolve(),
            fallback.resolve(),
        )
        self.folder = self.scratch.joinpath(*(("_",) * _DEPTH + self.real.parts[1:])[-_DEPTH:])
        self.folder.mkdir(parents=True, exist_ok=True)
        self._bytes_left, self._files_left = MAX_COPIED_BYTES, MAX_COPIED_FILES

    def real_path(self, path: str) -> Path:
        """The user's own file or folder that a path in the copy stands for."""
        given = Path(os.path.abspath(self.folder / path))
        if not given.is_relative_to(self.scratch):
            return given
        return Path(os.path.abspath(self.real / os.path.relpath(given, self.folder)))

    def provide_for(self, nodes: Iterable[ast.AST]) -> None:
        """Copy in the files that strings in this code may name."""
        parts = [part for node in nodes for part in ast.walk(node)]
        texts = {text for text in map(_text, parts) if _PATH_LIKE.fullmatch(text)}
        climbs = any(isinstance(part, ast.Name) and part.id == "__file__" for part in parts)
        for text in sorted(texts):
            pattern = re.sub(r"\*+", "*", _BLANKS.sub("*", text))
            if os.path.isabs(pattern) or not re.search(r"\w", pattern):
                continue
            with contextlib.suppress(OSError, ValueError, NotImplementedError):
                self._copy_matches(self.real, self.folder, pattern)
                self._copy_matches(self.fallback, self.folder, pattern)
                if climbs or ".." in texts:
                    self._copy_matches(self.real.parent, self.folder.parent, pattern)
                output = Path(os.path.abspath(self.folder / pattern))
                if output.suffix and output.is_relative_to(self.scratch):
                    output.parent.mkdir(parents=True, exist_ok=True)

    def provide(self, path: Path, twin: Path) -> None:
        """Copy a file or a folder, within the limits."""
        twin = Path(os.path.abspath(twin))
        if self._files_left <= 0 or not twin.is_relative_to(self.scratch) or twin.is_file():
            return
        self._files_left -= 1
        with contextlib.suppress(OSError):
            if path.is_dir() and not self.scratch.is_relative_to(path.resolve()):
                twin.mkdir(parents=True, exist_ok=True)
                for entry in sorted(path.iterdir()):
                    self.provide(entry, twin / entry.name)
            elif path.is_file() and (size := path.stat().st_size) <= self._bytes_left:
                self._bytes_left -= size
                twin.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, twin)

    def _copy_matches(self, root: Path, twin: Path, pattern: str) -> None:
        literal = [root / pattern] if (root / pattern).exists() else []
        matches = root.glob(pattern) if "*" in pattern else ()
        for path in literal or sorted(itertools.islice(matches, MAX_COPIED_FILES)):
            self.provide(path, twin / path.relative_to(root))

    def refuse_writes(self) -> None:
        """Stop Python code from writing to the user's folder by its full path.

        This guards against accidents, not attacks or compiled code, and cannot be undone.
        """

        def audit(event: str, args: tuple[Any, ...]) -> None:
            if not (event in _CHANGES or (event == "open" and args[2] & _WRITING)):
                return
            if event == "os.mkdir" and os.path.isdir(args[0]):
                return
            for given in args[: 2 if event == "os.rename" else 1]:
                if isinstance(given, str | os.PathLike) and self._is_users(Path(given).resolve()):
                    raise PermissionError(f"a check does not write into your folder: {given}")

        sys.addaudithook(audit)

    def _is_users(self, path: Path) -> bool:
        if path.is_relative_to(self.scratch) or not path.is_relative_to(self.real):
            return False
        # Libraries keep their caches in hidden folders, and the script may lie in the home folder.
        return len(self.real.parts) > 1 and not path.relative_to(self.real).match(".*/*")


def _text(node: ast.AST) -> str:
    match node:
        case ast.Constant(str(text)):
            return text
        case ast.JoinedStr(values):
            return "".join(_text(value) or "*" for value in values)
    return ""
