"""Each rule of the format: a certificate that breaks it, one edit away from one that passes."""

import json
from fractions import Fraction
from hashlib import sha256
from itertools import combinations

import pytest
from sympy import isprime

from tests.checker.samples import (
    DROP,
    PAIR,
    PAIR_FILE,
    TINY,
    accepted,
    certificate,
    edit,
    encode,
    graphic,
    groups,
    judge,
    knapsack,
    linear,
    listed,
    refusal,
    table,
    uniform,
    values,
)
from verify import checker

C = "instance.constraint."
D = "instance.decomposition."
ROW = "scheme.0.table.0."
BEST = Fraction(10, 19)

LOOSE = PAIR | {"lower": "0", "upper": "1"}
LABELLED = edit(
    PAIR,
    "instance",
    PAIR["instance"] | {"name": "φ\ud800", "elements": ["a", 7], "values": ["0", "1/3"]},
)
PARTITION = certificate(groups("partition", ([0, 1], 1), ([2], 1)), 4, [[0, 2, 3], [1]])
LAMINAR = certificate(groups("laminar", ([0, 1, 2, 3], 2), ([1], 1), ([1, 2], 1)), 4, [[0, 1]])
GRAPHIC = certificate(graphic((0, "a"), ("a", 2), (2, 3)), 3, [[0, 1, 2]])
MATCHING = certificate(graphic((0, 1), (2, 2), (1, 2), kind="matching"), 3, [[0, 1]])
KNAPSACK = certificate(knapsack(["1/3", 2], "7/3"), 2, [[0, 1]])
RATIONAL = certificate(linear(0, [1, "-1/2"], [-2, -1]), 2, [[0, 1]])
MODULAR = certificate(linear(3, [1, "1/2"], [1, 1]), 2, [[0, 1]])
BASES = certificate(listed("bases", [0, 1], [0, 2]), 4, [[0, 1]])
SETS = certificate(listed("sets", [0, 1], [2]), 3, [[0, 1]])
FIXED = certificate(uniform(2), 4, order=[2, 0, 1, 3], scheme=[table(([2, 0], [0], 1))])
RANDOM = edit(FIXED, "instance.order", "random")
OFFLINE = certificate(uniform(1), 3, order="offline", scheme=[table(([0, 1], [1]))])
EMPTY = certificate(uniform(0), 0, [[]], scheme=[values()], lower="1")
NOTHING = certificate(uniform(0), 2, [[]], scheme=[values(1, 1)], lower="1")
CERTAIN = certificate(uniform(2), 2, [[0, 1]], scheme=[values(1, 1)], lower="1", dual=["1", "0"])


def row(seen=(2, 0), selected=(0,), accept=1):
    return json.dumps({"seen": seen, "selected": selected, "accept": accept})


def spelling(what, value):
    return f'{what} must be a string such as "10/19", found {json.dumps(value)}'


def short(element, lower):
    return f"the scheme gives element {element} less than lower = {checker.brief(Fraction(lower))}"


def beaten(upper):
    return f"some algorithm earns more than upper = {checker.brief(Fraction(upper))} from the dual"


def natural(what):
    return f"{what} must be a non-negative integer"


NOT_NORMAL = "the dual does not have sum x_i y_i = 1"
NOT_ONE = "the weights of the scheme do not sum to 1"
NO_MIXTURE = "the weights of the decomposition do not sum to 1"
BOUNDS = "lower must be at most upper and at most 1"
ORDER = "order (unless random or offline)"
NO_PAIR = "the set [0, 1] is not feasible"
VERTEX = "a vertex is an integer or a string"
LABEL = "a label is an integer or a string"
EITHER = "a policy has either values or a table"


def long(value):
    return f"{str(value)[:60]}...{str(value)[-17:]}"


# fmt: off
RULES = {
    "every row is checked": [
        (PAIR, "scheme.0.values", ["0", "1"], short(0, BEST)),
        (PAIR, "scheme.1.table", [], short(1, BEST)),
        (PAIR, D + "1.set", [], "the decomposition does not give element 1 its x"),
        (PAIR, D + "0.set", [], "the decomposition does not give element 0 its x"),
        (PAIR, D + "2", {"weight": "0", "set": [0, 1]}, NO_PAIR),
        (PAIR, "scheme.2", table(([], [], 1), weight=0),
         f"the row {row([], [], 1)} does not follow the order"),
        (PAIR, "dual", ["10/9", "0"], beaten(BEST)),
        (PAIR, "dual", ["0", "10"], beaten(BEST)),
    ],
    "witnesses are present": [
        *[(PAIR, key, DROP, f"the certificate lacks the key {key}") for key in PAIR],
        *[(PAIR, f"instance.{key}", DROP, f"instance lacks the key {key}")
          for key in PAIR["instance"]],
        (PAIR, "scheme", [], NOT_ONE),
        (PAIR, "scheme", None, "scheme must be a list"),
        (PAIR, "scheme.0", [], "a policy must be an object"),
        (PAIR, "scheme.0.weight", DROP, "a policy lacks the key weight"),
        (PAIR, "scheme.0.values", DROP, EITHER),
        (PAIR, "scheme.0.table", [], EITHER),
        (PAIR, "scheme.1.table", {}, "table must be a list"),
        (PAIR, "dual", None, "the dual may be null only when upper is 1"),
        (PAIR, "dual", [], "dual has 0 entries, expected 2"),
        (LOOSE, "dual", False, "dual must be a list"),
        (LOOSE | {"dual": None}, "upper", "2", "the dual may be null only when upper is 1"),
        (PAIR, "instance.decomposition", [], NO_MIXTURE),
        (PAIR, "instance.decomposition", None, "decomposition must be a list"),
        (PAIR, D + "0.set", DROP, "a part lacks the key set"),
        (PAIR, C + "rank", DROP, "constraint lacks the key rank"),
        (PARTITION, C + "groups", {}, "groups must be a list"),
        (PARTITION, C + "groups.0.capacity", DROP, "a group lacks the key capacity"),
        (RATIONAL, C + "field", DROP, "constraint lacks the key field"),
        (RATIONAL, C + "matrix", "", "matrix must be a list"),
        (BASES, C + "bases", [], "bases must not be empty"),
        (SETS, C + "sets", [], "sets must not be empty"),
        (SETS, C + "sets", "01", "sets must be a list"),
        (SETS, C + "sets.0", 1, "a listed set must be a list"),
        (FIXED, ROW + "accept", DROP, "a row lacks the key accept"),
        (OFFLINE, ROW + "active", DROP, "a row lacks the key active"),
    ],
    "degenerate cases count": [
        (EMPTY, "dual", [], NOT_NORMAL),
        (EMPTY, "instance.decomposition", [], NO_MIXTURE),
        (edit(EMPTY, "instance.order", "random"), "scheme", [], NOT_ONE),
        (edit(EMPTY, "instance.order", "offline"), "upper", "0", BOUNDS),
        (EMPTY | {"instance": certificate(knapsack([], 0), 0, [[]], "offline")["instance"]},
         "dual", [], NOT_NORMAL),
        (EMPTY | {"instance": certificate(linear(0, [], []), 0, [[]])["instance"]},
         "dual", [], NOT_NORMAL),
        (NOTHING, "dual", ["1", "1"], NOT_NORMAL),
        (NOTHING, D + "0.set", [1], "the set [1] is not feasible"),
        (NOTHING, "instance.x.1", "1", "the decomposition does not give element 1 its x"),
        (CERTAIN, "scheme.0.values.1", "0", short(1, 1)),
        (CERTAIN | {"upper": "2"}, "lower", "2", BOUNDS),
        (NOTHING | {"upper": "1"}, "lower", "2", BOUNDS),
        (PAIR, "dual", ["0", "0"], NOT_NORMAL),
        (GRAPHIC, C + "edges.1", [2, 2], "the set [0, 1, 2] is not feasible"),
        (RATIONAL, C + "matrix", [], NO_PAIR),
    ],
    "side conditions hold": [
        (PAIR, "format", "vipr", 'unknown format "vipr"'),
        (PAIR, "version", 2, "unknown version 2; checker.py reads 1, and checker2.py also 2"),
        (PAIR, "version", 0, "unknown version 0; checker.py reads 1, and checker2.py also 2"),
        (PAIR, "upper", "1/2", BOUNDS),
        (LOOSE, "lower", "-1", 'lower must not be negative, found "-1"'),
        (LOOSE, "dual", ["-10/9", "20"], 'dual must not be negative, found "-10/9"'),
        (LOOSE, "dual", ["1", "2"], NOT_NORMAL),
        (LOOSE, "scheme", [table(weight=2), table(weight=-1)],
         'a weight must not be negative, found "-1"'),
        (LOOSE, "scheme.0.weight", "1", NOT_ONE),
        (LOOSE, "scheme.0.weight", "0", NOT_ONE),
        (LOOSE, "scheme.0.values.0", "-1", 'values must not be negative, found "-1"'),
        (LABELLED, "instance.values.0", "-1", 'values must not be negative, found "-1"'),
        (PAIR, "instance.x.0", "-9/10", 'x must not be negative, found "-9/10"'),
        (CERTAIN, "instance.x.0", "2", "the decomposition does not give element 0 its x"),
        (PAIR, "instance.x.1", "1/5", "the decomposition does not give element 1 its x"),
        (PAIR, "instance.x.1", "1/20", "the decomposition does not give element 1 its x"),
        (PAIR, D + "2", {"weight": "1", "set": []}, NO_MIXTURE),
        (PAIR, D + "0.weight", "-1", 'a weight must not be negative, found "-1"'),
        (CERTAIN, C + "rank", 1, NO_PAIR),
        (PAIR, C + "rank", -1, natural("a rank or capacity")),
        (PARTITION, C + "groups.1.capacity", 0, "the set [0, 2, 3] is not feasible"),
        (PARTITION, C + "groups.1.elements", [1], "the groups are not partition"),
        (LAMINAR, C + "groups.1.elements", [0, 1], "the groups are not laminar"),
        (LAMINAR, C + "groups.0.capacity", 1, NO_PAIR),
        (GRAPHIC, C + "edges.2.1", 0, "the set [0, 1, 2] is not feasible"),
        (MATCHING, C + "edges.0.1", 2, NO_PAIR),
        (KNAPSACK, C + "capacity", 2, NO_PAIR),
        (KNAPSACK, C + "sizes.1", -2, 'a size or capacity must not be negative, found "-2"'),
        (RATIONAL, C + "matrix.1.1", 1, NO_PAIR),
        (MODULAR, C + "matrix.1.1", 5, NO_PAIR),
        (MODULAR, C + "matrix.1.1", "1/3", "an entry's denominator is 0 in the field"),
        *[(MODULAR, C + "field", p, "field must be 0 or a prime") for p in (1, 4, 561)],
        (MODULAR, C + "field", -3, natural("field")),
        (BASES, C + "bases.1", [2], "the bases differ in size"),
        (BASES, C + "bases.1", [2, 3], "the bases fail basis exchange"),
        (BASES, C + "bases.0", [0, 3], NO_PAIR),
        (SETS, C + "sets.0", [0, 2], NO_PAIR),
    ],
    "tables are algorithms": [
        (FIXED, ROW + "seen", [3, 0], f"the row {row([3, 0])} does not follow the order"),
        (FIXED, ROW + "accept", 3, f"the row {row(accept=3)} does not follow the order"),
        (RANDOM, ROW + "accept", 2, f"the row {row(accept=2)} accepts an element already seen"),
        (FIXED, ROW + "seen", [2, 0, 1, 3],
         f"the row {row([2, 0, 1, 3])} accepts an element already seen"),
        (RANDOM, ROW + "selected", [3],
         f"the row {row(selected=[3])} has selected an unseen element"),
        (FIXED, ROW + "selected", [0, 2], f"the row {row(selected=[0, 2])} is infeasible"),
        (OFFLINE, ROW + "selected", [2],
         'the row {"active": [0, 1], "selected": [2]} selects an inactive element'),
        (OFFLINE, ROW + "selected", [0, 1],
         'the row {"active": [0, 1], "selected": [0, 1]} is infeasible'),
        (OFFLINE, "instance.order", "random", 'a row has unknown key "active"'),
        (RANDOM, "instance.order", "offline", 'a row has unknown key "seen"'),
    ],
    "nothing is ignored": [
        (PAIR, "proof", 1, 'the certificate has unknown key "proof"'),
        (PAIR, "instance.rank", 1, 'instance has unknown key "rank"'),
        (PAIR, "instance.val", 1, 'instance has unknown key "val"'),
        *[(good, C + "%s", 1, 'constraint has unknown key "%s"')
          for good in (PAIR, PARTITION, GRAPHIC, MATCHING, KNAPSACK, RATIONAL, BASES, SETS)],
        (PAIR, "scheme.0.q", [], 'a policy has unknown key "q"'),
        (PAIR, D + "0.q", [], 'a part has unknown key "q"'),
        (PAIR, C + "type", "Uniform", 'unknown constraint type "Uniform"'),
        (PAIR, C + "type", [], "unknown constraint type []"),
        (PAIR, "instance.constraint", [], "unknown constraint type null"),
        (PAIR, "instance.order", "fixed", f"{ORDER} must be a list"),
        (PAIR, "instance.order", [0, 0], "order lists an element twice"),
        (PAIR, D + "0.set", [0, 0], "a set of the decomposition lists an element twice"),
        (PARTITION, C + "groups.1.elements", [2, 2], "a group lists an element twice"),
        (SETS, C + "sets.1", [2, 2], "a listed set lists an element twice"),
        (FIXED, ROW + "selected", [0, 0], "a row lists an element twice"),
        (OFFLINE, ROW + "active", [1, 1], "a row lists an element twice"),
        (FIXED, "scheme.0.table.1", json.loads(row([0, 2])),
         f"the row {row([0, 2])} is listed twice"),
        (OFFLINE, "scheme.0.table.1", {"active": [1, 0], "selected": [0]},
         "two rows have the active set [1, 0]"),
        (LABELLED, "instance.name", None, "name must be a string"),
        (LABELLED, "instance.elements.0", None, LABEL),
    ],
    "nothing is rounded": [
        (LOOSE | {"lower": str(BEST)}, "lower", str(BEST + TINY), short(0, BEST + TINY)),
        (LOOSE | {"upper": str(BEST)}, "upper", str(BEST - TINY), beaten(BEST - TINY)),
        (LOOSE, "scheme.0.weight", str(BEST + TINY), NOT_ONE),
        (LOOSE, "dual.0", str(BEST - TINY), NOT_NORMAL),
        (PAIR, D + "1.weight", str(Fraction(1, 10) - TINY), NO_MIXTURE),
        (PAIR, "instance.x.1", str(Fraction(1, 10) + TINY),
         "the decomposition does not give element 1 its x"),
        (KNAPSACK, C + "capacity", str(Fraction(7, 3) - TINY), NO_PAIR),
    ],
    "numbers have one spelling": [
        *[(LOOSE, "upper", bad, spelling("upper", bad))
          for bad in (True, 1, None, [], "", "1_0", "١", "1\n", " 1", "+1", "01", "1/01", "1/0",
                      "1/-1", "1.0", "1e0", "1e999999999", "nan", "inf", "1/", "\ud800", "1/a")],
        *[(LOOSE, "upper", bad, f'upper must be in lowest terms, found "{bad}"')
          for bad in ("2/2", "1/1", "6/4", "0/2")],
        (RATIONAL, C + "matrix.0.0", "-0", 'an entry must be in lowest terms, found "-0"'),
        (RATIONAL, C + "matrix.0.0", True, spelling("an entry", True)),
        (PAIR, "instance.x.0", "0.9", spelling("x", "0.9")),
        (PAIR, "instance.x.0", 0.9, '"0.9" must be a string p/q'),
        (PAIR, "version", 1.0, '"1.0" must be a string p/q'),
        (PAIR, "version", float("nan"), '"NaN" must be a string p/q'),
        (PAIR, "version", float("-inf"), '"-Infinity" must be a string p/q'),
        (PAIR, "version", True, natural("version")),
        (PAIR, C + "rank", True, natural("a rank or capacity")),
        (PAIR, C + "rank", "1", natural("a rank or capacity")),
        (edit(PAIR, C + "rank", 10**599) | {"dual": None, "upper": "1"}, C + "rank", 10**600,
         long(f'"{10**600}"') + " must be a string p/q"),
        (PAIR, "instance.order.1", True, natural("an element of order")),
        (GRAPHIC, C + "edges.2.1", True, VERTEX),
        (GRAPHIC, C + "edges.2.1", [3], VERTEX),
        (GRAPHIC, C + "edges.2.1", "0", "a vertex is both a number and a string"),
    ],
    "lists have their length, and indices do not wrap": [
        (PAIR, "instance.x", "11", "x must be a list"),
        (PAIR, "instance.order", [0], f"{ORDER} has 1 entries, expected 2"),
        (PAIR, "instance.order", [1, 2], "order has an element that is not below n = 2"),
        (PAIR, "instance.order", [0, -1], natural("an element of order")),
        (PAIR, "dual.2", "0", "dual has 3 entries, expected 2"),
        (PAIR, "scheme.0.values", ["1"], "values has 1 entries, expected 2"),
        (LABELLED, "instance.values.2", "1", "values has 3 entries, expected 2"),
        (LABELLED, "instance.elements.1", DROP, "elements has 1 entries, expected 2"),
        (PAIR, D + "1.set", [-1], natural("an element of a set of the decomposition")),
        (PAIR, D + "1.set", "1", "a set of the decomposition must be a list"),
        (RANDOM, ROW + "accept", 10**30, "a row has an element that is not below n = 4"),
        (GRAPHIC, C + "edges.3", [4, 5], "edges has 4 entries, expected 3"),
        (MATCHING, C + "edges.2", DROP, "edges has 2 entries, expected 3"),
        (GRAPHIC, C + "edges.0.2", 5, "an edge has 3 entries, expected 2"),
        (KNAPSACK, C + "sizes.1", DROP, "sizes has 1 entries, expected 2"),
        (RATIONAL, C + "matrix.1.2", 0, "a row has 3 entries, expected 2"),
    ],
}
# fmt: on
CASES = [
    pytest.param(*case, id=f"{kind}-{k}-{case[1]}")
    for kind, cases in RULES.items()
    for k, case in enumerate(cases)
]


@pytest.mark.parametrize(("good", "path", "value", "reason"), CASES)
def test_one_edit_breaks_one_rule(good, path, value, reason):
    for merge in (True, False):
        assert accepted(good, merge=merge)
        assert judge(edit(good, path, value), merge=merge) == refusal(reason)


def test_the_frozen_certificate_is_accepted_with_its_statement():
    statement = (
        "c* = 10/19 (about 0.5263157895) for 2 elements, x in the polytope, with\n"
        '  constraint {"type": "uniform", "rank": 1}\n'
        '  x          ["9/10", "1/10"]\n'
        "  order      [0, 1]"
    )
    report = {"valid": True, "lower": "10/19", "upper": "10/19", "claim": "1/2", "holds": True}
    added = {"optimum": "10/19", "at_most": None, "statement": statement}
    assert judge(PAIR_FILE.read_bytes()) == (0, report | added)


def test_a_bracket_is_stated_as_one():
    report = judge(LOOSE)[1]
    assert (report["lower"], report["upper"]) == ("0", "1")
    assert report["optimum"] is None
    assert report["statement"].startswith("0 <= c* <= 1 for 2 elements")


def test_only_long_text_is_shortened():
    assert judge(PAIR | {"format": "a" * 78}) == refusal(f'unknown format "{"a" * 78}"')
    assert judge(PAIR | {"format": "a" * 79}) == refusal(
        f"unknown format {long(json.dumps('a' * 79))}"
    )
    x = judge(certificate(uniform(1), 300))[1]["statement"].splitlines()[2].split(maxsplit=1)[1]
    whole = json.dumps(["1/300"] * 300)
    assert x == f"{whole[:1980]}...{whole[-17:]}"


def test_a_long_fraction_keeps_its_slash_and_gains_a_decimal():
    assert checker.brief(Fraction(2 * 10**39, 3 * 10**39 + 1)) == (
        f"2{'0' * 39}/3{'0' * 38}1 (about 0.6666666667)"
    )
    assert checker.brief(Fraction(10**40 + 1, 3 * 10**47)) == (
        f"1{'0' * 11}...{'0' * 11}1/3{'0' * 11}...{'0' * 12} (about 0.0000000333)"
    )
    assert checker.brief(1 - TINY).endswith("(about 1.0000000000)")
    assert checker.brief(Fraction(49, 10**12)).endswith("(about 0.0000000000)")


def test_instances_that_are_cut_short_alike_are_told_apart_by_a_digest():
    def lines(sets):
        document = certificate(uniform(2), 700, [[i] for i in range(700)][:-1] + sets)
        return document["instance"], judge(document)[1]["statement"].splitlines()

    (instance, first), (_, second) = lines([[500, 699]]), lines([[501, 699]])
    stated = {key: instance[key] for key in ("constraint", "order", "x")}
    stated["constraint"] = {"rank": 2, "type": "uniform"}
    digest = sha256(json.dumps(stated, separators=(",", ":")).encode()).hexdigest()
    assert first[-1] == f"  The instance is cut short here. SHA-256 of all of it: {digest}"
    assert (first[:-1], False) == (second[:-1], first[-1] == second[-1])
    for size, cut in ((1998, False), (1999, True)):
        edge = certificate(graphic((0, "a" * (size - 37))), 1)
        assert len(json.dumps(edge["instance"]["constraint"])) == size + 2
        assert ("SHA-256" in judge(edge)[1]["statement"]) == cut


def test_a_file_cut_anywhere_is_refused():
    data = encode(PAIR)
    for end in range(len(data)):
        status, report = judge(data[:end])
        assert (status, report["valid"]) == (1, False)
        assert report["reason"].startswith("not complete JSON in UTF-8: ")


@pytest.mark.parametrize(
    "data",
    [
        encode(PAIR) + b"{}",
        encode(PAIR) + b"\0",
        b"\xef\xbb\xbf" + encode(PAIR),
        json.dumps(PAIR).encode("utf-16"),
        encode(LABELLED).replace(b"\\u03c6", b"\xff"),
    ],
    ids=["more JSON", "NUL", "BOM", "UTF-16", "not UTF-8"],
)
def test_the_file_is_one_json_text_in_utf8(data):
    assert judge(data)[1]["reason"].startswith("not complete JSON in UTF-8: ")


@pytest.mark.parametrize("key", ["lower", "rank", "weight", "accept"])
def test_a_duplicate_key_is_refused_at_any_depth(key):
    data = json.dumps(PAIR).replace(f'"{key}":', f'"{key}": 0, "{key}":', 1)
    assert judge(data.encode()) == refusal(f'duplicate key "{key}"')


def test_deep_nesting_is_refused():
    assert judge(b"[" * 200_000) == refusal("the JSON is nested too deeply")
    assert judge(b"[[]]") == refusal("the certificate must be an object")


@pytest.mark.parametrize(
    "document",
    [
        json.dumps(PAIR, sort_keys=True, indent="\t").replace("\n", "\r\n").encode(),
        json.dumps(edit(PAIR, "instance.name", "φ"), ensure_ascii=False).encode(),
        edit(PAIR, "scheme.2", values(0, 5, weight=0)),
        edit(PAIR, "scheme", PAIR["scheme"][::-1]),
        edit(PAIR, "scheme.0", table(([], [], 0), ([0], [], 1), weight=BEST)),
        edit(PAIR, "scheme.0.values", ["7/3", "22/7"]),
        edit(PAIR, "scheme", [values(1, 1, weight=BEST / 50)] * 50 + PAIR["scheme"][1:]),
        edit(PAIR, D + "2", {"weight": "0", "set": []}),
        edit(PAIR, "upper", "7/2"),
        *[
            edit(PAIR, "instance.constraint", constraint)
            for constraint in (
                groups("laminar", ([1, 0], 1), ([], 0), ([0, 1], 9)),
                graphic(("", -1), (-1, "")),
                linear(2**64 - 59, [0, 0], [-1, "1/2"], [2, -1]),
                listed("bases", [1], [0], [1]),
                listed("sets", [], [1], [0]),
            )
        ],
    ],
    ids=lambda _: "",
)
def test_another_producer_may_write_the_same_proof_differently(document):
    assert accepted(document)
    assert accepted(document, merge=False)


def test_primes_are_told_from_strong_pseudoprimes():
    pseudoprimes = [2047, 1373653, 25326001, 3215031751, 2152302898747, 3474749660383]
    pseudoprimes += [341550071728321, 3825123056546413051, 56052361, 118901521]
    for p in [*range(1, 1400), *pseudoprimes, 65537, 2**61 - 1, 2**64 - 59, 2**64 - 1]:
        assert checker.is_prime(p) == isprime(p), p


def test_exactly_the_matroids_pass_basis_exchange():
    pairs = [frozenset(pair) for pair in combinations(range(4), 2)]
    for bases in (family for k in range(1, 7) for family in combinations(pairs, k)):
        matroid = all(
            any(a - {e} | {f} in bases for f in b - a) for a in bases for b in bases for e in a - b
        )
        assert accepted(certificate(listed("bases", *bases), 4, [[]])) == matroid


def test_exactly_the_laminar_families_pass():
    sets = [set(chosen) for k in (1, 2, 3) for chosen in combinations(range(4), k)]
    for family in combinations(sets[::-1], 3):
        laminar = all(a <= b or b <= a or not a & b for a, b in combinations(family, 2))
        constraint = groups("laminar", *[(list(chosen), 1) for chosen in family])
        assert accepted(certificate(constraint, 4, [[]])) == laminar
