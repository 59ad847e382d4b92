"""The package as a whole: what it exports and what it loads."""

import doctest
import subprocess
import sys

import pytest

import mcverify


def test_importing_the_package_and_its_command_line_loads_no_numpy():
    code = "import sys, mcverify.cli.main; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-P", "-c", code]).returncode == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [n for n in mcverify.__all__ if n not in ("Check", "InputError", "Result", "Verdict")]
)
def test_the_example_of_each_public_name_runs(name):
    public = getattr(mcverify, name)
    names = {**vars(sys.modules[public.__module__]), name: public}
    examples = doctest.DocTestParser().get_doctest(public.__doc__, names, name, None, 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert (outcome.failed, outcome.attempted > 0) == (0, True)
