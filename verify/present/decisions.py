"""A policy spelt out as the paper's φ, decision by decision, each with its probability."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, islice, takewhile
from math import prod
from typing import NamedTuple

from verify.model.bits import mask_of, members
from verify.model.instance import Instance
from verify.model.policies import Elements, GreedyPolicy, OfflineRow, OnlineRow, TablePolicy
from verify.model.rational import from_flint, ratio
from verify.solve.scheme import Scheme
from verify.solve.states.histories import History, walk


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
    if not instance.arrival.online:
        sets = islice(_active_sets(instance), most)
        rows = (OfflineRow(a, tuple(sorted(scheme.run(index).select(a)))) for a in sets)
        return [Decision(row, _chance_of(instance, row.active)) for row in rows]

    def replay(history: History, i: int) -> bool:
        run = scheme.run(index)
        for j in history.path:
            run(j, bool(history.selected >> j & 1))
        return run(i, True)

    def rule(history: History) -> int:
        return mask_of(i for i in members(history.fitting) if replay(history, i))

    support = mask_of(instance.owed)
    return list(islice(_decided(walk(instance, rule, support)), most))


def listed_decisions(instance: Instance, policy: TablePolicy) -> list[Decision]:
    """Every row of a table, including those that never come up."""
    online = {row for row in policy.rows if isinstance(row, OnlineRow)}
    steps = max((len(row.seen) + 1 for row in online), default=0)
    wanted = mask_of(row.accept for row in online)

    def rule(history: History) -> int:
        seen, selected = members(history.seen), members(history.selected)
        return mask_of(i for i in members(history.fitting) if (seen, selected, i) in online)

    walked = takewhile(lambda found: len(found[0].path) < steps, walk(instance, rule, wanted))
    chances = {row: chance for row, chance, taken in _decided(walked) if taken}
    return [
        Decision(row, _chance_of(instance, row.active))
        if isinstance(row, OfflineRow)
        else Decision(row, chances.get(row, Fraction(0)))
        for row in policy.rows
    ]


def family_of(policy: GreedyPolicy, among: Sequence[int]) -> set[Elements]:
    """The subsets of `among` within which a greedy algorithm keeps its selection."""
    largest = {tuple(i for i in chosen if i in among) for chosen in policy.sets} | {()}
    return {s for top in largest for size in range(len(top) + 1) for s in combinations(top, size)}


def blockers(instance: Instance, policy: GreedyPolicy, i: int) -> list[Elements]:
    """The least sets that a greedy algorithm can select and that leave it no room for i."""
    family = family_of(policy, [j for j in instance.owed if instance.x[j] or j == i])
    full = {s for s in family if i not in s and tuple(sorted((*s, i))) not in family}
    least = (s for s in full if not s or full.isdisjoint(combinations(s, len(s) - 1)))
    return sorted(least, key=lambda s: (len(s), s))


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


def _decided(walked: Iterable[tuple[History, int]]) -> Iterator[Decision]:
    """Each (A, B, i) that can come up with B + i feasible, by the size of A."""
    for history, accepted in walked:
        seen, selected = members(history.seen), members(history.selected)
        for i in members(history.fitting):
            row = OnlineRow(seen, selected, i)
            yield Decision(row, from_flint(history.chance), bool(accepted >> i & 1))
