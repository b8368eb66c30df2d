"""Random instances, and the paper's definitions by brute force. Nothing here uses verify.paper."""

from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product
from math import prod

from hypothesis import strategies as st
from matroid_database import all_matroids_bases

from verify import Instance

VALUES = st.sampled_from([0, 1, 1, 2, 3, 5, 13, 40, 100, Fraction(7, 3)])


def subsets(elements):
    elements = list(elements)
    return [set(s) for k in range(len(elements) + 1) for s in combinations(elements, k)]


@cache
def catalogue(n):
    """Every matroid on n elements. The database has the low ranks; the rest are their duals."""
    low = [[()], *(bases for r in range(1, n // 2 + 1) for bases in all_matroids_bases(n, r))]
    duals = [[sorted({*range(n)} - {*basis}) for basis in bases] for bases in low]
    return low + [bases for bases in duals if 2 * len(bases[0]) > n]


@st.composite
def families(draw, most, matroid=True):
    """n and a constraint: any matroid under any labelling, or else any downward-closed family."""
    n = draw(st.sampled_from([most, *range(most, 0, -1)]))
    if not matroid:
        sets = draw(st.lists(st.sets(st.integers(0, n - 1)), min_size=1, max_size=4))
        return n, {"type": "sets", "sets": [sorted(s) for s in sets]}
    label = draw(st.permutations(range(n)))
    middling_first = sorted(catalogue(n), key=len, reverse=True)
    bases = draw(st.sampled_from(middling_first))
    return n, {"type": "bases", "bases": [[label[i] for i in basis] for basis in bases]}


@st.composite
def instances(draw, most=6, order=None, matroid=True):
    n, constraint = draw(families(most, matroid))
    largest = st.sampled_from(constraint[constraint["type"]])
    dropped = st.sets(st.integers(0, n - 1), max_size=1)
    parts = draw(st.lists(st.tuples(st.integers(1, 9), largest, dropped), min_size=2, max_size=5))
    total = sum(weight for weight, _, _ in parts)
    parts = [{"weight": Fraction(w, total), "set": sorted({*s} - out)} for w, s, out in parts]
    x = [sum(part["weight"] for part in parts if i in part["set"]) for i in range(n)]
    values = draw(st.lists(VALUES, min_size=n, max_size=n))
    arrival = order or draw(st.permutations(range(n)))
    return Instance(constraint, x, arrival, decomposition=parts, values=values)


@st.composite
def general(draw, most=4, matroid=True):
    """A document with a distribution for each element."""
    n, constraint = draw(families(most, matroid))
    atoms = st.lists(st.tuples(VALUES, st.integers(1, 4)), min_size=1, max_size=3)
    weighted = draw(st.lists(atoms, min_size=n, max_size=n))
    found = [[(v, Fraction(w, sum(w for _, w in one))) for v, w in one] for one in weighted]
    return {"constraint": constraint, "distributions": found}


def active_sets(x):
    for active in subsets(range(len(x))):
        if chance := prod(p if i in active else 1 - p for i, p in enumerate(x)):
            yield active, chance


def orders(instance):
    return list(permutations(range(instance.n))) if instance.order == "random" else [instance.order]


def outcomes(distributions):
    for outcome in product(*distributions):
        yield [value for value, _ in outcome], prod(p for _, p in outcome)


@cache
def residual(instance, selected):
    def best(drawn):
        fitting = (s for s in subsets({*drawn} - selected) if instance.is_feasible(s | selected))
        return max(sum(instance.values[i] for i in s) for s in fitting)

    return sum(weight * best(drawn) for weight, drawn in instance.decomposition)


def base_price(instance, selected, i):
    selected = frozenset(selected)
    if i in selected or not instance.is_feasible(selected | {i}):
        return None
    return residual(instance, selected) - residual(instance, selected | {i})


def threshold_run(instance, arrivals):
    """`arrivals` are the active elements in order, each with its α. Gives {i: price paid}."""
    paid = {}
    for i, alpha in arrivals:
        price = base_price(instance, paid, i)
        if price is not None and instance.values[i] > alpha * price:
            paid[i] = alpha * price
    return paid


def fixed_order_q(instance, order, alpha):
    """q and the expected revenue."""
    q, revenue = [0] * instance.n, 0
    for active, chance in active_sets(instance.x):
        for i, paid in threshold_run(instance, [(i, alpha) for i in order if i in active]).items():
            q[i] += chance
            revenue += chance * paid
    return q, revenue
