"""What the tallies of walks and of chains have in common, and the checks that they can make."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import Any

from numpy.typing import NDArray

from ...engine.outcome import Outcome
from ...result import Basis, Plot
from ...words import number, percent
from .paths import Paths
from .reading import Reader

# Each check's weight in the budget, the basis of its p-value, and what its pass means.
CHECKS: dict[str, tuple[float, Basis, str]] = {
    "support": (0.1, "exact", "Every step and state is one that the model allows."),
    "start": (0.3, "bound", "The paths start as the model says."),
    "step-law": (3, "bound", "Each kind of step is as frequent as it should be."),
    "transitions": (3, "bound", "The transition frequencies fit the matrix."),
    "isotropy": (2, "bound", "No direction is favoured."),
    "drift": (1, "bound", "The mean step fits."),
    "independence": (2, "bound", "No step depends on those before it."),
    "markov-property": (2, "bound", "The next state depends on the present one alone."),
    "autocorrelation": (1, "bound", "The autocorrelation fits at every lag tried."),
    "stationarity": (1, "bound", "The law of a step is the same at all times and places."),
    "chapman-kolmogorov": (1, "bound", "Transitions over several steps fit the matrix's powers."),
    "diffusion": (1, "bound", "The mean square displacement grows as it should."),
    "end-point": (1, "bound", "The end points follow their law."),
    "between-paths": (0.5, "bound", "The paths are independent of each other."),
    "repeats": (0.1, "bound", "No long stretch of steps occurs twice."),
}
# A subject that always makes the likeliest move gets past this many expected others with a chance
# of e^-30, so it fails. With fewer, a pass would say nothing.
MIN_SURPRISES = 30


class Tally(ABC):
    """The counts from the paths or end points of one model, in constant memory.

    `draws` are the steps or end points counted. `surprises` is how many of the steps should have
    differed from the likeliest move.
    """

    dim = 1
    # Whether the model leaves anything to chance, and whether what happens early matters most.
    random, transient = True, False

    def __init__(self) -> None:
        self.draws = 0
        self.surprises = 0.0

    def reader(self) -> Reader:
        """A new one, for the values of this model."""
        return Reader(self.dim)

    @abstractmethod
    def looks_like_path(self, arranged: NDArray[Any]) -> bool | None:
        """Whether these values follow on from each other, or None if there is no telling."""

    @abstractmethod
    def add_paths(self, paths: Paths) -> None: ...

    @abstractmethod
    def add_ends(self, ends: Paths) -> None: ...

    @abstractmethod
    def outcomes(self, alpha: float) -> dict[str, Outcome]:
        """Each check that applies. A p-value at or below `alpha` is always a valid one."""

    @abstractmethod
    def diagnosis(self, failed: Collection[str]) -> str:
        """The likely slip behind the checks that `failed`."""

    @abstractmethod
    def ruled_out(self, alpha: float) -> list[str]: ...

    @abstractmethod
    def validation(self) -> list[dict[str, Any]]: ...

    @abstractmethod
    def plots(self, failed: Collection[str]) -> list[Plot]: ...

    def remarks(self) -> tuple[list[str], list[str]]:
        """Warnings and notes on how the paths were read, and on what they left untested."""
        return [], []

    def lack_of_evidence(self) -> str:
        """Why these counts cannot give a pass, if they cannot."""
        if self.random and self.surprises < MIN_SURPRISES:
            return (
                f"The paths leave too little to chance: only about {self.surprises:.0f} of their "
                f"steps should differ from the likeliest move, and a pass needs {MIN_SURPRISES}. "
                "Allow more draws, or start the paths elsewhere."
            )
        return ""


def frequency(count: float, total: float, due: float) -> str:
    """``in 31% of cases (310 of 1,000), not 25%``, with the digits to tell the two apart."""
    shares = percent(count / total), percent(due)
    if shares[0] == shares[1]:
        shares = f"{100 * count / total:.5g}%", f"{100 * due:.5g}%"
    return f"in {shares[0]} of cases ({count:,.0f} of {total:,.0f}), not {shares[1]}"


def between(low: float, high: float) -> str:
    if math.isinf(low) or math.isinf(high):
        return f"below {number(high)}" if math.isinf(low) else f"above {number(low)}"
    return f"between {number(low, 10 * (high - low))} and {number(high, 10 * (high - low))}"


def rounded_up(bound: float) -> str:
    """Two digits of an upper bound."""
    unit = 10.0 ** (math.floor(math.log10(bound)) - 1)
    return number(math.ceil(bound / unit - 1e-9) * unit)


def row(quantity: str, theory: float, measured: float, error: float | None) -> dict[str, Any]:
    """An entry of ``details["validation"]``."""
    return {"quantity": quantity, "theory": theory, "measured": measured, "error": error}
