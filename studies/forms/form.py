"""A form is a family's name with a few choices. A family builds the check from them."""

import ast
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from types import SimpleNamespace

import numpy as np
from hypothesis import strategies as st

import mcverify as mcv

Choices = SimpleNamespace
# One of the check functions, with every argument but `rng`.
Task = Callable[..., mcv.Result]


@dataclass(frozen=True)
class Form:
    kind: str
    family: str
    choices: tuple[tuple[str, object], ...]

    @property
    def name(self) -> str:
        listed = ", ".join(f"{key}={value!r}" for key, value in self.choices)
        return f"{self.kind}.{self.family}({listed})"

    @classmethod
    def parse(cls, name: str) -> "Form":
        call = ast.parse(name, mode="eval").body
        choices = tuple((word.arg, ast.literal_eval(word.value)) for word in call.keywords)
        return cls(call.func.value.id, call.func.attr, choices)

    def seed(self, seed: int) -> int:
        """This form's own seed in a hunt, so that no two forms share their draws."""
        return zlib.crc32(f"{seed} {self.name}".encode())

    def build(self, seed: int) -> Task:
        family = getattr(import_module(f"studies.forms.{self.kind}"), self.family)
        # Saved data and private generators get a stream apart from that of the check.
        rng = np.random.default_rng([self.seed(seed), 1])
        return family.build(family.complete(dict(self.choices)), rng)

    def run(self, seed: int) -> mcv.Result:
        return self.build(seed)(rng=self.seed(seed))


@dataclass(frozen=True)
class Family:
    """Subjects that one function builds.

    Each of the `bases` is always chosen. Each of the `changes` keeps its first, plain value about
    half of the time, and is then left out of the name. `allowed` rules out the combinations that
    make no sense, that would not be right, or in which the fault would be too small.
    """

    build: Callable[[Choices, np.random.Generator], Task]
    bases: Mapping[str, Sequence[object]]
    changes: Mapping[str, Sequence[object]]
    faults: Sequence[str]
    allowed: Callable[[Choices], bool]

    def complete(self, chosen: Mapping[str, object]) -> Choices:
        plain = {key: values[0] for key, values in self.changes.items()}
        return Choices(**{"fault": None, **plain, **chosen})

    def forms(self, *, wrong: bool) -> st.SearchStrategy[Form]:
        bases = {**self.bases, "fault": self.faults} if wrong else self.bases
        kind = self.build.__module__.rpartition(".")[2]
        options = {key: st.sampled_from(values) for key, values in bases.items()}
        for key, (plain, *others) in self.changes.items():
            options[key] = st.sampled_from([plain] * len(others) + others)

        def named(chosen: Mapping[str, object]) -> Form:
            told = [key for key in options if key in bases or chosen[key] != self.changes[key][0]]
            return Form(kind, self.build.__name__, tuple((key, chosen[key]) for key in told))

        chosen = st.fixed_dictionaries(options)
        return chosen.filter(lambda each: self.allowed(self.complete(each))).map(named)


def family(*, bases, changes, faults, allowed=lambda c: True) -> Callable[..., Family]:
    return lambda build: Family(build, bases, changes, faults, allowed)


def mix(families: Sequence[Family], *, wrong: bool) -> st.SearchStrategy[Form]:
    """Forms of these families. One that is listed twice is chosen twice as often."""
    strategies = [each.forms(wrong=wrong) for each in families]
    return st.sampled_from(range(len(families))).flatmap(strategies.__getitem__)
