"""Calling audited code in the shape it was written in, which its parameters reveal."""

import inspect
import random
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from verify.audit.intercept.draws import Chance
from verify.model.errors import InputError
from verify.model.instance import Instance

_ROLES = {
    **dict.fromkeys(("instance", "inst"), "instance"),
    **dict.fromkeys(("x", "xs", "probs", "probabilities"), "x"),
    **dict.fromkeys(("order", "arrivals", "arrival_order", "perm", "permutation"), "order"),
    **dict.fromkeys(("active", "active_set", "actives"), "active"),
    **{name: name for name in ("n", "values", "rng")},
}
_BY_POSITION = {1: ("instance",), 2: ("order", "active"), 3: ("instance", "order", "active")}
_SHAPES = "NAME(instance), which returns decide(i, active), or NAME(instance, order, active)"


class Rule(NamedTuple):
    """`call(i, active)` for each arrival, or if `batch`, `call(order, active)` once."""

    call: Callable[[Any, Any], Any]
    batch: bool
    decider: Any = None  # the audited object, if `call` only wraps it


Start = Callable[[Chance], Rule]


class BadAnswerError(Exception):
    """The code returned something that is no decision."""


def starter(scheme: Callable[..., Any], instance: Instance) -> Start:
    """What begins one run of the scheme."""
    parameters = _required(scheme)
    roles = _roles(parameters, instance)
    named = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]
    supply: dict[str, Callable[[], Any]] = {
        "instance": lambda: instance,
        "x": lambda: list(instance.x),
        "n": lambda: instance.n,
        "values": lambda: list(instance.values or ()),
        "rng": lambda: vars(random)["_inst"],
    }

    def call(order: Any = None, active: Any = None) -> Any:
        given = [
            order if role == "order" else active if role == "active" else supply[role]()
            for role in roles
        ]
        cut = len(given) - len(named)
        return scheme(*given[:cut], **dict(zip(named, given[cut:], strict=True)))

    if "active" in roles:
        return lambda chance: Rule(call, batch=True)
    known: dict[object, list[str]] = {}
    return lambda chance: _rule(call(), instance, known)


def _required(function: Callable[..., Any]) -> list[inspect.Parameter]:
    """Parameters with defaults keep them, unless they are plainly the input."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return [inspect.Parameter("instance", inspect.Parameter.POSITIONAL_ONLY)]
    needed: list[inspect.Parameter] = []
    for place, p in enumerate(parameters):
        if p.kind is p.VAR_KEYWORD or (p.kind is p.VAR_POSITIONAL and needed):
            continue
        if p.default is p.empty or _ROLES.get(p.name) in ("instance", "order", "active"):
            needed.append(p if place == len(needed) else p.replace(kind=p.KEYWORD_ONLY))
    return needed


def _roles(parameters: Sequence[inspect.Parameter], instance: Instance) -> list[str]:
    named = [_ROLES.get(p.name.lower()) for p in parameters]
    if len(named) == 1 and named != ["active"] and named != ["x"]:
        return ["instance"]
    usual = _BY_POSITION.get(len(named), (None,) * len(named))
    if len(named) == 2 and (named[0] in ("instance", "x") or instance.order == "offline"):
        usual = ("instance", "active")
    roles = [role or guess for role, guess in zip(named, usual, strict=True)]
    listed = ", ".join(p.name for p in parameters)
    decides = len(named) == 2 and parameters[0].name in ("i", "e", "element")
    if decides or None in roles or len(set(roles)) < len(roles):
        raise InputError(
            f"cannot tell how to call a scheme with the parameters ({listed}); write {_SHAPES}, "
            "or name them among instance, x, n, values, order, active and rng"
        )
    if "values" in roles and instance.values is None:
        raise InputError("the scheme takes values, but the instance has none")
    return [str(role) for role in roles]


def _rule(made: Any, instance: Instance, known: dict[object, list[str]]) -> Rule:
    """Sort out what the factory returned. `known` remembers signatures, which are slow to read."""
    if instance.order == "offline" and hasattr(made, "select"):
        made = made.select
    elif not callable(made):
        made = getattr(made, "decide", made)
    if not callable(made):
        raise BadAnswerError(f"the scheme returned a {type(made).__name__}, not decide(i, active)")
    key = getattr(made, "__code__", None) or type(made)
    if key not in known:
        known[key] = [p.name for p in _required(made) if p.kind is not p.KEYWORD_ONLY]
    names = known[key]
    roles = [_ROLES.get(name) for name in names]
    if roles[:1] == ["order"]:
        return Rule(made, batch=True)
    if roles == ["active", "order"]:
        return Rule(lambda order, active: made(active, order), batch=True)
    if roles == ["active"] or (
        instance.order == "offline" and roles == [None] and names != ["args"]
    ):
        return Rule(lambda order, active: made(active), batch=True)
    if names[1:] == ["value"] and (values := instance.values) is not None:
        return Rule(lambda i, active: made(i, values[i] * active), batch=False, decider=made)
    return Rule(made, batch=False)
