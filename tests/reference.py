"""The definitions, written as plainly as possible and with no code from the package."""

from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product
from math import prod

import networkx as nx
from sympy import GF, QQ
from sympy.polys.matrices import DomainMatrix


def subsets(elements):
    elements = sorted(elements)
    return [frozenset(s) for k in range(len(elements) + 1) for s in combinations(elements, k)]


def is_feasible(spec, chosen):
    kind, chosen = spec["type"], sorted(chosen)
    if not chosen:
        return True
    if kind == "uniform":
        return len(chosen) <= spec["rank"]
    if kind in ("partition", "laminar"):
        return all(len({*g["elements"]} & {*chosen}) <= g["capacity"] for g in spec["groups"])
    if kind == "graphic":
        return nx.is_forest(nx.MultiGraph([tuple(spec["edges"][i]) for i in chosen]))
    if kind == "matching":
        return not any(
            {*spec["edges"][i]} & {*spec["edges"][j]} for i, j in combinations(chosen, 2)
        )
    if kind == "knapsack":
        return sum(Fraction(spec["sizes"][i]) for i in chosen) <= Fraction(spec["capacity"])
    if kind == "linear":
        rows = [[row[i] for i in chosen] for row in spec["matrix"]]
        field = GF(spec["field"]) if spec["field"] else QQ
        return bool(rows) and DomainMatrix.from_list(rows, field).rank() == len(chosen)
    if kind == "packing":
        rows = zip(spec["matrix"], spec["capacities"], strict=True)
        return all(sum(Fraction(row[i]) for i in chosen) <= Fraction(room) for row, room in rows)
    if kind == "transversal":
        given = product(*(spec["neighbours"][i] for i in chosen))
        return any(len(set(labels)) == len(chosen) for labels in given)
    if kind == "intersection":
        return all(is_feasible(part, chosen) for part in spec["constraints"])
    return any({*chosen} <= {*listed} for listed in spec[kind])


def feasible_sets(spec, n):
    return [s for s in subsets(range(n)) if is_feasible(spec, s)]


def outcomes(instance):
    """Every (order, active set) with its probability. Offline, the order is None."""
    x, order = [Fraction(p) for p in instance["x"]], instance["order"]
    n = len(x)
    orders = {"random": list(permutations(range(n))), "offline": [None]}.get(str(order), [order])
    for arrival, active in product(orders, subsets(range(n))):
        chance = prod(x[i] if i in active else 1 - x[i] for i in range(n)) / Fraction(len(orders))
        if chance:
            yield arrival, active, chance


def q_of(instance, select):
    """q for an algorithm given as select(order, active)."""
    q = [Fraction(0)] * len(instance["x"])
    for order, active, chance in outcomes(instance):
        for i in select(order, active):
            q[i] += chance
    return q


def online(phi):
    """select(order, active) for φ(A, B, i)."""

    def select(order, active):
        seen = selected = frozenset()
        for i in order:
            if i in active and phi(seen, selected, i):
                selected |= {i}
            seen |= {i}
        return selected

    return select


def algorithm(instance, policy):
    """select(order, active) for a certificate's policy, as the format defines it."""
    x, order = [Fraction(p) for p in instance["x"]], instance["order"]
    feasible = set(feasible_sets(instance["constraint"], len(x)))
    if "table" in policy and order == "offline":
        rows = {frozenset(row["active"]): row["selected"] for row in policy["table"]}
        return lambda _, active: frozenset(rows.get(active, ()))
    if "table" in policy:
        rows = {
            (frozenset(r["seen"]), frozenset(r["selected"]), r["accept"]) for r in policy["table"]
        }
        return online(lambda *triple: triple in rows)
    v = [Fraction(value) for value in policy["values"]]
    if order == "offline":
        return lambda _, active: max(
            (s for s in feasible if s <= active),
            key=lambda s: (sum(v[i] for i in s), -sum(2**i for i in s)),
        )

    def gain(seen, selected, i):
        if selected | {i} not in feasible:
            return 0
        return v[i] + future(seen | {i}, selected | {i}) - future(seen | {i}, selected)

    @cache
    def future(seen, selected):
        rest = [i for i in (range(len(x)) if order == "random" else order) if i not in seen]
        coming = rest if order == "random" else rest[:1]
        each = [
            future(seen | {i}, selected) + x[i] * max(gain(seen, selected, i), 0) for i in coming
        ]
        return sum(each) / Fraction(len(each) or 1)

    return online(lambda *triple: gain(*triple) > 0)


def mixture_q(document):
    instance = document["instance"]
    columns = [q_of(instance, algorithm(instance, policy)) for policy in document["scheme"]]
    weights = [Fraction(policy["weight"]) for policy in document["scheme"]]
    rows = zip(*columns, strict=True)
    return [sum(w * q for w, q in zip(weights, row, strict=True)) for row in rows]
