"""The public names, as a reader and a type checker see them."""

import dataclasses
import re
from pathlib import Path

import pytest

import mcverify

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("model", [mcverify.Result, mcverify.Check])
def test_every_field_is_documented(model):
    headings = re.findall(r"^ *(\w[\w, ]*) : ", model.__doc__, re.MULTILINE)
    documented = [name for heading in headings for name in heading.split(", ")]
    assert documented == [field.name for field in dataclasses.fields(model)]


def test_the_exported_names_are_those_that_can_be_loaded():
    assert sorted(mcverify.__all__) == sorted(mcverify._HOMES)
    with pytest.raises(AttributeError, match="check_smapler"):
        mcverify.check_smapler  # noqa: B018


@pytest.mark.slow
def test_a_type_checker_sees_every_name_and_rejects_a_misspelt_one(tmp_path, monkeypatch):
    api = pytest.importorskip("mypy.api")
    lines = [
        "import mcverify as mcv",
        "from mcverify import *",
        "mcv.check_smapler",
        "count: int = mcv.check_lcg(a=5, m=16).diagnosis",
        "mcv.__version__",
        *(f"mcv.{name}, {name}" for name in mcverify.__all__),
    ]
    monkeypatch.setenv("MYPYPATH", str(ROOT))
    monkeypatch.chdir(tmp_path)
    # Other packages are left out, since reading NumPy's types takes many times as long.
    flags = ["--strict", "--follow-imports=silent", "--no-site-packages"]
    report, _, _ = api.run([*flags, "-c", "\n".join(lines)])
    errors = re.findall(r":(\d+): error: .*\[([\w-]+)\]$", report, re.MULTILINE)
    assert errors == [("3", "attr-defined"), ("4", "assignment")], report
