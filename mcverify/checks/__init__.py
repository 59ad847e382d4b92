"""One folder for each kind of subject. Its ``__init__`` declares the kind and imports no NumPy."""

from importlib import import_module

from ..engine.kind import Kind
from ..errors import InputError, nearest

KINDS = ("sampler", "generator", "lcg", "estimator", "integrator", "kernel", "chain", "process")


def get_kind(name: str) -> Kind:
    """The declaration of a kind."""
    if name not in KINDS:
        raise InputError(f"There is no kind {name!r}. {nearest(name, KINDS)}")
    kind: Kind = import_module(f"{__name__}.{name}").KIND
    return kind
