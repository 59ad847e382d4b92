"""`check_generator`."""

from typing import Any

from ...engine.execute import check_from_python
from ...engine.findings import Findings
from ...engine.loop import run_experiment
from ...options import Options
from ...result import Result
from ...subjects.base import Code, Data
from . import KIND
from .battery import Battery
from .experiment import GeneratorExperiment
from .forms import as_values
from .source import open_source


def check_generator(
    subject: Any,
    *,
    level: str = "standard",
    modulus: int | None = None,
    alpha: float | None = None,
    rng: Any = None,
    draws: int | None = None,
    timeout: float | None = None,
    strict: bool = False,
) -> Result:
    """Test a stream of uniforms or raw integers, and say what generator it is.

    Parameters
    ----------
    subject : callable, iterator, generator object or array
        A function that gives one value or `n`, with or without a `seed`; a step from state to
        state; a Python generator; a `random.Random`; a NumPy generator or bit generator; or
        saved values.
    level : {"standard", "basic"}
        ``standard`` fails what would harm a serious simulation. ``basic`` is for course work: it
        fails short cycles and visible faults, and only warns of the rest.
    modulus : int, optional
        Raw integers lie from 0 to below this. By default their range is inferred.
    alpha, rng, draws, timeout, strict
        As for `check_sampler`. More `draws` find subtler bias.

    Returns
    -------
    Result
        ``details["structure"]`` holds any recurrence, planes or lags that were found.

    Examples
    --------
    >>> import numpy as np
    >>> bool(check_generator(np.random.PCG64(1), draws=2**16))
    True
    >>> print(check_generator(lambda x: 16807 * x % (2**31 - 1)).diagnosis.split(",")[0])
    Its points lie on too few planes. It is the LCG x' = 16807 x mod (2^31 - 1) (minstd)
    """
    if isinstance(subject, list | tuple) and all(type(value) is int for value in subject):
        subject = as_values(subject)
    settings = {"level": level, "modulus": modulus}
    return check_from_python(KIND, subject, settings, alpha, rng, draws, timeout, strict)


def run(
    subject: Code | Data,
    options: Options,
    findings: Findings,
    *,
    level: str = "standard",
    modulus: int | None = None,
) -> None:
    findings.target = f"independent uniforms, at level {level}"
    source, schedule = open_source(subject, level, options, findings.notes)
    battery = Battery(options, level, modulus, source.seeds)
    printed = isinstance(subject, Data) and subject.printed
    experiment = GeneratorExperiment(battery, printed=printed)
    run_experiment(source, experiment, schedule, options, findings)
    if source.subject and source.exhausted and not (source.out_of_time or findings.failed):
        findings.notes.append(
            f"There are only {findings.draws:,} values, which limits what a pass rules out."
        )
