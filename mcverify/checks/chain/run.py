"""`check_chain`: judge saved chains at one look, and a function on ever longer fresh runs."""

from dataclasses import replace
from typing import Any

from ...engine.execute import check_from_python
from ...engine.findings import Findings
from ...engine.loop import run_experiment
from ...options import Options, derive_seed
from ...result import Result
from ...subjects.base import Code, Data
from ..iid.targets import law_of
from ..mcmc.densities import densities_for
from ..mcmc.experiment import ChainExperiment
from ..mcmc.reference import Reference
from . import KIND
from .source import FunctionRuns, saved_runs, single_look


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
    subject: Code | Data,
    options: Options,
    findings: Findings,
    *,
    target: object = None,
    sampler: object = None,
) -> None:
    law = law_of(target, replace(options, seed=derive_seed(options.seed, "trusted")))
    findings.target = law.text
    reference = Reference(target, law, options, sampler)
    if isinstance(subject, Data):
        saved, schedule = single_look(saved_runs(subject, law, options), findings)
    else:
        source = FunctionRuns(subject, reference, densities_for(subject.roles, target, law))
        if not source.repeats_itself:
            experiment = ChainExperiment(reference, source, options)
            schedule = source.schedule(law, options, findings)
            run_experiment(source, experiment, schedule, options, findings)
            return
        saved, schedule = single_look(source.runs(0), findings)
        saved.seeding = source.seeding
    run_experiment(saved, ChainExperiment(reference, None, options), schedule, options, findings)
