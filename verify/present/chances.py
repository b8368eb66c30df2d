"""The vector q of each algorithm in a certificate, which the certificate leaves implicit."""

from collections.abc import Mapping
from fractions import Fraction
from math import lcm, prod
from typing import Any, NamedTuple, assert_never

from verify import checker2
from verify.model.arrivals import Random
from verify.model.bits import mask_of
from verify.model.certificate import Certificate
from verify.model.instance import Instance
from verify.model.limits import MAX_STATES
from verify.model.policies import CoinPolicy, GreedyPolicy, OnlineRow, TablePolicy, ValuesPolicy
from verify.model.rational import over_common_denominator, ratio
from verify.present.decisions import family_of, listed_decisions
from verify.solve.adversaries.almighty import greedy_shares
from verify.solve.lp.oracle import Oracle
from verify.solve.optimum import best_algorithm_oracle, rows_of
from verify.solve.progress import Search
from verify.solve.states.graph import Classes
from verify.solve.states.symmetric import random_order_oracle


class Chances(NamedTuple):
    """An algorithm selects element i with probability q[i] / scale."""

    q: list[int]
    scale: int


def chances_of(certificate: Certificate, max_states: int = MAX_STATES) -> list[Chances]:
    """Against an adversary, q_i is element i's worst case. A vanishing i is taken to be active."""
    instance, policies = certificate.instance, [policy for _, policy in certificate.scheme]
    named = [policy for policy in policies if isinstance(policy, ValuesPolicy)]
    evaluated, found = iter(_evaluate_values(instance, named, max_states)), []
    for policy in policies:
        match policy:
            case ValuesPolicy():
                found.append(next(evaluated))
            case TablePolicy():
                found.append(_evaluate_table(instance, policy))
            case GreedyPolicy():
                found.append(_evaluate_greedy(instance, policy))
            case CoinPolicy():
                found.append(_evaluate_coins(instance, policy, max_states))
            case _:
                assert_never(policy)
    return found


def _evaluate_values(
    instance: Instance, policies: list[ValuesPolicy], max_states: int
) -> list[Chances]:
    if not policies or not instance.owed:
        return [Chances([0] * instance.n, 1) for _ in policies]
    whole = [over_common_denominator([Fraction(v) for v in p.values])[0] for p in policies]
    oracle, classes = _oracle(instance, whole, max_states)
    sizes, found = lcm(*map(len, classes)), []
    for column in oracle.columns([[values[group[0]] for group in classes] for values in whole]):
        q = [0] * instance.n
        for group, total in zip(classes, column.q, strict=True):
            each = total * (sizes // len(group))
            for i in group:
                q[i] = each
        found.append(Chances(q, column.scale * sizes))
    return found


def _oracle(
    instance: Instance, values: list[list[int]], max_states: int
) -> tuple[Oracle[Any], Classes]:
    """An oracle and its rows. Elements share a row only if every policy values them alike."""
    classes = rows_of(instance, values)
    random = instance.arrives_as_in_the_paper and isinstance(instance.arrival, Random)
    if random and classes == rows_of(instance):
        oracle = random_order_oracle(instance, classes, max_states, Search())
        if all(v[i] == v[orbit[0]] for v in values for orbit in oracle.classes for i in orbit):
            return oracle, oracle.classes
    return best_algorithm_oracle(instance, classes, max_states), classes


def _evaluate_table(instance: Instance, policy: TablePolicy) -> Chances:
    q = [Fraction(0)] * instance.n
    for row, chance, _ in listed_decisions(instance, policy):
        if isinstance(row, OnlineRow):
            q[row.accept] += chance * instance.x[row.accept]
        else:
            for i in row.selected:
                q[i] += chance
    return Chances(*over_common_denominator(q))


def _evaluate_greedy(instance: Instance, policy: GreedyPolicy) -> Chances:
    owed = instance.owed
    x = [instance.x[i] for i in owed]
    family = mask_of(mask_of(map(owed.index, chosen)) for chosen in family_of(policy, owed))
    (shares,) = greedy_shares([family], x)
    scale = prod(p.denominator for p in x)
    return _from_shares(instance, {i: ratio(s, scale) for i, s in zip(owed, shares, strict=True)})


def _evaluate_coins(instance: Instance, policy: CoinPolicy, max_states: int) -> Chances:
    """By the checker, since the solver can only evaluate coins on a tree of its own."""
    listed = policy.to_dict()
    game = checker2.Game(checker2.Model(instance.to_dict(), True, max_states), listed["symmetries"])
    return _from_shares(instance, game.worst(game.read_coins(listed["coins"]), (), {0: 1}))


def _from_shares(instance: Instance, shares: Mapping[int, Fraction]) -> Chances:
    q = [demand * shares.get(i, 0) for i, demand in enumerate(instance.demand)]
    return Chances(*over_common_denominator(q))
