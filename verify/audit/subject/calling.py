"""Calling audited Python code in the shape that it was written in."""

import copy
import inspect
import random
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from types import MethodType
from typing import Any, NamedTuple

import numpy as np

from verify.audit.frames import invoke
from verify.audit.intercept.numpy_random import audited_default_rng
from verify.audit.setting import Setting
from verify.audit.subject.answers import RETURNS, BadAnswerError, Picks, selection, truth
from verify.audit.subject.run import AuditedRun, Elements, Responder
from verify.audit.subject.signatures import SHAPES, CallPlan, Signature
from verify.audit.values.laws import Continuous
from verify.model.arrivals import Fixed
from verify.model.bits import members
from verify.model.errors import InputError, LimitError
from verify.model.fields import choice
from verify.model.instance import Instance
from verify.model.rational import short

Supplier = Callable[[AuditedRun, Elements], Any]
_MEANINGS = {
    "instance": "the instance",
    "x": "the instance's x",
    "n": "the number of elements",
    "element": "the arriving element",
    "is active": "whether it is active",
    "value": "its value",
    "active": "the active set",
    "order": "the order",
    "batch": "the arriving elements",
    "values": "the instance's values",
    "sequence": "the realised values in order of arrival",
    "worth": "the realised values by element",
    "distributions": "the laws of the values",
    "rng": "a random.Random",
    "numpy rng": "a numpy Generator",
}
_PLAIN = {("i", "element"), ("active", "is active"), ("rng", "numpy rng")}
_ANSWERS = {"index": "indices", "mask": "a 0/1 mask", "value": "the values that it picks"}


@dataclass(frozen=True)
class Calling:
    """What the user says about how the code is loaded and called."""

    shape: str | None = None
    returns: str | None = None
    arguments: Mapping[str, Any] = field(default_factory=dict)
    floats: bool = False
    definitions_only: bool | None = None

    def __post_init__(self) -> None:
        if self.shape is not None:
            vars(self)["shape"] = choice(self.shape, "shape", SHAPES)
        if self.returns is not None:
            vars(self)["returns"] = choice(self.returns, "kind of answer (--returns)", RETURNS)
        if not isinstance(self.arguments, Mapping):
            raise InputError("the arguments must be a dict from parameters' names to values")
        vars(self)["arguments"] = dict(self.arguments)  # the audit may swap a generator in it


class MethodOfClass(NamedTuple):
    """A method of an object that each run makes anew."""

    owner: type
    name: str

    @staticmethod
    def of(function: Any, owner: object = None) -> Any:
        """The method, if `function` is one that lacks its object; and otherwise `function`."""
        if not inspect.isfunction(function) or "." not in function.__qualname__:
            return function
        if list(inspect.signature(function).parameters)[:1] != ["self"]:
            return function
        home, _, name = function.__qualname__.rpartition(".")
        owner = owner if isinstance(owner, type) else function.__globals__.get(home)
        return MethodOfClass(owner, name) if isinstance(owner, type) else function


class Caller:
    """`start` begins one run. With `arrays`, the code gets numpy arrays in place of lists."""

    def __init__(
        self,
        scheme: Callable[..., Any] | MethodOfClass,
        setting: Setting,
        calling: Calling,
        *,
        arrays: bool = False,
    ) -> None:
        self._setting, self._calling, self._arrays = setting, calling, arrays
        self._floats = calling.floats or setting.continuous
        self._number: Callable[[Fraction], Any] = as_float if self._floats else Fraction
        self._picks = Picks(calling.returns)
        self._shown: dict[Elements | None, Instance] = {}
        self._deciders: dict[object, Callable[[Any], Responder]] = {}
        self._method = scheme.name if isinstance(scheme, MethodOfClass) else None
        self._scheme = scheme.owner if isinstance(scheme, MethodOfClass) else scheme
        self._is_class = isinstance(self._scheme, type)
        signature = Signature(self._scheme, setting, calling.arguments)
        self._spare = [name for name in calling.arguments if name not in signature.given]
        if self._is_class:
            reading = signature.as_constructor(named_method=self._method is not None)
        else:
            signature.require_taken(self._spare)
            reading = signature.as_scheme(calling.shape)
        self._readings = [reading]
        if reading.shape == "factory":
            self._make = self._call(reading)
        else:
            self._rule = self._rules(reading)(self._scheme)

    def start(self, run: AuditedRun) -> Responder:
        if self._readings[0].shape != "factory":
            return self._rule
        decider = self._decider(self._make(self._scheme, run, ()))
        key = getattr(decider, "__code__", None) or type(decider)
        if key not in self._deciders:  # signatures are slow to read
            calling = self._calling
            signature = Signature(
                decider, self._setting, calling.arguments if self._is_class else {}
            )
            signature.require_taken(self._spare)
            stated = calling.shape if self._is_class and calling.shape != "factory" else None
            self._readings.append(signature.as_decider(stated))
            self._deciders[key] = self._rules(self._readings[-1])
        return self._deciders[key](decider)

    def instances(self) -> list[Instance]:
        """Those that the code has been shown."""
        return list(self._shown.values())

    def describe(self) -> str | None:
        """How the code was called, unless its parameters' names leave no doubt."""
        parts = []
        for reading in self._readings:
            for name, given in reading.roles:
                role = "batch" if (reading.shape, given) == ("batch", "order") else given
                if name in reading.overridden:
                    parts.append(f"`{name}` gets {_MEANINGS[role]} in place of its default")
                elif name != role and role != "argument" and (name, role) not in _PLAIN:
                    parts.append(f"`{name}` gets {_MEANINGS[role]}")
            parts += [f"`{name}` keeps its default" for name in reading.kept]
        if not parts and not self._setting.prophet:
            return None
        if self._picks.returns:
            parts.append(f"it returns {_ANSWERS[self._picks.returns]}")
        if self._picks.met_minus_one:
            parts.append("-1 picks nothing")
        return "; ".join([f"the shape is {self._readings[-1].shape}", *dict.fromkeys(parts)])

    def _decider(self, made: Any) -> Callable[..., Any]:
        """The function to call on what the factory returned."""
        if self._method:
            made = getattr(made, self._method)
        elif not self._setting.instance.arrival.online and hasattr(made, "select"):
            made = made.select
        elif not callable(made):
            made = getattr(made, "decide", None) or self._only_method(made)
        if not callable(made):
            if self._setting.prophet and ("values", "values") in self._readings[0].roles:
                raise InputError(
                    "`values` got the instance's values, and the scheme returned no decide(i, "
                    "value); if it takes the realised values, pass --shape values"
                )
            hint = "; if it takes the list of values, pass --shape values"
            raise BadAnswerError(
                f"the scheme returned a {type(made).__name__}, not decide(i, active)"
                + (hint if self._setting.prophet else "")
            )
        decider: Callable[..., Any] = made
        return decider

    def _only_method(self, made: Any) -> Any:
        if not self._is_class:
            return made
        methods = inspect.getmembers(type(made), inspect.isfunction)
        names = [name for name, _ in methods if not name.startswith("_")]
        if len(names) != 1:
            raise InputError(
                f"name the method that decides, as in FILE.py:{type(made).__name__}.METHOD; "
                f"the class has {', '.join(names) or 'none'}"
            )
        self._method = names[0]
        return getattr(made, names[0])

    def _rules(self, reading: CallPlan) -> Callable[[Any], Responder]:
        """What turns a function of this reading into a rule."""
        call, n = self._call(reading), self._setting.instance.n
        if self._calling.returns and reading.shape == "decide":
            raise InputError("--returns is for code that returns a selection, not True or False")

        def one_by_one(function: Any, run: AuditedRun, arrived: Elements) -> Iterable[int]:
            for i in arrived:
                if truth(call(function, run, (i,)), i):
                    yield i

        def as_set(function: Any, run: AuditedRun, arrived: Elements) -> Iterable[int]:
            answer = call(function, run, arrived)
            if self._calling.returns == "value":
                raise InputError("--returns value is for code that takes the list of values")
            places = arrived if reading.shape == "batch" else range(n)
            if self._calling.returns == "mask":
                return [places[k] for k in self._picks.read(answer, places)]
            if self._calling.returns or self._setting.laws:
                chosen = self._picks.read(answer, range(n))
            else:
                chosen = selection(answer, n)
            if reading.shape == "batch" and not set(chosen) <= set(arrived):
                raise BadAnswerError(f"the scheme selected {chosen}, of {list(arrived)} arriving")
            return chosen

        def from_list(function: Any, run: AuditedRun, arrived: Elements) -> Iterable[int]:
            places = arrived if reading.shape == "values" else range(n)
            values = self._realised(run, places)
            lent = list(values)  # `values` keeps the objects, to recognise one that comes back
            answer = call(function, run, arrived, lent)
            if callable(answer) or hasattr(answer, "decide"):
                raise InputError(
                    "the scheme was given the list of values, but returned a function; name its "
                    "parameter `instance`, or pass --shape factory"
                )
            picked = self._picks.read(answer, values)
            if self._calling.returns != "value" and _are_moved(picked, values, lent):
                raise InputError(
                    "the scheme rearranges its list of values, so the position that it returns "
                    "has two readings; let it return the value and pass --returns value, or let "
                    "it rearrange a list of the indices"
                )
            return [places[k] for k in picked]

        answer = {"decide": one_by_one, "batch": as_set, "sets": as_set}.get(
            reading.shape, from_list
        )
        whole = reading.shape not in ("decide", "batch")
        return lambda function: Responder(MethodType(answer, function), whole, function)

    def _call(self, reading: CallPlan) -> Callable[..., Any]:
        suppliers = [self._supplier(name, role, reading.shape) for name, role in reading.roles]
        named = [name for name, _ in reading.roles[reading.positional :]]
        listed = [k for k, (_, role) in enumerate(reading.roles) if role in ("sequence", "worth")]

        def call(function: Any, run: AuditedRun, arrived: Elements, values: Any = None) -> Any:
            given = [supply(run, arrived) for supply in suppliers]
            if values is not None:
                given[listed[0]] = values
            if self._arrays:
                given = list(map(_as_array, given))
            if not named:
                return invoke(function, given, {})
            keywords = dict(zip(named, given[reading.positional :], strict=True))
            return invoke(function, given[: reading.positional], keywords)

        return call

    def _supplier(self, name: str, role: str, shape: str) -> Supplier:
        """Whatever the code could change is made anew for each call."""
        if role == "argument":
            value = self._calling.arguments[name]
            mutable = type(value) in (list, dict, set)
            return lambda run, arrived: copy.deepcopy(value) if mutable else value
        if role == "order" and shape in ("factory", "decide"):
            return lambda run, arrived: self._known_order(run)
        if role == "worth" and shape == "sets":
            return lambda run, arrived: self._realised(run, range(len(arrived)))
        if role == "active" and shape == "batch":
            return lambda run, arrived: set(members(run.active)).intersection(arrived)
        if role == "x" and shape == "values":
            return lambda run, arrived: [self._instance(run.told).x[i] for i in arrived]
        if role == "distributions":
            return lambda run, arrived: self._laws(arrived if shape == "values" else None)
        suppliers: dict[str, Supplier] = {
            "instance": lambda run, arrived: self._instance(run.told),
            "x": lambda run, arrived: list(self._instance(run.told).x),
            "n": lambda run, arrived: self._setting.instance.n,
            "values": lambda run, arrived: list(self._instance(run.told).values or ()),
            "rng": lambda run, arrived: vars(random)["_inst"],
            "numpy rng": lambda run, arrived: audited_default_rng(),
            "element": lambda run, arrived: arrived[0],
            "is active": lambda run, arrived: run.active >> arrived[0] & 1 == 1,
            "value": lambda run, arrived: self._realised(run, arrived)[0],
            "order": lambda run, arrived: list(arrived),
            "active": lambda run, arrived: set(members(run.active)),
            "sequence": lambda run, arrived: None,
            "worth": lambda run, arrived: None,
        }
        return suppliers[role]

    def _realised(self, run: AuditedRun, elements: Iterable[int]) -> list[Any]:
        values = [realised(self._setting, run, i) for i in elements]
        if self._floats or self._calling.returns == "value":
            return list(map(self._number, values))  # each is then an object of its own
        return values

    def _known_order(self, run: AuditedRun) -> list[int] | None:
        instance = self._instance(run.told)
        if (sequence := instance.arrival.sequence) is None:
            return None
        return [i for k in sequence for i in instance.arriving[k].elements]

    def _instance(self, told: Elements | None) -> Instance:
        """As the code sees it: with the order that it was told, and perhaps with floats."""
        if told not in self._shown:
            instance = self._shown[told] = copy.copy(self._setting.instance)
            if told is not None:
                places = [told.index(batch.elements[0]) for batch in instance.arriving]
                order = sorted(range(len(places)), key=places.__getitem__)
                arrival = Fixed(tuple(order))
                vars(instance).update(arrival=arrival, order=arrival.view)
            if self._floats:
                vars(instance)["x"] = tuple(map(float, instance.x))
                if instance.values is not None:
                    vars(instance)["values"] = tuple(map(as_float, instance.values))
        return self._shown[told]

    def _laws(self, order: Elements | None) -> list[Any]:
        """A finite law is a dict from values to probabilities."""
        laws, number = self._setting.value_laws, self._number
        return [
            law.given
            if isinstance(law, Continuous)
            else {number(v): number(p) for v, p in law.atoms}
            for law in map(laws.__getitem__, order or range(len(laws)))
        ]


def as_float(value: Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        raise LimitError(f"the value {short(value)} is too large to be passed as a float") from None


def _as_array(given: Any) -> Any:
    if isinstance(given, Instance):
        given = copy.copy(given)
        vars(given).update(x=np.array(given.x), values=given.values and np.array(given.values))
    return np.array(given) if type(given) is list else given


def _are_moved(places: list[int], before: list[Any], after: list[Any]) -> bool:
    """Whether the list was shuffled or sorted in place, so that these places hold other values."""
    if len(after) != len(before) or all(after[k] is before[k] for k in places):
        return False
    return sorted(map(id, after)) == sorted(map(id, before))


def realised(setting: Setting, run: AuditedRun, i: int) -> Fraction:
    """What an element that has arrived is worth in this run."""
    if setting.laws is None:
        return (setting.instance.values or ())[i] if run.active >> i & 1 else Fraction(0)
    try:
        return run.values[run.order.index(i)]
    except ValueError:
        raise InputError(f"the trace has no value for element {i}, which the code needs") from None
