"""The sampler's experiment: count the draws, test them, and say what is lacking for a pass."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.experiment import Experiment
from ...engine.findings import Findings
from ...engine.look import Look
from ...errors import NoEvidenceError
from ...options import Options
from ...targets.law import Law
from ..iid.design import PILOT_SHARE, Design, Origin
from ..iid.sample import HEAD, Sample
from ..iid.testing import run_checks
from . import KIND, OWN_CHECKS, report
from .evidence import Calls
from .source import MIN_DRAWS, Draws

# How often the draws are judged again against a law that they have shown to be incomplete.
_MOST_REVISIONS = 4


class SamplerExperiment(Experiment[Draws]):
    """The sample begins at the first look, when there are draws to design its cells by."""

    checks = KIND.checks

    def __init__(
        self, law: Law, origin: Origin, acceptance: float | None, options: Options
    ) -> None:
        self.rng = options.generator("sampler")
        self._law, self._origin, self._alpha = law, origin, options.alpha
        self._calls = Calls(acceptance)
        self._sample: Sample | None = None
        self._waiting: list[NDArray[Any]] = []
        self._stray, self._revision, self._dtype = "", 0, np.dtype(float)

    def add(self, batch: Draws) -> None:
        if batch.replaces:
            self._sample, self._calls = None, Calls(self._calls.acceptance)
        if batch.sizes is not None and batch.asked is not None:
            assert self._sample is not None
            self._calls.add_small(self._sample, batch.values, batch.sizes, batch.asked)
            return
        self._calls.accepted += batch.accepted
        self._calls.proposals += batch.proposals
        self._stray = batch.stray
        if self._sample is not None:
            self._sample.add(batch.values)
        elif len(batch.values):
            self._waiting.append(batch.values)

    def test(self, look: Look) -> None:
        if self._waiting:
            self._begin()
        for _ in range(_MOST_REVISIONS):
            if self._sample is None:
                return
            self._sample.stray = self._stray
            look.run(self._calls, OWN_CHECKS)
            run_checks(self._sample, look)
            if not look.failed or not self._law_was_wrong(self._sample):
                return
            failures = look.failures
            for name in list(look.outcomes):
                look.withdraw(name)
            self._waiting = [self._sample.head.astype(self._dtype)]
            self._calls.forget_small()
            self._begin()
        for name, outcome in failures.items():
            look.record(name, replace(outcome, unless=self._law.assumed[0]))

    def _law_was_wrong(self, sample: Sample) -> bool:
        """Before draws are blamed, a law that was found numerically is tried where they lie."""
        self._law.look_near(sample.head)
        return self._law.revision != self._revision

    def is_settled(self, look: Look) -> bool:
        return not look.passed

    def require_evidence(self, look: Look) -> None:
        if self._sample is None or self._sample.n < MIN_DRAWS:
            return  # The loop says that there are too few.
        design = self._sample.design
        if design.fixed is not None and len(design.fixed) < MIN_DRAWS - MIN_DRAWS // PILOT_SHARE:
            raise NoEvidenceError(
                f"The trusted sample is too small: a pass needs {MIN_DRAWS} draws."
            )
        if (axis := design.too_coarse) is not None:
            raise NoEvidenceError(
                f"The draws{axis.name and f' of {axis.name}'} are {axis.rounding}, which is too "
                "coarse to tell this target from others. Save them with more digits."
            )

    def report(self, look: Look, findings: Findings) -> None:
        if self._sample is not None:
            report.add(findings, self._sample, self._calls, look, self._alpha)

    def _begin(self) -> None:
        parts, self._waiting = self._waiting, []
        draws = parts[0] if len(parts) == 1 else np.concatenate(parts)
        design = Design(self._law, draws, self.rng, self._origin)
        if design.two_sample:  # The draws raise an envelope before it is drawn from.
            self._law.look_near(draws.astype(float))
        self._sample, self._revision = Sample(design), self._law.revision
        self._dtype = draws.dtype
        for start in range(0, len(draws), HEAD):
            self._sample.add(draws[start : start + HEAD])
