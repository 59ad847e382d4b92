"""The integrator's experiment: that of an estimator, on every integrand."""

from collections.abc import Sequence

from ...engine.findings import Findings
from ...engine.look import Look
from ...options import Options
from ..estimator.experiment import EstimatorExperiment
from ..estimator.report import Report
from . import KIND, report
from .source import Case


class IntegratorExperiment(EstimatorExperiment):
    def __init__(self, cases: Sequence[Case], options: Options) -> None:
        super().__init__([case.estimator for case in cases], KIND.checks, options)
        self._cases = cases

    def is_settled(self, look: Look) -> bool:
        """These integrands have no rare events, so a bias that has stopped changing will stay."""
        return any("bias" in part.failures for part in look.parts)

    def describe(self, reports: Sequence[Report], findings: Findings) -> None:
        report.add(findings, list(zip(self._cases, reports, strict=True)))
