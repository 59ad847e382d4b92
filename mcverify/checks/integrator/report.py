"""One result from the reports on all integrands: each check is shown where it did worst."""

from collections.abc import Sequence
from dataclasses import replace

from ...engine.findings import Findings
from ...result import Check, Verdict, worst
from ...words import counted, number, percent
from ..estimator import plots
from ..estimator.assessment import assessment
from ..estimator.report import Report
from .faults import diagnose
from .source import Case

Results = Sequence[tuple[Case, Report]]
# Tolerance: a grid is of first order if its exponent is nearer to 1/d than to 2/d.
_FIRST_ORDER = 1.5


def add(findings: Findings, results: Results) -> None:
    names = dict.fromkeys(check.name for _, report in results for check in report.checks)
    verdict = worst(report.verdict for _, report in results)
    merged = [_merge(name, results) for name in names]
    findings.checks += [check for check in merged if check.verdict in (verdict, Verdict.PASS)]
    shown_case, shown = next(pair for pair in results if pair[1].verdict == verdict)
    findings.plots += [
        replace(plot, title=f"{plot.title}, for {shown_case.integrand}")
        for plot in plots.of(shown.evidence, shown.look)
    ]
    findings.notes += shown.notes
    findings.warnings += _warnings([(shown_case, shown)] if verdict == Verdict.FAIL else results)
    findings.details["integrands"] = [_figures(case, report) for case, report in results]
    for case, report in results:
        estimate = assessment(report.look, "bias").compared
        for row in report.comparisons:
            if report is shown or row is estimate:
                findings.compare(f"{row.quantity} ({case.integrand.name})", *row[1:])
    if verdict == Verdict.FAIL:
        findings.diagnosis = diagnose(results) or shown.diagnosis
    elif verdict == Verdict.PASS:
        findings.ruled_out += _ruled_out(results)


def _merge(name: str, results: Results) -> Check:
    """The simplest integrand with the worst verdict stands for the others."""
    made = [
        (case.integrand, check)
        for case, report in results
        if (check := next((check for check in report.checks if check.name == name), None))
    ]
    verdict = worst(check.verdict for _, check in made)
    (f, check), *alike = [(f, check) for f, check in made if check.verdict == verdict]
    integral = number(f.integral, f.integral * 1e-3)
    message = f"{check.message}\nThis is for {f}, whose integral is {integral}."
    if verdict != Verdict.PASS:
        right = [other.name for other, c in made if c.verdict == Verdict.PASS]
        message += f" Likewise: {', '.join(other.name for other, _ in alike)}." if alike else ""
        message += f" Not seen for: {', '.join(right)}." if right else ""
    return replace(check, message=message)


def _warnings(results: Results) -> list[str]:
    """Those of the first integrand that has any, since the others would say the same."""
    case, report = next((pair for pair in results if pair[1].warnings), results[0])
    warnings = [f"{warning} This is for {case.integrand}." for warning in report.warnings]
    orders = [
        -exponent.measured * case.integrand.dim
        for case, report in results
        if report.evidence.series and report.evidence.series.is_grid
        if (exponent := assessment(report.look, "rate").compared)
    ]
    if 2 * sum(0 < order < _FIRST_ORDER for order in orders) > len(results):
        warnings.append(
            "The error falls as n^(-1/d), where a midpoint or trapezoid rule reaches n^(-2/d). "
            "Are the points off centre, or the end weights wrong?"
        )
    return warnings


def _figures(case: Case, report: Report) -> dict[str, object]:
    return {
        "name": case.integrand.name,
        "formula": str(case.integrand),
        "integral": case.integrand.integral,
        "verdict": str(report.verdict),
        "evaluations": {"n": case.n, "count": case.watched["evaluations"]},
        **report.figures,
    }


def _ruled_out(results: Results) -> list[str]:
    limits = [
        limit / case.integrand.size
        for case, report in results
        if (limit := assessment(report.look, "bias").bias_limit) is not None
    ]
    dims = sorted({case.integrand.dim for case, _ in results})
    where = "on intervals" if dims == [1] else f"in {', '.join(map(str, dims))} dimensions"
    names, (first, report) = ", ".join(case.integrand.name for case, _ in results), results[0]
    return [
        f"on {len(results)} integrands {where} ({names}), the bias is below "
        f"{percent(min(limits))} to {percent(max(limits))} of the integral of |f|",
        *(f"for the first, {clause}" for clause in report.ruled_out[1:]),
        f"a call with n = {first.n:,} makes {counted(first.watched['evaluations'], 'evaluation')}",
    ]
