"""After the look at an LCG: its figures, warnings and plots, and where a subject departs."""

import math
from collections.abc import Sequence

import numpy as np

from ... import words
from ...engine.findings import Findings
from ...engine.look import Look
from ...result import Layer, Plot, Verdict
from ...stats.congruence import Lcg
from ..generator.phrases import whole
from ..generator.plots import tuples_plot
from .evidence import DIMENSIONS, Evidence
from .faults import diagnose
from .hypotheses import recurrence, spectral
from .matching import Match

_SHOWN = 30


def add_theory(findings: Findings, evidence: Evidence) -> None:
    """The figures and plots of the parameters, which hold whatever the subject does."""
    lcg = evidence.lcg
    findings.details.update(evidence.periods, hull_dobell=lcg.hull_dobell())
    findings.details.update(lattice_modulus=lcg.lattice_modulus, spectral=evidence.spectra)
    findings.plots += _spectral_plots(evidence)


def add(findings: Findings, evidence: Evidence, look: Look) -> None:
    lcg, rows, period = evidence.lcg, evidence.spectra, look.outcomes["period"]
    if period.verdict == Verdict.PASS and evidence.period < lcg.longest_period:
        findings.warnings.append(period.text)
    elif period.verdict == Verdict.PASS and not evidence.runs:
        findings.notes.append(period.text)
    if spectral.weak(evidence) and not spectral.failing(evidence):
        said = look.outcomes["spectral"].text
        findings.warnings.append(f"{said} Knuth asks for mu of at least {spectral.FAIR_MU}.")
    if evidence.runs:
        _of_subject(findings, evidence, look)
        return
    lines = (
        f"Dimension {row['dimension']}: merit {row['merit']:.3f}, nu^2 = {row['nu2']}, "
        f"{words.counted(row['planes'], 'plane')} {words.number(row['spacing'])} apart."
        for row in rows
    )
    findings.notes.append("\n".join(lines))
    merit = min(row["merit"] for row in rows)
    findings.ruled_out += [
        f"no state repeats within {whole(evidence.period)} steps",
        f"the figure of merit is at least {merit:.3f} in 2 to 8 dimensions, of a possible 1",
    ]


def _of_subject(findings: Findings, evidence: Evidence, look: Look) -> None:
    lcg = evidence.lcg
    if look.verdict("recurrence") == Verdict.PASS:
        findings.ruled_out.append(f"all {recurrence.followed(evidence)}")
    for run in evidence.runs:
        if (match := run.match) and (where := recurrence.departure(lcg, run, match)):
            findings.details["departure"] = where._asdict()
            findings.diagnosis = diagnose(lcg, run.values, match, where.state)
            findings.plots.insert(0, _departure_plot(lcg, run.values, match, where.step))
        elif match and run.seed is not None and match.first_step is None:
            findings.notes.append("The subject does not use its seed as the state itself.")


def _spectral_plots(evidence: Evidence) -> list[Plot]:
    bad, u = spectral.failing(evidence), np.array([x / evidence.lcg.m for x in evidence.states])
    layers = [Layer("bars", list(DIMENSIONS), [row["merit"] for row in evidence.spectra])]
    if bad:
        dimensions, merits = [row["dimension"] for row in bad], [row["merit"] for row in bad]
        layers.append(Layer("bars", dimensions, merits, label="fails", role="fault"))
    return [
        tuples_plot(u, bad[0]["shortest_vector"] if bad else None, ("spectral",)),
        Plot("The spectral test", "dimension", "figure of merit", tuple(layers), ("spectral",)),
    ]


def _departure_plot(lcg: Lcg, values: Sequence[float], match: Match, step: int) -> Plot:
    """The values around the `step` at which they depart, beside the right ones."""
    start = max(0, match.length - _SHOWN // 3)
    got = [float(x) if abs(x) < 1e300 else math.nan for x in values[start : start + _SHOWN]]
    right = [
        float(match.reading.value(x)) for x in lcg.states(lcg.jump(match.first, start), len(got))
    ]
    steps = [step - match.length + start + i for i in range(len(got))]
    layers = (
        Layer("span", (step - 0.5, steps[-1] + 0.5), label="departed", role="fault"),
        Layer("line", steps, right, label="the recurrence", role="target"),
        Layer("points", steps, got, label="the subject"),
    )
    return Plot("Where the values leave the recurrence", "step", "value", layers, ("recurrence",))
