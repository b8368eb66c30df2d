"""Each limit at its edge, and how many states the checker needs."""

from argparse import ArgumentTypeError
from fractions import Fraction
from itertools import combinations

import pytest

from tests.checker.samples import (
    PAIR,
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
    steep_pair,
    table,
    too_large,
    too_many_states,
    uniform,
    values,
)
from verify import checker

K4 = list(combinations(range(4), 2))
FANO = [[1, 0, 0, 1, 1, 0, 1], [0, 1, 0, 1, 0, 1, 1], [0, 0, 1, 0, 1, 1, 1]]
SCALED = [[2, 0, 0, -3, 5, 0, 1], [0, -2, 0, 6, 0, 4, 1], [0, 0, 3, 0, -5, 2, 1]]
WIDE = "bits of states (see --max-states)"
TREES = [s for s in combinations(range(6), 3) if len({v for i in s for v in K4[i]}) == 4]
LONG_VALUES = edit(PAIR, "scheme.0.values", ["1/1023", "1/1024"])


@pytest.mark.parametrize(
    ("name", "least", "what", "document"),
    [
        ("MAX_BYTES", len(encode(PAIR)), "bytes", PAIR),
        ("MAX_DIGITS", 3, "digits in a number", PAIR),
        ("MAX_ELEMENTS", 2, "elements", PAIR),
        ("MAX_BITS", 8, "bits in the denominators of x", PAIR),
        ("MAX_BITS", 20, "bits in a common denominator", LONG_VALUES),
        ("MAX_VECTOR_BITS", 40, "bits in a list of numbers", LONG_VALUES),
        ("MAX_VECTOR_BITS", 22, "bits in a list of numbers", PAIR),
        ("MAX_VECTOR_BITS", 48, "bits in a list of sets", certificate(listed("sets", *K4), 4)),
        ("MAX_EXCHANGES", 24, "tests of basis exchange", certificate(listed("bases", *K4), 4)),
    ],
)
def test_a_limit_admits_its_edge_and_no_more(monkeypatch, name, least, what, document):
    monkeypatch.setattr(checker, name, least)
    assert accepted(document)
    monkeypatch.setattr(checker, name, least - 1)
    assert judge(document) == too_large(least - 1, what)


def test_the_limit_on_groups(monkeypatch):
    monkeypatch.setattr(checker, "MAX_ELEMENTS", 2)
    assert accepted(certificate(groups("partition", *[([], 0)] * 4), 2))
    assert judge(certificate(groups("partition", *[([], 0)] * 5), 2)) == too_large(4, "groups")


def test_a_large_field_is_a_limit_and_not_a_fault():
    assert accepted(certificate(linear(2**64 - 59, [1]), 1))
    assert judge(certificate(linear(2**64 + 13, [1]), 1)) == too_large(
        64, "bits in the field's size"
    )


def test_the_limit_on_a_claim(monkeypatch):
    monkeypatch.setattr(checker, "MAX_DIGITS", 4)
    assert checker.read_claim("0.25") == ("1/4", "0.25")
    with pytest.raises(ArgumentTypeError, match=r'^"0\.125" is not'):
        checker.read_claim("0.125")


def test_the_limits_are_those_documented():
    limits = {name: value for name, value in vars(checker).items() if name.startswith("MAX_")}
    assert limits == {
        "MAX_BYTES": 2**28,
        "MAX_DIGITS": 200_000,
        "MAX_ELEMENTS": 10_000,
        "MAX_STATES": 1_000_000,
        "MAX_BITS": 2_000_000,
        "MAX_VECTOR_BITS": 2**32,
        "MAX_EXCHANGES": 2**35,
    }
    assert checker.BITS_PER_STATE == 16_384


def test_running_out_of_memory_is_a_limit():
    def each(*_):
        raise MemoryError

    assert judge(PAIR, each=each) == refusal("too large: out of memory", 3)


def ones(constraint, n, order=None, sets=None):
    return certificate(constraint, n, sets, order, [values(*[1] * n)])


def needs(document, states, **options):
    assert accepted(document, max_states=states, **options)
    assert judge(document, max_states=states - 1, **options) == too_many_states(states - 1)


@pytest.mark.parametrize(
    ("document", "states"),
    [
        (ones(uniform(1), 12, "random"), 13),
        (ones(uniform(2), 6), 11),
        (ones(uniform(9), 6, "random"), 7),
        (ones(uniform(1), 30, "random", [[0], [1], [1]]), 4),
        (certificate(uniform(1), 6, None, "offline", [values(3, 0, 1, 0, 0, 2)]), 3),
        (ones(groups("partition", ([0, 2], 1), ([1, 3], 2)), 4, "random"), 9),
        (ones(graphic(*K4), 6), 15),
        (ones(graphic(*K4), 6, "random"), 197),
        (ones(graphic((0, 1), (1, 0), (0, 1)), 3, "random"), 4),
        (ones(graphic(*K4, kind="matching"), 6), 9),
        (ones(knapsack([3, 1, 2, 1, 2, 1], 6), 6), 15),
        (ones(knapsack([2, 2, 1, 1], 3), 4, "random"), 13),
        (ones(linear(2, *FANO), 7), 26),
        (ones(linear(0, *SCALED), 7, "random"), 722),
        (ones(linear(7, *SCALED), 7, "random"), 722),
        (ones(linear(0, [2, 2, 2]), 3, "random"), 4),
        (ones(listed("bases", *combinations(range(6), 3)), 6), 13),
        (ones(listed("bases", *combinations(range(6), 3)), 6, "random"), 13),
        (ones(listed("bases", *TREES), 6, "random"), 182),
        (ones(listed("sets", [1, 2], [1, 3], [2, 3], [0]), 4, "random"), 9),
        (ones(listed("sets", [0, 1, 2], [2, 3], [1, 3, 4]), 5), 12),
        (ones(listed("sets", [0, 1, 2], [2, 3], [1, 3, 4]), 5, "offline"), 32),
        (certificate(uniform(2), 3, None, "random", [table(([0], [], 1), ([], [], 0))]), 10),
        (certificate(uniform(2), 3, None, None, [table(([], [], 0), ([0], [0], 1))]), 5),
        (
            certificate(uniform(1), 15, None, "offline", [table(*[([i], [i]) for i in range(15)])]),
            22,
        ),
    ],
)
def test_merging_leaves_so_many_states(document, states):
    """For `values` policies online, these are also the sizes of the solver's graphs."""
    needs(document, states)


@pytest.mark.parametrize(
    ("order", "states"), [([0, 1, 2], 1 + 2 + 4 + 7), ("random", 3**3 - 1), ("offline", 2**3)]
)
def test_without_merging_each_pair_of_seen_and_selected_is_a_state(order, states):
    needs(ones(uniform(2), 3, order, [[0], [1]]), states, merge=False)


def test_a_state_of_a_listed_matroid_keeps_only_its_largest_sets():
    family = checker.Listed(listed("bases", *K4), 4)
    assert family.forget(family.start, 0b0011) == {0b0011}


def test_a_wide_layer_is_taken_as_a_sign_of_more(monkeypatch):
    """After six elements there are 64 states, and 93 layers to come: 64 * 93 // 10 = 595."""
    sizes, made = [2**k for k in range(6)] + [1] * 93, []
    take = checker.Knapsack.take
    monkeypatch.setattr(checker.Knapsack, "take", lambda *a: made.append(a) or take(*a))
    document = ones(knapsack(sizes, 80), 99)
    for most, layers in ((594, 6), (595, 7)):
        made.clear()
        assert judge(document, max_states=most) == too_many_states(most)
        assert len({i for _, _, i in made[99:]}) == layers


def test_a_scheme_with_more_than_n_plus_1_policies_shares_the_limit():
    def repeated(count):
        return certificate(uniform(1), 2, scheme=[values(1, 1, weight=Fraction(1, count))] * count)

    needs(repeated(3), 3)
    assert accepted(repeated(6), max_states=6)
    assert judge(repeated(6), max_states=5) == too_many_states(2)


@pytest.mark.parametrize(("order", "states"), [([0, 1], 3), ("offline", 4)])
def test_long_numbers_use_up_the_limit_sooner(monkeypatch, order, states):
    monkeypatch.setattr(checker, "BITS_PER_STATE", 1000)
    document = certificate(knapsack([1, 1], 1), 2, None, order, [values(2**1996, 1)])
    assert accepted(document, max_states=2 * states)
    assert judge(document, max_states=2 * states - 1) == too_many_states(states - 1)
    longer = edit(document, "scheme.0.values.0", str(2**1997))
    assert judge(longer, max_states=2 * states) == too_many_states(states - 1)


def test_long_probabilities_use_up_the_limit_sooner(monkeypatch):
    document = certificate(uniform(1), 2, scheme=[table(([], [], 0))])  # quarters have 3 bits
    monkeypatch.setattr(checker, "BITS_PER_STATE", 3)
    needs(document, 2)
    monkeypatch.setattr(checker, "BITS_PER_STATE", 2)
    assert judge(document, max_states=2) == too_many_states(1)


ROOMY = knapsack([2**934] * 3, 2**935)  # a room of 2^935 takes up 1,000 bits, half of it 999


@pytest.mark.parametrize(
    ("document", "bits"),
    [
        (certificate(ROOMY, 3, [[0, 1], [1, 2], [0]]), 5 * 1000),
        (certificate(ROOMY, 3, [[], [], [0]]), 3 * 1000),
        (ones(ROOMY, 3, None, [[0, 1], [2]]), 1000 + (1000 + 999) + 999),
        (ones(ROOMY, 3, "offline", [[0]]), 1000 + 3 * 999 + 3 * 64),
    ],
)
def test_wide_states_have_a_limit_of_their_own(monkeypatch, document, bits):
    monkeypatch.setattr(checker, "BITS_PER_STATE", 1)
    monkeypatch.setattr(checker, "MAX_STATES", bits - 1)
    assert judge(document, max_states=99) == too_large(bits - 1, WIDE)
    assert accepted(document, max_states=bits)


@pytest.mark.parametrize(("first", "bits"), [(2000, 4200), (2001, 4202)])
def test_one_wide_state_is_taken_as_a_sign_of_more(monkeypatch, first, bits):
    """The first state takes up `first` bits and the others 64, but 21 layers are to come."""
    monkeypatch.setattr(checker, "BITS_PER_STATE", 1)
    monkeypatch.setattr(checker, "MAX_STATES", 1)
    monkeypatch.setattr(checker.Instance, "check_decomposition", lambda *_: None)
    room = 2 ** (first - 65)
    document = ones(knapsack([room] + [0] * 20, room), 21, None, [range(21)])
    assert judge(document, max_states=bits - 1) == too_large(bits - 1, WIDE)
    assert accepted(document, max_states=bits)


@pytest.mark.parametrize(
    ("document", "method", "calls"),
    [
        (ones(groups("partition", ([0, 1, 2], 3)), 6, "random"), "forget", 0),
        (ones(groups("partition", *[([i], 1) for i in range(6)]), 6, "random"), "twins", 6),
    ],
)
def test_a_random_order_is_refused_by_its_classes_alone(monkeypatch, document, method, calls):
    """Two classes of three make 16 states, and so do the first four classes of one."""
    made, original = [], getattr(checker.Groups, method)
    monkeypatch.setattr(checker.Groups, method, lambda *a: made.append(a) or original(*a))
    assert judge(document, max_states=15) == too_many_states(15)
    assert len(made) == calls


def test_numbers_longer_than_int_and_str_allow():
    document = steep_pair(4400)
    status, report = judge(document)
    assert (status, report["lower"]) == (0, document["lower"])
    fraction = f"1{'0' * 11}...{'0' * 12}/1{'9' * 11}...{'9' * 12}"
    assert report["statement"].startswith(f"c* = {fraction} (about 0.5000000000) for")
    assert not accepted(document | {"lower": "1/2", "upper": "1/2"})
