"""How soon `search` reaches a known value of c*, from scratch.

    python benchmarks/search.py [ROW ...] [--seeds 0,1,2,3,4] [--jobs N]

Each run is a whole process, check included, and stops as soon as it has certified its row's figure.
The exit status is 1 if fewer than four seeds in five do that within a row's time.
"""

import argparse
import sys
from fractions import Fraction
from itertools import combinations, product

from measure import COMMAND, header, measure, row


def matchings(edges):
    return ["--type", "matching", "--edges", ",".join(f"{u}-{v}" for u, v in edges)]


ROWS = {  # the constraint, the figure, and the seconds allowed
    "rank-1": (["--rank", 1, "--n", 4], "1/2", 10),
    "k4": (matchings(combinations(range(4), 2)), "2/5", 10),
    "k6": (matchings(combinations(range(6), 2)), "0.3847", 60),
    "k4-4": (matchings(product(range(4), range(4, 8))), "0.4031", 120),
    "k8": (matchings(combinations(range(8), 2)), "0.3830", 600),
}


def seconds_to_reach(name, seed, extra):
    """None if the run did not reach the figure in time."""
    constraint, figure, allowed = ROWS[name]
    options = ["--at-most", figure, "--time-limit", allowed, "--seed", seed, "--json", *extra]
    run = measure([*COMMAND, "search", *constraint, *options], cap=2 * allowed)
    reached = run.status == 0 and Fraction(run.report["upper"]) <= Fraction(figure)
    return run.seconds if reached and run.seconds <= allowed else None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)}")
    parser.add_argument("--seeds", default="0,1,2,3,4")
    parser.add_argument("--jobs", help="default: one for each core")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"there is no row {unknown.pop()}")
    seeds = options.seeds.split(",")
    extra = ["--jobs", options.jobs] if options.jobs else []

    header("Constraint", "c* at most", "Allowed", *(f"Seed {seed}" for seed in seeds))
    missed = []
    for name in options.rows or ROWS:
        times = [seconds_to_reach(name, seed, extra) for seed in seeds]
        row(name, *ROWS[name][1:], *("missed" if t is None else f"{t:.1f}" for t in times))
        if 5 * times.count(None) > len(times):
            missed.append(name)
    print(f"\nMISSED: {', '.join(missed)}." if missed else "\nEvery row was reached in time.")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
