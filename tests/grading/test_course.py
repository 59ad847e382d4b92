import json
import shutil
from pathlib import Path

import pytest

from mcverify import InputError
from mcverify.grading import jobs
from mcverify.grading.assignment import read_assignment
from mcverify.grading.course import Choices, grade_class
from mcverify.grading.marks import mark
from mcverify.grading.store import Store, open_store
from tests.grading.work import EXAMPLE, RIGHT, TASK, WRONG, before_returning, rows, write, zipped

pytestmark = pytest.mark.slow
SAMPLE = Path(__file__).parent / "samples" / "folder-1"
SECOND = TASK.partition("\n")[2].replace('name = "wait"', 'name = "secret-name"')
WORKSHEET = "Identifier,Full name,Grade,Maximum Grade,Last modified (grade)\n"


def test_the_example_class_gets_its_marks_from_every_layout(tmp_path):
    """The layouts share one folder, so each must also be seen to hold the very same work."""
    work = sorted((EXAMPLE / "submissions").iterdir())
    people = "".join(f"s{i}:\n  :submitters:\n  - :name: {p.stem}\n" for i, p in enumerate(work))
    names = {
        "folders": "{0.stem}/{0.name}",
        "canvas": "{0.stem}_{1}_90{1}_{0.name}",
        "moodle": "{0.stem}_{1}_assignsubmission_file/{0.name}",
        "gradescope": "export/s{1}/{0.name}",
    }
    sheet = WORKSHEET + "".join(f"Participant {i},,,30.00,-\n" for i in range(len(work)))
    write(tmp_path, {"sheet.csv": sheet})
    assignment, out = read_assignment(EXAMPLE / "assignment.toml"), tmp_path / "out"
    expected = rows(EXAMPLE / "expected.csv")
    totals = [row[-1] for row in expected[1:]]

    first = grade_class(assignment, EXAMPLE / "submissions", out, Choices(seed=1, workers=1))
    assert (rows(out / "grades.csv"), first.held) == (expected, [])
    for layout, name in names.items():
        files = {name.format(path, i): path.read_bytes() for i, path in enumerate(work)}
        files |= {"export/submission_metadata.yml": people} if layout == "gradescope" else {}
        write(tmp_path, {"class.zip": zipped(files)})
        choices = Choices(workers=1, worksheet=tmp_path / "sheet.csv")
        assert grade_class(assignment, tmp_path / "class.zip", out, choices).ran == 0
        assert rows(out / "grades.csv") == expected
        if layout == "canvas":
            header, possible, *others = rows(out / "canvas.csv")
            assert (header, possible[3]) == (["Student", "ID", "Section", assignment.title], "30")
            assert [(row[1], row[3]) for row in others] == [
                (str(i), t) for i, t in enumerate(totals)
            ]
        if layout == "moodle":
            assert [row[2] for row in rows(out / "moodle.csv")[1:]] == totals

    page = (out / "feedback/subtly-wrong.html").read_text("utf-8")
    assert all(part in page for part in ("<svg", "rate", "2.5 of 10", "all checks"))
    assert "IndexError" in (out / "feedback/broken.html").read_text("utf-8")


def test_a_second_run_keeps_the_seed_and_regrades_only_what_changed(graded, tmp_path):
    first = graded({"a.py": RIGHT, "b.py": WRONG})
    again = graded()
    assert (first.ran, again.ran, again.seed) == (2, 0, first.seed)
    assert graded({"b.py": RIGHT, "c.py": WRONG}).ran == 2
    assert graded(text=TASK.replace("points = 4", "points = 6")).ran == 0
    assert [row[-1] for row in rows(tmp_path / "out/grades.csv")] == ["total", "6", "6", "0"]
    (tmp_path / "class/c.py").unlink()
    assert graded(extra=SECOND).ran == 2
    assert sorted(page.name for page in (tmp_path / "out/feedback").iterdir()) == [
        "a.html",
        "b.html",
    ]
    assert graded(text=TASK.replace("xi = 2.0", "xi = 3.0")).ran == 2
    assert graded(seed=first.seed + 1).ran == 2


def test_no_evidence_is_no_mark_until_the_teacher_gives_one(graded, tmp_path):
    few = TASK.replace("1024", "100")
    assert len(graded({"a.py": RIGHT}, text=few).held) == 1
    assert rows(tmp_path / "out/grades.csv")[1] == ["a", "", ""]
    header, row = rows(tmp_path / "out/review.csv")
    assert "Too few draws" in row[-1]
    write(tmp_path / "out", {"overrides.csv": ",".join(header) + "\na,wait,3,Read and found fair."})
    assert not graded(text=few).held
    assert rows(tmp_path / "out/grades.csv")[1] == ["a", "3", "3"]
    assert "Read and found fair." in (tmp_path / "out/feedback/a.html").read_text("utf-8")


def test_a_graders_error_is_held_and_tried_again(graded, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "run_guarded", lambda *_: 1 / 0)
        (held,) = graded({"a.py": RIGHT}).held
    assert "ZeroDivisionError" in held.why
    assert "ZeroDivisionError" not in (tmp_path / "out/feedback/a.html").read_text("utf-8")
    assert graded().everyone[0].total == 4


def test_a_missing_package_is_pointed_out_and_tried_again(graded):
    (item,) = graded({"a.py": before_returning("import absent_package")}).review
    assert (item.points, "install it" in item.why) == (0, True)
    assert graded().ran == 1


def test_an_unreadable_submission_is_held_and_the_others_go_on(graded):
    summary = graded({"a.zip": "not a zip", "b.py": RIGHT})
    assert [marks.total for marks in summary.everyone] == [None, 4]


def test_hidden_tasks_show_only_their_points_until_revealed(graded, tmp_path):
    hidden = SECOND.replace("xi = 2.0", "xi = 77.25") + "hidden = true"
    graded({"a.py": before_returning("assert xi < 50, xi")}, hidden)
    page = (tmp_path / "out/feedback/a.html").read_text("utf-8")
    assert "4 of 8" in page
    assert "secret-name" not in page
    assert "AssertionError" not in page
    assert "AssertionError: 77.25" in (tmp_path / "out/teacher/a.html").read_text("utf-8")
    assert graded(extra=hidden, reveal=True).ran == 0
    assert "secret-name" in (tmp_path / "out/feedback/a.html").read_text("utf-8")


def test_names_and_students_text_stay_text(graded, tmp_path):
    work = before_returning("raise ValueError('<script>\\x1b[2J')")
    graded({"=1+1<b>.py": work, "@x.py": RIGHT.replace("def wait", "def waits")})
    assert [row[0] for row in rows(tmp_path / "out/grades.csv")] == ["student", "'=1+1<b>", "'@x"]
    assert rows(tmp_path / "out/review.csv")[1][0] == "'@x"
    for name in ("summary.html", "feedback/=1+1_b_.html"):
        page = (tmp_path / "out" / name).read_text("utf-8")
        assert "&lt;script&gt;" in page
        assert not any(raw in page for raw in ("<script>", "<b>", "\x1b"))


def test_one_slip_counts_as_one_fault_whatever_its_figures(graded):
    files = {"a.py": RIGHT.replace("-xi", "-5 * xi"), "b.py": RIGHT.replace("-xi", "-7 * xi")}
    summary = graded(files | {"c.py": before_returning("1 / 0")})
    assert [[m.name for m in fault.students] for fault in summary.faults] == [["a", "b"], ["c"]]


def test_a_class_larger_than_alpha_covers_is_refused(graded):
    with pytest.raises(InputError, match="Raise class_size"):
        graded({"a.py": "", "b.py": ""}, "[grading]\nclass_size = 1")


def test_a_folder_that_is_in_use_or_not_ours_is_left_alone(graded, tmp_path):
    write(tmp_path / "out", {"grades.csv": "mine"})
    with pytest.raises(InputError, match="did not write"):
        graded({"a.py": ""})
    (tmp_path / "out/grades.csv").unlink()
    with open_store(tmp_path / "out"), pytest.raises(InputError, match="Another run"):
        graded()


def test_a_damaged_result_is_run_again(graded, tmp_path):
    graded({"a.py": RIGHT})
    (stored,) = (tmp_path / "out/results").glob("*.json")
    stored.write_text(stored.read_text()[:100])
    assert graded().ran == 1


def test_a_folder_of_schema_1_can_still_be_used(graded, tmp_path):
    shutil.copytree(SAMPLE, tmp_path / "out")
    (stored,) = (SAMPLE / "results").glob("*.json")
    outcome = Store(SAMPLE).load(stored.stem)
    assert (outcome.result.verdict, outcome.result.draws, outcome.hold) == ("fail", 512, "")
    assert graded({"a.py": WRONG}).seed == 7
    write(tmp_path / "out", {"grading.json": json.dumps({"schema": 2})})
    with pytest.raises(InputError, match="schema 2"):
        graded()


def test_outcomes_stored_without_flags_get_the_marks_that_they_had():
    """Release 0.1.0 wrote this folder. Each student's file bears the student's name."""
    folder = SAMPLE.with_name("folder-2")
    (task,) = read_assignment(folder / "assignment.toml").tasks
    stored = (Store(folder).load(path.stem) for path in (folder / "results").glob("*.json"))
    outcomes = {outcome.result.subject.partition(".")[0]: outcome for outcome in stored}
    assert {name: mark(task, outcome).points for name, outcome in outcomes.items()} == {
        name: float(points) for name, points, _ in rows(folder / "grades.csv")[1:]
    }
    assert [name for name, outcome in outcomes.items() if not outcome.is_final] == ["package"]
    assert outcomes["constant"].result.flags == ("constant",)


@pytest.mark.parametrize(
    ("line", "final"),
    [("import absent; absent.f()", False), ("raise ValueError('ModuleNotFoundError')", True)],
)
def test_only_a_missing_package_is_worth_running_again(marked, line, final):
    outcome = marked(before_returning(line)).outcome
    assert (outcome.result.verdict, outcome.is_final) == ("error", final)
