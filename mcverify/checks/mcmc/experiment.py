"""The experiment on long chains. Each stage's runs are judged alone."""

from dataclasses import replace

from ...engine.experiment import Experiment
from ...engine.findings import Findings
from ...engine.look import Look
from ...options import Options
from . import CHECKS, LAW_CHECKS, PATH_CHECKS, report
from .evidence import Chains
from .faults.diagnosis import from_checks
from .reference import Reference
from .source import Runs, RunSource
from .starts import MOST_REVISIONS

# By default a run ends at this effective sample size, which shows a variance that is 3% off. Beyond
# `_LONG_RUN` steps, where the next stage is costly, `_FAIR` is enough.
ENOUGH, _FAIR, _LONG_RUN = 2**17, 2**15, 2**20
_BY_EXACT_DRAWS = frozenset({"escape", "fit", "log-density"})


class ChainExperiment(Experiment[Runs]):
    """`source` can make longer chains for a diagnosis. Chains that cannot grow have none."""

    checks = CHECKS
    _runs: Runs
    _chains: Chains

    def __init__(self, reference: Reference, source: RunSource | None, options: Options) -> None:
        self.rng = options.generator("diagnosis")
        self._reference, self._source, self._options = reference, source, options

    def add(self, batch: Runs) -> None:
        self._runs = batch

    def test(self, look: Look) -> None:
        """Before chains are blamed, a law that was found numerically is tried where they lie."""
        for revisions in range(MOST_REVISIONS + 1):
            self._chains = Chains(self._runs, self._reference)
            self._test(look)
            in_question = {name: o for name, o in look.failures.items() if name in _BY_EXACT_DRAWS}
            assumed = self._reference.assumed
            blamed = in_question or (self._chains.comparison is not None and not look.passed)
            if not blamed or not self._reference.revise(self._chains.sample):
                break
            if revisions == MOST_REVISIONS:
                for name, outcome in in_question.items():
                    look.record(name, replace(outcome, unless=assumed[0]))
                break
            for name in list(look.outcomes):
                look.withdraw(name)
        for assumption in assumed:
            look.assume(assumption)

    def _test(self, look: Look) -> None:
        if not self._chains.too_short:
            look.run(self._chains, PATH_CHECKS)
            if look.failed:
                return
            self._chains.analyse()
        look.run(self._chains, LAW_CHECKS)

    def has_enough(self, look: Look) -> bool:
        """Dropping rejections may move the law by only 2%, so any sign of it calls for more."""
        chains, is_long = self._chains, self._source and self._source.steps > _LONG_RUN
        needed = (_FAIR if is_long else ENOUGH) * self._options.effort
        precise = chains.mixing is not None and chains.mixing.effective >= needed
        return look.passed and precise and not chains.like_accepted_moves

    def report(self, look: Look, findings: Findings) -> None:
        report.add(findings, self._chains, look, self._options.alpha)
        if look.failed:
            findings.diagnosis = from_checks(self._chains, look, self._source, self.rng)
