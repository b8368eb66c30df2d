"""Certificates of every shape, and labels that are markup somewhere."""

import json
from functools import cache

import verify
from tests.support import DATA

PAIR = DATA / "frozen" / "certificate-v1-pair.json"
LABELS = [
    r"\input{x}",
    "50%#&$_^~",
    "<b>&amp;</b>",
    "[a](b)|*c*`",
    "$x^2$ --> ",
    "a\nEnd\x1b[0m",
    "Vámos 中",
]
NAME = "\\end{document}\nMaximize <script> $a_{$ [red]"


def pair(**changes):
    return json.loads(PAIR.read_text()) | changes


@cache
def marked_up():
    """A path whose name, vertices and elements all need escaping."""
    edges = list(zip(LABELS, [*LABELS[1:], "z"], strict=True))
    constraint = {"type": "graphic", "edges": edges}
    return verify.certify(verify.Instance(constraint, ["1/2"] * 7, name=NAME, elements=LABELS))


def slack():
    """Element 2 is free and always kept, element 3 is never active, and c* = 2/3."""
    groups = [{"elements": [0, 1], "capacity": 1}]
    instance = verify.Instance({"type": "partition", "groups": groups}, ["1/2", "1/2", "1/2", 0])
    return verify.certify(instance).certificate.to_dict() | {
        "scheme": [
            {"weight": "2/3", "values": ["1", "1", "1", "0"]},
            {"weight": "0", "table": []},
            {"weight": "1/3", "values": ["0", "1", "1", "5"]},
        ]
    }
