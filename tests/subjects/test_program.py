import itertools
import os
import shlex
import sys
import types

import numpy as np
import pytest

from mcverify.errors import InputError, SubjectError
from mcverify.subjects import program
from mcverify.subjects.clock_seed import ClockSeedGuard
from mcverify.subjects.contract import Contract
from mcverify.subjects.tables import blocks

PYTHON = shlex.quote(sys.executable) + " -S"


@pytest.fixture
def command(write, loaded):
    def run(code, arguments="", **options):
        write("my program.py", "import sys\n" + code)
        return loaded(command=f"{PYTHON} 'my program.py' {arguments}", **options)

    return run


def test_placeholders_are_the_roles(command):
    callee = command("print(*sys.argv[1:], sep='\\n')", "{n} {seed} 0{a}", params={"a": 2.5})
    assert callee.roles == {"n", "seed", "a"}
    first, second = callee(n=3), callee(n=3)
    assert (first[0], first[2]) == (3, 2.5)
    assert first[1] != second[1]


def test_a_vector_is_several_arguments(command):
    callee = command("print(*sys.argv[1:])", "{x}", contract=Contract({"x": ("x",)}, ("x",)))
    assert list(callee(x=np.array([0.1, 2.0]))) == [0.1, 2.0]


def test_no_shell_reads_the_words(command):
    assert command("print(len(sys.argv), len(sys.argv[1]))", "$HOME *")() == (3, 5)


@pytest.mark.parametrize(
    ("printed", "value"),
    [
        ("pi = 3.14", 3.14),
        ("3.14 +/- 0.01", (3.14, 0.01)),
        ("Estimate with 1000 darts: 3.14", 3.14),
        ("pi = 3.14\nerror = 0.01", (3.14, 0.01)),
    ],
)
def test_an_estimate_among_words(command, printed, value):
    assert command(f"print({printed!r})", "{n}")(n=1000) == value


def test_the_row_numbers_are_told_even_in_a_short_output(command):
    callee = command("print('i x')\nfor i in range(int(sys.argv[1])): print(i, i % 3 / 2)", "{n}")
    assert callee(n=2).tolist() == [0, 0.5]
    assert callee(n=1).tolist() == [0]


ENDLESS = "import os\nprint(os.getpid())\nwhile True: print('7\\n' * 999, end='')"


def test_endless_output_is_a_stream_that_stops_when_dropped(command, monkeypatch):
    monkeypatch.setattr(program, "STREAM_ROWS", 100)
    stream = command(ENDLESS)()
    pid, *values = itertools.islice(stream, 100_000)
    assert set(values) == {7}
    del stream
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)


def test_endless_output_on_one_line(command, monkeypatch):
    monkeypatch.setattr(blocks, "_BLOCK_BYTES", 2**12)
    monkeypatch.setattr(program, "STREAM_ROWS", 100)
    stream = command("while True: print(0.25, end=', ')")()
    assert set(itertools.islice(stream, 30_000)) == {0.25}


def test_endless_output_with_a_count_is_cut(command):
    callee = command(ENDLESS, "{n}")
    assert len(callee(n=10)) == 10
    assert "far more" in callee.warnings[0]


@pytest.mark.parametrize("tick", [1, 2, 3])
def test_a_clock_seed_acts_as_a_fixed_one_whenever_the_clock_ticks(tick):
    runs = itertools.count()
    guarded = ClockSeedGuard(lambda n: np.arange(n) + (next(runs) + tick) // 3, warnings := [])
    assert all(np.array_equal(guarded(n=9), guarded(n=9)) for _ in range(5))
    assert "{seed}" in warnings[0]


@pytest.mark.parametrize("start", [0.0, 0.3, 0.6, 0.9])
@pytest.mark.parametrize(("first", "later"), [(0.6, 0.6), (0.9, 0.9), (3, 0.01), (2, 2)])
def test_a_slow_clock_seed_repeats_always_or_never(monkeypatch, start, first, later):
    now, durations = [start], itertools.chain([first], itertools.repeat(later))

    def wait(seconds):
        now[0] += seconds

    def slow(n):
        draws = np.arange(n) + int(now[0])
        wait(next(durations))
        return draws

    clock = types.SimpleNamespace(monotonic=lambda: now[0], sleep=wait)
    monkeypatch.setattr("mcverify.subjects.clock_seed.time", clock)
    guarded = ClockSeedGuard(slow, warnings := [])
    assert len({guarded(n=9)[0] for _ in range(30)}) == (1 if warnings else 30)


def test_a_program_with_fresh_seeds_is_left_alone():
    rng = np.random.default_rng(0)
    guarded = ClockSeedGuard(lambda n: rng.random(n) < 1e-3, warnings := [])
    assert len({guarded(n=10**4).tobytes() for _ in range(3)}) == 3
    assert not warnings


def test_raw_output_keeps_its_type(command):
    values = command("sys.stdout.buffer.write(bytes([255] * 8))", binary="uint32")()
    assert (values.dtype, values.tolist()) == (np.uint32, [2**32 - 1] * 2)


def test_it_reads_the_user_s_files_and_writes_none(command, write, tmp_path):
    write("input", "4")
    assert command("print(open('input').read()); open('log', 'w')")() == 4
    assert not (tmp_path / "log").exists()


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("print(1); sys.exit('no luck')", "exited with status 1"),
        ("import os; print(1, flush=True); os.kill(os.getpid(), 9)", "killed by signal 9"),
        ("pass", "empty"),
        ("print('bin,count\\n1,5\\n2,9\\n3,4')", "histogram"),
        ("print('1\\n2\\n3\\n4\\nDone')", "Line 5: 'Done'"),
    ],
)
def test_trouble_is_the_subject_s_error(command, code, message):
    with pytest.raises(SubjectError, match=message) as caught:
        command(code)()
    assert ("no luck" in caught.value.traceback) == ("no luck" in code)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("./gone {n}", "no program './gone'"),
        ("./a.c", "not executable"),
        (f"{PYTHON} {{sed}}", "Did you mean 'seed'"),
        (f"{PYTHON} > out.txt", "no shell"),
        (f"{PYTHON} 'open", "Cannot read the command"),
        (" ", "empty"),
    ],
)
def test_mistakes_in_the_command(write, loaded, text, message):
    write("a.c", "")
    with pytest.raises(InputError, match=message):
        loaded(command=text)
