"""After an estimator's last look: the diagnosis or what is ruled out, the figures and the plots."""

from ...engine.findings import Findings
from ...engine.look import Look
from ...result import Flag, Verdict, worst
from . import plots
from .assessment import assessment
from .evidence import Evidence, Regime
from .rounding import SHORT_FLOATS

_UNEXPLAINED = "The estimate is not a mean of n independent terms with the given variance or range."


class Report:
    """What one look found of one estimator."""

    def __init__(self, evidence: Evidence, look: Look) -> None:
        self.evidence, self.look = evidence, look
        found = [assessment(look, name) for name in look.outcomes]
        self.verdict = worst(check.verdict for check in look.checks)
        # After a failure, what could not be decided no longer matters.
        self.checks = [c for c in look.checks if c.verdict in (self.verdict, Verdict.PASS)]
        self.diagnosis = next((o.cause for o in look.failures.values() if o.cause), "")
        self.ruled_out = [each.ruled_out for each in found if each.ruled_out]
        self.comparisons = [each.compared for each in found if each.compared]
        self.notes = _notes_on_calls(evidence) + [each.note for each in found if each.note]
        self.warnings = [each.warning for each in found if each.warning]
        self.warnings += [outcome.text for outcome in look.warnings.values()]
        if kind := SHORT_FLOATS.get(evidence.estimator.dtype):
            blind = evidence.distance(evidence.ladder.tolerance)
            self.warnings.append(f"The estimates are {kind}, which hides a bias of up to {blind}.")
        self.constant = evidence.spread(look) == Regime.CONSTANT
        self.figures = self._figures() | {k: v for each in found for k, v in each.figures.items()}

    def _figures(self) -> dict[str, object]:
        ladder = self.evidence.ladder
        figures: dict[str, object] = {
            "sizes": [rung.n for rung in ladder.rungs],
            "calls": [rung.count for rung in ladder.rungs],
        }
        if (limit := assessment(self.look, "bias").bias_limit) is not None:
            figures["bias_limit"] = limit
        if self.evidence.spread(self.look) == Regime.REGULAR:
            first = ladder.varying[0]
            figures["variance"] = first.n * first.sd * first.sd
        return figures


def add_report(findings: Findings, report: Report) -> None:
    findings.checks += report.checks
    if report.look.failed:
        findings.diagnosis = report.diagnosis or _UNEXPLAINED
    findings.ruled_out += report.ruled_out
    findings.warnings += report.warnings
    findings.notes += report.notes
    findings.details |= report.figures
    for comparison in report.comparisons:
        findings.compare(*comparison)
    findings.plots += plots.of(report.evidence, report.look)
    if report.constant:
        findings.flags.add(Flag.CONSTANT)


def _notes_on_calls(evidence: Evidence) -> list[str]:
    estimator, notes = evidence.estimator, []
    left_out = [n for n in estimator.plan.sizes if n in estimator.errors]
    if left_out:
        notes.append(f"{estimator.errors[left_out[-1]]} Only larger sizes were judged.")
    if refused := [n for n in estimator.plan.odd if n in estimator.errors][-1:]:
        notes.append(f"{estimator.errors[refused[0]]} Odd sizes may not have been judged.")
    if not estimator.plan.sized:
        notes.append(
            "The subject takes no count, so each call is one draw, and the error against n is "
            "not checked."
        )
    if estimator.returns_more and evidence.claims.columns == 1:
        notes.append(
            "Only the first of the values returned was checked. If the second is its standard "
            "error, set stderr to check that too."
        )
    return notes
