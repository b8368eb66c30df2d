"""The frozen samples keep their values, also when saved in other ways."""

import unicodedata
from fractions import Fraction

import pytest

import verify
from tests.support import DATA, ROOT, spawn

FROZEN = DATA / "frozen"
GRAPH = {
    "constraint": {"type": "graphic", "edges": [["c", "é"], ["a", 1], [1, "c"], ["a", 1]]},
    "x": ["1/10", "1/3", "9/10", "1/1000"],
    "order": [0, 1, 2, 3],
}
SAMPLES = {
    f"instance-graph.{suffix}": ({}, GRAPH)
    for suffix in ("json", "toml", "yaml", "csv", "edgelist", "graphml", "gml")
} | {
    "instance-knapsack.tsv": (
        {},
        {
            "constraint": {"type": "knapsack", "sizes": ["5/2", "2"], "capacity": "4"},
            "elements": ["tent", "lamp"],
            "x": ["2/5", "1/2"],
            "order": [1, 0],
            "values": ["7", "1/2"],
        },
    ),
    "instance-partition.csv": (
        {},
        {
            "constraint": {
                "type": "partition",
                "groups": [{"elements": [0, 2], "capacity": 1}, {"elements": [1], "capacity": 2}],
            },
            "x": ["1/2", "1/4", "1/2", "1"],
            "order": "random",
        },
    ),
    "instance-paw.g6": (
        {"x": "1/2"},
        {
            "constraint": {"type": "graphic", "edges": [[0, 1], [0, 2], [1, 2], [2, 3]]},
            "x": ["1/2"] * 4,
            "order": [0, 1, 2, 3],
        },
    ),
    "instance-matroid.revlex": (
        {"x": "1/2,1/2,1/2,1/2"},
        {
            "constraint": {"type": "bases", "bases": [[0, 2], [1, 2], [0, 3], [1, 3]]},
            "x": ["1/2"] * 4,
            "order": [0, 1, 2, 3],
        },
    ),
}
SAVED = {
    "as it is": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: text.encode("cp1252"),
    "separate accents": lambda text: unicodedata.normalize("NFD", text).encode(),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip("\n").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n  \n")).encode(),
    "trailing spaces": lambda text: text.replace("\n", " \n").encode(),
    "fenced": lambda text: f"```text\n{text}```\n".encode(),
}


def test_every_frozen_sample_has_its_value_here():
    assert {path.name for path in FROZEN.glob("instance-*")} == set(SAMPLES)


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("way", SAVED)
def test_a_sample_keeps_its_value_with_or_without_its_extension(read, name, way):
    options, expected = SAMPLES[name]
    content = SAVED[way]((FROZEN / name).read_text(encoding="utf-8"))
    assert read(name.upper(), content, **options).to_dict() == expected
    assert read("unnamed.txt", content, **options).to_dict() == expected


def test_a_table_on_standard_input():
    table = (ROOT / "instances" / "triangle.csv").read_text()
    assert spawn("certify", "-", "--json", input=table).json["value"] == "15/19"


def test_a_code_page_is_noted_and_can_be_named(read, notes):
    content = "element,x\nЯ,1\n".encode("cp1251")
    assert read("a.csv", content, rank=1, encoding="cp1251").elements == ("Я",)
    assert not notes
    assert read("a.csv", content, rank=1).elements == ("ß",)
    assert "line 2 is not UTF-8" in notes[0]
    assert "--encoding" in notes[0]


def test_a_label_pasted_in_another_encoding_is_the_same_vertex(read):
    content = "é a 0.5\n".encode() + "é b 0.5\n".encode("cp1252")
    assert read("a.edges", content).constraint.edges == [("é", "a"), ("é", "b")]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"PK\x03\x04", {}, "save the sheet as CSV"),
        (b"\x1f\x8b\x08", {}, "unpack it first"),
        (b" \n", {}, "it is empty"),
        (b"u,v,x\na\0,b,1", {}, "line 2 holds a NUL"),
        (b"\xff\xfea", {}, "not valid utf-16"),
        (b"x", {"encoding": "klingon"}, "unknown encoding 'klingon'"),
        (b"x", {"encoding": "hex"}, "unknown encoding 'hex'"),
        (b"x", {"input_format": "grapml"}, "did you mean 'graphml'"),
    ],
)
def test_what_is_not_text_is_named(read, content, options, message):
    with pytest.raises(verify.InputError, match=message):
        read("a.csv", content, **options)


def test_the_examples_load_with_no_flags_and_lie_in_their_polytopes():
    paths = [path for path in (ROOT / "instances").iterdir() if path.is_file()]
    paths = [path for path in paths if path.suffix != ".md"]
    results = {path.stem: verify.certify(path) for path in paths}
    assert len(results) == len(paths)
    assert (results["pair"].value, results["hat-3"].value) == (Fraction(10, 19), Fraction(10, 13))
    kinds = {result.certificate.instance.constraint.kind for result in results.values()}
    assert len(kinds) == 9
