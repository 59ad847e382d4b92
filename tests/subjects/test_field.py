"""Code and files in each form that people bring get the verdict of their clean twin.

Every subject draws from an exponential law whose mean is MEAN: 2 is right, and 2.6 is wrong.
"""

import json
import secrets
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from mcverify import check_sampler
from mcverify.checks import get_kind
from mcverify.engine.execute import execute
from mcverify.options import make_options
from mcverify.subjects.contract import Contract
from mcverify.subjects.local import Local

pytestmark = pytest.mark.slow
TARGET = "expon(scale=2)"
TWINS = pytest.mark.parametrize(("mean", "verdict"), [(2, "pass"), (2.6, "fail")])
START = """\
import math, random
import numpy as np
def one(): return -MEAN * math.log(1 - random.random())
def many(n): return -MEAN * np.log(1 - np.random.rand(n))
"""
CLEAN = "def f(n): return many(n)\n"
FORMS = {
    "clean": CLEAN,
    # Forms and sources of randomness
    "variable": "f = []\nfor i in range(3000):\n    f.append(one())\nprint(sum(f))",
    "variable of a seeded script": "np.random.seed(1)\nf = many(5000)",
    "method": ("class S:\n    def draw(self, n): return many(n)", "S.draw"),
    "yield": "def f(n):\n    for _ in range(n): yield one()",
    "endless yield": "def f():\n    while True: yield one()",
    "own generator": "s = 1\ndef u():\n    global s\n    s = (25214903917 * s + 11) % 2**48\n"
    "    return s / 2**48\ndef f(n): return [-MEAN * math.log(1 - u()) for _ in range(n)]\n"
    "demo = f(10**10)",
    # Counts
    "count not first": "def f(k=1, numSamples=10): return k * many(numSamples)",
    "one a call": "def f(): return one()",
    "count fixed inside": "def f(): return many(1000)",
    "transform": "def f(u): return -MEAN * math.log(1 - u)",
    "transform of two": "def f(u1, u2): return -MEAN * np.log(u1), u2",
    "n is a dimension": "def f(n=3, size=1): return n * many(size * n).reshape(size, n).min(1)",
    # Returns
    "list": "def f(n): return list(many(n))",
    "column": "def f(n): return many(n).reshape(-1, 1)",
    "two arrays": "def f(n): return many(n), many(n)",
    "with rejected points": "def f(n): return many(n), [0.0] * 7",
    "with a variance": "def f(n): return many(n), 4.0",
    "fewer": "def f(n): return [one() for _ in range(n) if random.random() < 0.6]",
    "one more": "def f(n): return many(n + 1)",
    "twice as many": "def f(n): return many(2 * n)",
    "even only": "def f(n): return many(n // 2 * 2)",
    "hangs for odd n": "import time\ndef f(n):\n    while n % 2: time.sleep(9)\n    return many(n)",
    "thinned": "def f(n): return many(n)[::5]",
    "only prints": ("def f(n):\n    x = many(n)\n    print(x)", "f.x"),
    "only plots": ("import pylab\ndef f(n):\n    x = many(n)\n    pylab.hist(x)", "f.x"),
    "reseeds": "def f(n):\n    np.random.seed(42)\n    return many(n)",
    # Loading
    "savefig": CLEAN + "import matplotlib.pyplot as plt\nplt.savefig('no/a.png')\nplt.show()",
    "magic": "%matplotlib inline\n" + CLEAN,
    "missing sibling": "import helpers\n" + CLEAN + "helpers.plot(f(10))",
    "missing file": CLEAN + "data = np.loadtxt('data.txt')",
    "Python 2": CLEAN + "print 'mean', f(10).mean()",
    "slow": CLEAN + "while True: f(10)",
    "raises": "1 / 0\n" + CLEAN,
    "input": CLEAN + "n = int(input('How many? '))\nprint(f(n))",
    "needless imports": "import seaborn as sns, numba\nfrom tqdm import tqdm\n" + CLEAN,
    "needs a global": "def f(n): return k * many(n) / 3\nk = 0\nfor i in (1, 2): k += i\n1 / 0",
}


@pytest.fixture
def judge(script):
    """Run a kind on a script that is loaded here, which spares a child process for each case."""

    def run(kind, text, name, settings, draws):
        def opener(subject, contract, params, options):
            local = Local(lambda: None, Contract(), params, options)
            local._callee = script(text, name, contract=contract)
            local.roles = local._callee.roles
            return local

        options = make_options(rng=1, draws=draws)
        return execute(get_kind(kind), name, settings, options, {}, opener)

    return run


@TWINS
@pytest.mark.parametrize("form", FORMS)
def test_code(judge, form, mean, verdict):
    text, name = FORMS[form] if isinstance(FORMS[form], tuple) else (FORMS[form], "f")
    text = (START + text).replace("MEAN", str(mean))
    result = judge("sampler", text, name, {"target": TARGET}, 4096)
    assert result.verdict == verdict, result


# In each of these, K = 1 is right and K = 1.3 is wrong.
OTHER_KINDS = {
    "estimator": (
        "class C:\n def __init__(self, throws): self.u = np.random.rand(2, throws)\n"
        " def f(self): return 4 * np.mean((self.u**2).sum(0) < K)\n",
        {"truth": np.pi},
    ),
    "integrator": (
        "def f(g, N, a, b): return K * (b - a) * np.mean(g(np.random.uniform(a, b, N)))",
        {},
    ),
    "generator": (
        "def f(howMany): return [random.random() ** K for _ in range(howMany)]",
        {"level": "basic"},
    ),
    "process": (
        "def f(u): return np.cumsum(np.where(u < K / 2, 1, -1))",
        {"target": "RandomWalk(dim=1)"},
    ),
}


@pytest.mark.parametrize(("k", "verdict"), [(1, "pass"), (1.3, "fail")])
@pytest.mark.parametrize("kind", OTHER_KINDS)
def test_other_kinds(judge, kind, k, verdict):
    text, settings = OTHER_KINDS[kind]
    text = f"%pylab inline\nimport random, seaborn\n{text}\nK = {k}\nwhile True: show()"
    draws = 2**20 if kind == "integrator" else 2**17
    result = judge(kind, text, "C.f" if "class" in text else "f", settings, draws)
    assert result.verdict == verdict, result


def check(cli, *args, stdin=None):
    done = cli("check", "sampler", *args, "--draws", 4096, "--json", "-", stdin=stdin)
    assert done.stdout, done.stderr
    return json.loads(done.stdout)["tasks"][0]


def test_a_notebook_from_the_command_line_leaves_the_folder_alone(cli, write, tmp_path):
    saving = f"def f(n):\n try: open({str(tmp_path / 'x')!r}, 'w')\n except OSError: return many(n)"
    write("a.ipynb", ["%matplotlib inline\nMEAN = 2", START, saving, "MEAN = 3\n" + CLEAN])
    task = check(cli, "a.ipynb:f", "--cell", 3, "--target", TARGET)
    assert task["verdict"] == "pass"
    assert "cell 1, line 1 (%matplotlib inline)" in task["warnings"][0]
    assert [path.name for path in tmp_path.iterdir()] == ["a.ipynb"]


def test_standard_input(cli):
    draws = np.random.default_rng(0).exponential(2, 4000)
    text = "".join(f"{i}\t{x:.6g}\t\n" for i, x in enumerate(draws))
    assert check(cli, "-", "--target", TARGET, stdin=text)["verdict"] == "pass"


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_example_in_c(cli, write, tmp_path):
    example = Path(__file__).parents[2] / "examples" / "exponential.c"
    (tmp_path / "c").mkdir()
    subprocess.run(["cc", example, "-o", tmp_path / "c" / "exponential", "-lm"], check=True)
    task = '[[task]]\nkind = "sampler"\ncommand = "./exponential {{n}} {{seed}}{}"\ntarget = "{}"\n'
    text, raw = task.format("", "expon()"), task.format(" raw", "expon()") + 'binary = "float64"\n'
    write("c/suite.toml", "draws = 16384\n" + text + raw + task.format("", "expon(0, 1.2)"))
    done = cli("run", "c/suite.toml", "--json", "-", "--workers", 1)
    assert [t["verdict"] for t in json.loads(done.stdout)["tasks"]] == ["pass", "pass", "fail"]


@TWINS
@pytest.mark.parametrize(
    "row", ["{x:.6g}", "{i}\t{x:.6g}\t", '"{i}",{x}', " {i}  {x:.3E}", "{x:.3f}"]
)
def test_files(saved, row, mean, verdict):
    draws = np.random.default_rng(0).exponential(mean, 4096)
    subject = saved("\n".join(row.format(i=i, x=x).replace("E", "D") for i, x in enumerate(draws)))
    options = make_options(rng=1)
    result = execute(get_kind("sampler"), "", {"target": TARGET}, options, {}, lambda *_: subject)
    assert result.verdict == verdict, result


def test_from_python_a_transform_is_fed_and_an_unseeded_generator_replays():
    def own(n):
        return np.random.default_rng().exponential(2.6, n)

    assert check_sampler(lambda u: -2 * np.log(1 - u), TARGET, draws=4096)
    first, second = (check_sampler(own, TARGET, rng=1) for _ in range(2))
    assert first.checks == second.checks
    assert np.random.bit_generator.randbits is secrets.randbits
