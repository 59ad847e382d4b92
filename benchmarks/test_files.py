"""Reading saved draws, and loading scripts."""

import time

import numpy as np
import pytest

from mcverify.errors import InputError
from mcverify.subjects.loading import load_object
from mcverify.subjects.saved import Saved
from mcverify.subjects.source import Source
from mcverify.subjects.tables.limits import MAX_BYTES, MAX_VALUES

ROWS = 10**5


def write_draws(path, row, count):
    """The same rows over and over: formatting ten million would take longer than reading them."""
    draws = np.random.default_rng(0).normal(size=(ROWS, 2)).tolist()
    block = "".join(row.format(*pair) for pair in draws).encode()
    with path.open("wb") as file:
        for _ in range(count // ROWS):
            file.write(block)
    return str(path)


@pytest.mark.parametrize(
    ("what", "row", "count", "delimiter"),
    [
        ("1e7 draws of 6 digits", "{:.6g}\n", 10**7, None),
        ("1e7 draws from numpy.savetxt", "{:.18e}\n", 10**7, None),
        ("1e7 draws in two columns of a CSV file", "{:.6g},{:.6g}\n", 5 * 10**6, ","),
    ],
)
def test_against_loadtxt(figure, side_by_side, tmp_path, what, row, count, delimiter):
    path = write_draws(tmp_path / "draws.txt", row, count)
    found = {}
    ours, peer = side_by_side(
        lambda: found.update(ours=Saved(Source(path)).table),
        lambda: found.update(peer=np.loadtxt(path, delimiter=delimiter)),
    )
    (tmp_path / "draws.txt").unlink()
    assert np.array_equal(found["ours"], found["peer"])
    measured = f"{ours:.2f} s, {ours / peer:.2f} of `numpy.loadtxt`'s time"
    figure(f"Read {what}", measured, "at most 2", ours <= 2 * peer)


def test_memory(figure, in_fresh_process, tmp_path):
    path = write_draws(tmp_path / "draws.txt", "{:.6g}\n", 10**7)
    setup = "from mcverify.subjects.saved import Saved, Source"
    _, megabytes = in_fresh_process(setup, f"Saved(Source({path!r})).values")
    figure("Peak memory for 1e7 draws, which are 80 MB", f"{megabytes:.0f} MB")


@pytest.mark.parametrize("size", [MAX_BYTES + 1, 20 * MAX_VALUES], ids=["bytes", "values"])
def test_refusal(figure, tmp_path, size, request):
    path = write_draws(tmp_path / "draws.txt", "{:.2f}\n", 10**6)
    with open(path, "ab") as file:
        file.truncate(size)
    started = time.perf_counter()
    with pytest.raises(InputError, match="limit"):
        Saved(Source(path))
    seconds = time.perf_counter() - started
    what = f"Refuse a file past the limit on {request.node.callspec.id}"
    figure(what, f"{1000 * seconds:.0f} ms", "under 1 s", seconds < 1)


@pytest.mark.parametrize("parts", [20, 200])
def test_loading(figure, best_time, tmp_path, parts):
    part = (
        "def f{0}(n):\n    return scale * np.random.rand(n)\nscale = {0} + 1\n"
        "x = f{0}(10**9)\nfor i in range(10):\n    print(x.mean())\nplt.hist(x)\nplt.show()\n"
    )
    start = "import numpy as np\nimport matplotlib.pyplot as plt\nimport seaborn\n"
    (tmp_path / "a.py").write_text(start + "".join(map(part.format, range(parts))))
    seconds = best_time(lambda: load_object(Source("a.py:f3", folder=tmp_path)))
    figure(f"Load one function of a script of {8 * parts:,} lines", f"{1000 * seconds:.0f} ms")
