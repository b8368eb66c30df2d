"""What a function's parameters ask for, which tells the shape that it was written in."""

import dis
import functools
import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import pairwise, takewhile
from types import CodeType
from typing import Any, NamedTuple

from verify.audit.setting import Setting
from verify.model.errors import InputError
from verify.model.fields import suggestion

SHAPES = ("factory", "decide", "batch", "sets", "values", "values-by-element")
_ROLES = {
    **dict.fromkeys(("instance", "inst"), "instance"),
    **dict.fromkeys(("x", "xs", "probs", "probabilities"), "x"),
    **dict.fromkeys(("order", "arrivals", "arrival_order", "perm", "permutation"), "order"),
    **dict.fromkeys(("active", "active_set", "actives"), "active"),
    **dict.fromkeys(("distributions", "dists", "laws"), "distributions"),
    **{name: name for name in ("n", "values", "rng")},
}
_LISTS = {"values", "vals", "candidates", "samples", "sequence", "scores", "prices", "rewards"}
_VALUE = {"value", "val", "price", "score", "reward"}
_ELEMENT = {"i", "e", "element"}
_BATCH = {"batch", "elements", "members", "group"}
_BY_POSITION = {2: ("order", "active"), 3: ("instance", "order", "active")}
_OF_INSTANCE = {"x", "n", "values", "order", "constraint", "is_feasible"}
_OF_GENERATOR = {"integers", "permutation", "binomial", "exponential", "normal", "standard_normal"}
_ANY = inspect.Parameter("args", inspect.Parameter.VAR_POSITIONAL)


class CallPlan(NamedTuple):
    """How a function is called: its shape, and the role of each parameter that is supplied.

    The role "argument" is a value that the user gave. The first `positional` go by position.
    """

    shape: str
    roles: list[tuple[str, str]]
    positional: int
    overridden: tuple[str, ...] = ()  # supplied although they have defaults
    kept: tuple[str, ...] = ()  # not supplied although their names are known


class Signature:
    """`_free` are the parameters that need a role: those with neither a default nor an argument.

    `_inputs` are those of them that may stand for what arrives.
    """

    def __init__(
        self, function: Callable[..., Any], setting: Setting, arguments: Mapping[str, Any]
    ) -> None:
        self._function, self._setting = function, setting
        try:
            listed = list(inspect.signature(function).parameters.values())
        except (TypeError, ValueError):
            listed = [_ANY]
        self._parameters = {p.name: p for p in listed if p.kind is not p.VAR_KEYWORD}
        self._rest = next((p.name for p in listed if p.kind is p.VAR_POSITIONAL), None)
        takes_any = len(listed) > len(self._parameters)
        self.given = [name for name in arguments if takes_any or name in self._parameters]
        self._open = [
            p for p in self._parameters.values() if p.name not in (*self.given, self._rest)
        ]
        self._free = [
            p.name
            for p in self._open
            if p.default is p.empty or _role(p.name) in ("instance", "order", "active")
        ]
        self._data_roles = _data_roles(self._free)
        self._inputs = [name for name in self._free if _role(name) not in self._data_roles]

    def require_taken(self, arguments: Iterable[str]) -> None:
        for name in arguments:
            if name not in self.given:
                hint = suggestion(name, self._parameters) if self._parameters else "it has none"
                raise InputError(f"the scheme has no parameter {name!r}; {hint}")

    def as_scheme(self, shape: str | None) -> CallPlan:
        """For the function or class that the user named."""
        shape = shape or self._scheme_shape()
        if shape in ("factory", "sets"):
            roles = self._by_name_or_place(shape)
        else:
            roles = self._decision_roles(shape)
        return self._with_defaults(shape, roles, holds_data=False)

    def as_constructor(self, *, named_method: bool) -> CallPlan:
        """A lone parameter of unknown name is the instance only in a scheme for x and `values`."""
        if (named_method or self._setting.laws) and len(self._free) == 1:
            (name,) = self._free
            if not _role(name) and not self._is_instance(name):
                raise self._unknown(name)
        return self.as_scheme("factory")

    def as_decider(self, shape: str | None) -> CallPlan:
        """For a method, or what a factory returns. The latter may hold its data in defaults."""
        shape = shape or self._decider_shape()
        holds_data = inspect.isfunction(self._function)
        return self._with_defaults(shape, self._decision_roles(shape), holds_data=holds_data)

    def _with_defaults(
        self, shape: str, roles: list[tuple[str, str | None]], *, holds_data: bool
    ) -> CallPlan:
        known = dict(self._defaults(shape, roles))
        kept = tuple(name for name in known if holds_data and not self._is_blank(name))
        more = {name: role for name, role in known.items() if name not in kept}
        plan = self._reading(shape, [*roles, *more.items()])
        return plan._replace(overridden=tuple(more), kept=kept)

    def _is_blank(self, name: str) -> bool:
        """Whether its default only stands in for a value that was not passed."""
        default = self._parameters[name].default
        return default is None or (type(default) in (bool, int, float) and not default)

    def _scheme_shape(self) -> str:
        setting, free = self._setting, self._free
        roles = [_role(name) for name in free]
        if "active" in roles:
            return "sets"
        listed = any(name.lower() in _LISTS for name in free)
        if setting.laws is not None:
            unknown = any(not _role(name) and not self._is_instance(name) for name in free)
            if listed or unknown or roles == ["x"]:
                return self._values_shape()
        elif setting.prophet and listed and (len(free) == 1 or "order" in roles):
            return self._values_shape()
        return "sets" if None in roles and len(free) in _BY_POSITION else "factory"

    def _decider_shape(self) -> str:
        setting, free = self._setting, self._inputs
        roles, offline = [_role(name) for name in free], not setting.instance.arrival.online
        if roles in (["active"], ["active", "order"]):
            return "sets"
        if setting.prophet and any(name.lower() in _LISTS for name in free[:1]):
            return self._values_shape()
        if setting.laws is not None and len(free) == 1 and _is_walked(self._function, free[0]):
            return self._values_shape()
        if roles[:1] == ["order"]:
            return self._values_shape() if "values" in roles and setting.prophet else "sets"
        if offline and roles == [None] and free[0] not in _VALUE:
            return "sets" if setting.laws is None else "values"
        first = next((name for name in free if name != "active"), None)
        return "batch" if setting.instance.batches and first in _BATCH else "decide"

    def _values_shape(self) -> str:
        roles, instance = list(map(_role, self._free)), self._setting.instance
        if "order" in roles:
            return "values-by-element"
        sequence = instance.arrival.sequence or ()
        order = [i for k in sequence for i in instance.arriving[k].elements]
        if "instance" in roles and order != sorted(order):
            raise InputError(
                "the scheme may want its values in order of arrival, or by element; pass "
                "--shape values or --shape values-by-element"
            )
        return "values"

    def _is_instance(self, name: str) -> bool:
        return name == "problem" or bool(_OF_INSTANCE & _attributes(self._function, name))

    def _by_name_or_place(self, shape: str) -> list[tuple[str, str | None]]:
        free, setting = self._free, self._setting
        if not free and self._rest:
            return [(self._rest, role) for role in _BY_POSITION[2] if shape == "sets"] or [
                (self._rest, "instance")
            ]
        named = [_role(name) for name in free]
        usual: tuple[str | None, ...] = (None,) * len(free)
        if len(free) == 1:
            usual = ("instance",) if shape == "factory" else ("active",)
            if named[0] == "order" or (named[0] and not self._is_available(named[0])):
                named = [None]
        elif shape == "sets":
            usual = _BY_POSITION.get(len(free), usual)
            offline = not setting.instance.arrival.online
            if len(free) == 2 and (named[0] in ("instance", "x") or offline):
                usual = ("instance", "active")
            if len(free) == 2 and free[0] in _ELEMENT:
                usual = (None, None)
        roles = [role or guess for role, guess in zip(named, usual, strict=True)]
        if setting.laws is not None and shape == "sets":
            roles = ["worth" if role == "values" else role for role in roles]
        return list(zip(free, roles, strict=True))

    def _decision_roles(self, shape: str) -> list[tuple[str, str | None]]:
        """The input goes to the parameters that are named for it, or else to the first ones."""
        setting = self._setting
        names = [p.name for p in self._open if p.kind is not p.KEYWORD_ONLY]
        if shape in ("sets", "batch", "decide"):
            names = [name for name in names if _role(name) not in self._data_roles]
            wanted = self._arrival_roles(names) if shape == "decide" else self._set_roles(shape)
        else:
            if not setting.prophet:
                raise InputError(f"the shape {shape!r} needs --prophet")
            listed = [name for name in names if name.lower() in _LISTS]
            unknown = [name for name in names if _role(name) in (None, "x")]
            names = listed or [name for name in unknown if not _role(name)] or unknown
            wanted = ["worth" if shape == "values-by-element" else "sequence"]
        if len(names) < len(wanted) and not self._rest:
            raise InputError(
                f"cannot call the code as {shape}, with {' and '.join(wanted)}: its parameters "
                f"are ({', '.join(self._parameters)}). --shape says how it is to be called"
            )
        names += [self._rest or ""] * len(wanted)
        roles: list[tuple[str, str | None]] = list(zip(names, wanted, strict=False))
        for name in self._free:
            if name not in names[: len(wanted)] and self._parameters[name].default is _ANY.empty:
                roles.append((name, name if name == "value" else _role(name)))
        return roles

    def _set_roles(self, shape: str) -> list[str]:
        named = list(map(_role, self._inputs))
        if shape == "sets" and len(named) == 1:
            return ["active"]
        return ["active", "order"] if named[:1] == ["active"] else ["order", "active"]

    def _arrival_roles(self, names: list[str]) -> list[str]:
        setting, free = self._setting, self._inputs
        alone = len(names) == 1 and not self._rest and names[0] not in _ELEMENT
        if setting.prophet and (alone or (len(free) == 1 and free[0] in {"v", *_VALUE})):
            return ["value"]
        first, second, *_ = *names, None, None
        if first == "active":
            return ["is active", "value" if second in _VALUE else "element"]
        if setting.prophet and first in _VALUE:
            return ["value", "is active" if second == "active" else "element"]
        if setting.prophet and second != "active":
            return ["element", "value"]
        valued = second == "value" and setting.instance.values is not None
        return ["element", "value" if valued else "is active"]

    def _defaults(
        self, shape: str, roles: list[tuple[str, str | None]]
    ) -> Iterator[tuple[str, str]]:
        """A parameter with a known name is supplied in spite of its default."""
        taken = {word for pair in roles for word in pair}
        bound = self._function.keywords if isinstance(self._function, functools.partial) else {}
        for p in self._open:
            role = "value" if shape == "decide" and p.name == "value" else _role(p.name)
            if p.name in taken or p.name in bound or p.kind is p.POSITIONAL_ONLY or role in taken:
                continue
            if role == "rng" and (p.default is not None or self._makes_numpy_generator()):
                continue  # its own generator is as ideal as any other, and has the right methods
            if role and self._is_available(role):
                yield p.name, role

    def _makes_numpy_generator(self) -> bool:
        names = {name for code in _codes(self._function) for name in code.co_names}
        numpy = _attributes(self._function, "np") | _attributes(self._function, "numpy")
        return "random" in numpy or bool(names & {"default_rng", "RandomState"})

    def _is_available(self, role: str) -> bool:
        if role == "distributions":
            return self._setting.prophet
        return role not in ("values", "value") or self._setting.instance.values is not None

    def _reading(self, shape: str, found: list[tuple[str, str | None]]) -> CallPlan:
        roles = [(name, role) for name, role in found if role]
        if len({role for _, role in roles}) < len(found):
            raise self._unknown(next((name for name, role in found if not role), found[-1][0]))
        for k, (name, role) in enumerate(roles):
            if not self._is_available(role):
                raise InputError(f"the scheme takes {role}, but the instance has none")
            if role == "rng" and self._wants_numpy(name):
                roles[k] = name, "numpy rng"
            if role == "active" and shape == "decide":
                roles[k] = name, "is active"
        roles += [(name, "argument") for name in self.given]
        places = list(self._parameters)
        roles.sort(key=lambda pair: places.index(pair[0]) if pair[0] in places else len(places))
        leading = [p.name for p in self._parameters.values() if p.kind is not p.KEYWORD_ONLY]
        leading += [self._rest] * len(roles) if self._rest else []
        pairs = zip(roles, leading, strict=False)
        matches = takewhile(lambda pair: pair[0][0] == pair[1], pairs)
        return CallPlan(shape, roles, len(list(matches)))

    def _unknown(self, name: str) -> InputError:
        listed = ", ".join(self._parameters)
        return InputError(
            f"cannot tell how to call a scheme with the parameters ({listed}): what is {name}? "
            f"Give it a value with --arg {name}=VALUE, name it one of instance, x, n, "
            "values, order, active and rng, or choose a --shape"
        )

    def _wants_numpy(self, name: str) -> bool:
        annotated = "Generator" in str(self._parameters[name].annotation)
        return annotated or bool(_OF_GENERATOR & _attributes(self._function, name))


def _role(name: str) -> str | None:
    return _ROLES.get(name.lower())


def _data_roles(names: list[str]) -> set[str]:
    """The roles that are no input. x may name an element, unless other names plainly do."""
    roles, data = list(map(_role, names)), {"instance", "rng", "distributions"}
    if (_ELEMENT | _VALUE | _BATCH).intersection(names) and sum(
        r in (None, "active") for r in roles
    ) > 1:
        return data | {"x", "n", "values", "order"}
    return data | {"x", "n"} if "order" in roles and "active" in roles else data


def _codes(function: Any) -> list[CodeType]:
    """Its code, or a class's methods', with all that is nested in it."""
    function = getattr(function, "func", function)
    members = vars(function).values() if isinstance(function, type) else [function]
    codes = [member.__code__ for member in members if hasattr(member, "__code__")]
    for code in codes:
        codes.extend(inner for inner in code.co_consts if isinstance(inner, CodeType))
    return codes


def _is_walked(function: Any, name: str) -> bool:
    """Whether the code holds `for ... in name`, `enumerate(name)` or `len(name)`."""
    for code in _codes(function):
        for first, then in pairwise(dis.get_instructions(code)):
            if first.argval == name and then.opname == "GET_ITER":
                return True
            if first.argval in ("enumerate", "len") and then.argval == name:
                return True
    return False


def _attributes(function: Any, name: str) -> set[str]:
    """Every b for which the code holds `name.b`."""
    found = set()
    for code in _codes(function):
        for load, then in pairwise(dis.get_instructions(code)):
            loaded = load.argval[-1:] if isinstance(load.argval, tuple) else (load.argval,)
            if loaded == (name,) and then.opname in ("LOAD_ATTR", "LOAD_METHOD"):
                found.add(then.argval)
    return found
