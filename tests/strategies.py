"""Random small instances of every kind, as the plain data of an instance file."""

from fractions import Fraction

from hypothesis import strategies as st

from tests.reference import feasible_sets

KINDS = [
    "uniform", "partition", "laminar", "graphic", "linear", "bases", "matching", "knapsack", "sets",
]  # fmt: skip
ORDERS = ["fixed", "random", "offline"]


def _lists(entries, n):
    return st.lists(entries, min_size=n, max_size=n)


@st.composite
def constraints(draw, kind, n):
    capacity = st.sampled_from([1, 2, 1, 3, 0])
    if kind == "uniform":
        return {"type": kind, "rank": draw(capacity)}
    if kind in ("partition", "laminar"):
        colour = draw(_lists(st.integers(0, 3), n))
        unions = [{0}, {1}, {2}] + ([{0, 1}, {0, 1, 2, 3}] if kind == "laminar" else [])
        groups = [[i for i in range(n) if colour[i] in union] for union in unions]
        return {
            "type": kind,
            "groups": [{"elements": g, "capacity": draw(capacity)} for g in groups],
        }
    if kind in ("graphic", "matching"):
        pairs = [[u, v] for u in (0, 1, "a", "b") for v in (1, "a", "b", 0)]
        return {"type": kind, "edges": draw(_lists(st.sampled_from(pairs), n))}
    if kind == "linear":
        matrix = draw(st.lists(_lists(st.sampled_from([1, 0, -1, 2]), n), min_size=1, max_size=3))
        return {"type": kind, "field": draw(st.sampled_from([0, 2, 3])), "matrix": matrix}
    if kind == "knapsack":
        sizes = draw(_lists(st.sampled_from(["1/2", "2/3", "1/3", "1", "0", "3/2"]), n))
        return {"type": kind, "sizes": sizes, "capacity": "1"}
    if kind == "bases":
        independent = feasible_sets(draw(constraints("linear", n)), n)
        rank = max(map(len, independent))
        return {"type": kind, "bases": [sorted(s) for s in independent if len(s) == rank]}
    listed = draw(st.lists(_lists(st.booleans(), n), min_size=1, max_size=4))
    return {"type": kind, "sets": [[i for i in range(n) if row[i]] for row in listed]}


@st.composite
def instances(draw, kind=None, order=None, most=5):
    """x mixes large feasible sets with small weights, so that ties and tight faces are common."""
    n = draw(st.sampled_from([most, most, most - 1, *range(most + 1)]))
    constraint = draw(constraints(kind or draw(st.sampled_from(KINDS)), n))
    feasible = feasible_sets(constraint, n)[::-1]
    parts = draw(st.permutations(feasible[:8]))[:4] + draw(st.lists(st.sampled_from(feasible)))[:2]
    weights = draw(_lists(st.integers(1, 3), len(parts)))
    covered = [sum(w for w, s in zip(weights, parts, strict=True) if i in s) for i in range(n)]
    order = order or draw(st.sampled_from(ORDERS))
    return {
        "constraint": constraint,
        "x": [str(Fraction(total, sum(weights))) for total in covered],
        "order": draw(st.permutations(range(n))) if order == "fixed" else order,
    }
