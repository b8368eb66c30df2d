"""A row of the ledger: both sides of one statement, and what comparing them established."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from flint import arb

from verify.model.bits import members, show_set
from verify.paper.enclosure import PLACES, Enclosure
from verify.paper.prophet.prices import BasePrices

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


def row_of(
    name: str,
    statement: str,
    left: Fraction | arb,
    relation: Relation,
    right: Fraction | arb,
    scope: str = "",
    places: int = PLACES,
) -> LedgerRow:
    """Rationals stay exact, and balls are rounded outwards to `places` decimals."""
    sides = Enclosure.of(left, places), Enclosure.of(right, places)
    return LedgerRow(name, statement, sides[0], relation, sides[1], scope)


def dearest_set(
    prices: BasePrices, sets: Iterable[int], price: Callable[[int, int], Fraction | None]
) -> tuple[Fraction, Fraction, str]:
    """Σ_S price(A, i) and E[R(A, v̂)] where they are closest, and a phrase that names A and S.

    For each A, the dearest S stands for all S. 0 ≤ 0 is the last resort.
    """
    cases = []
    for a in sets:
        asked = {i: price(a, i) or Fraction(0) for i in prices.addable(a)}
        s = prices.heaviest(a, asked)
        cases.append((sum((asked[i] for i in s), Fraction(0)), prices.residual(a), a, s))
    left, right, a, s = min(cases, key=lambda case: (not any(case[:2]), case[1] - case[0]))
    return left, right, f"tightest at A = {show_set(members(a))}, S = {show_set(sorted(s))}"
