"""Find a task's subject among a submission's files, without running them."""

import ast
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path, PurePosixPath

from ..errors import InputError
from ..subjects.program import split_command
from ..subjects.scripts.reading import SUFFIXES, Script, read_script
from ..subjects.source import Source
from ..words import clip
from .assignment import GradedTask, parameters, wanted

MAX_SCRIPTS = 200
_FILE_NAME = re.compile(r"[\w./-]*\w\.[A-Za-z]\w*")


class MissingError(Exception):
    """The submission has no such subject. `doubtful` says that a person might yet find one."""

    def __init__(self, message: str, doubtful: bool = False) -> None:
        super().__init__(message)
        self.doubtful = doubtful


@dataclass(frozen=True)
class Candidate:
    """A definition of the subject. `by_position` is a call to try if its names mean nothing."""

    source: Source
    by_position: str | None = None


def candidates(
    graded: GradedTask, folder: Path, files: Sequence[str], usual: str
) -> list[Candidate]:
    """The best definitions. There are several only where nothing tells which the student meant."""
    file, dotted = wanted(graded.task.source)
    name, dot, rest = dotted.partition(".")
    scripts, unreadable = _read(folder, files)
    exact = graded.task.source.call is not None or any(
        name in s.definitions for s in scripts.values()
    )
    ranked: dict[tuple[bool, ...], dict[str, Candidate]] = {}
    for path, script in scripts.items():
        for own in script.definitions:
            if own == name or (not exact and _plain(own) == _plain(name)):
                node = script.definitions[own][-1].node
                rank = (
                    _is_stub(node),
                    isinstance(node, ast.Import | ast.ImportFrom),
                    "/" in path,
                    PurePosixPath(path).stem != PurePosixPath(file or usual).stem,
                )
                place = folder / path if path.startswith("~") else path  # Not a home folder.
                subject = f"{place}:{own}{dot}{rest}"
                source = replace(graded.task.source, subject=subject, folder=folder)
                call = None if dot or source.call else _by_position(node, graded.signature)
                ranked.setdefault(rank, {})[path] = Candidate(source, call)
    if ranked:
        return list(ranked[min(ranked)].values())
    raise _missing(name, scripts, unreadable, files)


def named_files(graded: GradedTask) -> list[str]:
    """The files that a task's build and command name, such as ``sampler.c``."""
    words = [*split_command(graded.build), *split_command(graded.task.source.command)]
    return [word.removeprefix("./") for word in words if _FILE_NAME.fullmatch(word)]


def renamed(graded: GradedTask, files: Sequence[str]) -> Iterator[tuple[str, str]]:
    """For each file that is asked for and absent, the submission's only one of that type."""
    for name in named_files(graded):
        suffix = PurePosixPath(name).suffix.lower()
        alike = [file for file in files if PurePosixPath(file).suffix.lower() == suffix]
        if name not in files and len(alike) == 1 and not name.startswith(("/", "..")):
            yield name, alike[0]


def _read(folder: Path, files: Sequence[str]) -> tuple[dict[str, Script], list[str]]:
    scripts, unreadable = {}, []
    paths = [file for file in files if file.lower().endswith(SUFFIXES)]
    for path in sorted(paths, key=lambda path: path.count("/"))[:MAX_SCRIPTS]:
        try:
            script = read_script(folder / path)
            script.definitions  # noqa: B018  (Working these out is what can run out of stack.)
            scripts[path] = script
        except InputError as error:
            unreadable.append(str(error))
        except (MemoryError, RecursionError):
            unreadable.append(f"{path} is nested too deeply to be read.")
    return scripts, unreadable


def _missing(
    name: str, scripts: dict[str, Script], unreadable: list[str], files: Sequence[str]
) -> MissingError:
    if not scripts and not unreadable:
        held = f"only {clip(', '.join(files), 200)}" if files else "nothing"
        return MissingError(
            f"The submission has no .py or .ipynb file; it holds {held}.", bool(files)
        )
    broken = [
        f"{path}, {step.where} is not valid Python: {step.error.msg}."
        for path, script in scripts.items()
        for step in script.steps
        if step.error is not None
    ]
    defined = {own for script in scripts.values() for own in script.definitions}
    close = [
        f"Is {own} meant to be it?" for own in get_close_matches(name, sorted(defined), 1, 0.75)
    ]
    reasons = [*unreadable, *broken][:3] + close
    return MissingError(" ".join([f"Nothing named {name} was found.", *reasons]), bool(reasons))


def _plain(name: str) -> str:
    return name.replace("_", "").lower()


def _is_stub(node: ast.stmt) -> bool:
    """Whether this is the template's function, handed in beside the real one."""
    match node:
        case ast.FunctionDef(body=[*_, ast.Raise(ast.expr() as error)]) if len(node.body) <= 2:
            return "NotImplementedError" in ast.unparse(error)
    return False


def _by_position(node: ast.stmt, signature: str) -> str | None:
    """The stated call, for a function that has the stated parameters under names of its own."""
    if not (signature and isinstance(node, ast.FunctionDef)):
        return None
    own = [argument.arg for argument in (*node.args.posonlyargs, *node.args.args)]
    stated = parameters(signature)
    for passed in (stated, [name for name in stated if name != "rng"]):
        pairs = list(zip(own, passed, strict=False))
        fits = len(own) - len(node.args.defaults) <= len(passed) <= len(own)
        if fits and all(mine == given or mine not in stated for mine, given in pairs):
            return f"{node.name}({', '.join(passed)})"
    return None
