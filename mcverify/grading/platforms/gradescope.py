"""Build a Gradescope autograder, and be one: ``python -m`` this module with its root folder."""

import io
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from importlib.metadata import PackageNotFoundError, requires, version
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...files import write_atomically
from ...words import printable
from .. import authoring, feedback
from ..assignment import Assignment, GradedTask, read_assignment
from ..course import Marker
from ..feedback import Line
from ..jobs import run_job
from ..launching import reference_folder
from ..marks import mark
from ..rehearsal import read_work
from ..sandbox import client
from ..sandbox.policy import LAYERS, PACKAGE

# Of the default 768 MB, the grader takes about 220. A child's scratch folder is in memory too.
MEMORY, DISK = 448, 64
_SCRIPTS = {"setup.sh": "setup.sh", "run_autograder": "run_autograder.sh"}
_WIDTH = 90


def autograder(assignment: Assignment, seed: int) -> bytes:
    """The zip to upload. It holds this very package, so the marks match those given here."""
    grading = dict(assignment.document.get("grading", {}))
    grading = {"memory": MEMORY, "disk": DISK} | grading
    limited = replace(assignment, document={**assignment.document, "grading": grading})
    files = {f"assignment/{name}": data for name, data in authoring.package(limited, seed).items()}
    files |= dict(_tree(PACKAGE, "package/mcverify"))
    files |= dict(_tree(reference_folder(), "package/mcverify/reference"))
    files["requirements.txt"] = "".join(f"{line}\n" for line in _requirements()).encode()
    files["python-version"] = b"%d.%d\n" % sys.version_info[:2]
    for name, source in _SCRIPTS.items():
        files[name] = Path(__file__).with_name(source).read_bytes().replace(b"\r\n", b"\n")
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in sorted(files.items()):
            member = zipfile.ZipInfo(name)
            member.create_system = 3  # Unix, or the modes would be ignored.
            member.external_attr = (0o100755 if name in _SCRIPTS else 0o100644) << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _tree(folder: Path, under: str) -> Iterator[tuple[str, bytes]]:
    for path in folder.rglob("*"):
        if path.is_file() and "__pycache__" not in path.relative_to(folder).parts:
            yield f"{under}/{path.relative_to(folder).as_posix()}", path.read_bytes()


def _requirements() -> Iterator[str]:
    """The versions in use here, since another NumPy may draw other numbers from a seed."""
    for requirement in requires("mcverify") or ():
        if "extra ==" not in requirement:
            name = re.split(r"[^\w.-]", requirement)[0]
            try:
                yield f"{name}=={version(name)}"
            except PackageNotFoundError:
                yield requirement


def main(root: Path) -> None:
    """Gradescope gives zero if time runs out, so the results are written anew after each task."""
    results = root / "results" / "results.json"

    def write(output: str, **rest: Any) -> None:
        page = {"output": printable(output), "output_format": "text", **rest}
        write_atomically(results, json.dumps(page | {"stdout_visibility": "hidden"}, indent=1))

    write("The autograder did not start. Tell your teacher.", score=0)
    assignment = read_assignment(root / "source" / "assignment" / authoring.NAME)
    notes: list[str] = []
    try:
        files = read_work([root / "submission"], notes.append)
    except InputError as error:
        write(f"The submission was not graded. {error}", score=0)
        return
    marker = Marker(assignment, assignment.seed or 0, root)
    tests = {graded.name: _test(graded, None) for graded in assignment.tasks}
    # Hidden tasks come last, so that nothing which they leave behind can show in public feedback.
    for graded in sorted(assignment.tasks, key=lambda graded: graded.hidden):
        write("Grading did not finish. Tell your teacher.", tests=list(tests.values()))
        outcome = run_job(marker.job(graded, files))
        line = Line(graded, outcome, mark(graded, outcome))
        tests[graded.name] = _test(graded, line)
        if line.mark.points is None:
            print(printable(f"Review {graded.name}: {line.mark.reason}"))
            notes.append("A task awaits the teacher's review, and counts as 0 until then.")
    write("\n".join(dict.fromkeys(notes)), tests=list(tests.values()))
    print("Protections:", "; ".join(LAYERS[layer] for layer in client.available()) or "none")


def _test(graded: GradedTask, line: Line | None) -> dict[str, str | float]:
    points = line.mark.points if line else None
    if line is None:
        output = "This task was not reached."
    else:
        output = line.reason if line.result is None else feedback.describe(line, _WIDTH)
    return {
        "name": graded.name + (f" ({feedback.AWAITS_REVIEW})" if points is None else ""),
        "name_format": "text",
        "score": points or 0,
        "max_score": graded.points,
        "status": "passed" if line and line.tone == "pass" else "failed",
        "output": output,
        "output_format": "text",
        "visibility": "after_published" if graded.hidden else "visible",
    }


if __name__ == "__main__":
    main(Path(sys.argv[1]))
