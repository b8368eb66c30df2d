"""Time exact audits in rank 1, in CPU seconds, with c* or E[max] included.

    python benchmarks/audit.py [WORD ...]    # only the cases whose names have these words

The number of paths depends on when the code flips its coin, so each habit is measured. The exit
status is 1 if an audit is not exact or takes longer than the target.
"""

import math
import random
import sys
import time

from verify import audit_scheme

TARGET = 10.0
RANK_ONE = {"type": "uniform", "rank": 1}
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


def secretary(values):
    """Each element arrives at a random time. After 1/e, take the first that is the best so far."""
    times = [random.random() for _ in values]
    best = 0
    for i in sorted(range(len(values)), key=times.__getitem__):
        if values[i] > best and times[i] > 1 / math.e:
            return i
        best = max(best, values[i])
    return None


def secretary_in_order(values):
    """The same rule for values that come in random order, and so get the sorted times."""
    best = 0
    for k, arrival in enumerate(sorted(random.random() for _ in values)):
        if values[k] > best and arrival > 1 / math.e:
            return k
        best = max(best, values[k])
    return None


def threshold(values):
    return next((k for k, value in enumerate(values) if value >= 9), None)


def cases():
    """Each is a name, an instance, a scheme and the audit's options."""
    for shape, make in (("decide", scheme_with), ("sets", batch_with)):
        for habit, accepts in HABITS.items():
            for instance in INSTANCES:
                name = f"{shape}, {instance}, flips {habit}"
                yield name, instance, make(accepts), {"claim": "1/2", "tolerance": "1e-12"}
    five = {"constraint": RANK_ONE, "distributions": [1, 2, 3, 4, 5]}
    options = {"prophet": True, "against": "max", "claim": "1/3"}
    yield "secretary, 5 elements, own times", five | {"order": "offline"}, secretary, options
    yield "secretary, 5 in random order", five | {"order": "random"}, secretary_in_order, options
    laws = [{i + 3 * k: "1/4" for k in range(4)} for i in range(6)]
    six = {"constraint": RANK_ONE, "distributions": laws}
    yield "threshold, 6 elements with 4 values", six, threshold, options


def main() -> int:
    met = True
    print(f"{'case':<52}{'paths':>10}{'seconds':>9}")
    for name, instance, scheme, options in cases():
        if not all(word in name for word in sys.argv[1:]):
            continue
        start = time.process_time()
        report = audit_scheme(instance, scheme, **options)
        seconds = time.process_time() - start
        good = bool(report.exact and report.holds and seconds < TARGET)
        met &= good
        print(
            f"{name:<52}{report.runs:>10,}{seconds:>9.1f}{'' if good else '  MISSED'}", flush=True
        )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
