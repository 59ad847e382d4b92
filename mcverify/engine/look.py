"""One look at the evidence: alpha is divided among the checks, and outcomes become verdicts."""

import math
from collections.abc import Iterable, Iterator, Sequence

from numpy.random import Generator

from ..assumptions import Assumption
from ..result import Check, Verdict
from .kind import REPRODUCIBILITY, CheckSpec
from .outcome import Outcome


class Look:
    """An interim analysis, in which a correct subject fails with a chance of at most `alpha`.

    Each of `specs` gets a share of `alpha` in proportion to its weight. By the union bound the
    shares hold together, however the checks depend on each other. `final` says that no further
    stage is planned. Tests that are randomised draw from `rng`.
    """

    def __init__(
        self, specs: Sequence[CheckSpec], alpha: float, rng: Generator, *, final: bool = True
    ) -> None:
        self.alpha, self.rng, self.final = alpha, rng, final
        self.specs = {spec.name: spec for spec in specs}
        total = sum(spec.weight for spec in specs) or 1
        self.shares = {spec.name: alpha * spec.weight / total for spec in specs}
        self.outcomes: dict[str, Outcome] = {}
        self.warnings: dict[str, Outcome] = {}
        self.assumed: list[Assumption] = []
        self.parts: list[Look] = []
        self._checks: dict[str, Check] = {}

    def split(self, count: int) -> list["Look"]:
        """Looks at `count` separate pieces of evidence, each with an equal part of alpha.

        Their verdicts and doubts count as this look's. The experiment reports their checks.
        """
        specs, alpha = list(self.specs.values()), self.alpha / count
        self.parts = [Look(specs, alpha, self.rng, final=self.final) for _ in range(count)]
        return self.parts

    @property
    def largest_share(self) -> float:
        """A test may return a cheap approximation in place of any p-value above this."""
        return max(self.shares.values())

    def evaluate(
        self, evidence: object, specs: Iterable[CheckSpec]
    ) -> Iterator[tuple[str, Outcome]]:
        """The outcome of each check that applies, not yet judged."""
        for spec in specs:
            if spec != REPRODUCIBILITY:
                outcome: Outcome | None = spec.module.test(evidence, self)
                if outcome is not None:
                    yield spec.name, outcome

    def run(self, evidence: object, specs: Iterable[CheckSpec] | None = None) -> None:
        """Make the checks `specs` in their order; by default all. Each can see the earlier ones."""
        for name, outcome in self.evaluate(
            evidence, self.specs.values() if specs is None else specs
        ):
            self.record(name, outcome)

    def record(self, name: str, outcome: Outcome) -> None:
        """Judge an outcome. Only an undecided one may have a `name` that is not in the table."""
        if name not in self.specs and outcome.verdict != Verdict.INCONCLUSIVE:
            raise LookupError(f"the check {name!r} is not declared")
        spec = self.specs.get(name) or CheckSpec(name, 0, "exact")
        check = judge(spec, outcome, self.shares.get(name, 0.0))
        if check.verdict == Verdict.FAIL and outcome.unless and not (spec.warns or outcome.warns):
            self.assume(outcome.unless)
            message = outcome.unless.excuse(check.message)
            check = Check(name, Verdict.INCONCLUSIVE, message, basis=check.basis)
        self.withdraw(name)
        self.outcomes[name] = outcome
        if check.verdict == Verdict.FAIL and (spec.warns or outcome.warns):
            self.warnings[name] = outcome
        elif not (spec.warns or (outcome.quiet and check.verdict == Verdict.PASS)):
            self._checks[name] = check

    def assume(self, assumption: Assumption) -> None:
        """Record what this look's verdict rests on."""
        if assumption not in self.assumed:
            self.assumed.append(assumption)

    def withdraw(self, name: str) -> None:
        """Take back a check, such as one whose failure has proved to be the target's doing."""
        for found in (self.outcomes, self.warnings, self._checks):
            found.pop(name, None)

    @property
    def checks(self) -> list[Check]:
        """In the order of the table. Those outside it, such as ``evidence``, come last."""
        names = dict.fromkeys([*self.specs, *self._checks])
        return [self._checks[name] for name in names if name in self._checks]

    def verdict(self, name: str) -> Verdict | None:
        """None for a check that was not made."""
        return self._checks[name].verdict if name in self._checks else None

    @property
    def failures(self) -> dict[str, Outcome]:
        return {c.name: self.outcomes[c.name] for c in self.checks if c.verdict == Verdict.FAIL}

    @property
    def failed(self) -> bool:
        own = any(check.verdict == Verdict.FAIL for check in self._checks.values())
        return own or any(part.failed for part in self.parts)

    @property
    def passed(self) -> bool:
        """Whether every check that was made has passed."""
        own = all(check.verdict == Verdict.PASS for check in self._checks.values())
        return own and all(part.passed for part in self.parts)

    @property
    def smallest_pvalue(self) -> float:
        """Of the checks that can fail. It is 0 where an outcome asks for more draws."""
        if any(outcome.needs_draws for outcome in self.outcomes.values()):
            return 0.0
        own = [check.pvalue for check in self._checks.values() if check.pvalue is not None]
        return min([*own, *(part.smallest_pvalue for part in self.parts)], default=1.0)


def judge(spec: CheckSpec, outcome: Outcome, alpha: float) -> Check:
    """Fail when the p-value is at most `alpha`. A NaN is no evidence, so it never passes."""
    basis, passed = outcome.basis or spec.basis, outcome.passed or spec.passed
    if outcome.verdict is not None:
        message = passed if outcome.verdict == Verdict.PASS else outcome.text
        basis = outcome.basis or "exact"
        name = outcome.listed_as or spec.name
        return Check(name, outcome.verdict, message, None, None, basis, outcome.details)
    if math.isnan(outcome.pvalue):
        message = "Its statistic is not a number, so nothing can be concluded."
        return Check(spec.name, Verdict.INCONCLUSIVE, message, None, alpha, basis)
    pvalue = min(1.0, float(outcome.pvalue))
    verdict, message = (Verdict.FAIL, outcome.text) if pvalue <= alpha else (Verdict.PASS, passed)
    return Check(spec.name, verdict, message, pvalue, alpha, basis, outcome.details)
