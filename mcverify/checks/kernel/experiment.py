"""The kernel's experiment: count short chains from exact starts, and test them."""

import math
from dataclasses import replace

import numpy as np

from ...assumptions import Assumption
from ...engine.experiment import Experiment
from ...engine.findings import Findings
from ...engine.look import Look
from ...engine.schedule import is_in_doubt
from ...options import Options
from ..iid.testing import run_checks
from ..mcmc.faults.moves import Moves, rejections_dropped
from . import EXACT_CHECKS, OWN_CHECKS, faults, report
from .evidence import ShortChains
from .source import STEPS, ShortRuns, Walks
from .stepper import INDEPENDENT

# By default a run ends once every statistic has this effective sample size, which shows a variance
# that is 4% off. A kernel that mixes well needs a quarter of the most steps for that.
ENOUGH = 100_000
# A kernel that is not reversible gets this many steps to show that its law is wrong too.
_STEPS_IF_IRREVERSIBLE = 2**18


class KernelExperiment(Experiment[Walks]):
    """It passes early only after the `least` steps, and ends at the `most`.

    `doubt` is the guess that could explain its failure, which is then inconclusive.
    """

    checks = EXACT_CHECKS

    def __init__(self, source: ShortRuns, options: Options, least: int, most: int | None) -> None:
        self._least, self._most = least, most
        self.doubt: Assumption | None = None
        self.is_near_failing = False
        self.rng, self._source, self._options = source.rng, source, options
        self._chains = ShortChains(source.starts, self.rng, reversible=source.reversible)

    def add(self, batch: Walks) -> None:
        self._chains.add(batch)

    def test(self, look: Look) -> None:
        if self._chains.end_points is not None:
            run_checks(self._chains.end_points, look)
        look.run(self._chains, OWN_CHECKS)
        starts, guess = self._source.starts, self._source.stepper.guess
        for assumption in (*starts.assumed, *[INDEPENDENT] * (guess == INDEPENDENT)):
            look.assume(assumption)
        self.doubt, self.is_near_failing = None, is_in_doubt(look.smallest_pvalue)
        if look.failed:
            self.doubt = starts.assumed[0] if self._starts_may_explain(look) else guess
            for name, outcome in look.failures.items() if self.doubt else ():
                look.record(name, replace(outcome, unless=self.doubt))

    def _starts_may_explain(self, look: Look) -> bool:
        """Whether enough chains ended where the law was wrong to account for the failure.

        For each of those about one more is missing, which would have started there. A chain
        doubles the evidence of a sign test, or of a bet, at most.
        """
        misplaced = self._source.starts.misplaced(self._chains.ends)
        flows = look.failures.keys() & {"stationarity", "log-density"}
        margins = (look.shares[name] / max(look.outcomes[name].pvalue, 1e-300) for name in flows)
        return 2 * misplaced > math.log2(max(margins, default=1))

    def is_settled(self, look: Look) -> bool:
        steps = STEPS * self._chains.count
        if self.doubt:  # More steps than last time may outweigh what is wrong with the starts.
            return steps > self._least or self.doubt == self._source.stepper.guess
        if self._most and steps >= self._most:
            return True
        is_early = steps < _STEPS_IF_IRREVERSIBLE
        return look.failed and not (is_early and faults.only_irreversible(look))

    def has_enough(self, look: Look) -> bool:
        """Dropping rejections may move the law by only 2%, so any sign of it calls for more."""
        chains, exact = self._chains, self._source.starts.pilot.x
        if self.doubt or STEPS * chains.count < self._least:
            return False
        if min(chains.effective_sizes().values(), default=0) < ENOUGH * self._options.effort:
            return False
        if chains.given_data or chains.acceptance_rate < 1:
            return True
        moves = Moves(self._source.stepper.walk_quickly(exact[:1024], 16), chains.law)
        return not rejections_dropped(moves, exact, np.random.default_rng(0))

    def report(self, look: Look, findings: Findings) -> None:
        report.add(findings, self._chains, look, self._options.alpha)
        if look.failed:
            findings.diagnosis = faults.diagnose(self._source, look, findings.draws, self._options)
            is_wrong = not faults.only_irreversible(look)
            self._source.seeding = self._source.stepper.seeding(is_wrong=is_wrong)
