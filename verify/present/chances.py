"""The vector q of each algorithm in a certificate, which the certificate leaves implicit."""

from fractions import Fraction
from math import lcm
from typing import NamedTuple

from verify.model.certificate import Certificate, OnlineRow, TablePolicy, ValuesPolicy
from verify.model.instance import Instance
from verify.model.limits import MAX_STATES
from verify.model.rational import over_common_denominator
from verify.present.decisions import listed_decisions
from verify.solve.optimum import best_algorithm_oracle
from verify.solve.states.graph import classes_of


class Chances(NamedTuple):
    """An algorithm selects element i with probability q[i] / scale."""

    q: list[int]
    scale: int


def chances_of(certificate: Certificate, max_states: int = MAX_STATES) -> list[Chances]:
    policies = [policy for _, policy in certificate.scheme]
    named = [policy for policy in policies if isinstance(policy, ValuesPolicy)]
    evaluated = iter(_evaluate_values(certificate.instance, named, max_states))
    return [
        _evaluate_table(certificate.instance, p) if isinstance(p, TablePolicy) else next(evaluated)
        for p in policies
    ]


def _evaluate_values(
    instance: Instance, policies: list[ValuesPolicy], max_states: int
) -> list[Chances]:
    if not policies or not any(instance.x):
        return [Chances([0] * instance.n, 1) for _ in policies]
    whole = [over_common_denominator([Fraction(v) for v in p.values])[0] for p in policies]
    classes = classes_of(instance, whole)
    oracle = best_algorithm_oracle(instance, classes, max_states)
    sizes, found = lcm(*map(len, classes)), []
    for column in oracle.columns([[values[group[0]] for group in classes] for values in whole]):
        q = [0] * instance.n
        for group, total in zip(classes, column.q, strict=True):
            each = total * (sizes // len(group))
            for i in group:
                q[i] = each
        found.append(Chances(q, column.scale * sizes))
    return found


def _evaluate_table(instance: Instance, policy: TablePolicy) -> Chances:
    q = [Fraction(0)] * instance.n
    for row, chance, _ in listed_decisions(instance, policy):
        if isinstance(row, OnlineRow):
            q[row.accept] += chance * instance.x[row.accept]
        else:
            for i in row.selected:
                q[i] += chance
    return Chances(*over_common_denominator(q))
