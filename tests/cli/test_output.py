import io
import json
import shlex
import sys
import threading
from dataclasses import replace
from pathlib import Path

import pytest
import typer

from mcverify import InputError, progress
from mcverify.cli import output
from tests.render.cases import BROKEN, FAILED, PASSED, UNDECIDED, report_of


def finished(report, chosen):
    with pytest.raises(typer.Exit) as stop:
        output.finish(report, chosen, suite=True)
    return stop.value.exit_code


@pytest.mark.parametrize(
    ("tasks", "status"),
    [((PASSED,), 0), ((BROKEN, FAILED), 1), ((UNDECIDED, BROKEN), 2), ((PASSED, UNDECIDED), 3)],
)
def test_the_exit_status_is_that_of_the_worst_verdict(tasks, status):
    assert finished(report_of(*tasks), {}) == status


def test_a_pass_takes_one_line_unless_it_has_a_warning(capsys):
    finished(report_of(PASSED, replace(PASSED, warnings=("It is coarse.",))), {})
    plain, warned, _ = capsys.readouterr().out.split("\n\n")
    assert len(plain.splitlines()) == 1
    assert "It is coarse." in warned


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"html": "a", "json": "./a"}, "cannot both go to"),
        ({"html": "-", "json": "-"}, "cannot both go to"),
        ({"html": "."}, "is a folder"),
        ({"html": "new/"}, "is a folder"),
        ({"html": f"{__file__}/a/b.html"}, "is not a writable folder"),
        ({"summary": ""}, "an empty one"),
        ({"json": "in.json"}, "would overwrite an input"),
    ],
)
def test_outputs_that_would_lose_something_are_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        output.outputs(given, Path("in.json"))


def test_a_replay_does_not_overwrite_the_report(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["x", "run", "--html", "a", "my suite.toml", "--json=b"])
    assert output.replay_command(7, {}) == "mcverify run 'my suite.toml' --seed 7"


def test_a_task_that_was_cut_short_replays_with_the_draws_it_used(capsys):
    cut = replace(PASSED, name="a b", replay="", draws=4096, flags=("cut-short",))
    report = replace(report_of(cut, FAILED), replay="mcverify run s.toml --draws 1e9 --seed 7")
    finished(report, {"json": "-"})
    replay = json.loads(capsys.readouterr().out)["tasks"][0]["replay"]
    assert replay == "mcverify run s.toml --seed 7 --task 'a b' --draws 4096"


@pytest.mark.slow
def test_the_replay_line_of_a_task_in_a_suite_gives_the_same_result(cli, tmp_path):
    (tmp_path / "s.py").write_text("def wide(n, rng): return 2 * rng.random(n)")
    task = '[[task]]\nname = "{}"\nkind = "sampler"\nsubject = "s.py:wide"\ntarget = "uniform()"\n'
    (tmp_path / "suite.toml").write_text(task.format("a") + task.format("it's b"))
    first = json.loads(cli("run", "suite.toml", "--workers", 1, "--json", "-").stdout)["tasks"][1]
    again = json.loads(cli(*shlex.split(first["replay"])[1:], "--json", "-").stdout)["tasks"]
    assert [{**task, "seconds": 0, "timings": 0} for task in again] == [
        {**first, "seconds": 0, "timings": 0}
    ]


def test_a_closed_pipe_does_not_cost_the_files(monkeypatch, tmp_path):
    def closed(*args, **kwargs):
        raise BrokenPipeError

    monkeypatch.setattr(typer, "echo", closed)
    with pytest.raises(BrokenPipeError):
        output.finish(report_of(FAILED), {"json": str(tmp_path / "r.json")}, suite=False)
    assert json.loads((tmp_path / "r.json").read_text())["verdict"] == "fail"


def test_a_terminal_gets_a_bar_before_the_first_stage_ends(monkeypatch):
    shown = threading.Event()

    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            if "Checking" in text:
                shown.set()
            return super().write(text)

    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    monkeypatch.setattr(output, "_QUIET_SECONDS", 0)
    monkeypatch.setenv("TERM", "xterm")
    with output.progress_bar("Checking"):
        assert shown.wait(120)
        progress.advance(1, 4)
    assert "25%" in screen.getvalue()
