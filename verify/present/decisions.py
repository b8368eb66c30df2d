"""A policy spelt out as the paper's φ, decision by decision, each with its probability."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations, islice
from math import prod
from typing import NamedTuple

from verify.model.bits import mask_of, members
from verify.model.certificate import OfflineRow, OnlineRow, TablePolicy
from verify.model.instance import Instance
from verify.model.rational import ratio
from verify.solve.scheme import Scheme

Elements = tuple[int, ...]
Rule = Callable[[Elements, Elements, int], bool]  # seen, in order of arrival; selected; next


class Decision(NamedTuple):
    """With probability `chance` the row comes up. Online, `taken` says whether φ is 1 there."""

    row: OnlineRow | OfflineRow
    chance: Fraction
    taken: bool = True


def decisions(scheme: Scheme, index: int, most: int) -> list[Decision]:
    """The first rows: of a table as it is listed, or of all that can come up for `values`."""
    instance, policy = scheme.instance, scheme.mixture[index][1]
    if isinstance(policy, TablePolicy):
        return listed_decisions(instance, policy)[:most]
    if instance.order == "offline":
        sets = islice(_active_sets(instance), most)
        rows = (OfflineRow(a, tuple(sorted(scheme.run(index).select(a)))) for a in sets)
        return [Decision(row, _chance_of(instance, row.active)) for row in rows]

    def replay(seen: Elements, selected: Elements, i: int) -> bool:
        run = scheme.run(index)
        for j in seen:
            run(j, j in selected)
        return run(i, True)

    support = mask_of(i for i, p in enumerate(instance.x) if p)
    return list(islice(_walk(instance, replay, instance.n, support), most))


def listed_decisions(instance: Instance, policy: TablePolicy) -> list[Decision]:
    """Every row of a table, including those that never come up."""
    online = {row for row in policy.rows if isinstance(row, OnlineRow)}
    steps = max((len(row.seen) + 1 for row in online), default=0)
    wanted = mask_of(row.accept for row in online)
    walk = _walk(instance, lambda a, b, i: (tuple(sorted(a)), b, i) in online, steps, wanted)
    chances = {row: chance for row, chance, taken in walk if taken}
    return [
        Decision(row, _chance_of(instance, row.active))
        if isinstance(row, OfflineRow)
        else Decision(row, chances.get(row, Fraction(0)))
        for row in policy.rows
    ]


def _active_sets(instance: Instance) -> Iterator[Elements]:
    """The non-empty sets that can be active, smallest first."""
    sure = [i for i, p in enumerate(instance.x) if p == 1]
    unsure = [i for i, p in enumerate(instance.x) if 0 < p < 1]
    for size in range(0 if sure else 1, len(unsure) + 1):
        for extra in combinations(unsure, size):
            yield tuple(sorted([*sure, *extra]))


def _chance_of(instance: Instance, active: Elements) -> Fraction:
    x, present = instance.x, set(active)
    tops = (p.numerator if i in present else p.denominator - p.numerator for i, p in enumerate(x))
    return ratio(prod(tops), prod(p.denominator for p in x))


def _walk(instance: Instance, rule: Rule, steps: int, wanted: int) -> Iterator[Decision]:
    """Each (A, B, i) that can come up with B + i feasible and i `wanted`, by the size of A."""
    constraint, order = instance.constraint, instance.order
    everything = (1 << instance.n) - 1
    # Any one order of arrival that leads to (A, B) stands for them all.
    layer: dict[tuple[int, int], tuple[Fraction, Elements]] = {(0, 0): (Fraction(1), ())}
    states = {0: constraint.start}
    for step in range(steps):
        following: dict[tuple[int, int], tuple[Fraction, Elements]] = {}
        for (a, b), (mass, history) in layer.items():
            addable = constraint.addable(states[b], wanted & ~a)
            if not addable:
                continue
            coming = members(everything ^ a) if isinstance(order, str) else (order[step],)
            chance, seen, selected = mass / len(coming), members(a), members(b)
            for i in coming:
                outcomes = [(b, chance)]
                if addable >> i & 1:
                    taken = rule(history, selected, i)
                    yield Decision(OnlineRow(seen, selected, i), chance, taken)
                    if taken:
                        states[b | 1 << i] = constraint.take(states[b], i)
                        accepted = chance * instance.x[i]
                        outcomes = [(b, chance - accepted), (b | 1 << i, accepted)]
                for chosen, part in outcomes:
                    if part:
                        key = a | 1 << i, chosen
                        so_far, path = following.get(key) or (0, (*history, i))
                        following[key] = so_far + part, path
        layer = dict(sorted(following.items()))
