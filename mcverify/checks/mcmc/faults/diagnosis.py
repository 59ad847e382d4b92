"""Name the likely fault behind chains that have failed. Nothing here decides a verdict."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....engine.look import Look
from ..evidence import Chains
from ..mixing import moved
from ..source import RunSource
from . import moves as faults
from .figures import worst_figure
from .reweighting import Reweighting

_STATES, _EXACT_DRAWS = 2**17, 2**15


def from_checks(
    chains: Chains, look: Look, source: RunSource | None, rng: np.random.Generator
) -> str:
    """The cause of a failed look at long chains."""
    failed, exact = look.failures, chains.reference.pilot
    if "support" in failed:
        return failed["support"].cause
    if exact is None:
        if "escape" in failed:
            return f"The chain wanders off. {faults.DENSITY_AS_LOG}"
        if "stein" not in failed:
            return next(iter(failed.values())).cause
        never_rejects = faults.NEVER_REJECTS * bool(moved(chains.kept).all())
        return f"{failed['stein'].cause} {never_rejects}".strip()
    longer = None if source is None else source.longer()
    moves = faults.Moves(chains.kept if longer is None else longer, chains.law)
    if "truncation" in failed and "stein" not in failed and not moves.clipped:
        return failed["truncation"].cause
    return from_moves(moves, exact, rng)


def from_moves(moves: faults.Moves, exact: NDArray[Any], rng: np.random.Generator) -> str:
    """The cause, from the moves of long chains and `exact` draws."""
    law, chains, exact = moves.law, moves.chains, exact[:_EXACT_DRAWS]
    if cause := faults.plain_cause(moves, exact):
        return cause
    if faults.rejections_dropped(moves, exact, rng):
        # On a flat target the two faults are one: only a proposal outside is ever rejected.
        flat = not law.discrete and np.ptp(moves.logs(exact)) <= 1e-9
        return f"{faults.REDRAWN} {faults.DROPPED}" if flat else faults.DROPPED
    dim = math.prod(law.shape)
    kept = chains[:, chains.shape[1] // 10 :: -(-chains.size // (_STATES * min(dim, 8)))]
    accepts = faults.never_rejects_at_boundary(moves, exact)
    model = Reweighting(kept, law, exact).best(boundary_accepts=accepts)
    # These two are special cases of an uncorrected proposal, and say more.
    if model is None or model.id not in ("jacobian", "redrawn"):
        model = faults.uncorrected_proposal(moves, exact) or model
    cause = "" if model is None else model.text
    if model is not None and model.id == "temperature" and moves.stays:
        cause += " If the proposal is not symmetric, a missing Hastings term can do the same."
    figure, is_correlation = worst_figure(kept.reshape(-1, dim), exact.reshape(-1, dim), law)
    # A wrong correlation suggests a Gibbs sweep, which rightly never rejects.
    never_rejects = not (moves.stays or law.discrete or is_correlation)
    return " ".join(filter(None, [cause, figure, faults.NEVER_REJECTS * never_rejects]))
