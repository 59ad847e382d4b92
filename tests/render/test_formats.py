"""Files that users have stored must go on working, and the manual must name every key."""

import dataclasses
import json
import re
from importlib import import_module

import pytest

from mcverify.checks import KINDS, get_kind
from mcverify.render import FORMATS
from mcverify.render import json as stored
from mcverify.result import Check, Flag, Layer, Plot, Report, Result
from mcverify.subjects.source import OPTIONS
from mcverify.suite.reader import read_suite
from mcverify.suite.task import GRADING_KEYS, SHARED_KEYS
from tests.render.cases import SAMPLES

RESULT, SUITE = SAMPLES / "result-1.json", SAMPLES / "suite-1.toml"
SUITES, RESULTS = (SAMPLES.parents[2] / "docs/formats.md").read_text("utf-8").split("## Results")
VERDICTS = {
    "normal": "pass", "exponential": "fail", "pi": "pass", "box-muller": "error", "randu": "fail",
}  # fmt: skip


def holds(new, old):
    """Whether `new` has all of `old`. It may have more keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_the_stored_result_is_read_and_written_again_with_nothing_lost():
    report = stored.load(RESULT)
    assert {task.name: task.verdict for task in report.tasks} == VERDICTS
    assert holds(json.loads(stored.dumps(report)), json.loads(RESULT.read_text()))


@pytest.mark.parametrize("form", FORMATS)
def test_the_stored_result_renders(form):
    text = import_module(f"mcverify.render.{form}").dumps(stored.load(RESULT))
    assert "all points lie on 15 planes" in " ".join(text.split())


def test_the_stored_suite_means_what_it_meant():
    suite = read_suite(SUITE)
    tasks = {task.name: task for task in suite.tasks}
    assert (suite.title, suite.alpha, suite.seed) == ("Compatibility sample", 1e-4, 7)
    assert {task.kind for task in suite.tasks} == set(KINDS)
    assert tasks["exponential"].shared == {"draws": 2**14, "timeout": 120, "strict": True}
    assert tasks["exponential"].grading["points"] == 10
    assert tasks["normal"].params == {"sigma": (0.5, 3)}
    assert (tasks["range"].params["sigma"].min, tasks["range"].params["sigma"].max) == (0.1, 10)
    assert tasks["saved"].source.path == SAMPLES / "draws.csv"


@pytest.mark.slow
def test_the_stored_suite_gives_the_stored_verdicts_and_seeds(cli):
    chosen = (f"--task={name}" for name in VERDICTS)
    done = cli("run", SUITE, *chosen, "--workers", 1, "--json", "-")
    now, then = (
        [(task.name, task.verdict, task.seed) for task in report.tasks]
        for report in (stored.loads(done.stdout), stored.load(RESULT))
    )
    assert now == then


@pytest.mark.parametrize("model", [Report, Result, Check, Plot, Layer])
def test_the_manual_names_every_key_of_a_result(model):
    assert {field.name for field in dataclasses.fields(model)} <= set(
        re.findall(r"`(\w+)`", RESULTS)
    )


def test_the_manual_names_every_flag():
    assert [flag for flag in Flag if f"| `{flag}` |" not in RESULTS] == []


def test_a_report_of_the_first_release_gets_its_flags_once():
    report = stored.load(SAMPLES / "flagless-1.json")
    assert {task.name: task.flags for task in report.tasks} == {
        "cut": (Flag.CUT_SHORT,),
        "slow": (Flag.TOO_SLOW,),
        "hung": (Flag.PARAMETRISED, Flag.TIMED_OUT),
    }
    cleared = tuple(dataclasses.replace(task, flags=()) for task in report.tasks)
    assert stored.loads(stored.dumps(dataclasses.replace(report, tasks=cleared))).tasks == cleared


def test_the_manual_names_every_key_of_a_task():
    assert {*OPTIONS, *SHARED_KEYS, *GRADING_KEYS} <= set(re.findall(r"`(\w+)`", SUITES))


@pytest.mark.parametrize("kind", KINDS)
def test_the_manual_names_the_settings_of_every_kind(kind):
    (row,) = re.findall(rf"^\| \[?`{kind}`.*?\|(.*)\|$", SUITES, re.MULTILINE)
    assert set(re.findall(r"`(\w+)`", row)) == {setting.name for setting in get_kind(kind).settings}


def test_the_manuals_examples_are_read(tmp_path):
    (tmp_path / "suite.toml").write_text(re.search("```toml(.*?)```", SUITES, re.DOTALL)[1])
    assert [task.name for task in read_suite(tmp_path / "suite.toml").tasks] == [
        "gamma",
        "box-muller",
    ]
    assert stored.loads(re.search("```json(.*?)```", RESULTS, re.DOTALL)[1]).verdict == "fail"
