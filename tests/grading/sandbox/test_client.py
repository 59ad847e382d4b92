"""Each layer, tried with harmless commands on files that the test makes."""

import os
import sys
import threading
import time
from types import SimpleNamespace

import psutil
import pytest

from mcverify.grading.sandbox import client
from mcverify.grading.sandbox.policy import LAYERS, Policy
from mcverify.subjects.remote import join_within
from tests.grading.work import RIGHT, before_returning, write

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")]


def require(*layers):
    if missing := set(layers) - set(client.available()):
        pytest.skip(f"this system offers no {', '.join(sorted(missing))}")


@pytest.fixture
def start(tmp_path):
    started = []

    def run(script, layers=(), **policy):
        require(*layers)
        (tmp_path / "scratch").mkdir(exist_ok=True)
        policy = Policy(str(tmp_path / "scratch"), layers=layers, **policy)
        started.append(client.start(policy, ["sh", "-c", script]))
        return started[-1]

    yield run
    for process in started:
        with process.stdin, process.stdout, process.stderr:
            process.stop()


@pytest.mark.parametrize("layers", [("landlock",), ("view",), ("processes", "view", "landlock")])
def test_only_what_is_shown_can_be_read_and_only_the_scratch_written(start, tmp_path, layers):
    files = ["shown/a", "shown/hidden/b", "shown/hidden/shown/c", "shown/d", "other/e"]
    write(tmp_path, {name: f"<{name}>" for name in files})
    script = "".join(f"cat {tmp_path / name}; echo changed > {tmp_path / name};" for name in files)
    shown, hidden = tmp_path / "shown", tmp_path / "shown/hidden"
    process = start(
        f"({script} echo '<own>' > own; cat own) 2> /dev/null",
        layers,
        readable=(str(shown), str(hidden / "shown")),
        hidden=(str(hidden), str(shown / "d")),
    )
    assert process.stderr.read() == b"<shown/a><shown/hidden/shown/c><own>\n"
    assert all((tmp_path / name).read_text() == f"<{name}>" for name in files)


def test_the_child_sees_no_interface_but_loopback(start):
    lines = start("cat /proc/self/net/dev", ("network",)).stderr.read().splitlines()[2:]
    # Where their modules are loaded, the kernel puts unconnected tunnel stubs in every namespace.
    assert {line.split(b":")[0].strip() for line in lines if b"0:" not in line} == {b"lo"}


@pytest.mark.parametrize("layers", [(), ("processes",)])
def test_nothing_that_the_child_starts_outlives_it(start, layers):
    process = start("(setsid sleep 600 &); echo started; sleep 600", layers)
    process.stderr.readline()
    below = psutil.Process(process._keeper).children(recursive=True)
    assert len(below) >= 2
    process.stop()
    assert not any(each.is_running() for each in below)


def test_files_are_limited_in_size_and_the_view_limits_their_sum(start):
    fill = (
        "for name in a b c; do head -c {} /dev/zero > $name; done 2> /dev/null; cat a b c | wc -c"
    )
    assert int(start(fill.format(2**21), ("limits",), disk=1).stderr.read()) == 3 * 2**20
    assert int(start(fill.format(2**19), ("view",), disk=1).stderr.read()) <= 2**20


def test_root_becomes_another_user(start):
    require("user")
    assert int(start("id -u", client.available()).stderr.read()) not in (0, os.getuid())


def test_a_layer_that_fails_stops_the_child_from_running(tmp_path):
    with pytest.raises(client.SandboxError, match="No such file"):
        client.start(Policy(str(tmp_path / "absent")), ["true"])


def test_the_clock_counts_sleep_only_while_it_is_seen_and_work_always(start):
    sleeper = start("echo; sleep 600")
    sleeper.stderr.readline()
    time.sleep(0.5)  # As when the machine is too busy to run anyone.
    assert sleeper.clock() < 0.25
    never = threading.Thread(target=sleeper.stderr.read, daemon=True)
    never.start()
    assert not join_within(sleeper, never, 0.2)
    worker = start("i=0; while [ $i -lt 30000 ]; do i=$((i + 1)); done; echo; sleep 600")
    worker.stderr.readline()
    own = psutil.Process(worker._keeper).children()[0].cpu_times()
    assert worker.clock() == pytest.approx(own.user + own.system, abs=0.05)


def test_a_subject_cannot_reach_the_assignment_the_class_or_the_marks(graded, tmp_path):
    if not {"view", "landlock"} & set(client.available()):
        pytest.skip("this system offers neither a mount namespace nor Landlock")
    paths = ["course/assignment.toml", "class/other.py", "out/grading.json"]
    tries = [f"open({str(tmp_path / path)!r}, {mode!r})" for path in paths for mode in "ra"]
    work = "def wait(n, xi):\n    reached = []\n"
    work += "".join(f"    try: reached.append({t})\n    except OSError: pass\n" for t in tries)
    summary = graded({"curious.py": work + "    raise ValueError(reached)\n", "other.py": ""})
    assert "The subject raised ValueError: []." in [fault.example for fault in summary.faults]


@pytest.mark.parametrize("layers", [(), ("limits", "landlock")])
def test_with_fewer_layers_marks_are_the_same_and_the_teacher_is_told(graded, monkeypatch, layers):
    require(*layers)
    monkeypatch.setattr(client, "available", lambda: layers)
    summary = graded({"a.py": RIGHT})
    assert summary.everyone[0].total == 4
    assert list(summary.protections.values()).count(False) == len(LAYERS) - len(layers)
    assert summary.exposed == (not layers)


def test_other_systems_get_an_ordinary_child(marked, monkeypatch):
    monkeypatch.setattr(client, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setattr(client, "available", client.available.__wrapped__)
    line = marked(before_returning("rng.exponential()"), 'forbid = ["exponential"]')
    assert (line.result.checks[0].name, line.outcome.layers) == ("forbidden", ())


def test_a_subject_sees_none_of_the_teachers_variables(marked):
    assert "PYTEST_CURRENT_TEST" in os.environ
    work = before_returning("import os", "assert not [v for v in os.environ if 'PYTEST' in v]")
    assert marked(work).mark.points == 4


@pytest.mark.parametrize(
    "line",
    ["np.ones(2**26)", "import mmap, time; m = mmap.mmap(-1, 2**28 + 2**24); "
     "np.frombuffer(m, 'u1')[::4096] = 1; time.sleep(600)"],
    ids=["private", "shared"],
)  # fmt: skip
def test_memory_is_limited(marked, line):
    require("limits")
    assert "memory" in marked(before_returning(line), "[grading]\nmemory = 256").mark.reason.lower()
