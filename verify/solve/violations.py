"""Why x is outside the polytope, said with an inequality that a reader can check."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from operator import mul

from verify.model.bits import show_set
from verify.model.constraints.base import Inequality
from verify.model.constraints.graphs import Matching
from verify.model.errors import OutsidePolytopeError
from verify.model.instance import Instance
from verify.model.rational import over_common_denominator, short
from verify.model.rounding import rounding_hint


def require_natural_inequalities(instance: Instance) -> None:
    """What the hull and the relaxed polytope both ask: each active element fits, and so does x."""
    for i, p in enumerate(instance.x):
        if p and not instance.is_feasible([i]):
            raise outside(instance, [int(j == i) for j in range(instance.n)], 0)
    x, unit = over_common_denominator(instance.x)
    for name, coefficients, bound in instance.constraint.relaxation() or ():
        *whole, room = over_common_denominator([*map(Fraction, coefficients), Fraction(bound)])[0]
        if sum(map(mul, whole, x)) > room * unit:
            raise outside(instance, whole, room, name)


def outside_the_hull(
    instance: Instance, coefficients: Sequence[int], bound: int
) -> OutsidePolytopeError:
    """For an x that meets the natural inequalities, but not this one."""
    name = None
    if isinstance(instance.constraint, Matching):
        name, odd_set, size = _odd_set(instance.constraint, instance.x)
        coefficients, bound = list(map(int, odd_set)), int(size)
    if instance.constraint.relaxation() is None:
        return outside(instance, coefficients, bound, name)
    advice = (
        ". x does meet the natural inequalities; to ask for no more than those, use "
        '--polytope relaxed (in a file, "polytope": "relaxed")'
    )
    return outside(instance, coefficients, bound, name, advice)


def _odd_set(matching: Matching, x: Sequence[Fraction]) -> Inequality:
    """A violated odd-set inequality. By Edmonds there is one if the degrees are in order.

    Join each vertex to one more by its unused degree. A set is violated if it is odd and its cut is
    below 1, and a smallest odd cut is one of the Gomory-Hu tree (Padberg and Rao).
    """
    import networkx as nx

    chance, unit = over_common_denominator(x)
    spare = len(matching.vertices)
    capacity = Counter({(v, spare): unit for v in range(spare)})
    for (u, v), p in zip(matching.ends, chance, strict=True):
        if u != v:
            capacity.update({(u, v): p, (u, spare): -p, (v, spare): -p})
    tree = nx.gomory_hu_tree(nx.Graph([(*e, {"capacity": c}) for e, c in capacity.items()]))
    below = nx.bfs_tree(tree, spare)
    sides = ({v, *nx.descendants(below, v)} for u, v in below.edges if tree[u][v]["weight"] < unit)
    inside = min((side for side in sides if len(side) % 2), key=len)
    name = f"the odd set of vertices {show_set(matching.vertices[v] for v in sorted(inside))}"
    edges = [int(u != v and u in inside and v in inside) for u, v in matching.ends]
    return Inequality(name, edges, len(inside) // 2)


def outside(
    instance: Instance,
    coefficients: Sequence[int],
    bound: int,
    name: str | None = None,
    advice: str = "",
) -> OutsidePolytopeError:
    support = [i for i, a in enumerate(coefficients) if a]
    total = short(sum(coefficients[i] * instance.x[i] for i in support))
    if instance.constraint.is_matroid:
        reason = (
            f"the set {show_set(support, 200)} has x summing to {total}, above its rank {bound}"
        )
    else:
        terms = (f"{short(coefficients[i])}·x[{i}]".removeprefix("1·") for i in support)
        reason = f"every feasible set has {' + '.join(terms)} ≤ {short(bound)}, but x gives {total}"
    if name:
        reason = f"by {name}, {reason}"
    reason += rounding_hint(instance.x, coefficients, bound) + advice
    return OutsidePolytopeError(f"x is outside the polytope: {reason}", coefficients, bound)
