"""Top-level code that raises, hangs, asks, plots, imports and writes."""

import sys

import numpy as np
import pytest

from mcverify.errors import InputError, SubjectError
from mcverify.subjects.callee import blame_subject
from mcverify.subjects.loading import load_object
from mcverify.subjects.scripts import running
from mcverify.subjects.source import Source


def said(callee):
    return " ".join(callee.warnings)


def test_a_needed_statement_that_raises_is_reported_and_the_rest_runs(script):
    callee = script("t = open('gone.txt').read()\na = 2\ndef f(x=0): return t if x else a")
    assert callee() == 2
    assert "line 1" in said(callee)
    assert "FileNotFoundError" in said(callee)


@pytest.mark.parametrize(
    "text",
    [
        "t = []\nfor i in (1, 0): t.append(1 / i)",
        "t = [1]\nt = t + open('gone.txt').readlines()",
        "t = [1]\nt[0] = 1 / 0",
        "t = [1]\nfor i in range(2):\n    t.append(i +)",
    ],
)
def test_a_global_that_is_half_made_is_never_used(script, text):
    callee = script(text + "\ndef f(): return t")
    with pytest.raises(NameError, match="'t'"):
        callee()
    assert said(callee).endswith(" t.")


@pytest.mark.slow
def test_a_needed_statement_that_hangs_is_named(script):
    with pytest.raises(SubjectError, match=r"line 2 .*did not finish in time"):
        script("x = []\nwhile True: x = [1]", "x", seconds=0.1)


def test_a_trial_run_that_sets_a_global_is_stopped(script, monkeypatch):
    monkeypatch.setattr(running, "DEMO_SECONDS", 0.3)
    text = "def f(): return N\ndef main():\n    global N\n    N = 5\n    while f(): pass\nmain()"
    callee = script(text)
    assert callee() == 5
    assert "did not finish in time" in said(callee)


def test_input_leaves_defaults_standing(script):
    text = "import sys\na = b = 2\na = float(input())\nb = int(sys.argv[1])\nc = int(input() or 3)"
    callee = script(text + "\ndef f(): return a, b, c")
    assert callee() == (2, 2, 3)
    assert "empty answer" in said(callee)


def test_a_loop_that_insists_on_an_answer_ends(script):
    text = (
        "while True:\n    try:\n        a = int(input())\n        break\n    except Exception: pass"
    )
    assert "asks for input" in said(script(text + "\ndef f(): return a"))


def test_a_default_that_was_asked_for_is_not_needed(script):
    assert script("N = int(input())\ndef f(n=N, *, m=2 * N): return n")(n=3) == 3


def test_a_variable_that_needs_an_answer_says_how_to_give_it(script):
    with pytest.raises(SubjectError, match="--param N=VALUE"):
        script("N = int(input())\nx = [1] * N", "x")


def test_a_task_s_parameter_answers_for_input(script):
    callee = script("xi = float(input())\nr = 1 / xi\ndef f(): return r", params={"xi": 4})
    assert callee() == 0.25
    assert "with xi set" in callee.binding.text


def test_an_argument_does_not_replace_a_global_of_the_same_name(script):
    callee = script("a = 5\ndef g(): return a\ndef f(a): return a, g()", params={"a": 1})
    assert callee() == (1, 5)


def test_plots_in_the_function_are_not_drawn_but_histograms_count(script):
    text = """
        import matplotlib.pyplot as plt, seaborn as sns, numpy as np
        from matplotlib import cm
        def f():
            fig, (left, right) = plt.subplots(1, 2, figsize=(4, 2))
            np.linspace(*plt.xlim())
            line, = left.plot([1], color=cm.viridis(0.5))
            counts, edges, _ = plt.hist([0, 0, 1], bins=2)
            sns.histplot([1]); plt.rcParams["a"] = 1; plt.savefig("nowhere/a.png"); plt.show()
            return counts.tolist()
    """
    assert script(text)() == [2, 1]


def test_pylab_still_brings_numpy(script):
    assert script("from pylab import *\ndef f():\n plot([1])\n return sqrt(4) + 0 * rand()")() == 2


@pytest.mark.slow
def test_matplotlib_s_geometry_is_real(script):
    text = """
        from matplotlib.path import Path
        def f(): return Path([(0, 0), (1, 0), (0, 1)]).contains_points([(.1, .1), (.9, .9)])
    """
    assert script(text)().tolist() == [True, False]


def test_missing_conveniences_are_stood_in_for(script, monkeypatch):
    for name in ("numba", "tqdm", "tqdm.auto"):
        monkeypatch.setitem(sys.modules, name, None)
    text = """
        from numba import njit, prange
        from tqdm.auto import tqdm
        @njit(cache=True)
        def g(i): return i
        @njit
        def f(): return [g(i) for i in tqdm(prange(3), desc="x")]
    """
    callee = script(text)
    assert callee() == [0, 1, 2]
    assert "numba is not installed" in said(callee)


def test_numpy_s_removed_aliases(script):
    try:
        callee = script("import numpy as np\ndef f(): return np.float(2)")
        assert callee() == 2
    finally:
        del np.float
    assert "no longer has np.float" in said(callee)


def test_annotations_need_no_import(script):
    assert script("import nothing\ndef f(x: nothing.T = 1) -> nothing.T: return x")() == 1


def test_siblings_are_sliced_too(script, write):
    write("lcg.py", "s = 0\ndef seed(x):\n global s\n s = x\ndef get(): return s\nseed(1)\n1 / 0")
    write("other.py", "K = 10\nL = 100\nraise SystemExit")
    text = """
        from lcg import get, seed
        import other
        seed(get() + 1)
        def f(): return get() + other.K + getattr(other, "L")
    """
    assert script(text)() == 112


def test_a_starred_sibling_and_a_folder_added_to_the_path(script, write):
    write("lib/far.py", "def g(): return 4\nprint(undefined)")
    text = """
        import os, sys
        sys.path.insert(0, os.path.join(os.path.dirname(__file__), "lib"))
        from far import *
        def f(): return g()
    """
    assert script(text)() == 4


def test_relative_imports_in_a_package(write, loaded):
    write("tidy_package/__init__.py", "")
    write("tidy_package/b.py", "K = 3")
    write("tidy_package/a.py", "from .b import K\ndef f(): return K")
    assert loaded("tidy_package/a.py:f")() == loaded("tidy_package.a:f")() == 3


@pytest.mark.parametrize(
    "path",
    [
        "'data/t1.txt'",
        "os.path.join('data', 't1.txt')",
        "f'data/t{1}.txt'",
        "'data/t%d.txt' % 1",
        "Path(__file__).parent / 'data' / 't1.txt'",
        "'../outside.txt'",
        "Path(__file__).resolve().parent.parent / 'outside.txt'",
    ],
)
def test_the_script_reads_its_own_files(write, loaded, path):
    write("work/data/t1.txt", "5")
    write("outside.txt", "5")
    start = "import os, numpy as np\nfrom pathlib import Path\n"
    write("work/a.py", f"{start}t = np.loadtxt({path})\ndef f(): return t")
    assert loaded("work/a.py:f")() == 5


def test_nothing_is_written_into_the_user_s_folder(script, write, tmp_path):
    write("out.txt", "mine")
    write("pack/__init__.py", "K = 1")
    text = """
        import pack, pathlib, numpy as np
        def f():
            np.savetxt("out.txt", [1]); np.save("results/x.npy", [1])
            (pathlib.Path(__file__).parent / "beside.txt").write_text("x")
            return pack.K
    """
    assert script(text)() == 1
    assert {p.name for p in tmp_path.rglob("*")} == {"code.py", "out.txt", "pack", "__init__.py"}
    assert (tmp_path / "out.txt").read_text() == "mine"


def test_a_generator_without_a_seed_replays(script):
    text = "import numpy as np\ng = np.random.default_rng()\ndef f(): return g.random()"
    assert script(text, seed=1)() == script(text, seed=1)() != script(text, seed=2)()


def test_a_subject_that_cannot_be_made_shows_the_first_cause(script):
    with pytest.raises(SubjectError, match="FileNotFoundError") as caught, blame_subject():
        script("a = open('gone.txt')\nb = a\nf = b", "f")
    assert 'code.py", line 1' in caught.value.traceback


def test_a_trusted_object_leaves_the_process_as_it_was(write, tmp_path):
    write("t.txt", "2")
    write("law.py", "import sys, numpy\nsys.path.append('x')\nk = numpy.loadtxt('t.txt')\n1 / 0")
    path, modules, randbits = list(sys.path), set(sys.modules), np.random.bit_generator.randbits
    assert load_object(Source("law.py:k", folder=tmp_path)) == 2
    assert (sys.path, np.random.bit_generator.randbits) == (path, randbits)
    assert not any("law" in name for name in sys.modules.keys() - modules)
    with pytest.raises(InputError, match="has no 'kk'"):
        load_object(Source("law.py:kk", folder=tmp_path))
