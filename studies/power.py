"""Every flawed solution against its checks, and against a plain test: reports/power.md."""

import itertools
import statistics
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from mcverify import InputError, Result
from mcverify.catalog import Problem, Solution, problems
from mcverify.checks import get_kind
from mcverify.checks.iid import drivers
from mcverify.errors import SubjectError
from mcverify.options import make_options
from mcverify.suite.solutions import solution_task
from mcverify.targets.law import Univariate
from mcverify.targets.resolve import as_law
from mcverify.targets.text import parse_target
from mcverify.words import clip

from .common import pool, table, write_report
from .solutions import InProcess, check_solution, failure_text

SEEDS = range(1, 6)
ALPHA = 1e-6
PLAIN_SIZES = [2**k for k in range(9, 21)]
METHOD = f"""
Each flawed solution of the catalogue is checked with {len(SEEDS)} seeds at alpha 1e-6. "Caught"
counts the failures, and "named" those whose message has the words that the catalogue expects for
that slip. "Draws" is the median used, over all parameter values tried; what a draw is depends on
the kind.

The plain test is `scipy.stats.kstest`, or Pearson's chi-square for a table, at the same alpha and
at the parameters that failed. It is run on one stream, at each power of two from 2^9 to 2^20, with
no charge for looking often; the table gives the first size at which it rejects. It applies only to
independent scalar draws of a known law: samplers, and generators of floats.
"""


class Row(NamedTuple):
    caught: int
    named: int
    draws: int
    plain: str
    said: str


def _plain_pvalue(draws: Any, law: Univariate) -> float:
    if law.values is None:
        return stats.kstest(draws, law.cdf, method="asymp").pvalue
    expected = len(draws) * np.exp(law.logpdf(law.values))
    observed = np.array([np.count_nonzero(draws == value) for value in law.values[expected > 0]])
    if observed.sum() < len(draws):
        return 0.0
    return stats.chisquare(observed, expected[expected > 0]).pvalue


def _plain(problem: Problem, flaw: Solution, result: Result) -> str:
    if problem.kind not in ("sampler", "generator"):
        return "n/a"
    task, params = solution_task(problem, flaw), dict(result.counterexample or {})
    law = as_law(parse_target(task.settings.get("target", "uniform"), params))
    if not isinstance(law, Univariate) or (law.discrete and law.values is None):
        return "n/a"
    subject = InProcess(task.source, get_kind(problem.kind).contract, params, make_options(rng=1))
    try:
        subject.run(drivers.prepare, shape=(), labels=law.labels)
        draws = subject.run(drivers.one_call, n=PLAIN_SIZES[-1])["draws"]
    except (InputError, SubjectError):
        return "n/a"
    if problem.kind == "generator" and draws.dtype.kind != "f":
        return "n/a"
    found = (n for n in PLAIN_SIZES if _plain_pvalue(draws[:n], law) <= ALPHA)
    return next((f"{n:,}" for n in found), "missed")


def measure(name: str, index: int) -> Row:
    problem = problems()[name]
    flaw = problem.flawed[index]
    results = [check_solution(problem, flaw, seed) for seed in SEEDS]
    failed = [result for result in results if result.verdict == "fail"]
    named = sum(flaw.finding.lower() in failure_text(result).lower() for result in failed)
    shown = (failed or results)[0]
    said = shown.diagnosis or failure_text(shown).strip().partition("\n")[0]
    draws = round(statistics.median(result.draws for result in results))
    with np.errstate(all="ignore"):
        return Row(len(failed), named, draws, _plain(problem, flaw, shown), clip(said, 170))


def main() -> None:
    keys = [(p.name, index) for p in problems().values() for index in range(len(p.flawed))]
    with pool() as workers:
        rows = dict(zip(keys, workers.map(measure, *zip(*keys, strict=True)), strict=True))
    sections = []
    for topic, group in itertools.groupby(problems().values(), lambda problem: problem.topic):
        cells = [
            [
                f"`{p.name}/{flaw.name}`",
                row.caught,
                row.named,
                f"{row.draws:,}",
                row.plain,
                row.said,
            ]
            for p in group
            for index, flaw in enumerate(p.flawed)
            for row in [rows[p.name, index]]
        ]
        header = ["Flawed solution", "Caught", "Named", "Draws", "Plain test", "Diagnosis"]
        sections.append(f"## {topic}\n\n{table(header, cells)}")
    plain = [row.plain for row in rows.values() if row.plain != "n/a"]
    total = (
        f"**{len(rows)} flawed solutions are caught in {sum(r.caught for r in rows.values()):,} of "
        f"{len(rows) * len(SEEDS):,} runs, and named in {sum(r.named for r in rows.values()):,}.** "
        f"The plain test applies to {len(plain)} of them, and misses {plain.count('missed')}."
    )
    write_report("power", "Power", "tox -e study -- power", total, METHOD, *sections)


if __name__ == "__main__":
    main()
