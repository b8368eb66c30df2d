"""Altered certificates: never a traceback, and accepted only if the statement is still true."""

import json
from fractions import Fraction
from functools import cache

from hypothesis import given, settings
from hypothesis import strategies as st

import verify
from tests import reference
from tests.checker.samples import DROP, PAIR, edit, encode, judge
from tests.checker.test_definitions import LOOKALIKES, dot

MANY = settings(max_examples=10 * settings().max_examples)
NUMBERS = st.fractions(0, 2, max_denominator=6).map(str)
WORDS = st.sampled_from(["random", "offline", "sets", "bases", "matching", "graphic", "\ud800"])
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4) | WORDS | NUMBERS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=4,
)


@cache
def originals():
    """Optimal certificates, so that any change for the worse makes a statement false."""
    found = [PAIR]
    for k, constraint in enumerate(LOOKALIKES.values()):
        order = ([3, 0, 4, 1, 2], "offline")[k % 2]
        found.append(verify.certify(verify.Instance(constraint, ["1/5"] * 5, order)))
    for order in ("random", "offline"):
        instance = verify.Instance({"type": "uniform", "rank": 1}, ["1/4", "1/4", "1/2"], order)
        found += [verify.certify(instance), verify.certify(instance, method="enumerate")]
    return [PAIR] + [result.certificate.to_dict() for result in found[1:]]


def places(value, path=()):
    if path:
        yield path, value
    if isinstance(value, dict | list):
        for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from places(inner, (*path, step))


@st.composite
def altered(draw):
    document = draw(st.sampled_from(originals()))
    for _ in range(draw(st.integers(1, 2))):
        spots = list(places(document))
        path, old = draw(st.sampled_from(spots))
        similar = st.sampled_from([value for _, value in spots if type(value) is type(old)])
        near = {int: st.integers(0, 5), str: NUMBERS}.get(type(old), similar)
        document = edit(document, path, draw(st.one_of(near, similar, st.just(DROP), JSON)))
    return document


def require_true(document):
    """The witnesses, read by the literal definitions, prove the statement."""
    instance, lower = document["instance"], Fraction(document["lower"])
    x, parts = [Fraction(p) for p in instance["x"]], instance["decomposition"]
    for mixture in (parts, document["scheme"]):
        weights = [Fraction(entry["weight"]) for entry in mixture]
        assert (min(weights) >= 0, sum(weights)) == (True, 1)
    assert x == [sum(Fraction(p["weight"]) for p in parts if i in p["set"]) for i in range(len(x))]
    feasible = feasible_sets(instance["constraint"], len(x))
    assert all(frozenset(part["set"]) in feasible for part in parts)
    for policy in document["scheme"]:
        select = reference.algorithm(instance, policy)
        for order, active, _ in reference.outcomes(instance):
            assert select(order, active) in feasible
            assert select(order, active) <= active
    assert lower <= 1
    assert all(q >= lower * p for q, p in zip(reference.mixture_q(document), x, strict=True))
    if Fraction(document["upper"]) < 1:
        y = [Fraction(price) for price in document["dual"]]
        best = reference.q_of(instance, reference.algorithm(instance, {"values": y}))
        assert (min(y) >= 0, dot(x, y)) == (True, 1)
        assert dot(best, y) <= Fraction(document["upper"])


def feasible_sets(constraint, n):
    return set(reference.feasible_sets(constraint, n))


def require_sound(data):
    status, report = judge(data)
    assert json.dumps(report, ensure_ascii=False).isascii()
    assert report["valid"] == judge(data, merge=False)[1]["valid"]
    if not report["valid"]:
        assert status in (1, 3)
    elif (document := json.loads(data)) not in originals():
        require_true(document)


@MANY
@given(altered())
def test_altered_values(document):
    require_sound(encode(document))


@MANY
@given(st.data(), st.binary(max_size=2) | st.sampled_from([bytes([b]) for b in b'0129/-,"[]{}']))
def test_altered_bytes(data, inserted):
    whole = encode(data.draw(st.sampled_from(originals())))
    start = data.draw(st.integers(0, len(whole)))
    require_sound(whole[:start] + inserted + whole[start + data.draw(st.integers(0, 2)) :])
