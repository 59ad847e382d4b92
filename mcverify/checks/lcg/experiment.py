"""The experiment on an LCG: one look at its theory and at a subject's runs."""

from ...engine.experiment import Experiment
from ...engine.findings import Findings
from ...engine.look import Look
from ...errors import NoEvidenceError
from ...options import Options
from . import KIND, report
from .evidence import Evidence
from .source import MIN_STEPS, Trajectory


class LcgExperiment(Experiment[Trajectory]):
    checks = KIND.checks

    def __init__(self, evidence: Evidence, options: Options) -> None:
        self._evidence, self.rng = evidence, options.generator("lcg")

    def add(self, batch: Trajectory) -> None:
        self._evidence.runs.append(batch)

    def test(self, look: Look) -> None:
        look.run(self._evidence)

    def require_evidence(self, look: Look) -> None:
        for run in self._evidence.runs:
            if run.match is None:
                raise NoEvidenceError(
                    f"Too few values: there are {len(run.values)}, and a pass needs at least "
                    f"{MIN_STEPS}."
                )

    def report(self, look: Look, findings: Findings) -> None:
        report.add(findings, self._evidence, look)
