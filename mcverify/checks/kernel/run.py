"""`check_kernel`: step many chains from exact draws, in stages, and explain the last look."""

from dataclasses import replace
from typing import Any

from ...engine.execute import check_from_python
from ...engine.findings import Findings
from ...engine.loop import run_experiment
from ...errors import InputError, NoEvidenceError
from ...options import Options, derive_seed
from ...result import Result
from ...subjects.base import Code
from ..iid.targets import law_of
from ..mcmc.densities import densities_for
from ..mcmc.experiment import ChainExperiment
from ..mcmc.reference import Reference
from ..mcmc.starts import Starts
from . import KIND
from .confirmation import judge
from .drivers import BATCH
from .geweke import GewekeStarts
from .source import LongRuns
from .stepper import Stepper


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
    target: object = None,
    reversible: bool = False,
    sampler: object = None,
    simulate: object = None,
    loglikelihood: object = None,
    states: str | None = None,
) -> None:
    if loglikelihood is not None and simulate is None:
        raise InputError("loglikelihood goes with simulate, which draws the data.")
    if simulate is not None and subject.roles & {"pdf", "logpdf"}:
        raise InputError(
            "With simulate, the density differs for each data set, so the kernel must compute it "
            "from its state and its data. Bind the density's parameter yourself."
        )
    law = law_of(target, replace(options, seed=derive_seed(options.seed, "trusted")))
    findings.target = law.text if simulate is None else f"the posteriors of the prior {law.text}"
    densities = densities_for(subject.roles, target, law)

    def new_starts(options: Options) -> Starts:
        if simulate is None:
            return Starts(law, options, sampler)
        return GewekeStarts(law, options, sampler, simulate, loglikelihood)

    try:
        starts = new_starts(options)
    except NoEvidenceError:
        if simulate is not None or reversible or not law.has_density:
            raise
        reference = Reference(target, law, options, None)
        rough = reference.starting_states(BATCH)
        stepper = Stepper(subject, law, densities, rough, None, states or "one")
        _run_as_chain(stepper, reference, options, findings)
        return
    stepper = Stepper(subject, law, densities, starts.pilot.x, starts.pilot.data, states)
    judge(stepper, starts, new_starts, options, findings, reversible=reversible)


def _run_as_chain(
    stepper: Stepper, reference: Reference, options: Options, findings: Findings
) -> None:
    findings.notes.append(
        "Without exact starts, the kernel was run in long chains and judged as a chain is. That "
        "is weaker, and asymptotic."
    )
    source = LongRuns(stepper, reference)
    schedule = source.schedule(reference.law, options, findings)
    run_experiment(source, ChainExperiment(reference, source, options), schedule, options, findings)
