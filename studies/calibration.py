"""How often correct code fails.

With no arguments this writes reports/calibration.md. ``calibration sampler --scale 0.1`` prints a
tenth of the study for one module of `studies.correct`.
"""

import argparse
import pkgutil
import sys
from collections import Counter
from concurrent.futures import Executor
from importlib import import_module

from statsmodels.stats.proportion import proportion_confint

from mcverify.checks import KINDS

from . import correct
from .common import pool, table, write_report
from .declared import validity_table

ALPHAS = (0.05, 0.01, 0.001)
METHOD = """
Each correct subject is checked with seeds 0, 1, 2, ... A cell gives the false alarms, their rate
and its exact 95% interval (Clopper-Pearson). Where a seed that passes at one alpha must pass at
every smaller one, only the seeds that failed are run again. Rates far below alpha are expected:
the union bound, and the bounds used in place of approximations, both err on the safe side.
"Undecided" counts inconclusive and error verdicts at 0.05.

No simulation can show a rate of 1e-6. The second table of each kind says what does, check by check.
"""


def _outcome(kind: str, index: int, alpha: float, seed: int) -> tuple[str, list[str]]:
    result = import_module(f"{correct.__name__}.{kind}").CASES[index].run(alpha=alpha, rng=seed)
    return result.verdict, [check.name for check in result.checks if check.verdict == "fail"]


def _cell(failures: int, runs: int, alpha: float) -> str:
    low, high = proportion_confint(failures, runs, method="beta")
    excess = " **above alpha**" if low > alpha else ""
    return f"{failures}: {failures / runs:.2g} ({low:.1g} to {high:.2g}){excess}"


def _row(
    workers: Executor, kind: str, index: int, case: correct.Case, scale: float
) -> list[object]:
    runs = max(1, round(case.runs * scale))
    seeds, cells = list(range(runs)), []
    for alpha in ALPHAS:
        fixed = ([value] * len(seeds) for value in (kind, index, alpha))
        outcomes = list(workers.map(_outcome, *fixed, seeds, chunksize=10))
        failed = [seed for seed, (v, _) in zip(seeds, outcomes, strict=True) if v == "fail"]
        cells.append(_cell(len(failed), runs, alpha))
        if alpha == ALPHAS[0]:
            undecided = sum(verdict not in ("pass", "fail") for verdict, _ in outcomes)
            blamed = Counter(name for _, names in outcomes for name in names)
        if case.nested:
            seeds = failed
    by_check = ", ".join(f"{name} {count}" for name, count in blamed.most_common())
    print(f"{kind}: {case.name}: {cells[0]}", file=sys.stderr)
    return [case.name, f"{runs:,}", *cells, undecided, by_check]


def _section(workers: Executor, kind: str, scale: float) -> str:
    module = import_module(f"{correct.__name__}.{kind}")
    header = ["Subject", "Runs", *(f"alpha {a}" for a in ALPHAS), "Undecided", "Alarms at 0.05"]
    rows = [_row(workers, kind, index, case, scale) for index, case in enumerate(module.CASES)]
    support = validity_table(kind) if kind in KINDS else module.VALIDITY
    return f"## {kind}\n\n{table(header, rows)}\n\n{support}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*")
    parser.add_argument("--scale", type=float, default=1.0)
    given = parser.parse_args()
    kinds = given.kinds or [module.name for module in pkgutil.iter_modules(correct.__path__)]
    with pool() as workers:
        sections = [_section(workers, kind, given.scale) for kind in kinds]
    if given.kinds or given.scale != 1:
        print("\n\n".join(sections))
    else:
        write_report("calibration", "Calibration", "tox -e study -- calibration", METHOD, *sections)


if __name__ == "__main__":
    main()
