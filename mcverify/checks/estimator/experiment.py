"""The estimator's experiment: keep the replicates, and make the checks that the claims call for."""

from collections.abc import Sequence

from ...engine.experiment import Experiment
from ...engine.findings import Findings
from ...engine.kind import CheckSpec
from ...engine.look import Look
from ...errors import SubjectError
from ...options import Options
from . import assumed
from .assessment import Assumes
from .calls import Batch, Estimator
from .evidence import Evidence
from .ladder import Ladder
from .report import Report, add_report

# These checks test what a claim about the spread tends to as n grows.
_OF_LIMITS = {"variance", "stderr", "reduction", "coverage"}


class Replication(Experiment[Batch]):
    """Keeps the replicates and tests nothing, which is all that a baseline needs."""

    checks: Sequence[CheckSpec] = ()

    def __init__(self, options: Options) -> None:
        self.rng = options.generator("estimator")

    def add(self, batch: Batch) -> None:
        batch.estimator.add(batch.replies)

    def test(self, look: Look) -> None:
        return

    def report(self, look: Look, findings: Findings) -> None:
        return


class EstimatorExperiment(Replication):
    """Tests each of `estimators`, whose claims are alike, with an equal part of alpha.

    A check whose file defines ``is_claimed(claims)`` is made, and shares alpha, only if that holds.
    """

    def __init__(
        self,
        estimators: Sequence[Estimator],
        table: Sequence[CheckSpec],
        options: Options,
        baseline: Ladder | None = None,
    ) -> None:
        super().__init__(options)
        claims = estimators[0].claims
        self.checks = [c for c in table if getattr(c.module, "is_claimed", lambda _: True)(claims)]
        self._estimators, self._baseline = estimators, baseline
        self._evidence: list[Evidence] | SubjectError = []

    def test(self, look: Look) -> None:
        try:
            self._evidence = [Evidence(each, self._baseline) for each in self._estimators]
        except SubjectError as error:  # The largest size so far gave an error. Larger ones may not.
            self._evidence = error
            return
        for evidence, part in zip(self._evidence, look.split(len(self._evidence)), strict=True):
            part.run(evidence)
            if evidence.ladder.sized and evidence.ladder.varying and _OF_LIMITS & {*part.failures}:
                part.assume(assumed.settled(evidence.ladder.top.n))
            evidence.estimator.pvalue = part.smallest_pvalue

    def is_settled(self, look: Look) -> bool:
        """A failure that rests on no assumption ends the run, once it has a cause."""
        failures = [outcome for part in look.parts for outcome in part.failures.values()]
        certain = any(Assumes.ONLY_THE_CLAIMS in outcome.tags for outcome in failures)
        return certain and any(outcome.cause for outcome in failures)

    def report(self, look: Look, findings: Findings) -> None:
        if isinstance(self._evidence, SubjectError):
            raise self._evidence
        self.describe([*map(Report, self._evidence, look.parts)], findings)

    def describe(self, reports: Sequence[Report], findings: Findings) -> None:
        add_report(findings, *reports)
