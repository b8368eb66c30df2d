"""Enumeration, the default method, the checker, the definitions and an outside solver agree."""

from collections import Counter
from fractions import Fraction
from itertools import compress, product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import verify
from tests import reference
from tests.strategies import KINDS, ORDERS, instances
from verify.solve.enumeration import enumerate_algorithms

every_kind_and_order = pytest.mark.parametrize(("kind", "order"), list(product(KINDS, ORDERS)))
fewer = settings(max_examples=settings().max_examples // 4)


def bits(instance):
    """The free triples of an online instance."""
    n, order = len(instance["x"]), instance["order"]
    feasible = set(reference.feasible_sets(instance["constraint"], n))
    return [
        (seen, selected, i)
        for i in range(n)
        for seen in (
            reference.subsets({*range(n)} - {i})
            if order == "random"
            else [frozenset(order[: order.index(i)])]
        )
        for selected in reference.subsets(seen)
        if selected | {i} in feasible
    ]


@every_kind_and_order
@fewer
@given(st.data())
def test_the_methods_agree(kind, order, data):
    instance = data.draw(instances(kind, order, most=4 if order == "fixed" else 3))
    assume(order == "offline" or len(bits(instance)) <= 14)
    literal, merged = (verify.certify(instance, method=m) for m in ("enumerate", "columns"))
    assert literal.value == merged.value is not None
    assert all("table" in policy for policy in literal.certificate.to_dict()["scheme"])
    assert verify.check(merged, merge=False).lower == merged.value


@every_kind_and_order
@fewer
@given(st.data())
def test_certificates_mean_what_the_format_says(kind, order, data):
    instance = data.draw(instances(kind, order, most=4 if order == "random" else 5))
    result = verify.certify(instance)
    document, x = result.certificate.to_dict(), result.instance.x
    shares = [q / p if p else None for q, p in zip(reference.mixture_q(document), x, strict=True)]
    assert list(result.selectability) == shares
    assert min((share for share in shares if share is not None), default=1) == result.value
    if result.dual is not None:
        best = reference.q_of(instance, reference.algorithm(instance, {"values": result.dual}))
        assert sum(q * y for q, y in zip(best, result.dual, strict=True)) == result.value


@pytest.mark.parametrize("order", ORDERS)
@fewer
@given(st.data())
def test_enumeration_runs_every_algorithm_on_every_outcome(order, data):
    instance = data.draw(instances(order=order, most=3 if order == "fixed" else 2))
    if order == "offline":
        actives = reference.subsets(range(len(instance["x"])))
        feasible = reference.feasible_sets(instance["constraint"], len(instance["x"]))
        maps = product(*([s for s in feasible if s <= active] for active in actives))
        every = [lambda _, active, m=m: m[actives.index(active)] for m in maps]
    else:
        triples = bits(instance)
        every = [
            reference.online(lambda *triple, phi=phi: triple in compress(triples, phi))
            for phi in product([0, 1], repeat=len(triples))
        ]
    found = enumerate_algorithms(verify.load(instance))
    columns = {tuple(Fraction(a, found.scale) for a in q): k for q, (k, _) in found.columns.items()}
    assert columns == Counter(tuple(reference.q_of(instance, select)) for select in every)


@given(instances(order="fixed", most=6) | instances(order="random", most=4))
def test_an_outside_solver_agrees_on_the_unmerged_flow_lp(instance):
    """The variables are c and, for each free triple, the chance of being there and willing."""
    x, triples = [float(Fraction(p)) for p in instance["x"]], bits(instance)
    n, index = len(x), {triple: k + 1 for k, triple in enumerate(triples)}

    def ways(seen):
        return n - len(seen) if instance["order"] == "random" else 1

    def reach(seen, selected):
        """Pr[(A, B)] as a linear form; the key None holds the constant."""
        if not seen:
            return Counter({None: 1})
        form = Counter()
        for j in seen if instance["order"] == "random" else [instance["order"][len(seen) - 1]]:
            before = seen - {j}
            if j in selected:
                form[index[before, selected - {j}, j]] += x[j]
                continue
            for key, a in reach(before, selected).items():
                form[key] += a / ways(before)
            if (before, selected, j) in index:
                form[index[before, selected, j]] -= x[j]
        return form

    rows = [[1] + [0] * len(triples)]
    limits = [1]
    for (seen, selected, _), k in index.items():
        form = reach(seen, selected)
        rows.append([ways(seen) * (j == k) - form[j] for j in range(len(triples) + 1)])
        limits.append(form[None])
    rows += [[1] + [-(t[2] == i) for t in triples] for i in range(n) if x[i]]
    limits += [0] * (len(rows) - len(limits))
    outside = linprog([-1] + [0] * len(triples), A_ub=rows, b_ub=limits)
    assert float(verify.certify(instance).value) == pytest.approx(-outside.fun, abs=1e-8)
