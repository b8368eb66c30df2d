"""Time exact audits of a rank-1 scheme, in CPU seconds, with c* included.

    python benchmarks/audit.py

The number of paths depends on when the code flips its coin, so each habit is measured. The exit
status is 1 if an audit is not exact or takes longer than the target.
"""

import random
import sys
import time

from verify import audit_scheme

TARGET = 10.0
INSTANCES = ("uniform:1:10", "equal:5")
HABITS = {
    "only if it can accept": lambda p, active, free: active and free and random.random() < p,
    "for each active element": lambda p, active, free: active and random.random() < p and free,
    "for every element": lambda p, active, free: random.random() < p and active and free,
}


def scheme_with(accepts):
    def scheme(instance):
        free, before = True, 0

        def decide(i, active):
            nonlocal free, before
            taken = accepts(1 / (2 - before) if before else 0.5, active, free)
            free, before = free and not taken, before + instance.x[i]
            return taken

        return decide

    return scheme


def batch_with(accepts):
    def scheme(instance, order, active):
        chances = chances_for(instance.x[0], instance.n)
        selected = []
        for i, chance in zip(order, chances, strict=True):
            if accepts(chance, i in active, not selected):
                selected.append(i)
        return selected

    return scheme


def chances_for(p, n):
    return [1 / (2 - k * p.numerator / p.denominator) for k in range(n)]


def main() -> int:
    met = True
    print(f"{'shape':<8}{'instance':<14}{'flips a coin':<26}{'paths':>10}{'seconds':>9}")
    for shape, make in (("decide", scheme_with), ("batch", batch_with)):
        for habit, accepts in HABITS.items():
            for instance in INSTANCES:
                start = time.process_time()
                report = audit_scheme(instance, make(accepts), claim="1/2", tolerance="1e-12")
                seconds = time.process_time() - start
                good = bool(report.exact and report.holds and seconds < TARGET)
                met &= good
                line = f"{shape:<8}{instance:<14}{habit:<26}{report.runs:>10,}{seconds:>9.1f}"
                print(line + ("" if good else "  MISSED"), flush=True)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
