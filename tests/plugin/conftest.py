import json

import pytest

# An inner run unloads the modules that it was the first to import, and NumPy cannot load twice.
import mcverify.checks.sampler.run
import mcverify.plugin.reporting
import mcverify.suite.runner  # noqa: F401

STUB = """
from mcverify import Check, Result, Verdict
from mcverify.engine.execute import in_session

def check(verdict="pass", alpha=None, rng=None, draws=None):
    def run(options):
        checks = (Check("only", Verdict(verdict), "What was found."),)
        return Result("f", "sampler", Verdict(verdict), checks, options.budget(1000), options.seed,
                      options.alpha, subject="f")
    return in_session(run, alpha, rng, draws, None, False)
"""


@pytest.fixture
def session(pytester, monkeypatch):
    """Run pytest with this plugin alone. Its tests can call `stub.check`, which takes no time."""
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    monkeypatch.setenv("PYTEST_ADDOPTS", "-p mcverify.plugin -p no:cacheprovider")
    pytester.makepyfile(stub=STUB)
    pytester.syspathinsert()

    def run(*args):
        path = pytester.path / "report.json"
        path.unlink(missing_ok=True)
        done = pytester.runpytest(*args, f"--mcverify-json={path}")
        done.report = json.loads(path.read_text()) if path.exists() else {"tasks": []}
        done.shares = {t["name"]: (t["seed"], t["alpha"]) for t in done.report["tasks"]}
        return done

    return run
