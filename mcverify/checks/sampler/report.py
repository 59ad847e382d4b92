"""After a sampler's last look: the diagnosis or what is ruled out, the figures and the plots."""

import math

import numpy as np

from ...engine.findings import Findings
from ...engine.look import Look
from ...result import Flag, Layer, Plot
from ..iid import report as iid_report
from ..iid.sample import Sample
from .evidence import Calls
from .faults import diagnose


def add(findings: Findings, sample: Sample, calls: Calls, look: Look, alpha: float) -> None:
    if look.failed:
        findings.diagnosis = diagnose(sample, look.failures)
        if np.all(sample.head == sample.head[0]):
            findings.flags.add(Flag.CONSTANT)
    else:
        findings.ruled_out += iid_report.ruled_out(sample, alpha)
    iid_report.describe(findings, sample, look, alpha)
    if calls.acceptance is not None and calls.proposals:
        rate = calls.accepted / calls.proposals
        error = math.sqrt(max(0.0, rate * (1 - rate)) / calls.proposals)
        findings.plots.append(_acceptance_plot(rate, calls.acceptance))
        findings.compare("acceptance rate", calls.acceptance, rate, error)


def _acceptance_plot(measured: float, theory: float) -> Plot:
    layers = (Layer("bars", [0], [measured]), Layer("bars", [1], [theory], role="target"))
    ticks = ("measured", "theory")
    return Plot("Acceptance rate", "", "share accepted", layers, ("acceptance",), ticks=ticks)
