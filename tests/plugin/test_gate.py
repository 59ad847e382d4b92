"""What a maintainer sees."""

import subprocess
import sys
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import pytest

import mcverify as mcv
from mcverify import render, session
from mcverify.plugin import gate

FAILING = "from stub import check\n\ndef test_it():\n    assert check('fail')\n"


def clipped(rng, n):
    return rng.normal(size=n).clip(-2, 2)


@pytest.mark.parametrize("style", ["--tb=short", "--tb=native"])
def test_a_failed_assert_shows_the_whole_diagnosis(session, pytester, style):
    pytester.makepyfile("""
        import mcverify as mcv

        def clipped(rng, n):
            return rng.normal(size=n).clip(-2, 2)

        def test_it():
            assert mcv.check_sampler(clipped, "norm()", rng=1)
    """)
    done = session(style, "--show-capture=no", "--junitxml=junit.xml")
    in_junit = ElementTree.parse(pytester.path / "junit.xml").find(".//failure").text
    lines = repr(mcv.check_sampler(clipped, "norm()", rng=1)).splitlines()[1:]
    assert len(lines) > 4
    for shown in (done.stdout.str(), in_junit):
        assert "\n".join(lines) in shown
        assert "Replay this test with: pytest test_" in shown


@pytest.mark.parametrize(
    "source",
    [
        "@pytest.fixture(scope='session')\ndef r(): return check('error')\n"
        "def test_first(r): pass\ndef test_it(r): assert r.verdict == 'pass'",
        "@pytest.fixture\ndef r(): assert check('error')\ndef test_it(r): pass",
        "R = check('error')\ndef test_it(): assert R",
        "assert check('error')",
        "import unittest\nclass T(unittest.TestCase):\n"
        "    def test_it(self): self.assertTrue(bool(check('error')))",
    ],
    ids=["shared fixture", "set-up", "global", "collection", "unittest"],
)
def test_the_diagnosis_is_shown_wherever_the_check_was_made(session, pytester, source):
    pytester.makepyfile(f"import pytest\nfrom stub import check\n{source}")
    done = session()
    done.stdout.fnmatch_lines(["*- mcverify -*", "ERROR  f *", "*only*What was found."])
    assert [task["verdict"] for task in done.report["tasks"]] == ["error"]


def test_a_forgotten_assert_is_pointed_out(session, pytester):
    pytester.makepyfile(FAILING.replace("assert ", ""))
    done = session()
    done.assert_outcomes(passed=1)
    done.stdout.fnmatch_lines(["*1 check did not pass in a test that did not fail."])


@pytest.mark.slow
def test_every_report_is_written_where_pytest_began(session, pytester):
    assert gate.FORMATS.keys() == render.FORMATS.keys()
    pytester.makepyfile(test_a=f"import os\nos.chdir('..')\n{FAILING}")
    names = [name for name in gate.FORMATS if name != "json"]
    session(*(f"--mcverify-{name}=out/{name}" for name in names)).assert_outcomes(failed=1)
    for name in names:
        assert "What was found" in (pytester.path / "out" / name).read_text()


def test_a_report_that_cannot_be_written_fails_the_session(session, pytester):
    pytester.makepyfile("def test_it(): pass")
    done = session("--mcverify-junit=stub.py/junit.xml")
    assert done.ret == pytest.ExitCode.USAGE_ERROR
    done.stdout.fnmatch_lines(["mcverify: Cannot write*"])


@pytest.mark.parametrize(
    "option", ["seed=-1", "seed=x", "alpha=1", "alpha=nan", "effort=0", "tests=0", "html=."]
)
def test_a_wrong_option_is_named_before_any_test_runs(session, option):
    name, value = option.split("=")
    done = session(f"--mcverify-{option}")
    assert done.ret == pytest.ExitCode.USAGE_ERROR
    done.stderr.fnmatch_lines([f"ERROR: --mcverify-{name} *; got '{value}'."])


def test_the_outer_session_is_put_back(pytester):
    outer = session.current
    pytester.inline_run("-p", "no:mcverify", "-p", "mcverify.plugin")
    assert session.current is outer


@pytest.mark.slow
def test_other_projects_see_nothing_and_load_almost_nothing(session, pytester):
    pytester.makepyfile("""
        import sys

        def test_it():
            ours = {name for name in sys.modules if name.startswith(("mcverify.", "numpy"))}
            assert {name.split(".")[1] for name in ours} == {"plugin", "session", "version"}

        def test_failing():
            assert False
    """)
    done = subprocess.run([sys.executable, "-m", "pytest"], capture_output=True, text=True)
    assert "1 failed, 1 passed" in done.stdout
    assert "mcverify" not in done.stdout.partition("collected")[2]


def test_the_plugin_is_registered():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    assert project["entry-points"]["pytest11"] == {"mcverify": "mcverify.plugin"}


def test_a_wrong_argument_shows_the_tests_line_and_none_of_ours(session, pytester):
    pytester.makepyfile("import mcverify as mcv\ndef test_it(): mcv.check_sampler([1], 'nrom()')")
    shown = session().stdout.str()
    assert "Did you mean 'norm'?" in shown
    assert "mcv.check_sampler([1], 'nrom()')" in shown
    assert "in_session" not in shown
    assert "in_session" in session("--full-trace").stdout.str()


def test_the_assertion_line_has_the_gist_and_a_users_message_stays_whole(session, pytester):
    pytester.makepyfile("""
        from stub import check

        def test_bare(): assert check("fail")
        def test_own(): assert (result := check("fail")), f"Mine: {result!r}"
    """)
    shown = session().stdout.str()
    assert "assert <FAIL: What was found.>" in shown
    assert "\\n" not in shown
    assert "AssertionError: Mine: FAIL  f" in shown
