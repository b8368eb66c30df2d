"""The kinds of constraint, by the `type` that names them in an instance."""

from typing import Any

from verify.model.constraints.base import Constraint
from verify.model.constraints.graphs import Graphic, Matching
from verify.model.constraints.groups import Groups, Uniform
from verify.model.constraints.knapsack import Knapsack
from verify.model.constraints.linear import Linear
from verify.model.constraints.listed import Bases, Sets
from verify.model.errors import InputError
from verify.model.fields import choice, mapping, record

__all__ = ["KINDS", "Constraint", "read_constraint"]

KINDS: dict[str, type[Constraint[Any]]] = {
    "uniform": Uniform,
    "partition": Groups,
    "laminar": Groups,
    "graphic": Graphic,
    "linear": Linear,
    "bases": Bases,
    "matching": Matching,
    "knapsack": Knapsack,
    "sets": Sets,
}


def read_constraint(value: object, n: int) -> Constraint[Any]:
    if isinstance(value, Constraint):
        if value.n != n:
            raise InputError(f"the constraint has {value.n} elements, but x has {n}")
        return value
    spec = mapping(value, "constraint")
    if astray := [key for key in spec if key in ("x", "order", "elements", "values", "name")]:
        raise InputError(f"the key {astray[0]!r} belongs beside 'constraint', not inside it")
    if "type" not in spec:
        every_key = dict.fromkeys(key for kind in KINDS.values() for key in kind.keys)
        record(spec, "constraint", ("type",), tuple(every_key))
    name = choice(spec["type"], "constraint type", KINDS)
    kind = KINDS[name]
    return kind(record(spec, f"a {name} constraint", ("type", *kind.keys)) | {"type": name}, n)
