"""Fill a function's parameters by name. Where that is ambiguous, refuse and suggest a call."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from inspect import Parameter
from typing import Any

from ..errors import AmbiguousCallError, InputError
from . import signatures
from .contract import Contract
from .signatures import is_required, plain
from .uniforms import Transform

# A task's parameter called n, as in binom(n, p), must not be taken for the role of that name.
_LAWS_N = "the task's n"


@dataclass(frozen=True)
class Binding:
    """The role or task parameter that goes into each position and keyword of a call.

    `function`, if given, is called in place of the user's own, which it wraps.
    """

    positional: tuple[str, ...]
    keywords: Mapping[str, str]
    text: str
    function: Callable[..., Any] | None = None

    @property
    def roles(self) -> frozenset[str]:
        return frozenset((*self.positional, *self.keywords.values()))

    def apply(self, function: Callable[..., Any], values: Mapping[str, Any]) -> Any:
        """Call `function` with the value of each role in its place."""
        keywords = {key: values[role] for key, role in self.keywords.items()}
        return (self.function or function)(*(values[role] for role in self.positional), **keywords)


def bind(
    function: Callable[..., Any], name: str, contract: Contract, params: Mapping[str, Any]
) -> Binding:
    """Work out how to call `function`, or raise `InputError` with the call to try."""
    parameters, any_keyword = signatures.parameters_of(function)
    if any_keyword:
        taken = {p.name for p in parameters}
        parameters += [Parameter(key, Parameter.KEYWORD_ONLY) for key in params if key not in taken]
    call = _Call(function, name, parameters, contract, params)
    for role in contract.spellings:
        call.fill_by_name(role)
    call.fill_the_rest()

    binding = call.arrange()
    if _LAWS_N in binding.roles:
        binding = _with_fixed(function, binding, {_LAWS_N: params["n"]})
    return with_uniforms(function, binding, call.uniforms, contract) if call.uniforms else binding


def with_uniforms(
    function: Callable[..., Any], binding: Binding, uniforms: list[str], contract: Contract
) -> Binding:
    """A binding that supplies the roles `uniforms` itself, from `rng`."""
    others = sorted(binding.roles - set(uniforms))

    def call(*numbers: Any, **values: Any) -> Any:
        return binding.apply(function, {**values, **dict(zip(uniforms, numbers, strict=True))})

    # A kernel, which also takes a state, is called once. A sampler is called for n draws.
    counted = "n" in contract.roles and not set(others) & contract.roles.keys() - {"n"}
    roles = {role: role for role in (*others, "rng", *(["n"] if counted else []))}
    text = f"{binding.text} with {', '.join(uniforms)} uniform on [0, 1)"
    quick = function if binding.positional == tuple(uniforms) and not others else call
    return Binding((), roles, text, Transform(quick, len(uniforms), others))


def _with_fixed(function: Callable[..., Any], binding: Binding, fixed: dict[str, Any]) -> Binding:
    def call(**values: Any) -> Any:
        return binding.apply(function, {**values, **fixed})

    return Binding((), {role: role for role in binding.roles - fixed.keys()}, binding.text, call)


class _Call:
    """A call being worked out: `roles` maps the parameters that are settled to what they get."""

    def __init__(
        self,
        function: Callable[..., Any],
        name: str,
        parameters: list[Parameter],
        contract: Contract,
        params: Mapping[str, Any],
    ) -> None:
        self.function, self.name, self.parameters = function, name, parameters
        self.contract, self.params = contract, params
        self.roles = {p.name: p.name for p in parameters if p.name in params}
        if "n" in self.roles and "n" in contract.roles:
            self.roles["n"] = _LAWS_N
        self.uniforms: list[str] = []

    @property
    def free(self) -> list[Parameter]:
        return [p for p in self.parameters if p.name not in self.roles]

    @property
    def unfilled(self) -> list[Parameter]:
        return list(filter(is_required, self.free))

    def fill_by_name(self, role: str) -> None:
        if role in self.roles.values():
            return
        found = [p for p in self.free if plain(p.name) in self.contract.spellings[role]]
        if role == "n":
            found = self._counts(found)
        elif role == "rng":
            found = [p for p in found if not signatures.brings_own_generator(p)]
            if len(found) == 1 and signatures.wants_a_seed(self.function, found[0]):
                role = "seed"
            elif len(found) > 1:  # SciPy takes both `rng` and the older `random_state`.
                found = [p for p in found if p.name == "rng"] or found
        if len(found) > 1 and role != "n" and sum(map(is_required, found)) == 1:
            found = list(filter(is_required, found))
        if len(found) > 1:
            names = " or ".join(repr(p.name) for p in found)
            what = "the count" if role == "n" else role
            guess = {p.name: "..." for p in found if is_required(p)} | {found[0].name: role}
            raise self._ask(f"In {self.name}, {names} could be {what}.", guess)
        if found:
            self.roles[found[0].name] = role

    def _counts(self, found: list[Parameter]) -> list[Parameter]:
        """Those of the count's spellings that may be meant as the count, the likeliest first."""
        found = [
            p
            for p in found
            if signatures.could_be_count(p)
            and not signatures.is_binomial_n(p, self.free, self.name)
        ]
        found = [
            p for p in found if signatures.plain(p.name) not in self.contract.last_resort
        ] or found
        found.sort(key=signatures.count_rank, reverse=True)
        ranks = [signatures.count_rank(p) for p in found]
        required = list(filter(is_required, found))
        if not found:  # SciPy's newer distributions draw with ``sample(shape=())``.
            return [p for p in self.free if p.name == "shape" and isinstance(p.default, tuple)]
        if len(found) > 1 and ranks[0] > ranks[1] and (ranks[0] == 3 or ranks[1] == 0):
            # Beside `size`, an `n` is a parameter of the law.
            return found[:1]
        return required if len(required) == 1 else found

    def fill_the_rest(self) -> None:
        """Give out the roles that no name asked for, and complain of what is left."""
        spare = [role for role in self.contract.by_position if role not in self.roles.values()]
        if len(self.unfilled) == len(spare):
            self.roles |= {p.name: role for p, role in zip(self.unfilled, spare, strict=True)}
        if self._lacks_count():
            found = list(filter(signatures.is_number_of_something, self.unfilled or self.free))
            limits = [p for p in found if p.name.lower().startswith("max") and not is_required(p)]
            if len(found) == 1 and not limits and signatures.could_be_count(found[0]):
                self.roles[found[0].name] = "n"
        if signatures.are_uniforms(self.unfilled, self.name):
            count = len(self.unfilled)
            self.uniforms = ["u"] if count == 1 else [f"u{i + 1}" for i in range(count)]
            self.roles |= {p.name: u for p, u in zip(self.unfilled, self.uniforms, strict=True)}

        unplaced = [key for key in self.params if key not in self.roles]
        missing = [role for role in self.contract.required if role not in self.roles.values()]
        if self.unfilled:
            names = ", ".join(repr(p.name) for p in self.unfilled)
            guess = {p.name: "..." for p in self.unfilled}
            offers = [*missing, *unplaced] or (["n"] if self._lacks_count() else [])
            if len(offers) == len(guess):
                guess = dict(zip(guess, offers, strict=True))
            raise self._ask(f"Cannot tell what to pass to {self.name} as {names}.", guess)
        for role in (*missing, *unplaced):
            problem = f"{self.name} has no parameter for {role!r}, which this task must pass."
            if self.free:
                raise self._ask(problem, {self.free[0].name: role})
            raise InputError(problem)

    def _lacks_count(self) -> bool:
        return "n" in self.contract.roles and "n" not in self.roles.values()

    def _ask(self, problem: str, guess: Mapping[str, str]) -> InputError:
        filled = {p.name: "..." for p in self.unfilled} | self.roles | dict(guess)
        call = self.arrange(filled).text
        offered = ", ".join(dict.fromkeys([*self.contract.spellings, *self.params]))
        return AmbiguousCallError(
            problem,
            f'Spell the call out, as in --call "{call}", or with a lambda in Python. '
            f"It may use {offered}, and u for uniform numbers.",
        )

    def arrange(self, roles: Mapping[str, str] | None = None) -> Binding:
        roles = self.roles if roles is None else roles
        positional: list[str] = []
        keywords: dict[str, str] = {}
        for index, parameter in enumerate(self.parameters):
            if parameter.name not in roles:
                continue
            # Uniforms go by position too, which is quicker where each draw takes a call.
            by_place = parameter.kind is Parameter.POSITIONAL_ONLY or (
                parameter.kind is not Parameter.KEYWORD_ONLY
                and roles[parameter.name] in self.uniforms
            )
            if index == len(positional) and by_place:
                positional.append(roles[parameter.name])
            else:
                keywords[parameter.name] = roles[parameter.name]
        spelled = {_LAWS_N: "n", "n": "size"} if _LAWS_N in roles.values() else {}
        shown = [spelled.get(role, role) for role in positional]
        shown += [f"{key}={spelled.get(role, role)}" for key, role in keywords.items()]
        return Binding(tuple(positional), keywords, f"{self.name}({', '.join(shown)})")
