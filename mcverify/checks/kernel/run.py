"""`check_kernel`: step many chains from exact draws, in stages, and explain the last look."""

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np

from ...engine.execute import check_from_python
from ...errors import InputError, NoEvidenceError, SubjectError
from ...options import Options, derive_seed
from ...result import Result, Verdict
from ...subjects.base import Code
from ...targets.law import Law
from ..chain.reference import Reference
from ..chain.run import judge_runs
from ..chain.runs import KernelRuns
from ..findings import Findings
from ..iid.targets import law_of
from ..stages import climb, totals_up_to
from . import KIND
from .calling import Stepper
from .densities import Handed, densities_for
from .drivers import BATCH
from .slips import affordable, diagnose
from .starts import Starts, exact_starts
from .trial import OVERTIME, STEPS, Trial, in_doubt

# The most steps by default: for single numbers, for vectors, and where each chain needs its data.
MOST_STEPS, MOST_VECTOR_STEPS, MOST_BAYES_STEPS = 2**21, 2**20, 2**18
# By default a run ends once every statistic is worth this many independent draws, which show a
# variance that is 4% off. A kernel that mixes well needs a quarter of the most steps for that.
ENOUGH = 100_000
MIN_STEPS = 4096
_TOTALS = (2**10, 2**13, 2**15, 2**17, 2**18)
_LONG_CHAINS = 8
_REVERSAL = {"detailed-balance", "rank"}


def check_kernel(
    subject: Any,
    target: Any,
    *,
    reversible: bool = False,
    sampler: Any = None,
    simulate: Any = None,
    loglikelihood: Any = None,
    states: str | None = None,
    alpha: float | None = None,
    rng: Any = None,
    draws: int | None = None,
    timeout: float | None = None,
    strict: bool = False,
) -> Result:
    """Check that one step of a Markov chain leaves `target` unchanged, and that it moves.

    Parameters
    ----------
    subject : callable
        A function from a state to the next. Its state ``x``, ``rng``, ``seed``, ``pdf`` or
        ``logpdf``, and ``data`` are filled in by name. It may return ``(state, accepted)``.
    target : distribution, str, Density, mapping, callable or array
        Any target of `check_sampler`. With `simulate`, the prior.
    reversible : bool
        Test detailed balance too. A systematic Gibbs scan is right without it.
    sampler : callable, optional
        Gives exact draws of the target, as starting states.
    simulate : callable, optional
        ``simulate(theta)`` draws data given a parameter. The kernel must then keep the posterior
        of whatever ``data`` it is given.
    loglikelihood : callable, optional
        ``loglikelihood(theta, data)``, which is then among the statistics.
    states : {"one", "batch"}, optional
        Whether a call takes one state or an array of many. The default is to find out.
    alpha, rng, timeout, strict
        As for `check_sampler`.
    draws : int, optional
        The steps to make. The default is up to 2**21, and fewer for a kernel that mixes well.

    Returns
    -------
    Result
        True only on a pass. Its repr is the diagnosis.

    Examples
    --------
    >>> def step(x, rng):
    ...     return 0.6 * x + 0.8 * rng.standard_normal(x.shape)
    >>> assert check_kernel(step, "norm(0, 1)", reversible=True)
    >>> print(check_kernel(step, "norm(0, 1.1)").verdict)
    fail
    """
    settings = {
        "target": target, "reversible": reversible, "sampler": sampler, "simulate": simulate,
        "loglikelihood": loglikelihood, "states": states,
    }  # fmt: skip
    return check_from_python(KIND, subject, settings, alpha, rng, draws, timeout, strict)


def run(
    subject: Code,
    options: Options,
    findings: Findings,
    *,
    target: Any = None,
    reversible: bool = False,
    sampler: Any = None,
    simulate: Any = None,
    loglikelihood: Any = None,
    states: str | None = None,
) -> None:
    _refuse_misuse(subject, reversible, simulate, loglikelihood, states)
    law = law_of(target, replace(options, seed=derive_seed(options.seed, "trusted")))
    findings.target = law.text if simulate is None else f"the posteriors of the prior {law.text}"
    handed = densities_for(subject.roles, target, law)
    try:
        starts = exact_starts(law, options, sampler, simulate, loglikelihood)
    except NoEvidenceError:
        if simulate is not None or reversible or not law.has_density:
            raise
        _as_chain(subject, options, findings, Reference(target, law, options, None), handed, states)
        return
    stepper = Stepper(subject, law, handed, starts.pilot.x, starts.pilot.data, states)
    trial = Trial(starts, stepper, options.generator("kernel"), reversible=reversible)

    most = MOST_BAYES_STEPS if simulate else MOST_VECTOR_STEPS if law.shape else MOST_STEPS
    budget = int(min(options.budget(most), STEPS * starts.most)) // STEPS * STEPS
    if not budget:
        raise NoEvidenceError(f"Too few draws: a pass needs at least {MIN_STEPS:,}.")
    totals = totals_up_to(budget, _TOTALS)
    for stage, _ in climb(
        subject, options, findings, totals, trial.add, minimum=MIN_STEPS, forecast=stepper.pace
    ):
        trial.look(findings, stage.alpha)
        # A kernel with the wrong law is not reversible either, which may be the first to show.
        if findings.failed and (
            stage.last or stage.total >= _TOTALS[-1] or not _only_reversal(findings)
        ):
            break
        if options.draws is not None or findings.failed:
            continue
        if in_doubt(findings.checks):
            if stage.last and stage.total < min(OVERTIME * budget, STEPS * starts.most / 2):
                totals.append(2 * stage.total)
        elif trial.enough(ENOUGH * options.effort):
            break
    trial.finish(findings, options.alpha)
    if findings.failed:
        findings.diagnosis = _cause(subject, stepper, starts, findings, options)


def _as_chain(
    subject: Code,
    options: Options,
    findings: Findings,
    reference: Reference,
    handed: Handed,
    states: str | None,
) -> None:
    findings.notes.append(
        "Without exact starts, the kernel was run in long chains and judged as a chain is. That "
        "is weaker, and asymptotic."
    )
    rough = reference.starting_states(BATCH)
    stepper = Stepper(subject, reference.law, handed, rough, None, states or "one")
    judge_runs(subject, options, findings, reference, KernelRuns(stepper, reference))


def _refuse_misuse(
    subject: Code, reversible: Any, simulate: Any, loglikelihood: Any, states: Any
) -> None:
    if reversible not in (True, False):
        raise InputError(f"reversible must be true or false; got {reversible!r}.")
    if states not in (None, "one", "batch"):
        raise InputError(f"states must be 'one' or 'batch'; got {states!r}.")
    if loglikelihood is not None and simulate is None:
        raise InputError("loglikelihood goes with simulate, which draws the data.")
    if simulate is not None and subject.roles & {"pdf", "logpdf"}:
        raise InputError(
            "With simulate, the density differs for each data set, so the kernel must compute it "
            "from its state and its data. Bind the density's parameter yourself."
        )


def _only_reversal(findings: Findings) -> bool:
    return all(c.name in _REVERSAL for c in findings.checks if c.verdict == Verdict.FAIL)


def _cause(
    subject: Code, stepper: Stepper, starts: Starts, findings: Findings, options: Options
) -> str:
    if _only_reversal(findings):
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
    with contextlib.suppress(SubjectError):  # A chain that runs away may overflow, or hang.
        return _from_long_chains(subject, stepper, starts.law, starts.pilot.x, findings, options)
    return "The kernel does not keep the target, and a long chain of it ends in an error."


def _from_long_chains(
    subject: Code, stepper: Stepper, law: Law, exact: Any, findings: Findings, options: Options
) -> str:
    """Where the kernel leads in the long run says more than its first steps do."""
    once, again = (stepper.walk(exact[:64], 1) for _ in range(2))
    if np.array_equal(once, again) and not np.array_equal(once[:, 0], exact[:64]):
        return "From a given state the kernel always makes the same move. Is a seed set inside it?"
    chains = _LONG_CHAINS
    steps = affordable(subject, findings, options.budget(MOST_STEPS)) // chains
    if stepper.batched:  # The rest of a batch would go to waste.
        chains, steps = 16 * chains, max(steps // 16, min(steps, 256))
    paths = stepper.walk(exact[:chains], steps)
    paths = np.concatenate([exact[:chains, None], paths], axis=1)
    return diagnose(paths, law, exact, options.generator("diagnosis"))
