from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mcverify import Check, InputError, Result, Verdict
from mcverify.grading.assignment import GradedTask
from mcverify.grading.jobs import JobResult
from mcverify.grading.marks import mark, read_overrides
from mcverify.result import worst

TASK = GradedTask(None, {}, 10.0, False, {}, (), (), "", "", "", ())


def marked(weights, **verdicts):
    checks = tuple(Check(name, Verdict(v), f"About {name}.") for name, v in verdicts.items())
    result = Result("t", "sampler", worst(c.verdict for c in checks), checks, 1, 1, 1e-6)
    return mark(replace(TASK, weights=weights), JobResult(result))


@pytest.mark.parametrize(
    ("weights", "verdicts", "points"),
    [
        ({}, {"ks": "pass", "tails": "fail"}, 0),
        ({"ks": 1, "rest": 3}, {"ks": "pass", "tails": "fail"}, 2.5),
        ({"ks": 1, "rest": 3}, {"ks": "fail", "tails": "pass"}, 0),
        ({"ks": 4}, {"ks": "pass", "tails": "fail"}, 8),
        ({"ks": 1, "rate": 1, "rest": 0}, {"ks": "pass", "tails": "fail"}, 5),
        ({"ks": 1}, {"ks": "fail"}, 0),
        ({"rate": 1}, {"ks": "pass"}, 10),
        ({"ks": 1}, {"ks": "pass", "subject": "error"}, 0),
        ({"ks": 1}, {"ks": "pass", "evidence": "inconclusive"}, None),
        ({}, {"harness": "error"}, None),
    ],
)
def test_points(weights, verdicts, points):
    assert marked(weights, **verdicts).points == points


def test_each_part_has_its_reason():
    parts = marked({"ks": 1, "rate": 1}, ks="pass", tails="fail", gaps="pass").parts
    assert [(part.name, part.reason) for part in parts] == [
        ("ks", "Passed."),
        ("rate", "Not reached, because another check failed first."),
        ("rest", "Not passed: tails."),
    ]


@given(
    st.dictionaries(st.sampled_from(["a", "b", "c", "rest"]), st.integers(1, 9)),
    st.dictionaries(st.sampled_from("abd"), st.sampled_from(["pass", "fail"]), min_size=1),
)
def test_full_marks_go_to_a_pass_and_to_nothing_else(weights, verdicts):
    points = marked(weights, **verdicts).points
    assert 0 <= points <= 10
    assert (points == 10) == ("fail" not in verdicts.values())


@pytest.mark.parametrize(
    "content",
    [
        b"student,task,points,comment\n=x,wait,2.5,Fair.\ny,wait,,\n",
        "\ufeffStudent;Task;Points;Comment\r\n'=x;wait;2,5;Fair.\r\n;;;\r\n".encode(),
        "points\tstudent\ttask\tcomment\n2.5\t=x\twait\tFair.".encode("utf-16"),
    ],
)
def test_overrides_are_read_as_a_spreadsheet_saves_them(assignment, tmp_path, content):
    (tmp_path / "o.csv").write_bytes(content)
    ((key, given),) = read_overrides(tmp_path / "o.csv", assignment(), ["=x", "y"]).items()
    assert (key, given.points, given.reason) == (
        ("=x", "wait"),
        2.5,
        "Marked by the teacher. Fair.",
    )


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("rihgt,wait,1", "Did you mean 'right'"),
        ("right,wait,5", "from 0 to 4"),
        ("right,wait,2,5", "one number"),
        ("right,wait,1\nright,wait,2", "two rows"),
    ],
)
def test_a_doubtful_override_is_refused(assignment, tmp_path, row, said):
    (tmp_path / "o.csv").write_text(f"student,task,points\n{row}\n")
    with pytest.raises(InputError, match=said):
        read_overrides(tmp_path / "o.csv", assignment(), ["right"])
