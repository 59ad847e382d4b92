"""One run of the kernel checks: short chains from exact starts, and what they add up to."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ...engine.kind import CheckSpec
from ...engine.look import Look
from ...engine.outcome import Outcome, bonferroni
from ...result import Basis, Check, Layer, Plot, Verdict
from ...words import percent
from .. import iid
from ..findings import Findings, judge, split
from ..iid.design import Design
from ..iid.report import describe
from ..iid.sample import Sample as Battery
from ..iid.testing import run_checks
from .calling import Stepper
from .flows import Flow
from .movement import SMALLEST_REGION, Movement
from .reversal import Balance, Ranks, chosen
from .signs import Moves, rejections_dropped
from .starts import LIKELIHOOD, Batch, Starts
from .views import LOG_DENSITY, coordinate_names, scales_of

# Per step, one is the most telling number for a chain. More bring out what a kernel does only in
# turns, and spread the cost of a start and of the counting.
STEPS = 4
_NUMBERS_AT_ONCE = 2**18
_CELLS, _CELLS_OF_MANY, _MANY = 128, 48, 64
_ENDS = "end points"
# A default run goes on, to this many times its budget, while a p-value is below `_DOUBT`.
OVERTIME, _DOUBT = 4, 0.002
# Each check's weight in the budget, the basis of its p-value, and what its pass means.
_CHECKS: dict[str, tuple[float, Basis, str]] = {
    "stationarity": (3, "bound", "As much flows into each region as out of it."),
    "log-density": (1, "bound", "The log-density neither rises nor falls."),
    "likelihood": (1, "bound", "The likelihood neither rises nor falls."),
    "detailed-balance": (1, "bound", "Moves and their reversals are equally frequent."),
    "rank": (1, "exact", "An exact draw's rank within a short chain is uniform."),
}
_WEIGHTS = {name: weight for name, (weight, _, _) in _CHECKS.items()} | {_ENDS: 2.0}
_OWN_CHECK = {LOG_DENSITY: "log-density", LIKELIHOOD: "likelihood"}


def in_doubt(checks: Sequence[Check]) -> bool:
    """Whether a check is near failing. Looking again is valid, as every look has its own share."""
    return any(check.pvalue is not None and check.pvalue < _DOUBT for check in checks)


class Trial:
    def __init__(
        self, starts: Starts, stepper: Stepper, rng: np.random.Generator, *, reversible: bool
    ) -> None:
        self._starts, self._stepper, self._rng = starts, stepper, rng
        self._law = law = starts.law
        self._names = coordinate_names(law.shape)
        self._given_data = starts.pilot.data is not None
        cells = _CELLS if len(self._names) <= _MANY else _CELLS_OF_MANY
        scales = scales_of(starts.statistics(starts.pilot), law, cells)
        self.flows = {name: Flow(scale) for name, scale in scales.items()}
        mixing = {
            name: flow
            for name, flow in self.flows.items()
            if not self._given_data or "data" in name or name == LIKELIHOOD
        }
        self.movement = Movement(mixing, self._names, continuous=not law.discrete)
        self._balance = Balance(chosen(scales)) if reversible else None
        self._ranks = Ranks(chosen(scales), STEPS + 1) if reversible else None
        self._battery: Battery | None = None
        self._ends: Look | None = None

    def add(self, steps: int) -> None:
        """Walk as many fresh chains as make so many `steps`."""
        chains, most = steps // STEPS, max(256, _NUMBERS_AT_ONCE // len(self._names) // STEPS)
        for done in range(0, chains, most):
            count = min(most, chains - done)
            if self._ranks is None:
                self._walk(self._starts.draw(count), 0)
                continue
            places = self._rng.multinomial(count, np.full(STEPS + 1, 1 / (STEPS + 1)))
            for place in np.flatnonzero(places).tolist():
                self._walk(self._starts.draw(int(places[place])), min(place, STEPS - place))

    def look(self, findings: Findings, alpha: float) -> None:
        """Put the checks of one look at level `alpha` in place of earlier ones."""
        shares = split(alpha, _WEIGHTS)
        findings.checks = []
        if self._battery is not None:
            self._battery.stray = self._stepper.stray
            specs = (*iid.CHECKS, CheckSpec("unused", 1.3, "exact"))
            self._ends = Look(specs, shares[_ENDS], self._rng)
            run_checks(self._battery, self._ends)
            findings.checks = self._ends.checks
            findings.warnings = [outcome.text for outcome in self._ends.warnings.values()]
        flows = {name: flow.outcome() for name, flow in self.flows.items()}
        outcomes = {"stationarity": bonferroni(o for n, o in flows.items() if n not in _OWN_CHECK)}
        outcomes |= {check: flows[name] for name, check in _OWN_CHECK.items() if name in flows}
        if self._balance is not None and self._ranks is not None:
            outcomes["detailed-balance"] = self._balance.outcome()
            outcomes["rank"] = self._ranks.outcome(self._rng, shares["rank"])
        findings.checks[:0] = [_judged(name, o, shares[name]) for name, o in outcomes.items()]

    def enough(self, effective: float) -> bool:
        """Whether every statistic is worth so many draws, with no sign of dropped rejections.

        That slip may move the law by only 2%, so its sign calls for the whole budget.
        """
        if min(self.movement.worth().values(), default=0) < effective:
            return False
        if self._given_data or self.movement.moved_at_once < self.movement.chains:
            return True
        exact = self._starts.pilot.x
        moves = Moves(self._stepper.walk(exact[:1024], 16), self._law)
        return not rejections_dropped(moves, exact, np.random.default_rng(0))

    def finish(self, findings: Findings, alpha: float) -> None:
        """Add the movement check, the figures and the plots, after the last look."""
        if self._battery is not None and self._ends is not None:
            describe(findings, self._battery, self._ends, alpha)
        if not findings.failed:
            findings.checks.append(self.movement.check(findings.draws, given_data=self._given_data))
        findings.details |= {
            "chains": self.movement.chains,
            "acceptance_rate": self.movement.moved_at_once / self.movement.chains,
            "effective_draws": min(self.movement.worth().values(), default=0.0),
        }
        findings.plots += self._plots()
        if all(check.verdict == Verdict.PASS for check in findings.checks):
            findings.ruled_out += self._ruled_out(alpha)

    def _walk(self, batch: Batch, backward: int) -> None:
        """Under detailed balance, a step back in time is a step of the kernel too."""
        paths = [self._steps(batch, steps) for steps in (STEPS - backward, backward) if steps]
        ahead = paths[0]
        if not self._law.discrete and np.array_equal(ahead, ahead.astype(np.float32)):
            # A start that the kernel has only cast to single precision has not moved.
            batch = batch.at(batch.x.astype(np.float32).astype(float))
        before, after = (self._starts.statistics(b) for b in (batch, batch.at(ahead[:, -1])))
        for name, flow in self.flows.items():
            flow.add(before[name], after[name])
        self.movement.add(batch.x, ahead[:, 0], ahead[:, -1])
        if self._law.can_sample:
            self._battery = self._battery or Battery(Design(self._law, ahead[:, -1], self._rng))
            self._battery.add(ahead[:, -1])
        if self._balance is not None and self._ranks is not None:
            between = np.concatenate([ahead[:, :-1], *paths[1:]], axis=1).swapaxes(0, 1)
            others = [self._starts.statistics(batch.at(x)) for x in between]
            self._balance.add(before, others[0])
            self._ranks.add(before, [*others, after], self._rng)

    def _steps(self, batch: Batch, steps: int) -> NDArray[Any]:
        paths = self._stepper.walk(batch.x, steps, batch.data)
        return self._law.canonical(paths.reshape(-1, *self._law.shape)).reshape(paths.shape)

    def _ruled_out(self, alpha: float) -> list[str]:
        """If the kernel kept the target times 1 + e f, a score f would drift by e V / 2 in all.

        V is the sum of its squared changes. That is so to first order in e, given detailed balance.
        """
        worth = self.movement.worth()
        names = [max(worth, key=worth.__getitem__)] if self._given_data else self._names
        z = -special.ndtri(alpha / 4 / len(names))
        drifts = [self.flows[name].drifts() for name in names if name in self.flows]
        location, scale = (
            max(
                (2 * (abs(d[k].z) + z) / math.sqrt(d[k].squares or 1e-9) for d in drifts if d[k:]),
                default=math.inf,
            )
            for k in (0, 1)
        )
        moved = percent(self.movement.moved_at_once / self.movement.chains)
        said = [f"a step moves {moved} of the states"]
        if not self._given_data:
            said[0] += f", and no closed region holds {percent(SMALLEST_REGION)} of the mass"
        if location < 1:
            kept = f"location is kept to within about {location:.2g} standard deviations"
            if scale < 0.7 and not self._law.discrete:
                kept += f", and variance to {100 * 2**0.5 * scale:.2g}%"
            if self._law.shape or self._given_data:
                kept += f", for {'each coordinate' if names[1:] else names[0]}"
            said.insert(0, kept)
        return said

    def _plots(self) -> list[Plot]:
        flow = min(self.flows.values(), key=lambda flow: flow.outcome().pvalue)
        marks = flow.scale.marks(60)
        marks = marks[np.abs(flow.scale.edges[marks]) < 1e290]
        down, up = flow.crossings(0 * marks, marks + 1)
        edges, chance = flow.scale.edges[marks], 3 * np.sqrt(up + down)
        layers = (
            Layer(
                "band", edges, low=-chance, high=chance, label="3 standard errors", role="target"
            ),
            Layer("points", edges, up - down, label="chains"),
        )
        checks: tuple[str, ...] = ("stationarity", "log-density", "likelihood", "movement")
        plots = [Plot("Net flow", flow.scale.name, "net crossings upward", layers, checks)]
        if self._ranks is not None and self._ranks.counts:
            name, counts = max(self._ranks.counts.items(), key=lambda item: item[1].std())
            places, even = np.arange(len(counts)), np.full(len(counts), counts.mean())
            layers = (
                Layer("bars", places, counts, label="chains"),
                Layer("line", places, even, label="uniform", role="target"),
            )
            strip = (Layer("bars", places, (counts - even) / np.sqrt(even)),)
            title, checks = "Rank of the exact draw in its chain", ("rank", "detailed-balance")
            ticks = tuple(map(str, places + 1))
            plots.append(
                Plot(title, f"rank by {name}", "chains", layers, checks, strip, ticks=ticks)
            )
        return plots


def _judged(name: str, outcome: Outcome, alpha: float) -> Check:
    _, basis, passed = _CHECKS[name]
    return judge(name, outcome.pvalue, alpha, failed=outcome.text, passed=passed, basis=basis)
