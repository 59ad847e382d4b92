"""Tell how a download is laid out, and whose each file is."""

import contextlib
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from unicodedata import normalize

from ...errors import InputError, nearest
from ...words import clip, printable
from ..archives import Entry, Note, Parts, list_folder, list_zip

LAYOUTS = ("files", "canvas", "moodle", "gradescope")
_CANVAS = re.compile(
    r"(?P<name>.+?)_(?P<late>LATE_|late_)?(?P<id>\d+)_(?P<upload>\d+)_(?P<file>.+)"
)
_MOODLE = re.compile(r"(?P<name>.*)_(?P<id>\d+)_assignsubmission_[a-z]+(_(?P<file>.*))?")
_METADATA = "submission_metadata.yml"
# Canvas renames a file that a student uploads again.
_AGAIN = re.compile(r"-\d+(?=\.\w+$)")
_NOT_IN_FILE_NAMES = re.compile(r'[\\/:*?"<>|\n]')
_LONGEST_FILE_NAME = 200

Entries = Mapping[Parts, Entry]


@dataclass(frozen=True)
class Student:
    """`name` and `page`, its spelling as a file, are unique. `id` is the platform's."""

    name: str
    id: str = ""
    late: bool = False
    page: str = ""
    entries: dict[Parts, Entry] = field(default_factory=dict)


@dataclass(frozen=True)
class Download:
    layout: str
    students: tuple[Student, ...]


@contextlib.contextmanager
def open_download(
    path: Path,
    suffixes: Collection[str],
    note: Note,
    layout: str | None = None,
    leave_out: Collection[Path] = (),
) -> Iterator[Download]:
    """The students in a folder or a zip. A loose file is one if it has one of the `suffixes`."""
    if layout is not None and layout not in LAYOUTS:
        raise InputError(f"There is no layout {layout!r}. {nearest(layout, LAYOUTS)}")
    with contextlib.ExitStack() as stack:
        if path.is_dir():
            entries = list_folder(path, note, leave_out)
        elif path.is_file() and path.suffix.lower() not in suffixes:
            entries = _unwrapped(stack.enter_context(list_zip(path, str(path), note)))
        else:
            what = "is a single file" if path.exists() else "does not exist"
            raise InputError(f"{path} {what}. Give a folder of submissions, or a zip of them.")
        layout = layout or _recognise(entries)
        students = _SORTERS[layout](entries, suffixes, note)
        if not students:
            raise InputError(f"There are no submissions in {path}, read in the {layout} layout.")
        yield Download(layout, _told_apart(students))


def _unwrapped(entries: dict[Parts, Entry]) -> dict[Parts, Entry]:
    """Zipping a folder puts everything under that folder's name."""
    tops = list({parts[0] for parts in entries})
    if len(tops) != 1 or not all(parts[1:] for parts in entries):
        return entries
    if _MOODLE.fullmatch(tops[0]) or [len(parts) for parts in entries if parts[-1]] == [2]:
        return entries  # This folder is the only student's.
    return {parts[1:]: entry for parts, entry in entries.items() if parts[1]}


def _recognise(entries: Entries) -> str:
    tops = {parts[0] for parts in entries}
    if (_METADATA,) in entries or (len(tops) == 1 and (*tops, _METADATA) in entries):
        return "gradescope"
    if any(map(_MOODLE.fullmatch, tops)):
        return "moodle"
    matches = [
        match for parts in entries if (match := _CANVAS.fullmatch(parts[0])) and not parts[1:]
    ]
    # Names such as hw_2025_1_x.py fit the pattern too, but no two uploads share a number.
    if 2 * len(matches) > len(tops) and len({m["upload"] for m in matches}) == len(matches):
        return "canvas"
    return "files"


def _by_name(entries: Entries, suffixes: Collection[str], note: Note) -> list[Student]:
    """A folder for each student, or a file."""
    students: dict[str, Student] = {}
    loose = []
    for (top, *below), entry in entries.items():
        name = top if below else PurePosixPath(top).stem
        if below or PurePosixPath(top).suffix.lower() in (*suffixes, ".zip"):
            students.setdefault(name, Student(name)).entries[tuple(below or [top])] = entry
        else:
            loose.append(top)
    for top in loose:
        if owner := students.get(PurePosixPath(top).stem):
            owner.entries[top,] = entries[top,]
    _note_strays([top for top in loose if PurePosixPath(top).stem not in students], note)
    return list(students.values())


def _canvas(entries: Entries, suffixes: Collection[str], note: Note) -> list[Student]:
    students: dict[str, Student] = {}
    matches = {parts: None if parts[1:] else _CANVAS.fullmatch(parts[0]) for parts in entries}
    found = sorted(filter(None, matches.values()), key=lambda match: int(match["upload"]))
    plain = Counter((match["id"], _AGAIN.sub("", match["file"])) for match in found)
    for match in found:
        student = students.get(match["id"], Student(match["name"], match["id"]))
        students[student.id] = replace(student, late=student.late or bool(match["late"]))
        file = _AGAIN.sub("", match["file"])
        student.entries[file if plain[student.id, file] == 1 else match["file"],] = entries[
            match[0],
        ]
    _note_strays([parts[0] for parts, match in matches.items() if not match], note)
    return list(students.values())


def _moodle(entries: Entries, suffixes: Collection[str], note: Note) -> list[Student]:
    students: dict[str, Student] = {}
    strays = []
    for (top, *below), entry in entries.items():
        if match := _MOODLE.fullmatch(top):
            student = students.setdefault(match["id"], Student(match["name"], match["id"]))
            student.entries[(*filter(None, [match["file"]]), *below) or ("",)] = entry
        else:
            strays.append(top)
    _note_strays(strays, note)
    return list(students.values())


def _gradescope(entries: Entries, suffixes: Collection[str], note: Note) -> list[Student]:
    """Each member of a group gets the group's files."""
    root = min((p[:-1] for p in entries if p[-1] == _METADATA), key=len, default=None)
    if root is None:
        raise InputError(f"A Gradescope export has a file {_METADATA}, and this has none.")
    submitters = _submitters(entries[*root, _METADATA].read())
    folders: dict[str, dict[Parts, Entry]] = {folder: {} for folder in submitters}
    for parts, entry in entries.items():
        if parts[: len(root)] == root and parts[len(root) + 1 :]:
            folders.setdefault(parts[len(root)], {})[parts[len(root) + 1 :]] = entry
    for folder in folders.keys() - submitters.keys():
        note(f"{_METADATA} does not say whose {folder} is, so it goes by that name.")
    return [
        Student(
            person.get(":name") or person.get(":email") or folder,
            person.get(":sid") or person.get(":email", ""),
            entries=files,
        )
        for folder, files in folders.items()
        for person in submitters.get(folder, [{}])
    ]


def _submitters(text: bytes) -> dict[str, list[dict[str, str]]]:
    import yaml

    try:  # The base loader makes text of everything, Ruby's own tags included.
        document = yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        return {
            folder: [
                {key: normalize("NFC", str(value)) for key, value in person.items()}
                for person in people
            ]
            for folder, about in document.items()
            if (people := about.get(":submitters"))
        }
    except (yaml.YAMLError, AttributeError, TypeError) as error:
        raise InputError(
            f"{_METADATA} is not as Gradescope writes it: {clip(str(error))}"
        ) from None


def _note_strays(names: list[str], note: Note) -> None:
    for name in dict.fromkeys(names):
        note(f"{name} belongs to no student, or is not code, and was not graded.")


def _told_apart(students: list[Student]) -> tuple[Student, ...]:
    """In order of name. Namesakes get their ids added, and pages differ in more than case."""
    namesakes = Counter(student.name for student in students)
    names, pages, result = Counter[str](), Counter[str](), []
    for student in sorted(students, key=lambda s: (s.name.casefold(), s.name, s.id)):
        name = student.name.strip() or student.id or "unnamed"
        if namesakes[student.name] > 1 and student.id:
            name = f"{name} ({student.id})"
        name = _numbered(name, names, str)
        page = _NOT_IN_FILE_NAMES.sub("_", printable(name)).encode()[:_LONGEST_FILE_NAME]
        spelled = _numbered(page.decode(errors="ignore"), pages, str.casefold)
        result.append(replace(student, name=name, page=f"{spelled}.html"))
    return tuple(result)


def _numbered(name: str, counts: Counter[str], key: Callable[[str], str]) -> str:
    counts[key(name)] += 1
    count = counts[key(name)]
    return name if count == 1 else _numbered(f"{name} ({count})", counts, key)


_SORTERS = dict(zip(LAYOUTS, (_by_name, _canvas, _moodle, _gradescope), strict=True))
