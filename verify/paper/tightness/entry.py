"""Why 1/2 and 1-1/e cannot be improved: symbolic proofs, and certificates for x_i = 1/n."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from verify.model.builtin import equal
from verify.model.display import Displayed
from verify.model.errors import InputError, LimitError
from verify.model.fields import natural
from verify.model.instance import Instance
from verify.model.limits import MAX_TIGHTNESS_SIZE
from verify.model.rational import optional_text, text
from verify.paper.tightness.refute import some_active
from verify.paper.tightness.symbolic import ProofStep, prove_equal, prove_pair
from verify.solve.optimum import solve
from verify.solve.result import Result


class EqualRow(NamedTuple):
    """The checked optima for x_i = 1/n, and 1 - (1-1/n)^n."""

    n: int
    formula: Fraction
    random: Result
    offline: Result

    @property
    def holds(self) -> bool:
        return all(r.value == self.formula and r.holds for r in (self.random, self.offline))

    def __bool__(self) -> bool:
        return self.holds


@dataclass(frozen=True)
class Tightness(Displayed):
    """The steps of the proofs for x = (1-ε, ε) and for x_i = 1/n, with certificates.

    `vanishing` certifies the limit ε → 0 of the first example.
    """

    pair: tuple[ProofStep, ...]
    equal: tuple[ProofStep, ...]
    certificates: tuple[EqualRow, ...]
    vanishing: Result

    @property
    def attained(self) -> bool:
        """Whether the limit has c* = 1/2 exactly."""
        return self.vanishing.value == Fraction(1, 2)

    @property
    def holds(self) -> bool:
        return self.attained and all((*self.pair, *self.equal, *self.certificates))

    def __bool__(self) -> bool:
        return self.holds

    def to_dict(self) -> dict[str, Any]:
        """What `tightness --json` prints."""
        return {
            "holds": self.holds,
            "pair": [step._asdict() for step in self.pair],
            "equal": [step._asdict() for step in self.equal],
            "certificates": [
                {
                    "n": row.n,
                    "formula": text(row.formula),
                    "random": optional_text(row.random.value),
                    "offline": optional_text(row.offline.value),
                    "holds": row.holds,
                }
                for row in self.certificates
            ],
            "vanishing": {
                "optimum": optional_text(self.vanishing.value),
                "holds": self.attained,
                "certificate": self.vanishing.certificate.to_dict(),
            },
        }


def tightness(up_to: int = 8) -> Tightness:
    """Both proofs, and certificates for the limit ε → 0 and for n = 1, ..., `up_to`."""
    last = natural(up_to, "the largest n")
    if last == 0:
        raise InputError("the largest n must be at least 1")
    if last > MAX_TIGHTNESS_SIZE:
        raise LimitError(
            f"the table goes up to n = {MAX_TIGHTNESS_SIZE}; for one larger n use `certify equal:N`"
        )
    rows = (
        EqualRow(n, some_active(n), solve(equal(n)), solve(equal(n).replace(order="offline")))
        for n in range(1, last + 1)
    )
    limit = Instance({"type": "uniform", "rank": 1}, [1, 0], vanishing=True)
    return Tightness(tuple(prove_pair()), tuple(prove_equal()), tuple(rows), solve(limit))
