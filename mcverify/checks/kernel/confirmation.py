"""A failure that a guess could explain is tried again without it, from fresh starts.

The guesses are that numerical starts are exact, and how the kernel is to be called. A run convicts
only if all before it have failed, so the chance of a false alarm stays within that of one run.
"""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace

from ...engine.findings import Findings
from ...engine.loop import run_experiment
from ...errors import NoEvidenceError
from ...options import Options, derive_seed
from ...result import Flag, Verdict
from ..mcmc.starts import MOST_REVISIONS, Starts
from .experiment import KernelExperiment
from .source import ShortRuns
from .stepper import INDEPENDENT, ONE_VECTOR, Stepper

# A fault that is no matter of how the kernel is called shows again within so many times the steps.
_AGAIN = 4


def judge(
    stepper: Stepper,
    starts: Starts,
    new_starts: Callable[[Options], Starts],
    options: Options,
    findings: Findings,
    *,
    reversible: bool,
) -> None:
    """Fill `findings` with the first run that settles the matter, or else the last in doubt."""
    blank, revisions, own = deepcopy(findings), 0, options
    excused, doubt = blank, None
    while True:
        source = ShortRuns(stepper, starts, own.generator("kernel"), reversible=reversible)
        most = _AGAIN * excused.draws if doubt == ONE_VECTOR else None
        experiment = KernelExperiment(source, own, least=excused.draws, most=most)
        try:
            run_experiment(source, experiment, source.schedule(own), own, findings)
        except NoEvidenceError:
            # An early failure that is in doubt has too few draws for a pass, and is still reported.
            reported = any(check.verdict == Verdict.INCONCLUSIVE for check in findings.checks)
            if experiment.doubt is None or not reported:
                if doubt is None:
                    raise
                break
        if experiment.doubt is None:
            is_short = Flag.CUT_SHORT in findings.flags and findings.draws < excused.draws
            unsettled = doubt == ONE_VECTOR or is_short or experiment.is_near_failing
            if findings.failed or doubt is None or not unsettled:
                return
            break
        excused, doubt = replace(findings), experiment.doubt
        if doubt in (INDEPENDENT, ONE_VECTOR):
            if not stepper.drop_guess():
                return
        elif (revisions := revisions + 1) > MOST_REVISIONS:
            return
        own = replace(own, seed=derive_seed(own.seed, "again"))
        try:
            starts = new_starts(own)
        except NoEvidenceError:
            return
        vars(findings).update(vars(deepcopy(blank)))
    vars(findings).update(vars(excused))
