"""Long numbers work, what would explode is refused, and no input gives a traceback."""

import contextlib
import json
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verify
from tests.support import DATA, ROOT, SMALL
from verify.formats import files, instances
from verify.formats.options import Options
from verify.model import limits

LONG = {
    "json": '{"constraint": {"type": "knapsack", "sizes": [BIG], "capacity": BIG}, "x": [SMALL]}',
    "toml": "x = [SMALL]\n[constraint]\ntype = 'knapsack'\nsizes = [BIG]\ncapacity = BIG",
    "yaml": "constraint: {type: knapsack, sizes: [BIG], capacity: BIG}\nx:\n- SMALL",
    "csv": "size,capacity,x\nBIG,BIG,SMALL",
    "edgelist": "a b {'x': SMALL, 'value': BIG}",
    "graphml": '<graphml><key id="x" attr.name="x"/><key id="v" attr.name="value"/><graph>'
    '<edge source="a" target="b"><data key="x">SMALL</data><data key="v">BIG</data></edge>'
    "</graph></graphml>",
}


def _with(suffix, big, small):
    return LONG[suffix].replace("BIG", big).replace("SMALL", small)


@pytest.mark.parametrize("suffix", LONG)
@pytest.mark.parametrize("digits", [50_000, limits.MAX_DIGITS - 1])
def test_long_bare_numbers_are_exact(read, suffix, digits):
    found = read(f"a.{suffix}", _with(suffix, "9" * digits, "0." + "9" * digits))
    assert (found.x[0].numerator, found.x[0].denominator) == (10**digits - 1, 10**digits)
    assert (found.values or found.constraint.sizes) == (Fraction(10**digits - 1),)


@pytest.mark.parametrize("suffix", LONG)
def test_too_many_digits_and_too_large_an_exponent(read, suffix):
    with pytest.raises(verify.LimitError, match="200,000 digits"):
        read(f"a.{suffix}", _with(suffix, "9" * (limits.MAX_DIGITS + 1), "1"))
    for number in ("1e-999999999", "1e" + "9" * 5000):
        with pytest.raises(verify.InputError, match="exponent past the limit"):
            read(f"a.{suffix}", _with(suffix, "1", number))


ALIASES = "a0: &a0 [0, 0]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(30))
ENTITY = '<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>'
EXPLOSIVE = {
    "brackets.json": ("[" * 200_000, "nested more than 32"),
    "closed.json": ('{"x": ' + "[" * 40 + "]" * 40 + "}", "nested more than 32"),
    "brackets.toml": ("x = " + "[" * 200_000, "nested more than 32"),
    "key.toml": ("a." * 200_000 + "a = 1", "nested more than 32"),
    "quoted-key.toml": ('"a" . ' * 200_000 + "a = 1", "nested more than 32"),
    "brackets.yaml": ("[" * 200_000, "nested more than 32"),
    "dashes.yaml": ("- " * 200_000, "nested more than 32"),
    "aliases.yaml": (ALIASES, "aliases expand to more than"),
    "brackets.gml": ("a [ " * 200_000, "nested more than 32"),
    "brackets.edgelist": ("a " + "(" * 50_000, "expected two vertices"),
    "tags.graphml": ("<a>" * 200_000, "nested more than 32"),
    "entities.graphml": (ENTITY, "declares entities"),
    "edges.graphml": ("<graphml>" + "<edge/>" * 10_001, "more than 10,000 edges"),
    "rows.csv": ("u,v,x\n" + "a,b,0\n" * 10_001, "more than 10,000 elements"),
    "rows.edgelist": ("a b 0\n" * 10_001, "more than 10,000 elements"),
    "wide.edgelist": ("".join(f"a b {{'k{k}': 0}}\n" for k in range(999)), "1000 attributes"),
    "words.edgelist": ("0 " * 1001, "1,000 words"),
    "wide.csv": ("u,v,x" + ",note" * 998, "1,000 columns"),
    "x.json": (json.dumps({"constraint": {}, "x": [0] * 10_001}), "limit is 10,000"),
    "vertices.g6": ("~~~~~~~~", "1,000 vertices"),
    "vertices.s6": (":~~~~~~~~", "1,000 vertices"),
    "complete.g6": ("~?BG" + "~" * 3317, "more than 10,000 elements"),
    "long.yaml": (f"constraint: {{type: revlex, revlex: 0{'*' * 200_000}}}\nx: []", "200,000"),
}


@pytest.mark.parametrize("name", EXPLOSIVE)
def test_what_would_explode_is_refused(read, name):
    content, message = EXPLOSIVE[name]
    with pytest.raises(verify.VerifyError, match=message):
        read(name, content)


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        (["--rank", 1, "--n", 10**12, "--x", 0], 3, "the limit is 10,000"),
        (["--rank", 1, "--x", "9^9^9"], 3, "2,000,000 bits"),
        (["--revlex", "*", "--rank", 20, "--n", 40, "--x", 0], 2, "137846528820 characters"),
        (["--revlex", "*" * 9999, "--rank", 9998, "--n", 9999, "--x", 0], 3, "the limit"),
    ],
)
def test_sizes_in_flags(cli, flags, status, message):
    outcome = cli("write", *flags)
    assert outcome.status == status
    assert message in outcome.err


def test_file_size(read, monkeypatch):
    content = "u,v,x\na,b,1\n"
    monkeypatch.setattr(instances, "MAX_TEXT_BYTES", len(content) - 1)
    with pytest.raises(verify.LimitError, match="only JSON may be larger"):
        read("a.csv", content)
    monkeypatch.setattr(files, "MAX_BYTES", len(content) - 1)
    with pytest.raises(verify.LimitError, match="is larger than"):
        read("a.csv", content)


SEEDS = sorted([*(DATA / "frozen").glob("instance-*"), *(ROOT / "instances").glob("*.*")])
SEEDS += sorted((DATA / "readers").iterdir())
PIECES = st.binary(max_size=3) | st.sampled_from(
    [
        piece.encode()
        for piece in [
            *"[]{}<>\"',;:=#&*!|%-./\\ \t\n\0~?019xuvé\u2028\x85",
            *["null", "NaN", "1e999", "true", "&a ", "*a", "---\n", "\\ud800", "1979-05-27", ""],
            *["order", "rank", "type", "capacity", "group", "revlex", "value", "<edge/>", "```"],
        ]
    ]
)
WORDS = st.none() | st.none() | st.text("0123/,;.-%*ab ", max_size=8)
OPTIONS = st.just(Options()) | st.builds(
    Options,
    **dict.fromkeys(("x", "order", "rank", "capacity", "x_column"), WORDS),
    kind=st.sampled_from([None, "matching", "partition", "knapsack", "uniform", "revlex"]),
    snap=st.booleans(),
)
JUNK = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 9) | st.floats() | WORDS | st.just(10**400),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=5,
)
MANY = settings(max_examples=4 * settings.default.max_examples)


def _reads_or_refuses(source, options):
    """Whatever is read can be written and read again."""
    found = None
    with contextlib.suppress(verify.VerifyError):
        found = instances.load_instance(source, options, lambda message: None)
    assert found is None or verify.load(json.loads(files.pretty_json(found.to_dict()))) == found


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@pytest.mark.parametrize("suffix", sorted({path.suffix for path in SEEDS}))
@given(data=st.data(), options=OPTIONS, named=st.booleans())
def test_a_damaged_file_never_gives_a_traceback(scratch, suffix, data, options, named):
    content = data.draw(st.sampled_from([p for p in SEEDS if p.suffix == suffix])).read_bytes()
    for _ in range(data.draw(st.integers(0, 3))):
        at = data.draw(st.integers(0, len(content)))
        content = content[:at] + data.draw(PIECES) + content[at + data.draw(st.integers(0, 9)) :]
    path = scratch / f"file{suffix * named}"
    path.write_bytes(content)
    _reads_or_refuses(path, options)


@MANY
@given(st.lists(PIECES, max_size=20), st.sampled_from([None, *instances.FORMATS]))
def test_rubbish_never_gives_a_traceback(scratch, pieces, input_format):
    (scratch / "rubbish").write_bytes(b"".join(pieces))
    _reads_or_refuses(scratch / "rubbish", Options(input_format=input_format))


@MANY
@given(st.sampled_from(sorted(SMALL)), st.data(), JUNK, OPTIONS)
def test_a_wrong_value_anywhere_never_gives_a_traceback(name, data, junk, options):
    document = node = json.loads(json.dumps(SMALL[name]["instance"]))
    document |= dict.fromkeys(("name", "elements", "values", "decomposition"))
    while True:
        key = data.draw(st.sampled_from(list(node) if type(node) is dict else range(len(node))))
        if type(node[key]) not in (list, dict) or not node[key] or data.draw(st.booleans()):
            break
        node = node[key]
    node[key] = junk
    _reads_or_refuses(document, options)


@MANY
@given(st.fixed_dictionaries(dict.fromkeys(("x", "n", "rank", "sizes", "edges", "revlex"), WORDS)))
def test_flags_never_give_a_traceback(flags):
    _reads_or_refuses(None, Options(**flags))
