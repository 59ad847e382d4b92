"""What a kind collects while it runs, and from which its `Result` is made."""

from dataclasses import dataclass, field
from typing import Any

from ..assumptions import Assumption
from ..result import Check, Flag, Plot, Verdict


@dataclass
class Findings:
    """A result in the making.

    `warnings` are true findings about the subject, which `strict` turns into failures, so a
    statistical one must take its share of alpha like a check. `notes` are about the run.
    `ruled_out` holds clauses such as "the CDF is within 0.0026 of the target". Figures that
    depend on the clock go in `timings`, by label, which two replays need not agree on.
    `details` holds figures for the reader; what code branches on goes in `flags`.
    """

    target: str = ""
    draws: int = 0
    checks: list[Check] = field(default_factory=list)
    diagnosis: str = ""
    ruled_out: list[str] = field(default_factory=list)
    assumed: list[Assumption] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    timings: dict[str, float] = field(default_factory=dict)
    plots: list[Plot] = field(default_factory=list)
    flags: set[Flag] = field(default_factory=set)

    @property
    def failed(self) -> bool:
        return any(check.verdict == Verdict.FAIL for check in self.checks)

    def compare(self, quantity: str, theory: float, measured: float, error: float | None) -> None:
        """Put theory beside a measurement and its standard `error`, for reports."""
        row = {"quantity": quantity, "theory": theory, "measured": measured, "error": error}
        self.details.setdefault("validation", []).append(row)
