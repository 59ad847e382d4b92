"""Results as text, JSON, HTML, JUnit XML and Markdown."""

import os
import sys
import time
from collections.abc import Iterable, Mapping
from importlib import import_module
from pathlib import Path

from ..errors import InputError
from ..files import write_atomically
from ..result import Report, Result
from ..version import __version__

# Each is an option of every command, and a module here with ``dumps(report) -> str``. One that
# does more than replace a file also has ``save(report, path)``.
FORMATS = {
    "json": "JSON",
    "html": "a self-contained HTML report",
    "junit": "JUnit XML",
    "markdown": "a Markdown report with images",
    "summary": "a Markdown summary for a CI page, appending,",
}


def make_report(
    tasks: Iterable[Result], alpha: float, seed: int | None, title: str = "", replay: str = ""
) -> Report:
    """A report that records the time and the versions in use."""
    import platform
    from importlib.metadata import version

    versions = {"mcverify": __version__, "python": platform.python_version()}
    versions |= {package: version(package) for package in ("numpy", "scipy")}
    versions["platform"] = f"{platform.system()} {platform.machine()}"
    created = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())
    return Report(tuple(tasks), alpha, seed, title, replay, versions, created)


def check_outputs(outputs: Mapping[str, str], inputs: Iterable[Path] = ()) -> None:
    """Refuse paths that cannot be written, or at which something would be lost."""
    places = [path if path == "-" else os.path.realpath(path) for path in outputs.values()]
    sources = set(map(os.path.realpath, inputs))
    for (name, path), place in zip(outputs.items(), places, strict=True):
        if not path:
            raise InputError(f"The {name} output needs the path of a file; it got an empty one.")
        if places.count(place) > 1:
            raise InputError(f"Two outputs cannot both go to {path}.")
        if place in sources:
            raise InputError(f"The {name} output would overwrite an input, {path}.")
        if os.path.isdir(path) or path.endswith(("/", os.sep)):
            raise InputError(f"The {name} output needs the path of a file; {path} is a folder.")
        if path != "-" and not os.path.exists(path):
            folder = next(parent for parent in Path(place).parents if os.path.exists(parent))
            if not (folder.is_dir() and os.access(folder, os.W_OK)):
                raise InputError(f"Cannot write {path}: {folder} is not a writable folder.")


def write(report: Report, outputs: Mapping[str, str]) -> None:
    """Write `report` in each format to its path, where ``-`` is standard output.

    A path that cannot be written does not keep the others from being written.
    """
    failures = []
    for name, path in outputs.items():
        try:
            _write(report, name, path)
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError(" ".join(failures))


def _write(report: Report, name: str, path: str) -> None:
    # That page cannot show side files, and other commands of the step write to it too.
    if name == "markdown" and path == os.environ.get("GITHUB_STEP_SUMMARY"):
        name = "summary"
    module = import_module(f"{__name__}.{name}")
    if path == "-":
        sys.stdout.flush()
        sys.stdout.buffer.write(module.dumps(report).encode("utf-8", "backslashreplace"))
        sys.stdout.buffer.flush()
    elif hasattr(module, "save") and not _is_stream(Path(path)):
        module.save(report, Path(path))
    else:
        write_atomically(Path(path), module.dumps(report))


def _is_stream(path: Path) -> bool:
    """A device or a pipe, which has no folder beside it for images."""
    return os.path.exists(path) and not os.path.isfile(path)
