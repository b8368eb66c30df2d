"""An instance in words: what is feasible, what is active, and how the elements arrive."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from verify.model.arrivals import Adaptive, Almighty, Arrival, Mixture, Offline, Random, Unknown
from verify.model.constraints import Constraint
from verify.model.constraints.intersection import Intersection
from verify.model.instance import Instance
from verify.model.rational import short, to_rational
from verify.present.document import Block, Paragraph, Text, say
from verify.present.phrases import clipped, counted, listing, number
from verify.present.summary import Column, Names, cut_table, element_table

_ARRIVALS: dict[type[Arrival], str] = {
    Offline: "The whole active set is seen at once.",
    Random: "The {things} arrive in uniformly random order.",
    Unknown: "An adversary chooses the order in advance, and the scheme sees only the arrivals.",
    Adaptive: (
        "An adversary chooses each arrival after seeing which earlier elements were active and "
        "which were selected. The scheme sees only the arrivals."
    ),
    Almighty: (
        "An adversary who knows the active set and the scheme's coins chooses the order. An "
        "element counts as selected only if every order would select it."
    ),
}
_POLYTOPES = {
    "relaxed": "The point $x$ meets the constraint's natural linear inequalities. It need not be "
    "a mixture of feasible sets.",
    "none": "The point $x$ is not required to lie in any polytope.",
}


class _Rule(NamedTuple):
    """What ends "A set is feasible when", with the data that it speaks of."""

    words: str
    columns: Sequence[Column] = ()
    tables: Sequence[Block] = ()


def instance_blocks(instance: Instance, most: int) -> Iterator[Block]:
    """No table has more than `most` rows."""
    names, constraint = Names(instance), instance.constraint
    columns: list[Column] = []
    if isinstance(constraint, Intersection):
        parts = list(_parts(constraint))
        yield Paragraph(f"A set is feasible when it meets {counted(len(parts), 'constraint')}.")
        for k, part in enumerate(parts, 1):
            rule = _rule(part, names, most)
            yield Paragraph(f"It meets constraint {k} when {rule.words}.")
            yield from rule.tables
            columns += [(f"{header} ({k})", entries) for header, entries in rule.columns]
    else:
        rule = _rule(constraint, names, most)
        yield Paragraph(f"A set is feasible when {rule.words}.")
        yield from rule.tables
        columns += rule.columns
    yield from _activity(instance, names, most)
    yield from _arrival(instance, names, most)
    if instance.values is not None:
        columns.append(("value", instance.values))
    yield from element_table(instance, columns, most)


def _parts(constraint: Constraint[Any]) -> Iterator[Constraint[Any]]:
    if isinstance(constraint, Intersection):
        for part in constraint.parts:
            yield from _parts(part)
    else:
        yield constraint


def _rule(constraint: Constraint[Any], names: Names, most: int) -> _Rule:
    spec, shown = constraint.to_dict(), range(min(most, constraint.n))

    def vectors() -> list[str]:
        return [clipped(f"({', '.join(str(row[i]) for row in spec['matrix'])})", 48) for i in shown]

    match constraint.kind:
        case "uniform":
            return _Rule(f"it has at most {counted(spec['rank'], 'element')}")
        case "partition" | "laminar":
            rows = [[names.set(g["elements"]), str(g["capacity"])] for g in spec["groups"][:most]]
            groups = cut_table(["group", "capacity"], rows, len(spec["groups"]))
            return _Rule("no group is over its capacity", tables=list(groups))
        case "graphic" | "matching" as kind:
            edges = [" – ".join(clipped(str(v)) for v in spec["edges"][i]) for i in shown]
            words = "it is a forest" if kind == "graphic" else "no two of its edges share a vertex"
            return _Rule(words, [("edge", edges)])
        case "linear":
            field = f"modulo {spec['field']}" if spec["field"] else "over the rationals"
            return _Rule(f"its vectors are independent {field}", [("vector", vectors())])
        case "knapsack":
            sizes = [to_rational(spec["sizes"][i]) for i in shown]
            capacity = short(to_rational(spec["capacity"]))
            return _Rule(f"its sizes sum to at most {capacity}", [("size", sizes)])
        case "packing":
            room = listing([short(to_rational(entry)) for entry in spec["capacities"]], most)
            words = f"its loads sum to at most ({room}) in each coordinate"
            return _Rule(words, [("load", vectors())])
        case "transversal":
            lists = [clipped(", ".join(map(str, spec["neighbours"][i])), 48) or "-" for i in shown]
            return _Rule("its elements can be given distinct neighbours", [("neighbours", lists)])
        case "bases" | "sets" as kind:
            listed = listing([names.set(chosen) for chosen in spec[kind]], most)
            return _Rule(f"it lies in one of {listed or '{}'}")
    return _Rule(f"this constraint allows it: {constraint.describe()}")


def _activity(instance: Instance, names: Names, most: int) -> Iterator[Block]:
    rows: list[list[Text]]
    if instance.joint is not None:
        yield say(
            "The active set is drawn from the following law, which the scheme knows. Element $i$ "
            "is active with probability $x_i$, but not independently of the others."
        )
        rows = [[names.set(active), number(weight)] for weight, active in instance.joint[:most]]
        yield from cut_table(["active set", "chance"], rows, len(instance.joint))
    elif any(batch.exclusive for batch in instance.arriving):
        yield say("Element $i$ is active with probability $x_i$. Batches are independent.")
    else:
        yield say("Element $i$ is active with probability $x_i$, independently of the others.")
    if instance.polytope != "hull":
        yield say(_POLYTOPES[instance.polytope])
    if vanishing := instance.vanishing_elements:
        yield say(
            "An element is vanishing if it has $x_i = 0$ and is feasible alone. It is owed the "
            "same selectability as the others, in the limit as its $x_i$ goes to 0: the chance "
            "that it would be accepted, were it active. The vanishing elements are ",
            f"{names.set(vanishing, most)}.",
        )
    if instance.batches:
        yield say("A batch is revealed whole. The scheme then takes any active members that fit.")
        usual = "independently" if instance.joint is None else "by the law"
        rows = [
            [str(k), names.set(batch.elements), "at most one" if batch.exclusive else usual]
            for k, batch in enumerate(instance.batches[:most])
        ]
        yield from cut_table(["batch", "elements", "active"], rows, len(instance.batches))


def _arrival(instance: Instance, names: Names, most: int) -> Iterator[Block]:
    arrival, things = instance.arrival, "batches" if instance.batches else "elements"
    if not instance.n:
        yield Paragraph("There are no elements.")
    elif arrival.sequence is not None:
        order = names.order(arrival.sequence, most)
        yield Paragraph(f"The {things} arrive in the order {order}, which the scheme knows.")
    elif isinstance(arrival, Mixture):
        told = "is told which at the start" if arrival.known else "sees only the arrivals"
        yield Paragraph(f"The {things} arrive in one of these orders. The scheme {told}.")
        rows: list[list[Text]] = [
            [names.order(o, most), number(w)] for w, o in arrival.orders[:most]
        ]
        yield from cut_table(["order", "chance"], rows, len(arrival.orders))
    else:
        sentence = _ARRIVALS.get(type(arrival), f"The {things} arrive {arrival.describe()}.")
        yield Paragraph(sentence.replace("{things}", things))
