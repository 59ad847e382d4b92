"""The shape of the package: which way imports point, what a kind holds, and what code may read."""

import ast
import functools
import graphlib
from pathlib import Path

import pytest

from mcverify.checks import KINDS, get_kind
from studies import declared

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "mcverify"
LAYERS = [
    {"cli", "plugin", "grading"},
    {"suite", "catalog"},
    {"search"},
    {"checks"},
    {"engine"},
    {"subjects", "targets"},
    {"stats"},
]
EXTENDS = {("integrator", "estimator"), ("lcg", "generator")}
ANATOMY = ("run", "drivers", "source", "experiment", "faults", "report")
# A kernel without exact starts is judged as a chain, so the library holds those parts of a chain.
FROM_LIBRARY = {"chain": "mcmc"}
# Attributes and variables that hold words for the reader.
PROSE = {"message", "cause", "diagnosis", "warning", "note", "reason", "traceback"}


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


@functools.cache
def tree(path):
    return ast.parse(path.read_text(encoding="utf-8"))


MODULES = {module_name(path): path for path in PACKAGE.rglob("*.py")}


def imports(path):
    """The dotted names that a file imports anywhere, made absolute."""
    package = path.relative_to(ROOT).parent.parts
    for node in ast.walk(tree(path)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            module = (node.module,) if node.module else ()
            yield from (".".join((*base, *module, alias.name)) for alias in node.names)


def own_imports(path):
    """The modules of the package that a file imports. The root only re-exports."""
    names = (name if name in MODULES else name.rpartition(".")[0] for name in imports(path))
    return {name for name in names if name in MODULES and name != "mcverify"}


GRAPH = {name: own_imports(path) for name, path in MODULES.items()}
EDGES = [(a.split("."), b.split(".")) for a, targets in GRAPH.items() for b in targets]


def test_the_reference_imports_nothing_of_the_harness():
    paths = (ROOT / "reference").rglob("*.py")
    found = {name.partition(".")[0] for path in paths for name in imports(path)}
    assert "numpy" in found
    assert "mcverify" not in found


def test_imports_point_down():
    depth = {name: level for level, names in enumerate(LAYERS) for name in names}
    layered = [(a, b) for a, b in EDGES if a[1:] and a[1] in depth and b[1] in depth]
    assert layered
    assert [(a, b) for a, b in layered if depth[b[1]] < depth[a[1]]] == []


def test_no_kind_is_imported_by_another_or_by_a_library():
    crossings = {
        (a[2], b[2])
        for a, b in EDGES
        if a[1:2] == b[1:2] == ["checks"] and a[2:] and b[2:] and a[2] != b[2] and b[2] in KINDS
    }
    assert crossings == EXTENDS


def test_there_is_no_import_cycle():
    assert len(list(graphlib.TopologicalSorter(GRAPH).static_order())) == len(MODULES)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_the_same_anatomy(kind):
    home = f"mcverify.checks.{kind}"
    homes = (home, f"mcverify.checks.{FROM_LIBRARY.get(kind, kind)}")
    assert [p for p in ANATOMY if not any(f"{each}.{p}" in MODULES for each in homes)] == []
    assert "mcverify.engine.loop" in {
        target for name in GRAPH if name.startswith(f"{home}.") for target in GRAPH[name]
    }


@pytest.mark.parametrize("kind", KINDS)
def test_every_check_states_its_null_its_statistic_its_validity_and_its_source(kind):
    for check in get_kind(kind).checks:
        assert declared.method_of(check).finds


def test_every_file_of_a_hypothesis_is_declared():
    files = {name for name in MODULES if name.split(".")[-2:-1] == ["hypotheses"]}
    assert files <= {check.module.__name__ for kind in KINDS for check in get_kind(kind).checks}


@pytest.mark.parametrize("kind", KINDS)
def test_the_manuals_table_is_that_of_the_declarations(kind):
    page = (declared.DOCS / "checks" / f"{kind}.md").read_text("utf-8")
    assert f"<!-- checks of {kind} -->" in page
    assert declared.with_tables(page) == page, "run: tox -e study -- declared"


def is_prose(node):
    """Whether an expression is one of our messages, such as ``check.message`` or ``str(error)``."""
    match node:
        case ast.Attribute(attr=name) | ast.Name(id=name):
            return name in PROSE
        case ast.Call(func=ast.Name(id="str"), args=[ast.Name(id="error")]):
            return True
        case ast.Call(func=ast.Attribute(value=inner, attr="lower" | "strip")):
            return is_prose(inner)
    return False


def branches_on_words(node):
    match node:
        case ast.Compare(ops=[ast.In() | ast.NotIn()], comparators=[within]):
            return is_prose(within) or getattr(within, "attr", "") == "details"
        case ast.Call(func=ast.Attribute(value=text, attr="startswith" | "find" | "index")):
            return is_prose(text)
    return False


def test_code_never_branches_on_a_message_or_on_details():
    assert branches_on_words(ast.parse('"timeout" in trial.reason', mode="eval").body)
    found = [
        f"{name}:{node.lineno}"
        for name, path in MODULES.items()
        for node in ast.walk(tree(path))
        # Results that release 0.1.0 stored have no flags, which are derived once, on loading.
        if branches_on_words(node) and name != "mcverify.render.json"
    ]
    assert found == []
