"""What a prophet run finds."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from verify.model.display import Displayed
from verify.model.instance import Instance
from verify.model.rational import optional_text, text
from verify.paper.enclosure import Enclosure
from verify.paper.prophet.distribution import Quantile
from verify.paper.prophet.ledger import LedgerRow
from verify.paper.prophet.reference_values import SchemeValue
from verify.paper.prophet.worst_order import LeastEarnings


class PriceRow(NamedTuple):
    """For one A: R(A, v̂) for each set of the decomposition, its mean, and each b_i(A) or None."""

    selected: tuple[int, ...]
    remaining: tuple[Fraction, ...]
    residual: Fraction
    prices: tuple[Fraction | None, ...]


@dataclass(frozen=True, repr=False)
class ProphetReport(Displayed):
    """`instance` is the Bernoulli instance, with the decomposition that set the prices.

    `quantiles` is None unless distributions were given; `alpha` and `worst_order` are None in
    random order. A figure that is past its limit is None, and `notes` says so.
    """

    instance: Instance
    quantiles: tuple[Quantile, ...] | None
    alpha: Fraction | None
    ex_ante: Fraction
    expected: Enclosure
    revenue: Enclosure
    utility: Enclosure
    q: tuple[Enclosure, ...]
    worst_order: LeastEarnings | None
    prophet: Fraction | None
    best_online: Fraction | None
    optimal_scheme: SchemeValue | None
    base_prices: tuple[PriceRow, ...]
    lemmas: tuple[LedgerRow, ...]
    notes: tuple[str, ...]

    @property
    def holds(self) -> bool:
        return all(row.holds for row in self.lemmas)

    def __bool__(self) -> bool:
        return self.holds

    def to_dict(self) -> dict[str, Any]:
        """What `prophet --json` prints."""
        worst, scheme, shown = self.worst_order, self.optimal_scheme, cache(optional_text)
        return {
            "ex_ante": text(self.ex_ante),
            "expected": self.expected.to_dict(),
            "holds": self.holds,
            "lemmas": [row.to_dict() for row in self.lemmas],
            "alpha": optional_text(self.alpha),
            "revenue": self.revenue.to_dict(),
            "utility": self.utility.to_dict(),
            "q": [chance.to_dict() for chance in self.q],
            "worst_order": worst and {"order": list(worst.order), "value": text(worst.value)},
            "prophet": optional_text(self.prophet),
            "best_online": optional_text(self.best_online),
            "optimal_scheme": scheme and _texts(scheme),
            "optimum": scheme and text(scheme.selectability),
            "instance": self.instance.to_dict(),
            "quantiles": None if self.quantiles is None else list(map(_texts, self.quantiles)),
            "base_prices": [
                {
                    "selected": list(row.selected),
                    "remaining": list(map(shown, row.remaining)),
                    "residual": text(row.residual),
                    "prices": list(map(shown, row.prices)),
                }
                for row in self.base_prices
            ],
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        checks = [row.holds for row in self.lemmas if row.counted or not row.holds]
        return f"<ProphetReport: earns {self.expected}; {sum(checks)} of {len(checks)} rows hold>"


def _texts(numbers: Quantile | SchemeValue) -> dict[str, str]:
    return {key: text(number) for key, number in numbers._asdict().items()}
