"""`check_chain`: judge saved chains at one look, and a function on ever longer fresh runs."""

import contextlib
import math
from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from ...engine.execute import check_from_python
from ...errors import SubjectError
from ...options import Options, derive_seed
from ...result import Result
from ...subjects.base import Code, Data, Subject
from ..findings import Findings
from ..iid.targets import law_of
from ..kernel.densities import densities_for
from ..kernel.slips import affordable
from ..kernel.states import Space
from ..kernel.trial import OVERTIME, in_doubt
from ..stages import climb
from . import KIND
from .examine import Look
from .explain import explain
from .layout import chains_in
from .reference import Reference
from .runs import Runs, RunSource, stage_totals

# The most steps by default, over all stages, and the most numbers that those may hold.
MOST_STEPS, MOST_NUMBERS = 7 * 2**19, 3 * 2**23
MOST_VECTOR_STEPS = 3 * 2**19
# By default a run ends once its chains are worth this many independent draws, which show a variance
# that is 3% off. The last and longest stage is made only for chains that are worth under `_FAIR`.
ENOUGH, _FAIR = 2**17, 2**15
_LONG_STAGE = 2**20
# All of a stage is held at once, in a few copies.
MAX_NUMBERS = 2**25
MIN_STEPS = 256


def check_chain(
    subject: Any,
    target: Any,
    *,
    sampler: Any = None,
    alpha: float | None = None,
    rng: Any = None,
    draws: int | None = None,
    timeout: float | None = None,
    strict: bool = False,
) -> Result:
    """Check that Markov chains follow `target`, with their burn-in and autocorrelation allowed for.

    Parameters
    ----------
    subject : callable or array
        A function that returns a chain, whose count, start ``x0``, ``rng``, ``seed`` and ``pdf`` or
        ``logpdf`` are filled in by name; or saved chains. Several may come as ``(chains, steps)``
        or ``(steps, walkers)``, with a last axis for the coordinates of vectors.
    target : distribution, str, Density, mapping, callable or array
        Any target of `check_sampler`, or a `Density` in any number of dimensions.
    sampler : callable, optional
        Gives exact draws of the target, where it has no sampler of its own.
    alpha, rng, timeout, strict
        As for `check_sampler`.
    draws : int, optional
        The steps to make over all runs, or the most to read. The default is up to 3.7 million, and
        fewer for a chain that mixes well.

    Returns
    -------
    Result
        True only on a pass. A chain that is too slow to judge is ``inconclusive``. Its `details`
        hold ``ess``, ``rhat``, ``acceptance_rate`` and ``burn_in``.

    Examples
    --------
    >>> from scipy.signal import lfilter
    >>> def run(n, rng):
    ...     return lfilter([0.6], [1, -0.8], rng.standard_normal(n))
    >>> assert check_chain(run, "norm(0, 1)")
    >>> print(check_chain(run, "norm(0, 1.1)").verdict)
    fail
    """
    settings = {"target": target, "sampler": sampler}
    if hasattr(subject, "get_chain"):  # An emcee sampler that has been run.
        subject = subject.get_chain()
    return check_from_python(KIND, subject, settings, alpha, rng, draws, timeout, strict)


def run(
    subject: Subject,
    options: Options,
    findings: Findings,
    *,
    target: Any = None,
    sampler: Any = None,
) -> None:
    law = law_of(target, replace(options, seed=derive_seed(options.seed, "trusted")))
    findings.target = law.text
    reference = Reference(target, law, options, sampler)
    if isinstance(subject, Data):
        _judge_data(subject, options, findings, reference)
        return
    assert isinstance(subject, Code)
    runs = Runs(subject, reference, densities_for(subject.roles, target, law))
    if runs.fixed:
        findings.warnings.append(
            "The subject gives the same chain at every call, so a seed is fixed inside it. One run "
            "was judged alone."
        )
    if runs.repeats_itself:
        _judge_once(runs.draw(0), runs.stray, options, findings, reference)
    else:
        judge_runs(subject, options, findings, reference, runs)


def judge_runs(
    subject: Code, options: Options, findings: Findings, reference: Reference, runs: RunSource
) -> None:
    """Look at fresh chains stage by stage, and explain the last look."""
    dim = math.prod(reference.law.shape)
    most = min(MOST_VECTOR_STEPS, MOST_NUMBERS // dim) if reference.law.shape else MOST_STEPS
    budget = min(options.budget(most), MAX_NUMBERS // dim)
    if options.draws is not None and options.draws > budget:
        findings.notes.append(f"To fit in memory, the runs were limited to {budget:,} steps.")
    totals, size = stage_totals(budget, runs.smallest), 0
    for stage, chains in climb(
        subject, options, findings, totals, runs.draw, minimum=MIN_STEPS, forecast=runs.pace
    ):
        look = Look(chains, reference, stage.alpha, runs.stray)
        # Runs of a fixed length may have no more to give.
        if look.failed or 0 < chains.size == size:
            break
        size = chains.size
        if options.draws is not None:
            continue
        if in_doubt(look.checks):
            if stage.last and 3 * stage.total <= min(OVERTIME * budget, MAX_NUMBERS // dim):
                totals.append(3 * stage.total)
        elif look.enough((_FAIR if stage.total > _LONG_STAGE else ENOUGH) * options.effort):
            break

    def longer() -> NDArray[Any] | None:
        count = affordable(subject, findings, budget)
        with contextlib.suppress(SubjectError):  # A chain that runs away may overflow.
            return runs.draw(count) if count > 2 * findings.draws else None
        return None

    explain(look, findings, options.alpha, options.generator("diagnosis"), longer, runs.ragged)


def _judge_data(data: Data, options: Options, findings: Findings, reference: Reference) -> None:
    law = reference.law
    space = Space(law.shape, law.labels)
    chains = chains_in(data.table if law.shape and hasattr(data, "table") else data.values, space)
    if options.draws is not None:
        chains = chains[:, : options.draws // len(chains)]
    _judge_once(chains, space.stray, options, findings, reference)


def _judge_once(
    chains: NDArray[Any], stray: str, options: Options, findings: Findings, reference: Reference
) -> None:
    if (stride := -(-chains.size // MAX_NUMBERS)) > 1:
        chains = chains[:, ::stride]
        findings.notes.append(f"To fit in memory, the chains were thinned to 1 state in {stride}.")
    findings.draws = chains.shape[0] * chains.shape[1]
    look = Look(chains, reference, options.alpha, stray)
    explain(look, findings, options.alpha, options.generator("diagnosis"))
