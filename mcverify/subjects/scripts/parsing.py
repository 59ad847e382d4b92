"""Parse text that Python 3 refuses: IPython's magics, Python 2, and blocks that are broken."""

import ast
import itertools
import re
import warnings
from collections.abc import Iterator
from typing import Any

# A string or bracket that is still open after this many unindented lines is taken to be broken.
_MAX_JOINED = 500
_CONTINUES = re.compile(r"[\s#)\]}]|(else|elif|except|finally)\b|$")
_UNFINISHED = re.compile("never closed|unterminated triple|unexpected EOF")
_MAGICS = (
    (r"^(\s*)%(?:time|prun)\s+", r"\1"),
    (r"^(\s*)%run\s+(?:-i\s+)?(?:\./)?(\w+)(?:\.py|\.ipynb)?\s*$", r"\1from \2 import *"),
    (r"^(\s*)%pylab\b.*", r"\1from pylab import *"),
)
_OTHER_MAGIC = re.compile(r"(\s*)([%!?].*|[\w.]+\?\??)\s*")
_PYTHON_2 = (
    # A tuple evaluates the same expressions, over however many lines they run.
    (r"(^\s*|[:;]\s*)print\b(?!\s*(?:[,(]|$))", r"\1print, "),
    (r"^(\s*except\s+(?:[\w.]+|\(.*\)))\s*,\s*(\w+)\s*:", r"\1 as \2:"),
    (r"(\braise\s+[\w.]+)\s*,\s*(.+)$", r"\1(\2)"),
    (r"<>", "!="),
    (r"\b(\d+|0[xX][\da-fA-F]+)[lL]\b", r"\1"),
)
_DEFINES = re.compile(r"^(?:async\s+)?(?:def|class)\s+(\w+)", re.MULTILINE)
_WRITES = re.compile(
    r"^\s*([^\W\d]\w*)\s*(?:(?:\[.*\])?\s*[-+*/]?=(?!=)|\.(?:append|extend)\()", re.MULTILINE
)

DIVIDE = "__classic_divide__"


class Parser:
    """Parses one file or cell. `python2` says afterwards whether it met Python 2's syntax."""

    def __init__(self, text: str, filename: str) -> None:
        self.text, self.filename = text, filename
        self.lines = text.split("\n")
        self.python2 = False

    def statements(self) -> Iterator[tuple[ast.stmt, SyntaxError | None]]:
        """Each top-level statement. A broken one assigns the names that it would have set."""
        try:
            yield from ((node, None) for node in self._parse(self.text))
            return
        except SyntaxError:
            pass
        edges = self._edges()
        at = 0
        while at < len(edges) - 1:
            nodes, error, taken = self._next_block(edges[at : at + _MAX_JOINED])
            for node in nodes:
                yield ast.increment_lineno(node, edges[at]), error
            at += taken

    def _edges(self) -> list[int]:
        """The lines at which a top-level block may begin, and the end."""
        starts = [i for i, line in enumerate(self.lines) if not _CONTINUES.match(line)]
        decorated = {b for a, b in itertools.pairwise(starts) if self.lines[a].startswith("@")}
        return sorted({0, *starts, len(self.lines)} - decorated)

    def _next_block(self, edges: list[int]) -> tuple[list[ast.stmt], SyntaxError | None, int]:
        errors = []
        for taken, end in enumerate(edges[1:], 1):
            try:
                return self._parse_rewritten(self.lines[edges[0] : end]), None, taken
            except SyntaxError as error:
                errors.append(error)
                if not (_UNFINISHED.search(error.msg) or self.lines[end - 1].endswith("\\")):
                    break
        line = min(edges[0] + (errors[0].lineno or 1), edges[1])
        where = (self.filename, line, errors[0].offset, self.lines[line - 1])
        text = "\n".join(self.lines[edges[0] : edges[1]])
        names = _DEFINES.findall(text) or _WRITES.findall(text)
        stub: ast.stmt = ast.Expr(ast.Constant(...))
        if names:
            stub = ast.Assign([ast.Name(name, ast.Store()) for name in names], ast.Constant(...))
        return [ast.fix_missing_locations(stub)], SyntaxError(errors[0].msg, where), 1

    def _parse_rewritten(self, lines: list[str]) -> list[ast.stmt]:
        """Only a line that Python complains of is rewritten, so text in strings is safe."""
        python2 = False
        while True:
            try:
                nodes = self._parse("\n".join(lines) + "\n")
            except SyntaxError as error:
                before, at = list(lines), min(error.lineno or 1, len(lines)) - 1
                if isinstance(error, TabError):
                    lines = [line.expandtabs() for line in lines]
                elif (line := _without_magic(lines[at])) != lines[at]:
                    lines[at] = line
                else:
                    lines[at], python2 = _rewrite(line, _PYTHON_2), True
                if lines == before:
                    raise
            else:
                self.python2 |= python2
                return nodes

    def _parse(self, text: str) -> list[ast.stmt]:
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(text, self.filename).body
        except (MemoryError, RecursionError, ValueError) as error:
            raise SyntaxError(str(error) or "too deeply nested") from None


def _without_magic(line: str) -> str:
    line = _rewrite(line, _MAGICS)
    magic = _OTHER_MAGIC.fullmatch(line)
    return magic[1] + repr("%" + magic[2]) if magic else line


def is_magic(node: ast.stmt) -> bool:
    """Whether `node` is the bare string that was left in place of a magic."""
    match node:
        case ast.Expr(ast.Constant(str(text))):
            return text.startswith("%")
    return False


def _rewrite(line: str, rules: tuple[tuple[str, str], ...]) -> str:
    for pattern, replacement in rules:
        line = re.sub(pattern, replacement, line)
    return line


def is_python2(tree: ast.AST, old_syntax: bool) -> bool:
    """Whether only Python 2 could have run this. A stray ``print x`` among f-strings is a typo."""
    read, defined = set(), set()
    for node in ast.walk(tree):
        match node:
            case ast.JoinedStr() | ast.NamedExpr() | ast.AnnAssign() | ast.Nonlocal():
                return False
            case ast.arg(annotation=ast.expr()):
                return False
            case ast.Name(name, ast.Load()):
                read.add(name)
            case ast.Name(name) | ast.alias(name) | ast.FunctionDef(name):
                defined.add(name)
    return old_syntax or bool({"xrange", "raw_input"} & read - defined)


class ClassicDivision(ast.NodeTransformer):
    """Turns ``a / b`` into a call of `DIVIDE`, for in Python 2 it rounds integers down."""

    def visit_BinOp(self, node: ast.BinOp) -> Any:
        self.generic_visit(node)
        return self._divide(node, node.left, node.right) if isinstance(node.op, ast.Div) else node

    def visit_AugAssign(self, node: ast.AugAssign) -> Any:
        self.generic_visit(node)
        if not (isinstance(node.op, ast.Div) and isinstance(node.target, ast.Name)):
            return node
        quotient = self._divide(node, ast.Name(node.target.id, ast.Load()), node.value, True)
        return ast.copy_location(ast.Assign([node.target], quotient), node)

    def _divide(self, at: ast.AST, a: ast.expr, b: ast.expr, in_place: bool = False) -> ast.expr:
        call = ast.Call(ast.Name(DIVIDE, ast.Load()), [a, b, ast.Constant(in_place)], [])
        return ast.fix_missing_locations(ast.copy_location(call, at))
