"""Follow a pytest session: tell the ledger where checks are made, and pass their results on."""

import os
import shlex
from collections.abc import Generator
from types import TracebackType
from typing import TYPE_CHECKING, Any

import pytest

from .ledger import Ledger, Place

if TYPE_CHECKING:
    from ..result import Result

# As in `render`, which costs too much to import for this alone.
FORMATS = {
    "json": "the session's checks as JSON",
    "html": "a self-contained HTML report",
    "junit": "JUnit XML with a case for each check",
    "markdown": "a Markdown report with images",
    "summary": "a Markdown summary for a CI page, appending,",
}
_CHECKS = ("mcverify.checks.", "mcverify.search.")
Wrapper = Generator[None, Any, None]


class Gate:
    """The hooks. Under xdist, results travel to the controller as text on the tests' reports."""

    def __init__(self, config: pytest.Config, ledger: Ledger) -> None:
        self.config, self.ledger = config, ledger
        self.outputs = _outputs(config)
        self.entries: list[str] = []
        self.trouble = ""
        # The latest results of shared fixtures by their names, and of collectors by their ids.
        self._shared: dict[str, list[Result]] = {}

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput["mcverify_seed"] = self.ledger.seed

    @pytest.hookimpl(hookwrapper=True)
    def pytest_make_collect_report(self, collector: pytest.Collector) -> Wrapper:
        place = Place(collector.nodeid)
        with self.ledger.at(place):
            outcome = yield
        if place.results:
            self._shared[collector.nodeid] = place.results
            if outcome.excinfo is None and outcome.get_result().failed:
                self._explain(outcome.get_result(), place.results, collector.nodeid)

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self.ledger.tests = max(self.ledger.tests, len(session.items))

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Wrapper:
        with self.ledger.at(Place(_plain_id(item), is_test=True)):
            yield

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any, request: Any) -> Wrapper:
        """Which test sets a shared fixture up depends on the order, so it is a place by itself."""
        if request.scope == "function":
            self._shared.pop(fixturedef.argname, None)
            yield
            return
        index = f"[{request.param_index}]" if hasattr(request, "param") else ""
        place = Place(f"{_plain_id(request.node)}::{fixturedef.argname}{index}".removeprefix("::"))
        with self.ledger.at(place):
            yield
        self._shared[fixturedef.argname] = place.results

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo[None]) -> Wrapper:
        if call.excinfo is not None:
            self._tidy(call.excinfo)
        outcome = yield
        if outcome.excinfo is not None:
            return
        report, own = outcome.get_result(), self.ledger.place.results
        if report.failed:
            names = [
                *(node.nodeid for node in item.listchain()),
                *getattr(item, "fixturenames", ()),
            ]
            shared = [result for name in names for result in self._shared.get(name, ())]
            if shared or own:
                self._explain(report, [*shared, *own], _plain_id(item))
                own.clear()  # A later failure, of a subtest or a teardown, has its own cause.
        if self.ledger.fresh:
            report.mcverify = self._take_fresh(_plain_id(item), tolerated=not report.failed)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self.entries += getattr(report, "mcverify", ())

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if hasattr(self.config, "workerinput"):
            return
        if self.ledger.fresh:  # From a collection that failed, or a run that was interrupted.
            self.entries += self._take_fresh("", tolerated=False)
        if self.outputs and not self.config.getoption("collectonly"):
            from .reporting import write_reports

            named = self.config.args_source == pytest.Config.ArgsSource.ARGS
            replay = self._command(self.config.args if named else [])
            self.trouble = write_reports(self.entries, self.ledger, replay, self.outputs)
            if self.trouble and not session.exitstatus:
                session.exitstatus = pytest.ExitCode.USAGE_ERROR

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if self.entries or self.outputs:
            from .reporting import closing_lines

            for line in closing_lines(self.entries, self.ledger):
                terminalreporter.write_line(line)
            if self.trouble:
                terminalreporter.write_line(f"mcverify: {self.trouble}", red=True)

    def _take_fresh(self, nodeid: str, tolerated: bool) -> list[str]:
        from .reporting import pack

        fresh, self.ledger.fresh = self.ledger.fresh, []
        replay = self._replay(nodeid) if self.outputs else None
        return [
            pack(result, beyond, replay, tolerated and result.name.startswith(nodeid))
            for result, beyond in fresh
        ]

    def _tidy(self, caught: pytest.ExceptionInfo[BaseException]) -> None:
        """Take out of a failure what would bury its cause, before pytest formats it."""
        from ..errors import InputError

        if caught.errisinstance(InputError) and not self.config.getoption("fulltrace"):
            _end_at_the_call(caught.tb)
        elif caught.errisinstance(AssertionError) and self.ledger.place.results:
            from .reporting import shorten

            shorten(caught.value, self.ledger.place.results)

    def _explain(self, report: Any, results: "list[Result]", nodeid: str) -> None:
        """pytest cuts a repr short. A section of the traceback is kept whole, in JUnit XML too."""
        from .reporting import diagnosis

        text = diagnosis(results, self._replay(nodeid))
        if hasattr(report.longrepr, "addsection"):
            report.longrepr.addsection("mcverify", text)
        else:
            report.sections.append(("mcverify", text))

    def _replay(self, nodeid: str) -> str:
        """The command that runs one test alone with the seeds and shares that it had here."""
        file, colons, rest = nodeid.partition("::")
        path = os.path.relpath(self.config.rootpath / file, self.config.invocation_params.dir)
        return self._command([path + colons + rest], self.ledger.tests)

    def _command(self, where: list[str], tests: int | None = None) -> str:
        ledger, root = self.ledger, self.config.rootpath
        values = {"seed": ledger.seed, "alpha": ledger.alpha, "effort": ledger.effort}
        values["tests"] = tests or self.config.getoption("mcverify_tests")
        flags = [f"--mcverify-{key}={value}" for key, value in values.items() if value is not None]
        if tests is None:
            for flag, name in (("-k", "keyword"), ("-m", "markexpr")):
                flags += [flag, self.config.getoption(name)] if self.config.getoption(name) else []
        # Node ids start at the root, which pytest would otherwise guess anew from the one test.
        if root != self.config.invocation_params.dir:
            flags.append(f"--rootdir={root}")
        return shlex.join(["pytest", *where, *flags])


def _end_at_the_call(entry: TracebackType) -> None:
    """Drop a check's own frames. The mistake is in its arguments, and they would bury that line."""
    while entry.tb_next is not None:
        if entry.tb_next.tb_frame.f_globals.get("__name__", "").startswith(_CHECKS):
            entry.tb_next = None
        else:
            entry = entry.tb_next


def _plain_id(node: Any) -> str:
    """The node's id, without the ``@group`` that older xdist adds under ``--dist loadgroup``."""
    head, grouped, _ = node.nodeid.rpartition(f"::{node.name}@")
    return f"{head}::{node.name}" if grouped else node.nodeid


def _outputs(config: pytest.Config) -> dict[str, str]:
    """The reports asked for. Their paths are checked before the tests, so that no run is lost."""
    outputs: dict[str, str] = {}
    for name in FORMATS:
        given = config.getoption(f"mcverify_{name}")
        if given is None:
            continue
        # Tests may change the working folder.
        path = os.path.join(config.invocation_params.dir, os.path.expanduser(given))
        if given == "-" or os.path.isdir(path):
            raise pytest.UsageError(f"--mcverify-{name} needs the path of a file; got {given!r}.")
        if path in outputs.values():
            raise pytest.UsageError(f"Two reports cannot both go to {given}.")
        outputs[name] = path
    return outputs
