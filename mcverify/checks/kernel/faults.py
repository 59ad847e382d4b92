"""Why a kernel failed. Where it leads in the long run says more than its first steps do."""

import numpy as np

from ...engine.look import Look
from ...errors import SubjectError
from ...options import Options
from ..mcmc.faults.diagnosis import from_moves
from ..mcmc.faults.moves import Moves
from ..mcmc.source import DIAGNOSIS_STEPS, steps_for_diagnosis
from .drivers import BATCH
from .source import MOST_STEPS, ShortRuns

_LONG_CHAINS, _SHORTEST = 8, 256
# Steps in batches are cheap, and a slow kernel needs about so many to show a temperature 10% off.
_BATCHED_NUMBERS = 2**20


def only_irreversible(look: Look) -> bool:
    return look.failures.keys() <= {"detailed-balance", "rank"}


def diagnose(source: ShortRuns, look: Look, steps_made: int, options: Options) -> str:
    stepper, starts, exact = source.stepper, source.starts, source.starts.pilot.x
    if only_irreversible(look):
        return (
            "The kernel is not reversible. No drift from the target was seen: a systematic "
            "scan, or any fixed sequence of right updates, is like that, and should be checked "
            "without reversible. Otherwise, are its moves one-sided?"
        )
    if starts.pilot.data is not None:
        return (
            "The kernel does not keep the posterior of its data. Check how the data enter each "
            "conditional's mean, and that no variance is taken for a standard deviation."
        )
    if stepper.stray:
        return ""
    if stepper.is_deterministic:
        return "From a given state the kernel always makes the same move. Is a seed set inside it?"
    chains, most = _LONG_CHAINS, DIAGNOSIS_STEPS
    if stepper.takes_batches:
        chains, most = BATCH, max(most, _BATCHED_NUMBERS // exact[0].size)
    count = steps_for_diagnosis(source, steps_made, min(most, options.budget(MOST_STEPS)))
    steps = max(count // chains, min(count // _LONG_CHAINS, _SHORTEST))
    try:
        paths = np.concatenate(
            [exact[:chains, None], stepper.walk_quickly(exact[:chains], steps)], axis=1
        )
    except SubjectError:  # A chain that runs away may overflow, or hang.
        return "The kernel does not keep the target, and a long chain of it ends in an error."
    return from_moves(Moves(paths, starts.law), exact, options.generator("diagnosis"))
