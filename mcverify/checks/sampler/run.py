"""`check_sampler`."""

from dataclasses import replace
from typing import Any

from ...engine.execute import check_from_python
from ...engine.findings import Findings
from ...engine.loop import run_experiment
from ...errors import InputError
from ...options import Options, derive_seed
from ...result import Result
from ...subjects.base import Code, Data
from ..iid.targets import law_of
from . import KIND
from .experiment import SamplerExperiment
from .source import open_code, open_data


def check_sampler(
    subject: Any,
    target: Any,
    *,
    acceptance: float | None = None,
    alpha: float | None = None,
    rng: Any = None,
    draws: int | None = None,
    timeout: float | None = None,
    strict: bool = False,
) -> Result:
    """Check that `subject` gives independent draws from `target`.

    Parameters
    ----------
    subject : callable or array
        A sampler, whose count, ``rng`` and ``seed`` are filled in by name; or its draws.
    target : distribution, str, callable, Density, mapping or array
        A SciPy distribution or its name as text, a CDF, a `Density`, a table of probabilities, a
        list of independent marginals, or a trusted sampler or sample.
    acceptance : float, optional
        The acceptance rate in theory, for a subject that returns ``(draws, rate)``.
    alpha : float, default 1e-6
        The chance that correct code fails.
    rng : int, SeedSequence or Generator, optional
        The source of the seed. The default is a fresh one.
    draws : int, optional
        The most draws to use. The default is 2**20, or all of an array.
    timeout : float, default 60
        The seconds that the subject may take. A slow one is judged on what it finished.
    strict : bool
        Make every warning a failure.

    Returns
    -------
    Result
        True only on a pass. Its repr is the diagnosis.

    Examples
    --------
    >>> assert check_sampler(lambda rng, n: rng.gamma(0.3, size=n), "gamma(a=0.3)")
    >>> print(check_sampler(lambda rng, n: rng.normal(1, 4, n), "norm(1, 2)").verdict)
    fail
    """
    settings = {"target": target, "acceptance": acceptance}
    return check_from_python(KIND, subject, settings, alpha, rng, draws, timeout, strict)


def run(
    subject: Code | Data,
    options: Options,
    findings: Findings,
    *,
    target: object = None,
    acceptance: float | None = None,
) -> None:
    if acceptance is not None and not 0 < acceptance <= 1:
        raise InputError(f"acceptance must be above 0 and at most 1; got {acceptance:g}.")
    law = law_of(target, replace(options, seed=derive_seed(options.seed, "trusted")))
    law, findings.target = law.recentred(), law.text
    if isinstance(subject, Data):
        if acceptance is not None:
            raise InputError("Saved draws have no acceptance rate to check.")
        source, schedule, origin = open_data(subject, law, options)
    else:
        source, schedule, origin = open_code(subject, law, options)
    experiment = SamplerExperiment(law, origin, acceptance, options)
    run_experiment(source, experiment, schedule, options, findings)
