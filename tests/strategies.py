"""Random small instances of every kind, as the plain data of an instance file."""

from fractions import Fraction

from hypothesis import strategies as st

from tests.reference import feasible_sets, is_feasible, subsets

KINDS = [
    "uniform", "partition", "laminar", "graphic", "linear", "bases", "matching", "knapsack", "sets",
]  # fmt: skip
NEW_KINDS = ["packing", "transversal", "intersection"]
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
    if kind == "packing":
        matrix = draw(st.lists(_lists(st.sampled_from(["1", "0", "1/2", "2"]), n), max_size=3))
        rooms = draw(_lists(st.sampled_from(["1", "2", "3/2"]), len(matrix)))
        return {"type": kind, "matrix": matrix, "capacities": rooms}
    if kind == "transversal":
        own = st.sampled_from([["a", 1], [1, "c"], ["a"], ["c"], ["c", "d", "a"], []])
        return {"type": kind, "neighbours": draw(_lists(own, n))}
    if kind == "intersection":
        kinds = draw(_lists(st.sampled_from([*KINDS, *NEW_KINDS[:2]]), 2))
        return {"type": kind, "constraints": [draw(constraints(part, n)) for part in kinds]}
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


@st.composite
def _weighted(draw, entries, key, least=1):
    listed = draw(st.lists(entries, min_size=least, max_size=5))
    weights = [1, *draw(_lists(st.sampled_from([1, 2, 3, 0]), len(listed) - 1))]
    pairs = zip(weights, listed, strict=True)
    return [{"weight": str(Fraction(w, sum(weights))), key: entry} for w, entry in pairs]


@st.composite
def unconstrained(draw, order, most=4, loops=False):
    """Single independent elements of any kind, with any x: loops and x_i of 0 or 1 are common."""
    n = draw(st.sampled_from([most, most, most, most - 1, *range(most + 1)]))
    kind = draw(st.sampled_from([*NEW_KINDS, *KINDS]))
    constraint = draw(constraints(kind, n))
    x = draw(_lists(st.sampled_from(["1/2", "1/3", "0", "1", "1/2", "3/4"]), n))
    if (
        not loops and draw(st.integers(0, 9)) < 9
    ):  # an active loop makes c* zero, which tests little
        x = [p if is_feasible(constraint, [i]) else "0" for i, p in enumerate(x)]
    vanishing = {"vanishing": True} if draw(st.booleans()) else {}
    order = draw(st.permutations(range(n))) if order == "fixed" else order
    return {"constraint": constraint, "x": x, "order": order, "polytope": "none"} | vanishing


@st.composite
def processes(draw, most=4):
    """Any combination of batches, a joint law, vanishing elements and an order by chance."""
    instance = draw(unconstrained("fixed", most))
    n = len(x := [Fraction(p) for p in instance["x"]])
    batches = [{"elements": [i]} for i in range(n)]
    if draw(st.booleans()):
        colour = draw(_lists(st.integers(0, 2), n))
        groups = filter(None, ([i for i in range(n) if colour[i] == c] for c in range(3)))
        kinds = st.sampled_from(["one", "independent"])
        batches = instance["batches"] = [{"elements": g, "active": draw(kinds)} for g in groups]
    exclusive = [batch["elements"] for batch in batches if batch.get("active") == "one"]
    for group in exclusive:
        total = max(sum(x[i] for i in group), 1)
        x = [p / total if i in group else p for i, p in enumerate(x)]
    if "vanishing" not in instance and draw(st.booleans()):
        allowed = [s for s in subsets(range(n)) if all(len(s & {*g}) < 2 for g in exclusive)]
        allowed = [sorted(s) for s in allowed if all(x[i] for i in s)][::-1]
        law = instance["joint"] = draw(_weighted(st.sampled_from(allowed), "set", 3))
        x = [sum(Fraction(part["weight"]) for part in law if i in part["set"]) for i in range(n)]
    orders = st.permutations(range(len(batches)))
    mixture = {"mixture": _weighted(orders, "order", 2), "known": st.booleans()}
    order = draw(st.fixed_dictionaries(mixture) | orders | st.sampled_from(["random", "offline"]))
    return instance | {"x": [str(p) for p in x], "order": order}
