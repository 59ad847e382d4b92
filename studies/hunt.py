"""Hunt for wrong verdicts among generated forms of right and wrong code."""

import argparse
import re
import sys
import time
import traceback
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import repeat
from pathlib import Path

import mcverify as mcv
from studies.common import pool, table, write_report
from studies.forms import SHARES, Form, generate

OUTCOMES = [*map(str, mcv.Verdict), "refused", "raised"]
METHOD = """
The Hypothesis strategies in `studies/forms/` compose a right subject of each kind with changes that
keep it right: affine maps of subject and target, float types, printed digits, orders of summation,
containers, ways of calling, forms of target, mixtures, slow mixing, rare branches, saved data, and
settings that are declared or not. A second set adds a fault that is too large to pass. What is
right comes from theory. Each form is checked once, at the default alpha, with few `draws`.

A form is `refused` with an `InputError`, and `raised` stands for any other exception. A verdict is
wrong if right code gets `fail`, `error` or `refused`, if wrong code gets `pass`, or if any code
gets `raised`. The forms share their parts, so the counts are not independent trials, and no share
here is an error rate. `python -m studies.hunt --form NAME` runs one form again.
"""


@dataclass(frozen=True)
class Finding:
    form: Form
    right: bool
    outcome: str
    messages: tuple[str, ...]
    seconds: float

    @property
    def mistaken(self) -> bool:
        wrong = ("fail", "error", "refused") if self.right else ("pass",)
        return self.outcome in (*wrong, "raised")


def judge(form: Form, right: bool, seed: int) -> Finding:
    # A form that cannot be built is a fault of the study, and stops it.
    task = form.build(seed)
    start = time.process_time()
    try:
        result = task(rng=form.seed(seed))
    except mcv.InputError as error:
        outcome, messages = "refused", [str(error)]
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        outcome, messages = "raised", [f"{error!r} in {Path(place.filename).name}:{place.lineno}"]
    else:
        outcome = str(result.verdict)
        found = [f"{c.name}: {c.message}" for c in result.checks if c.verdict == result.verdict]
        messages = result.warnings if result else found or [result.diagnosis]
    return Finding(form, right, outcome, tuple(messages), time.process_time() - start)


def sample(kinds: Sequence[str], side: str, count: int, seed: int) -> list[Form]:
    """`count` forms, divided among `kinds` by their shares."""
    forms: list[Form] = []
    for i, kind in enumerate(kinds):
        share = SHARES[kind] / sum(SHARES[later] for later in kinds[i:])
        forms += generate(kind, side, round(share * (count - len(forms))), seed)
    return forms


def _counts(findings: Sequence[Finding]) -> str:
    def row(label: str, group: Sequence[Finding]) -> list[object]:
        counts = Counter(finding.outcome for finding in group)
        seconds = [finding.seconds for finding in group] or [0.0]
        times = [f"{sum(seconds) / len(seconds):.2f}", f"{max(seconds):.1f}"]
        return [label, len(group), *(counts[outcome] for outcome in OUTCOMES), *times]

    kinds = dict.fromkeys(finding.form.kind for finding in findings)
    rows = [row(kind, [f for f in findings if f.form.kind == kind]) for kind in kinds]
    header = ["Kind", "Forms", *OUTCOMES, "Mean CPU seconds", "Most"]
    return table(header, [*rows, row("all", findings)])


def _reasons(findings: Sequence[Finding]) -> str:
    """The commonest reasons, told apart by their opening words without the numbers."""
    groups: dict[tuple[str, str], list[Finding]] = {}
    for finding in findings:
        if finding.outcome == "inconclusive":
            opening = re.sub(r"-?\d[\d,.e+-]*", "#", finding.messages[0])[:40]
            groups.setdefault((finding.form.kind, opening), []).append(finding)
    commonest = sorted(groups.values(), key=len, reverse=True)[:12]
    rows = [[g[0].form.kind, len(g), f"`{g[0].form.name}`", g[0].messages[0]] for g in commonest]
    return table(["Kind", "Forms", "Example", "Its message"], rows) if rows else "None."


def _mistakes(findings: Sequence[Finding]) -> str:
    rows = [
        ["right" if f.right else "wrong", f.outcome, f"`{f.form.name}`", " ".join(f.messages[:3])]
        for f in findings
        if f.mistaken
    ]
    return table(["Code", "Verdict", "Form", "Messages"], rows) if rows else "None."


def sections(findings: Sequence[Finding]) -> list[str]:
    right = [finding for finding in findings if finding.right]
    return [
        "## Right forms",
        _counts(right),
        "## Wrong forms",
        _counts([finding for finding in findings if not finding.right]),
        "## Why right forms were inconclusive",
        _reasons(right),
        "## Wrong verdicts",
        _mistakes(findings),
    ]


def main(argv: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m studies.hunt", description=__doc__)
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=f"of {', '.join(SHARES)}")
    parser.add_argument("--right", type=int, default=5000, metavar="N", help="right forms in all")
    parser.add_argument("--wrong", type=int, default=1000, metavar="N", help="wrong forms in all")
    parser.add_argument("--seed", type=int, default=1, metavar="S")
    parser.add_argument("--form", metavar="NAME", help="show the result of this form alone")
    args = parser.parse_args(argv)
    if unknown := set(args.kinds) - set(SHARES):
        parser.error(f"unknown kinds: {', '.join(sorted(unknown))}")
    if args.form:
        print(Form.parse(args.form).run(args.seed))
        return 0

    kinds = list(dict.fromkeys(args.kinds or SHARES))
    with pool() as workers:
        sides = ["right", "wrong"], [args.right, args.wrong]
        right, wrong = workers.map(sample, repeat(kinds), *sides, repeat(args.seed))
        truths = [True] * len(right) + [False] * len(wrong)
        findings = list(workers.map(judge, right + wrong, truths, repeat(args.seed), chunksize=4))
    print(*sections(findings), sep="\n\n")
    if not argv:
        title = "Generated forms of right and wrong code"
        write_report("forms", title, "tox -e study -- hunt", METHOD, *sections(findings))
    return int(any(finding.mistaken for finding in findings))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
