"""Make every form of subject look like a function: a method, a variable, an expression."""

import ast
import builtins
import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Number
from typing import Any

from ..errors import InputError, nearest
from ..expressions import parse
from .binding import Binding, bind, with_uniforms
from .callee import Callee
from .contract import Contract
from .namespaces import Namespace
from .scripts.uses import Uses
from .signatures import is_required, parameters_of

_UNIFORM = re.compile(r"u\d?")


def named(space: Namespace, contract: Contract, params: Mapping[str, Any]) -> Callee:
    """The subject ``file:name``."""
    name = space.name
    space.load(Uses.of(parse(f"{name}()")) if name else Uses(), params)
    free = {key: value for key, value in params.items() if key not in space.pinned}
    found = space.find(name)
    owner_name, _, attribute = name.rpartition(".")
    owner = space.find(owner_name) if owner_name else None
    if inspect.isclass(owner) and inspect.isfunction(
        inspect.getattr_static(owner, attribute, None)
    ):
        function, binding = found, _method(owner, name, space, contract, free)
    elif _is_data(found):
        for key in free:
            raise InputError(f"{name} does not depend on a variable {key!r}, which this task sets.")
        function, binding = _variable(lambda names: space.find(name, names), name, space)
    else:
        function = found.rvs if hasattr(found, "rvs") else found
        binding = (
            bind(function, name, contract, free) if callable(function) else Binding((), {}, name)
        )
    return _callee(function, binding, space, contract, params)


def expression(
    call: str, space: Namespace, contract: Contract, params: Mapping[str, Any]
) -> Callee:
    """The subject that ``--call`` spells out."""
    tree = parse(call)
    if any(isinstance(node, ast.Constant) and node.value is ... for node in _arguments(tree)):
        raise InputError(f"Put a value in place of each ... in the call {call}.")
    uses = Uses.of(tree)
    # Where the task has a parameter n, the count goes by NumPy's name for it.
    count = {"size": "n"} if "n" in params and "n" in contract.roles else {}
    offered = [*count, *contract.spellings, *params]
    called = {c.path[0] for c in uses.calls if len(c.path) == 1} - contract.roles.keys()
    given = [name for name in dict.fromkeys(offered) if name in uses.reads - called]
    uniforms = sorted(n for n in uses.reads - called - set(given) if _UNIFORM.fullmatch(n))
    uses.reads -= {*given, *uniforms}
    space.load(uses, {key: value for key, value in params.items() if key not in given})
    _supply_names(uses.reads, space, offered)

    def compiled(arguments: list[str], names: dict[str, Any]) -> Callable[..., Any]:
        text = f"lambda {', '.join(arguments)}: ({ast.unparse(tree)})"
        return eval(compile(text, "<call>", "eval"), names)

    if not (given or uniforms) and _only_rearranges(uses, space.names):
        modules = {k: v for k, v in space.names.items() if inspect.ismodule(v)}
        function, binding = _variable(lambda names: compiled([], modules | names)(), call, space)
        return _callee(function, binding, space, contract, params)
    if count and "n" in given:
        given.remove("n")
    fixed = [f"n={params['n']!r}"] if count else []
    function = compiled([*uniforms, *given, *fixed], space.names)
    binding = Binding((*uniforms, *(count.get(name, name) for name in given)), {}, call)
    if uniforms:
        binding = with_uniforms(function, binding, uniforms, contract)
    return _callee(function, binding, space, contract, params)


def _callee(
    function: Any, binding: Binding, space: Namespace, contract: Contract, params: Mapping[str, Any]
) -> Callee:
    text = binding.text + (
        f" with {', '.join(space.pinned)} set in the file" if space.pinned else ""
    )
    callee = Callee(function, text, contract, params, replace(binding, text=text))
    callee.warnings = space.warnings  # Shared, as later runs of the script may add to it.
    return callee


def _variable(
    read: Callable[[dict[str, Any]], Any], text: str, space: Namespace
) -> tuple[Callable[[], Any], Binding]:
    """Each call runs the script anew, so that its draws are fresh unless it seeds itself."""
    return lambda: read(space.fresh()), Binding((), {}, text)


def _method(
    owner: type, name: str, space: Namespace, contract: Contract, params: Mapping[str, Any]
) -> Binding:
    """``Class.method``: make one instance, or one for each call if the class takes the count."""
    class_name, _, attribute = name.rpartition(".")
    parameters, _ = parameters_of(owner)
    own = {p.name: params[p.name] for p in parameters if p.name in params}
    rest = {key: value for key, value in params.items() if key not in own}
    unbound = getattr(owner, attribute).__get__(object())
    outer = bind(unbound, attribute, Contract(contract.roles, (), contract.by_position), rest)
    left = {role: names for role, names in contract.roles.items() if role not in outer.roles}
    try:
        inner = bind(owner, class_name, Contract(left), own)
    except InputError:
        blanks = ", ".join(f"{p.name}=..." for p in parameters if is_required(p))
        raise InputError(
            f"Cannot tell how to make a {class_name}. Name the method of an instance that "
            f"{space.place} makes, as in {space.place}:instance.{attribute}, or spell the call "
            f'out, as in --call "{class_name}({blanks}).{outer.text}".'
        ) from None
    for role in set(contract.required) - inner.roles - outer.roles:
        raise InputError(f"{name} has no parameter for {role!r}, which this task must pass.")
    each_time = bool(inner.roles & contract.roles.keys())
    methods: list[Callable[..., Any]] = []
    bound: list[Binding] = []

    def call(**values: Any) -> Any:
        if each_time or not methods:
            methods[:] = [getattr(inner.apply(owner, values), attribute)]
            bound[:] = [
                outer if outer.function is None else bind(methods[0], attribute, contract, rest)
            ]
        return bound[0].apply(methods[0], values)

    roles = {role: role for role in inner.roles | outer.roles}
    return Binding((), roles, f"{inner.text}.{outer.text}", call)


def _is_data(value: Any) -> bool:
    is_array = hasattr(value, "__array__") and not callable(value)
    return (
        is_array or value is None or isinstance(value, Number | list | tuple | str | dict | range)
    )


def _only_rearranges(uses: Uses, names: Mapping[str, Any]) -> bool:
    """Whether an expression such as ``chain[1000:]`` draws nothing by itself."""
    own = [names[n] for n in uses.reads if n in names and not inspect.ismodule(names[n])]
    draws = any({"random", "rvs", "pop"} & set(call.path) for call in uses.calls)
    return bool(own) and all(map(_is_data, own)) and not draws


def _supply_names(wanted: set[str], space: Namespace, offered: list[str]) -> None:
    """`np` and `math` are there even if the file does not import them."""
    for name in sorted(wanted - space.names.keys() - vars(builtins).keys()):
        if name not in ("np", "math"):
            raise InputError(
                f"The call uses {name!r}, which is neither in {space.place} nor one of "
                f"{', '.join(offered)} and u. {nearest(name, space.choices())}".strip()
            )
        space.names[name] = __import__("numpy" if name == "np" else name)


def _arguments(tree: ast.expr) -> list[ast.expr]:
    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
    return [value for call in calls for value in (*call.args, *(k.value for k in call.keywords))]
