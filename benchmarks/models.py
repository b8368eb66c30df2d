"""The models beyond the paper's, each as a whole process with its check, against its target.

python benchmarks/models.py [WORD...]     only the rows whose names hold one of the words
"""

import json
import random
import shutil
import sys
from fractions import Fraction
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import COMMAND, header, measure, row

import verify
from verify.model.rational import to_rational

GAP = ["--gap", "1e-6"]


def uniform(rank, x, **keys):
    return {"constraint": {"type": "uniform", "rank": rank}, "x": [*map(str, x)]} | keys


def vertex_arrival(vertices, active):
    edges = sorted(combinations(range(vertices), 2), key=max)
    batches = [[i for i, edge in enumerate(edges) if max(edge) == v] for v in range(1, vertices)]
    return {
        "constraint": {"type": "matching", "edges": edges},
        "x": [f"1/{vertices - 1}"] * len(edges),
        "batches": [{"elements": batch, "active": active} for batch in batches],
    }


def relaxed_knapsack(count, small=Fraction(1, 1000)):
    """Sizes ε, then `count` of 1/2 + ε, then 1, with the expected size exactly 1."""
    middle = Fraction(1, 2) + small
    x = [1, *[(1 - 2 * small) / (count * middle)] * count, small]
    sizes = [*map(str, [small, *[middle] * count, 1])]
    knapsack = {"type": "knapsack", "sizes": sizes, "capacity": 1}
    return {"constraint": knapsack, "x": [*map(str, x)], "polytope": "relaxed"}


def joint_law(constraint):
    """1,000 sets of 12 elements, with random weights."""
    rng, sets = random.Random(0), set()
    while len(sets) < 1000:
        sets.add(tuple(i for i in range(12) if rng.random() < 0.4))
    weights = [rng.randint(1, 100) for _ in sets]
    pairs = zip(weights, sorted(sets), strict=True)
    law = [{"weight": f"{weight}/{sum(weights)}", "set": chosen} for weight, chosen in pairs]
    return {"constraint": constraint, "joint": law}


def cases():
    """(name, instance, options, seconds allowed, MiB allowed)."""
    chance = 30, 1024
    both_ways = uniform(1, [Fraction(1, 100)] * 100, order="forward-backward")
    yield "forward-backward, rank 1, 100 equal elements", both_ways, [], *chance
    for active in ("one", "independent"):
        yield f"vertex arrival on K8, `{active}`", vertex_arrival(8, active), [], *chance
    yield "relaxed knapsack, T = 200, to 1e-6", relaxed_knapsack(200), GAP, *chance
    cube = [(u, u | bit) for u in range(8) for bit in (1, 2, 4) if not u & bit]
    for name, constraint in (
        ("rank 6", {"type": "uniform", "rank": 6}),
        ("forests of the cube", {"type": "graphic", "edges": cube}),
    ):
        yield f"joint law of 1,000 sets on 12 elements, {name}", joint_law(constraint), [], *chance

    five = [Fraction(k, 97) for k in (71, 67, 59, 53, 41)]
    six = [Fraction(k, 97) for k in (53, 43, 37, 29, 19, 13)]
    for order in ("unknown", "adaptive"):
        yield f"{order}, rank 3 on 5 distinct x_i", uniform(3, five, order=order), [], 10, 4096
        for name, options, seconds in (
            ("hat:2", [], 10),
            ("complete:4", GAP, 30),
            ("hat:3", GAP, 600),
            ("fano", GAP, 600),
            ("uniform:3:10", GAP, 60),
        ):
            instance = verify.load(name, order=order).to_dict()
            title = f"{order}, `{name}`, to 1e-6" if options else f"{order}, `{name}`"
            yield title, instance, options, seconds, 4096
    yield "almighty, rank 4 on 5 distinct x_i", uniform(4, five, order="almighty"), [], 5, 4096
    yield "almighty, rank 2 on 6 distinct x_i", uniform(2, six, order="almighty"), [], 60, 4096


def against_qsopt(folder):
    """`hat:2` should be certified sooner than QSopt_ex solves its exported LP."""
    header("`hat:2`", "certify (s)", "QSopt_ex (s)", "target")
    for order in ("unknown", "adaptive"):
        program = folder / f"{order}.lp"
        measure([*COMMAND, "export", "hat:2", "--order", order, "-o", program])
        ours = measure([*COMMAND, "certify", "hat:2", "--order", order])
        theirs = measure(["esolver", "-L", program])
        met = ours.status == theirs.status == 0 and ours.seconds < theirs.seconds
        row(order, f"{ours.seconds:.1f}", f"{theirs.seconds:.1f}", "met" if met else "MISSED")
        yield met


def main(words):
    outcomes = []
    header("instance", "c*", "seconds", "peak (MiB)", "target")
    with TemporaryDirectory() as name:
        file = Path(name, "instance.json")
        for title, instance, options, seconds, memory in cases():
            if words and not any(word in title for word in words):
                continue
            file.write_text(json.dumps(instance))
            run = measure([*COMMAND, "certify", file, "--json", *options], cap=2 * seconds)
            outcomes.append(run.status == 0 and run.seconds < seconds and run.mebibytes < memory)
            value = f"exit {run.status}"
            if run.status == 0:
                value = f"{float(to_rational(run.report['lower'])):.6f}"
            verdict = f"{seconds} s: {'met' if outcomes[-1] else 'MISSED'}"
            row(title, value, f"{run.seconds:.1f}", f"{run.mebibytes:.0f}", verdict)
        if not words and shutil.which("esolver"):
            outcomes += against_qsopt(Path(name))
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
