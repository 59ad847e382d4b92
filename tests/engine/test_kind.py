"""Settings are converted to their declared types, or refused by name."""

from fractions import Fraction

import numpy as np
import pytest

from mcverify import InputError
from mcverify.engine.kind import Setting


@pytest.mark.parametrize(
    ("kind", "given", "read"),
    [
        ("number", Fraction(1, 4), 0.25),
        ("number", np.array(2), 2.0),
        ("integer", 8.0, 8),
        ("integer", np.int8(3), 3),
        ("integer", 2**100, 2**100),
        ("flag", np.True_, True),
    ],
)
def test_a_value_gets_its_declared_type(kind, given, read):
    value = Setting("x", kind, "").read(given)
    assert (value, type(value)) == (read, type(read))


@pytest.mark.parametrize(
    ("kind", "given"),
    [
        *(("number", bad) for bad in ("1", True, [1, 2], 1j, 10**400)),
        *(("integer", bad) for bad in (1.5, 2.0**60, True, "3", np.nan, np.inf, 0, 11)),
        *(("flag", bad) for bad in ("yes", 2, np.ones(2))),
        ("text", 1),
    ],
)
def test_a_wrong_value_is_refused_by_name(kind, given):
    with pytest.raises(InputError, match="depth must be"):
        Setting("depth", kind, "", limits=(1, 10)).read(given)
