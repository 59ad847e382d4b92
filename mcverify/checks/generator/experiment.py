"""The generator's experiment: count the blocks, run the table, and explain what it finds."""

from ...engine import reproducibility
from ...engine.experiment import Experiment
from ...engine.findings import Findings
from ...engine.look import Look
from . import CHECKS, faults, report
from .battery import Battery
from .block import as_stream
from .confirmation import Confirmation
from .source import Piece


class GeneratorExperiment(Experiment[Piece]):
    """`printed` says that the values were read from text."""

    checks = CHECKS

    def __init__(self, battery: Battery, *, printed: bool) -> None:
        self._battery, self._printed = battery, printed
        self.rng = battery.options.generator("evidence 0")

    def add(self, batch: Piece) -> None:
        battery, values = self._battery, as_stream(batch.values)
        block = battery.add(values, from_start=batch.from_start, new_seed=batch.new_seed)
        if block and batch.from_start:
            self._confirmation = Confirmation(battery, block, whole=batch.values.dtype.kind != "f")
        elif block:
            self._confirmation.add(block)
        self.rng = battery.options.generator(f"evidence {battery.position}")

    def test(self, look: Look) -> None:
        battery, pending = self._battery, dict(look.specs)
        look.run(battery, [pending.pop("range")])
        if look.passed and battery.n:
            look.run(battery, [pending.pop("cycle")])
            # `seeding` comes last, as it tries neighbouring seeds only if nothing has failed.
            seeding = pending.pop("seeding")
            # A cycle would fail every test, so only those that can name the generator are made.
            made = [
                spec for spec in pending.values() if look.passed or spec.name in faults.STRUCTURE
            ]
            look.run(battery, made)
            self._confirmation.review(look)
            look.run(battery, [seeding])
        self._diagnosis = faults.diagnose(battery, look)

    def report(self, look: Look, findings: Findings) -> None:
        findings.diagnosis = self._diagnosis.text
        battery = self._battery
        if battery.n and not battery.outside:
            report.add(findings, battery, self._diagnosis, printed=self._printed)
            report.add_rounding(findings, self._confirmation)
        if battery.seeds and battery.seeds.seeding:
            reproducibility.remark(battery.seeds.seeding, findings)
