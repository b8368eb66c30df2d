"""Merging runs that reach the same state changes nothing but the time taken."""

import dataclasses
import itertools
import random
from fractions import Fraction as F

import numpy as np
import pytest

from verify import audit_scheme
from verify.audit.engine import explore

INSTANCE = {"constraint": {"type": "uniform", "rank": 2}, "x": ["1/2", "1/3", "1", "0"]}
RNG = np.random.default_rng()
TOTAL = 0


def remembering(make, add, read):
    """A scheme whose coins depend on earlier activity, which it keeps in a store of its own."""

    def scheme(instance):
        store = make()

        def decide(i, active):
            taken = active and random.random() < F(1, 2 + int(read(store)))
            if active:
                add(store)
            return taken

        return decide

    return scheme


def set_total(value):
    global TOTAL
    TOTAL = value


@dataclasses.dataclass
class Record:
    count: int = 0


class Slotted:
    __slots__ = ("count",)


class Shared:
    count = 0


def zeroed(owner):
    owner.count = 0
    return owner


def counted(make):
    return remembering(
        lambda: zeroed(make()), lambda s: setattr(s, "count", s.count + 1), lambda s: s.count
    )


def aliasing(instance):
    """The two lists are equal when element 1 arrives, but are one list only in some runs."""
    one = []
    two = []

    def decide(i, active):
        nonlocal two
        if i == 0 and active:
            two = one
        if i == 1:
            one.append(1)
        return active and bool(two)

    return decide


def held_draw(instance):
    """What is known about the draw is all that tells the runs apart."""
    u, v = RNG.random(2)

    def decide(i, active):
        if i == 0:
            return bool(u < F(1, 3)) and bool(v < F(1, 2)) and False
        return active and u < F(1, 2 + i)

    return decide


def ranked_draws(instance):
    """Only the order among the draws, and the range of a count, tell the runs apart."""
    times, count = RNG.random(3), RNG.geometric(0.5)

    def decide(i, active):
        if i < 2:
            return bool(times[i] < times[2]) and count > i + 1 and False
        return active and bool(times[0] < F(1, 3) or times[0] < times[1]) and count < 3

    return decide


def crashing(instance):
    return lambda i, active: random.randrange(10) < 3 and (i != 1 or active or 1 / 0) and True


READABLE = {
    "list": remembering(list, lambda s: s.append(0), len),
    "set": remembering(set, lambda s: s.add(len(s)), len),
    "dict": remembering(lambda: {0: 0}, lambda s: s.update({0: s[0] + 1}), lambda s: s[0]),
    "view": remembering(lambda: np.zeros(3)[1:], lambda s: np.add(s, 1, out=s), lambda s: s[0]),
    "method": remembering(lambda: [].append, lambda s: s(0), lambda s: len(s.__self__)),
    "global": remembering(lambda: set_total(0), lambda s: set_total(TOTAL + 1), lambda s: TOTAL),
    "dataclass": counted(Record),
    "slots": counted(Slotted),
    "class attribute": counted(lambda: Shared),
    "function attribute": counted(lambda: lambda: None),
    "aliasing": aliasing,
    "held draw": held_draw,
    "ranked draws": ranked_draws,
    "crashing": crashing,
}
OPAQUE = {
    "iterator": remembering(itertools.count, next, next),
    "generator": remembering(lambda: (k for k in range(99)), next, next),
    "seeded": remembering(lambda: random.Random(1), lambda s: s.random(), lambda s: s.randrange(9)),
    "bytes": remembering(bytearray, lambda s: s.append(0), len),
    "by name": remembering(
        lambda: globals().update(TOTAL=0),
        lambda s: globals().update(TOTAL=globals()["TOTAL"] + 1),
        lambda s: globals()["TOTAL"],
    ),
}


@pytest.mark.parametrize("name", [*READABLE, *OPAQUE])
def test_merging_agrees_with_the_full_tree(name, monkeypatch):
    scheme, gave_up, merge = (READABLE | OPAQUE)[name], [], explore.merged_leaves
    order = "random" if name in ("list", "held draw") else None

    def watched(*arguments):
        gave_up.append(True)
        yield from merge(*arguments)
        gave_up[-1] = False

    monkeypatch.setattr(explore, "merged_leaves", watched)
    findings = []
    for threshold in (10**9, 0):
        monkeypatch.setattr(explore, "MERGE_FROM", threshold)
        report = audit_scheme(INSTANCE, scheme, order=order, optimum=False)
        totals = {violation.kind: violation.total for violation in report.violations}
        findings.append((report.selectability, report.runs, totals))
        assert report.exact
    assert findings[0] == findings[1]
    assert gave_up[-1] == (name in OPAQUE)


def test_merging_reaches_far_past_the_limit_on_paths():
    def scheme(instance):
        free = True

        def decide(i, active):
            nonlocal free
            taken = random.random() < 1 / (2 - F(i, instance.n)) and active and free
            free &= not taken
            return taken

        return decide

    report = audit_scheme("uniform:1:20", scheme, optimum=False)
    assert (report.exact, report.runs, set(report.selectability)) == (True, 4**20, {F(1, 2)})
