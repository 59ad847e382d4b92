"""What the paths of a model show. `Evidence` is all that the rest of the kind knows of a model.

To add a model, subclass `Evidence` and name it in `experiment.model_of`. A check that is meant for
one model only tests the type of its evidence.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, TypeVar

from numpy.typing import NDArray

from ....assumptions import Assumption
from ....engine.look import Look
from ....errors import NoEvidenceError
from ....stats.counts import Floats
from .. import KIND
from ..contexts import Contexts
from ..innovations import Innovations
from ..paths import Indices, Paths
from ..reading import Reader

# Where m moves are expected to differ from the likeliest, none does with a chance below e^-m. So
# with this many, a subject that always makes the likeliest move fails.
_MIN_NON_MODAL = 30
_NUMBERS_AT_ONCE = 2**20


class Accumulator:
    """Counts that one check keeps, for evidence of the type `model`.

    The check's file names the subclass as `ACCUMULATOR`. It is made from the evidence.
    """

    model: type["Evidence"]

    def add_moves(self, rows: Indices | int, outcomes: Indices) -> None:
        """Moves in their order, each from one of the `rows` of the model's table of chances."""

    def add_states(self, states: Indices, paths: Paths) -> None:
        """The row of a chain's matrix for each point of `paths`."""

    def add_sums(self, sums: Floats, n: int, error: float) -> None:
        """Independent sums of `n` steps of a walk. Rounding may have moved each by `error`."""


Counts = TypeVar("Counts", bound=Accumulator)


class Evidence(ABC):
    """The counts from the paths or end points of one model, in constant memory.

    Attributes
    ----------
    dim, step_length
        The coordinates of a point, and the length of every step if the model fixes one.
    random, transient
        Whether the model leaves anything to chance, and whether it has states that it leaves for
        good, so that the first steps of a path tell most.
    memoryless
        Whether the values along a path are independent, as they are across paths.
    draws, non_modal
        The steps or end points counted, and how many moves should have differed from the likeliest.
    unknown_steps
        Whether there are end points of an unknown number of steps.
    violation
        A description of a step or a state that the model does not allow, once there is one.
    """

    dim = 1
    step_length: float | None = None
    random, transient, memoryless = True, False, False
    unknown_steps, violation = False, ""

    def _start_counting(self, contexts: Contexts, innovations: Innovations) -> None:
        """A subclass calls this once its own attributes are set."""
        self.draws, self.non_modal = 0, 0.0
        self.contexts, self.innovations = contexts, innovations
        named = (getattr(check.module, "ACCUMULATOR", None) for check in KIND.checks)
        self._accumulators: dict[type, Any] = {
            kind: kind(self) for kind in named if kind and isinstance(self, kind.model)
        }

    def counts(self, kind: type[Counts]) -> Counts:
        """What a check's own accumulator has counted."""
        return self._accumulators[kind]

    def reader(self) -> Reader:
        """A new one, for the values of this model."""
        return Reader(self.dim)

    def looks_like_path(self, arranged: NDArray[Any]) -> bool | None:
        """Whether these values follow on from each other, or None if there is no telling."""
        return None

    def add(self, paths: Paths) -> None:
        self.unknown_steps |= paths.ends and paths.asked is None
        for piece in paths.pieces(_NUMBERS_AT_ONCE // self.dim):
            (self._add_ends if paths.ends else self._add_paths)(piece)

    @abstractmethod
    def _add_paths(self, paths: Paths) -> None: ...

    @abstractmethod
    def _add_ends(self, ends: Paths) -> None: ...

    @abstractmethod
    def surprisal(self, paths: Paths) -> float:
        """A bound s such that `paths` have a chance below e^-s. It may add them to the counts."""

    def test(self, look: Look) -> None:
        """Make the checks. Counting stops at a violation, so ``support`` is then the only one."""
        look.run(self, [c for c in KIND.checks if c.name == "support" or not self.violation])

    @abstractmethod
    def remarks(self) -> tuple[list[str], list[str]]:
        """Warnings and notes on how the paths were read, and on what they left untested."""

    @abstractmethod
    def assumptions(self) -> list[Assumption]:
        """What was inferred from the values as they were counted."""

    def require_precision(self) -> None:
        """Raise `NoEvidenceError` if rounding hides the steps."""
        return

    def require_enough(self) -> None:
        """Raise `NoEvidenceError` if these counts cannot give a pass."""
        if self.random and self.non_modal < _MIN_NON_MODAL:
            raise NoEvidenceError(
                f"The paths leave too little to chance: only about {self.non_modal:.0f} of their "
                f"steps should differ from the likeliest move, and a pass needs {_MIN_NON_MODAL}. "
                "Allow more draws, or start the paths elsewhere."
            )


NewEvidence = Callable[[], Evidence]
