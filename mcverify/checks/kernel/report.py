"""After a kernel's last look: what is ruled out, the figures and the plots."""

import math

import numpy as np
from scipy import special

from ...engine.findings import Findings
from ...engine.look import Look
from ...result import Layer, Plot
from ...words import percent
from ..iid.report import describe
from ..mcmc.plots import band
from ..mcmc.precision import assumed_of
from .evidence import ShortChains
from .hypotheses.movement import SMALLEST_REGION
from .hypotheses.rank import Ranks


def add(findings: Findings, chains: ShortChains, look: Look, alpha: float) -> None:
    if chains.end_points is not None:
        describe(findings, chains.end_points, look, alpha)
    else:
        findings.assumed += assumed_of(chains.roundings, chains.names)
    findings.details |= {
        "chains": chains.count,
        "acceptance_rate": chains.acceptance_rate,
        "effective_draws": min(chains.effective_sizes().values(), default=0.0),
    }
    findings.plots += _plots(chains)
    if look.passed and "movement" in look.outcomes:
        findings.ruled_out += _ruled_out(chains, alpha)


def _ruled_out(chains: ShortChains, alpha: float) -> list[str]:
    """If the kernel kept the target times 1 + e f, a score f would drift by e V / 2 in all.

    V is the sum of its squared changes. That is so to first order in e, given detailed balance.
    """
    sizes = chains.effective_sizes()
    names = [max(sizes, key=sizes.__getitem__)] if chains.given_data else chains.names
    z = -special.ndtri(alpha / 4 / len(names))
    drifts = [chains.flows[name].drifts() for name in names if name in chains.flows]
    location, scale = (
        max(
            (2 * (abs(d[k].z) + z) / math.sqrt(d[k].squares or 1e-9) for d in drifts if d[k:]),
            default=math.inf,
        )
        for k in (0, 1)
    )
    moved = percent(chains.acceptance_rate)
    said = [f"a step moves {moved} of the states"]
    if not chains.given_data:
        said[0] += f", and no closed region holds {percent(SMALLEST_REGION)} of the mass"
    if location < 1:
        kept = f"location is kept to within about {location:.2g} standard deviations"
        if scale < 0.7 and not chains.law.discrete:
            kept += f", and variance to {100 * 2**0.5 * scale:.2g}%"
        if chains.law.shape or chains.given_data:
            kept += f", for {'each coordinate' if names[1:] else names[0]}"
        said.insert(0, kept)
    return said


def _plots(chains: ShortChains) -> list[Plot]:
    flow = min(chains.flows.values(), key=lambda flow: flow.outcome().pvalue)
    marks = flow.partition.marks(60)
    marks = marks[np.abs(flow.partition.edges[marks]) < 1e290]
    down, up = flow.crossings(0 * marks, marks + 1)
    edges, chance = flow.partition.edges[marks], 3 * np.sqrt(up + down)
    layers: tuple[Layer, ...] = (
        band(edges, 0, chance),
        Layer("points", edges, up - down, label="chains"),
    )
    checks: tuple[str, ...] = ("stationarity", "log-density", "likelihood", "movement")
    plots = [Plot("Net flow", flow.partition.name, "net crossings upward", layers, checks)]
    if ranks := chains.counts(Ranks).counts:
        name, counts = max(ranks.items(), key=lambda item: item[1].std())
        places, even = np.arange(len(counts)), np.full(len(counts), counts.mean())
        layers = (
            Layer("bars", places, counts, label="chains"),
            Layer("line", places, even, label="uniform", role="target"),
        )
        strip = (Layer("bars", places, (counts - even) / np.sqrt(even)),)
        title, checks = "Rank of the exact draw in its chain", ("rank", "detailed-balance")
        ticks = tuple(map(str, places + 1))
        plots.append(Plot(title, f"rank by {name}", "chains", layers, checks, strip, ticks=ticks))
    return plots
