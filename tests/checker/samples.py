"""Certificates built without the solver, and ways to edit and judge them."""

import json
from fractions import Fraction

from tests.support import DATA
from verify import checker

PAIR_FILE = DATA / "frozen" / "certificate-v1-pair.json"
PAIR = json.loads(PAIR_FILE.read_text())
TINY = Fraction(1, 10**40)
DROP = object()


def uniform(rank):
    return {"type": "uniform", "rank": rank}


def groups(kind, *listed):
    return {"type": kind, "groups": [{"elements": g, "capacity": k} for g, k in listed]}


def graphic(*edges, kind="graphic"):
    return {"type": kind, "edges": [list(edge) for edge in edges]}


def linear(field, *rows):
    return {"type": "linear", "field": field, "matrix": list(rows)}


def knapsack(sizes, capacity):
    return {"type": "knapsack", "sizes": sizes, "capacity": capacity}


def listed(kind, *sets):
    return {"type": kind, kind: [list(chosen) for chosen in sets]}


def values(*numbers, weight=1):
    return {"weight": str(weight), "values": [str(number) for number in numbers]}


def table(*rows, weight=1):
    keys = {2: ("active", "selected"), 3: ("seen", "selected", "accept")}
    rows = [dict(zip(keys[len(row)], row, strict=True)) for row in rows]
    return {"weight": str(weight), "table": rows}


def certificate(constraint, n, sets=None, order=None, scheme=None, **top):
    """x is the even mixture of `sets` (or of the singletons). By default it proves 0 ≤ c* ≤ 1."""
    sets = [[i] for i in range(n)] if sets is None else [sorted(chosen) for chosen in sets]
    counts = [0] * n
    for chosen in sets:
        for i in chosen:
            counts[i] += 1
    instance = {
        "constraint": constraint,
        "x": [str(Fraction(count, len(sets))) for count in counts],
        "order": list(range(n)) if order is None else order,
        "decomposition": [{"weight": str(Fraction(1, len(sets))), "set": s} for s in sets],
    }
    head = {"format": "ocrs-certificate", "version": 1, "instance": instance}
    return head | {"lower": "0", "upper": "1", "scheme": scheme or [table()], "dual": None} | top


def edit(document, path, value):
    """A copy with the value at a path such as "instance.x.0" replaced, added or dropped."""
    copy = inner = json.loads(json.dumps(document))
    steps = path.split(".") if isinstance(path, str) else path
    *way, last = [int(step) if str(step).isdigit() else step for step in steps]
    for step in way:
        inner = inner[step]
    if value is DROP:
        del inner[last]
    elif isinstance(inner, list) and last == len(inner):
        inner.append(value)
    else:
        inner[last] = value
    return copy


def steep_pair(digits):
    """x = (1 - ε, ε) has the value 1 / (2 - ε). Here ε = 10^-digits."""
    zeros, nines = "0" * digits, "9" * digits
    x, value = [f"{nines}/1{zeros}", f"1/1{zeros}"], f"1{zeros}/1{nines}"
    parts = [{"weight": p, "set": [i]} for i, p in enumerate(x)]
    return PAIR | {
        "instance": PAIR["instance"] | {"x": x, "decomposition": parts},
        "lower": value,
        "upper": value,
        "scheme": [values(1, 1, weight=value), table(([0], [], 1), weight=f"{nines}/1{nines}")],
        "dual": [value, f"1{zeros}{zeros}/1{nines}"],
    }


def encode(document):
    return document if isinstance(document, bytes) else json.dumps(document).encode()


def judge(document, **options):
    return checker.check(encode(document), **options)


def accepted(document, **options):
    """Whether the certificate is valid. Reaching a limit is neither answer."""
    status, report = judge(document, **options)
    assert report["valid"] or status == 1, report
    return report["valid"]


def refusal(reason, status=1):
    return status, {"valid": False, "reason": reason}


def too_large(most, what):
    return refusal(f"too large: more than {most} {what}", 3)


def too_many_states(most):
    return too_large(most, "states (see --max-states)")
