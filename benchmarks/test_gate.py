"""The CI gate."""

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import strategies as st
from scipy import stats

import mcverify as mcv

TESTS = 2000


def test_cost_to_other_projects(benchmark, figure, tmp_path, in_fresh_process):
    seconds = min(in_fresh_process("import pytest", "import mcverify.plugin")[0] for _ in range(5))
    figure("importing the plugin", f"{seconds * 1e3:.1f} ms", "under 10 ms", seconds < 0.01)

    (tmp_path / "test_other.py").write_text(
        f"import pytest\n@pytest.mark.parametrize('i', range({TESTS}))\ndef test_it(i): pass\n"
    )
    environment = {**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}

    def session(*plugins):
        before = sum(os.times()[2:4])
        command = [sys.executable, "-m", "pytest", "-q", *plugins]
        subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, check=True)
        return sum(os.times()[2:4]) - before

    pairs = benchmark.pedantic(
        lambda: [(session(), session("-p", "mcverify.plugin")) for _ in range(2)], rounds=1
    )
    without, with_plugin = map(min, zip(*pairs, strict=True))
    figure(
        f"a session of {TESTS:,} empty tests, with the plugin against without",
        f"{with_plugin:.2f} s against {without:.2f} s",
    )


def test_finding_the_wald_fault(benchmark, figure):
    def search(seed):
        return mcv.check_family(
            lambda seed, size, mean: np.random.RandomState(seed).wald(mean, 2.25, size),
            lambda mean: stats.invgauss(mean / 2.25, scale=2.25),
            {"mean": st.floats(1e-3, 1e8)},
            rng=seed,
        )

    results = benchmark.pedantic(lambda: [search(seed) for seed in range(5)], rounds=1)
    means = [result.counterexample["mean"] for result in results if result.verdict == "fail"]
    assert len(means) == len(results)
    figure(
        "`check_family` on `RandomState.wald`, means 0.001 to 1e8, 5 seeds",
        f"all fail, shrunk to means from {min(means):g} to {max(means):g}",
        "found",
        True,
    )


@pytest.mark.parametrize(("cases", "draws"), [(32, 2**20), (320, 2**15)])
def test_a_search_that_finds_nothing(benchmark, figure, in_fresh_process, cases, draws):
    setup = (
        "import mcverify.search.run, mcverify as mcv, scipy.stats\n"
        "from hypothesis import strategies as st"
    )
    code = (
        "assert mcv.check_family(lambda rng, size, a: rng.gamma(a, size=size), 'gamma(a)', "
        f"{{'a': st.floats(0.01, 1e6)}}, cases={cases}, draws={draws}, rng=1)"
    )
    seconds, megabytes = benchmark.pedantic(in_fresh_process, (setup, code), rounds=1)
    figure(
        f"`check_family` on `Generator.gamma`, shapes 0.01 to 1e6, {cases} points, "
        f"up to {draws:,} draws each",
        f"passes in {seconds:.1f} s and {megabytes:.0f} MB",
        "nothing found",
        True,
    )
