"""What the grading folder stores: its seed, and each outcome under a digest of what decided it."""

import contextlib
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files import read_text, write_atomically
from ..render.json import result_from, to_plain
from .jobs import JobResult

SCHEMA = 1
MANIFEST = "grading.json"
_MAX_BYTES = 2**26


class Store:
    """`files` are the outputs of the last run, relative to `folder`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.seed: int | None = None
        self.files: list[str] = []
        if (folder / MANIFEST).exists():
            self._read_manifest(folder / MANIFEST)

    def _read_manifest(self, path: Path) -> None:
        try:
            manifest = json.loads(read_text(path, _MAX_BYTES))
            if manifest["schema"] != SCHEMA:
                raise InputError(
                    f"{path} has the schema {manifest['schema']!r}; this mcverify reads {SCHEMA}."
                )
            self.seed, self.files = int(manifest["seed"]), list(map(str, manifest["files"]))
        except (json.JSONDecodeError, LookupError, TypeError):
            raise InputError(
                f"{path} is damaged. Delete it, and give the seed from summary.html with --seed."
            ) from None

    def remember(self, seed: int, files: list[str]) -> None:
        self.seed, self.files = seed, files
        manifest = {"schema": SCHEMA, "seed": seed, "files": files}
        write_atomically(self.folder / MANIFEST, json.dumps(manifest, indent=1) + "\n")

    def save(self, key: str, outcome: JobResult) -> None:
        plain = {"schema": SCHEMA, **to_plain(outcome)}
        write_atomically(self._path(key), json.dumps(plain, allow_nan=False) + "\n")

    def load(self, key: str) -> JobResult | None:
        """None if there is none, or only a damaged one, so that the job is run again."""
        try:
            plain: dict[str, Any] = json.loads(read_text(self._path(key), _MAX_BYTES))
            layers = None if plain["layers"] is None else tuple(plain["layers"])
            result = result_from(plain["result"])
            return JobResult(result, plain["hold"], tuple(plain["remarks"]), layers)
        except (LookupError, TypeError, ValueError):
            return None

    def _path(self, key: str) -> Path:
        return self.folder / "results" / f"{key}.json"


@contextlib.contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    """Make or reopen a grading folder, which no other run can use meanwhile."""
    if (folder / "grades.csv").exists() and not (folder / "results").is_dir():
        raise InputError(f"{folder} has a grades.csv that mcverify did not write. Choose another.")
    try:
        (folder / "results").mkdir(parents=True, exist_ok=True)
        lock = (folder / "results" / ".lock").open("w")
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None
    with lock:
        if os.name == "posix":
            import fcntl

            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"Another run is grading into {folder}.") from None
            except OSError:
                pass  # Some network file systems have no locks.
        yield Store(folder)
