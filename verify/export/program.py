"""Linear programs in integers: maximise the variable c, with every variable non-negative."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import gcd
from typing import NamedTuple

from flint import fmpq

from verify.model.errors import InternalError
from verify.model.rational import from_flint, to_flint

OBJECTIVE = "c"


class ProgramRow(NamedTuple):
    """Σ terms[v]·v ≤ bound, or = bound. It is `scale` times the row as the notes state it."""

    name: str
    terms: dict[str, int]
    bound: int
    scale: int = 1
    equality: bool = False

    def reduced(self) -> "ProgramRow":
        """Without zero terms, and with numbers as small as a whole `scale` allows."""
        common = gcd(self.scale, self.bound, *self.terms.values())
        terms = {name: a // common for name, a in self.terms.items() if a}
        return ProgramRow(
            self.name, terms, self.bound // common, self.scale // common, self.equality
        )


@dataclass(frozen=True)
class Proof:
    """A value for each variable and a multiplier for each unscaled row. The rest are 0."""

    point: Mapping[str, Fraction]
    multipliers: Mapping[str, Fraction]

    @property
    def value(self) -> Fraction:
        return self.point[OBJECTIVE]


@dataclass(frozen=True)
class LinearProgram:
    """Rows are made on demand, since there may be millions. `solve` finds the exact optimum."""

    notes: tuple[str, ...]
    variables: int
    rows: Callable[[], Iterator[ProgramRow]]
    solve: Callable[[], Proof]

    def comments(self, mark: str) -> Iterator[str]:
        return (f"{mark} {note}".rstrip() + "\n" for note in self.notes)

    def reduced_costs(self, proof: Proof) -> dict[str, Fraction]:
        """By how much the rows, times their multipliers, exceed the objective in each variable.

        Raises VerifyError unless the point is feasible and the multipliers show it to be optimal.
        """
        point = defaultdict(fmpq, {name: to_flint(v) for name, v in proof.point.items()})
        costs, bound = defaultdict(fmpq, {OBJECTIVE: fmpq(-1)}), fmpq()
        for row in self.rows():
            factor = to_flint(proof.multipliers.get(row.name, Fraction(0))) / row.scale
            slack = row.bound - sum(a * point[name] for name, a in row.terms.items())
            _require(slack == 0 if row.equality else slack >= 0 and factor >= 0, f"row {row.name}")
            bound += factor * row.bound
            for name, a in row.terms.items():
                costs[name] += factor * a
        for name, cost in costs.items():
            _require(cost >= 0 and point[name] >= 0, f"variable {name}")
        _require(bound == point[OBJECTIVE], "the objective")
        return {name: from_flint(cost) for name, cost in costs.items()}


def _require(condition: bool, where: str) -> None:
    if not condition:
        raise InternalError(f"the solution of the exported LP fails at {where}")


def quoted(label: str, width: int = 40) -> str:
    """A user's label as one short line of ASCII, which cannot leave a comment."""
    shown = json.dumps(label)
    return shown if len(shown) <= width else shown[: width - 4] + '..."'
