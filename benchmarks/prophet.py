"""Measure a whole prophet run on 8 elements, ledger and all, in both orders.

    python benchmarks/prophet.py

Each matroid is tried on seeded decompositions and values, and its slowest run is reported. Values
far apart and many sets in the decomposition give Theorem 14's rule many switching times, which is
the hard case. The exit status is 1 if a run takes longer than the target or a row is false.
"""

import random
import sys
import time
from fractions import Fraction

from verify import Instance, load
from verify.paper.prophet.entry import prophet

TARGET = 10  # CPU seconds
TRIALS = 6
WHEEL = [[0, 1], [0, 2], [0, 3], [0, 4], [1, 2], [2, 3], [3, 4], [4, 1]]
MATROIDS = {
    **{f"uniform, rank {k}": load(f"uniform:{k}:8") for k in (2, 4, 6)},
    "Vámos": load("vamos"),
    "wheel": Instance({"type": "graphic", "edges": WHEEL}, ["1/2"] * 8),
}


def sample(matroid: Instance, rng: random.Random) -> Instance:
    sets = [matroid.constraint.greedy(rng.sample(range(8), 8)) for _ in range(9)]
    weights = [rng.randint(1, 1000) for _ in sets]
    parts = [
        {"weight": Fraction(weight, sum(weights)), "set": chosen[: rng.randint(1, 12)]}
        for weight, chosen in zip(weights, sets, strict=True)
    ]
    x = [sum(part["weight"] for part in parts if i in part["set"]) for i in range(8)]
    values = [rng.randint(100, 200) * rng.choice([1, 3, 10, 30]) for _ in x]
    return matroid.replace(x=x, decomposition=parts, values=values)


def seconds(instance: Instance) -> float:
    start = time.process_time()
    if not prophet(instance).holds:
        sys.exit(f"a row of the ledger is false on {instance!r}")
    return time.process_time() - start


def main() -> int:
    rng, slowest = random.Random(0), 0.0
    print(f"{'slowest CPU seconds':20}{'fixed':>8}{'random':>8}")
    for name, matroid in MATROIDS.items():
        samples = [sample(matroid, rng) for _ in range(TRIALS)]
        row = [max(seconds(s.replace(order=order)) for s in samples) for order in (None, "random")]
        print(f"{name:20}{row[0]:8.2f}{row[1]:8.2f}", flush=True)
        slowest = max(slowest, *row)
    print(f"The target of {TARGET} s is {'met' if slowest < TARGET else 'MISSED'}.")
    return int(slowest >= TARGET)


if __name__ == "__main__":
    sys.exit(main())
