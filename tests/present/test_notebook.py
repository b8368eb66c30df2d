from dataclasses import dataclass
from xml.etree import ElementTree

import pytest

import verify
from tests.present.samples import LABELS, PAIR, marked_up, pair
from verify.present.escapes import plain
from verify.present.notebook import to_html

TAGS = {"div", "p", "strong", "sub", "table", "thead", "tbody", "tr", "th", "td"}


def shown(item):
    page = ElementTree.fromstring(to_html(item))
    assert {element.tag for element in page.iter()} <= TAGS
    return " ".join(" ".join(page.itertext()).split())


def test_only_what_was_checked_is_called_proved():
    verdict = verify.check(PAIR)
    assert "Accepted. It proves c* = 10/19" in shown(verdict)
    assert "It states c* = 10/19" in shown(verdict.certificate)
    assert "Not accepted the scheme gives" in shown(verify.check(pair(lower="1", upper="1")))
    assert "The claim c* ≥ 3/5 is FALSE." in shown(verify.check(PAIR, claim="3/5"))


def test_a_result_has_a_row_for_each_element():
    assert "0 9/10 10/19 10/19 1 1/10 10/19 100/19" in shown(verify.certify("pair:1/10"))
    assert "Left out: 80 more rows." in shown(verify.certify("equal:100"))
    empty = verify.Instance({"type": "uniform", "rank": 1}, [])
    assert "c* = 1." in shown(verify.certify(empty))


def test_labels_stay_text():
    result = marked_up()
    for item in (result, result.certificate, result.instance, verify.check(result)):
        said = shown(item)
        assert all(plain(label.strip()) in said for label in LABELS)


@dataclass(frozen=True)
class Report:
    def to_dict(self):
        return {
            "holds": True,
            "expected": {"lower": "1/2", "upper": None},
            "value": f"{10**60}/{3 * 10**60 + 1}",
            "shares": ["1/3"] * 10,
            "violations": [],
            "lemmas": [{"name": "<i>", "holds": False}] * 22,
        }


def test_any_report():
    said = shown(Report())
    assert said.startswith("Report field value holds yes expected lower: 1/2, upper: - value")
    assert "≈ 0.3333333333" in said
    assert "1/3, and 2 more violations none lemmas name holds <i> no" in said
    assert said.endswith("Left out: 2 more rows.")
    with pytest.raises(verify.InputError, match="found int"):
        to_html(3)
