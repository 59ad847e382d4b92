"""What the checks declare about themselves, as the tables of the manual.

Run as a study, this rewrites each table between ``<!-- checks of KIND -->`` and ``<!-- end -->``.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from mcverify.checks import get_kind, iid, mcmc
from mcverify.engine.kind import CheckSpec
from mcverify.files import write_atomically

from .common import table

DOCS = Path(__file__).parent.parent / "docs"
_TABLE = re.compile(r"(<!-- checks of (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
_HEADINGS = ("Null", "Statistic", "Validity", "Source")


@dataclass(frozen=True)
class Method:
    """The opening of a check's file."""

    finds: str
    null: str
    statistic: str
    validity: str
    source: str


def method_of(check: CheckSpec) -> Method:
    finds, *rest = (" ".join(part.split()) for part in check.module.__doc__.split("\n\n"))
    parts = dict(paragraph.partition(": ")[::2] for paragraph in rest)
    if missing := [heading for heading in _HEADINGS if not parts.get(heading)]:
        raise ValueError(f"{check.module.__name__} does not state its {' or '.join(missing)}")
    return Method(finds, *(parts[heading] for heading in _HEADINGS))


def _name(check: CheckSpec) -> str:
    return f"`{check.name}`" + " (a warning)" * check.warns


def _basis(check: CheckSpec) -> str:
    return check.basis if check.weight else "none"


def _own(kind: str) -> list[CheckSpec]:
    """A kernel's page refers to the sampler's and the chain's for the checks that it borrows."""
    libraries = (iid.CHECKS[0].home, mcmc.CHECKS[0].home) if kind == "kernel" else ()
    return [check for check in get_kind(kind).checks if check.home not in libraries]


def checks_table(kind: str) -> str:
    rows = [(_name(c), _basis(c), method_of(c).finds) for c in _own(kind)]
    return table(["Check", "P-value", "Finds"], rows)


def validity_table(kind: str) -> str:
    rows = [(_name(c), _basis(c), method_of(c).validity) for c in _own(kind)]
    return table(["Check", "P-value", "What supports it at 1e-6"], rows)


def with_tables(page: str) -> str:
    return _TABLE.sub(lambda found: f"{found[1]}{checks_table(found[2])}\n{found[3]}", page)


def main() -> None:
    for path in DOCS.rglob("*.md"):
        page = path.read_text("utf-8")
        if with_tables(page) != page:
            write_atomically(path, with_tables(page))


if __name__ == "__main__":
    main()
