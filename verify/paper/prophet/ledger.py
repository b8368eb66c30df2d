"""A row of the ledger: both sides of one statement, and what comparing them established."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from verify.model.bits import members, show_set
from verify.paper.enclosure import Enclosure

Relation = Literal["=", "≥", "≤"]

# Readings of the paper's text, to the letter, under which a statement is false.
LITERAL_READINGS = {
    "residual": "r(i) is defined by A_{i-1}, so r(n) misses the last arrival",
    "spanned": "a spanned element has the threshold 0 that Definition 8 gives it",
    "zeros": "Lemma 17 as printed, with Opt a whole basis that has elements of value 0",
    "signed": "Lemma 17 as printed, with Opt free of elements of value 0",
}


@dataclass(frozen=True)
class LedgerRow:
    """`left relation right`. For a statement about many cases, `scope` names them and the tightest.

    `holds` is false only if the sides contradict the statement. If it is true and `proved` is not,
    the enclosures overlap, and the statement is true to within the width of `slack`. A row that
    is not `counted` is true by construction: one side is computed from the other.
    """

    name: str
    statement: str
    left: Enclosure
    relation: Relation
    right: Enclosure
    scope: str = ""
    counted: bool = True

    @property
    def slack(self) -> Enclosure:
        return self.right - self.left if self.relation == "≤" else self.left - self.right

    @property
    def holds(self) -> bool:
        return Fraction(0) in self.slack if self.relation == "=" else self.slack.upper >= 0

    def __bool__(self) -> bool:
        return self.holds

    @property
    def proved(self) -> bool:
        slack = self.slack
        return self.holds and (not slack.width if self.relation == "=" else slack.lower >= 0)

    @property
    def established(self) -> str:
        if not self.holds:
            return "FALSE"
        if not self.proved:
            return "to 1e-20"
        return "by enclosures" if self.slack.width else "exactly"

    def to_dict(self) -> dict[str, Any]:
        sides = {key: getattr(self, key).to_dict() for key in ("left", "right", "slack")}
        words = ("statement", "relation", "scope", "established", "proved", "counted")
        return (
            {"name": self.name, "holds": self.holds} | {k: getattr(self, k) for k in words} | sides
        )


def exact_row(
    name: str, statement: str, left: Fraction, relation: Relation, right: Fraction, scope: str = ""
) -> LedgerRow:
    return LedgerRow(name, statement, Enclosure.of(left), relation, Enclosure.of(right), scope)


def tightest_row(
    name: str,
    statement: str,
    scope: str,
    cases: Iterable[tuple[Fraction, Fraction, int, list[int]]],
) -> LedgerRow:
    """One row for many cases (left, right, A, S) of left ≤ right. 0 ≤ 0 is the last resort."""
    left, right, a, s = min(cases, key=lambda case: (not any(case[:2]), case[1] - case[0]))
    where = f"A = {show_set(members(a))}, S = {show_set(sorted(s))}"
    return exact_row(name, statement, left, "≤", right, f"{scope}; tightest at {where}")
