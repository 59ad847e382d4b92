"""The experiment on a process, and the table of its models."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from ...engine.experiment import Experiment
from ...engine.findings import Findings
from ...engine.look import Look
from ...errors import InputError, NoEvidenceError
from ...options import Options
from ...targets.processes import BernoulliProcess, MarkovChain, RandomWalk
from ...words import clip
from . import KIND, report
from .evidence import Evidence
from .evidence.bernoulli import BernoulliEvidence
from .evidence.chain import ChainEvidence
from .evidence.steps import Lattice, Sphere
from .evidence.walk import WalkEvidence
from .faults import chain, walk
from .guesses import Guesses
from .paths import Paths
from .source import MIN_DRAWS

E = TypeVar("E", bound=Evidence)


@dataclass(frozen=True)
class Model(Generic[E]):
    """All that differs between models.

    `diagnose` is given the checks that failed. `describe` adds the figures and the plots, and after
    a pass what is ruled out at a level alpha.
    """

    new_evidence: Callable[[], E]
    diagnose: Callable[[E, Collection[str]], str]
    describe: Callable[[E, Collection[str], float, Findings], None]


def model_of(target: object, guesses: Guesses) -> Model[Any]:
    if isinstance(target, BernoulliProcess):
        new = partial(BernoulliEvidence, float(target.p))
        return Model(new, walk.diagnose_trials, report.describe_walk)
    if isinstance(target, RandomWalk):
        dim, step = int(target.dim), float(target.step)
        law = Lattice(dim, float(target.p)) if target.lattice or dim == 1 else Sphere(dim)
        return Model(partial(WalkEvidence, law, step), walk.diagnose, report.describe_walk)
    if isinstance(target, MarkovChain):
        from ...targets.matrices import Theory  # It loads scipy.sparse, which only chains need.

        theory = Theory(target.matrix)
        new_chain = partial(ChainEvidence, target, theory, guesses)
        return Model(new_chain, chain.diagnose, report.describe_chain)
    raise InputError(
        "The target of a process is a RandomWalk, a BernoulliProcess or a MarkovChain; got "
        f"{clip(repr(target))}."
    )


class ProcessExperiment(Experiment[Paths]):
    """`one_end_point` says that every call gives the same one, which can fail but cannot pass."""

    checks = KIND.checks

    def __init__(self, model: Model[Any], options: Options, *, one_end_point: bool) -> None:
        self.rng = options.generator("process")
        self._model, self._alpha, self._one_end_point = model, options.alpha, one_end_point
        self._evidence: Evidence = model.new_evidence()
        self._given = 0

    def add(self, batch: Paths) -> None:
        if batch.replaces:
            self._evidence, self._given = self._model.new_evidence(), 0
        self._evidence.add(batch)
        self._given += batch.draws

    def test(self, look: Look) -> None:
        self._evidence.test(look)
        if self._one_end_point and not look.failed:
            for check in look.checks:
                look.withdraw(check.name)

    def is_settled(self, look: Look) -> bool:
        return look.failed or (self._evidence.unknown_steps and not look.checks)

    def require_evidence(self, look: Look) -> None:
        evidence = self._evidence
        if self._one_end_point:
            raise NoEvidenceError(
                "The subject returns the same end point at every call, and one end point shows "
                "nothing. Is a seed fixed inside it?"
            )
        if evidence.unknown_steps:
            raise NoEvidenceError(
                "These look like end points, and nothing says how many steps lie behind each. "
                "Give steps= (--steps), or let the subject take n."
            )
        evidence.require_precision()
        if self._given < MIN_DRAWS:
            return  # The loop says that there are too few.
        if evidence.draws < MIN_DRAWS:  # A chain drops its counts if its labels are matched anew.
            raise NoEvidenceError(
                f"Too few draws: there are {evidence.draws:,}, and a pass needs {MIN_DRAWS}."
            )
        evidence.require_enough()

    def report(self, look: Look, findings: Findings) -> None:
        findings.assumed += self._evidence.assumptions()
        if not look.checks:
            return
        warnings, notes = self._evidence.remarks()
        findings.warnings += warnings
        findings.notes += notes
        if look.failed:
            findings.diagnosis = self._model.diagnose(self._evidence, look.failures)
        findings.details["validation"] = []
        self._model.describe(self._evidence, look.failures, self._alpha, findings)
