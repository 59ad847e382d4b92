"""The kernel's experiment: count short chains from exact starts, and test them."""

import numpy as np

from ...engine.experiment import Experiment
from ...engine.findings import Findings
from ...engine.look import Look
from ...options import Options
from ..iid.testing import run_checks
from ..mcmc.faults.moves import Moves, rejections_dropped
from . import EXACT_CHECKS, OWN_CHECKS, faults, report
from .evidence import ShortChains
from .source import STEPS, ShortRuns, Walks

# By default a run ends once every statistic has this effective sample size, which shows a variance
# that is 4% off. A kernel that mixes well needs a quarter of the most steps for that.
ENOUGH = 100_000
# A kernel that is not reversible gets this many steps to show that its law is wrong too.
_STEPS_IF_IRREVERSIBLE = 2**18


class KernelExperiment(Experiment[Walks]):
    checks = EXACT_CHECKS

    def __init__(self, source: ShortRuns, options: Options) -> None:
        self.rng, self._source, self._options = source.rng, source, options
        self._chains = ShortChains(source.starts, self.rng, reversible=source.reversible)

    def add(self, batch: Walks) -> None:
        self._chains.add(batch)

    def test(self, look: Look) -> None:
        if self._chains.end_points is not None:
            run_checks(self._chains.end_points, look)
        look.run(self._chains, OWN_CHECKS)

    def is_settled(self, look: Look) -> bool:
        is_early = STEPS * self._chains.count < _STEPS_IF_IRREVERSIBLE
        return look.failed and not (is_early and faults.only_irreversible(look))

    def has_enough(self, look: Look) -> bool:
        """Dropping rejections may move the law by only 2%, so any sign of it calls for more."""
        chains, exact = self._chains, self._source.starts.pilot.x
        if min(chains.effective_sizes().values(), default=0) < ENOUGH * self._options.effort:
            return False
        if chains.given_data or chains.acceptance_rate < 1:
            return True
        moves = Moves(self._source.stepper.walk(exact[:1024], 16), chains.law)
        return not rejections_dropped(moves, exact, np.random.default_rng(0))

    def report(self, look: Look, findings: Findings) -> None:
        report.add(findings, self._chains, look, self._options.alpha)
        if look.failed:
            findings.diagnosis = faults.diagnose(self._source, look, findings.draws, self._options)
            is_wrong = not faults.only_irreversible(look)
            self._source.seeding = self._source.stepper.seeding(is_wrong=is_wrong)
