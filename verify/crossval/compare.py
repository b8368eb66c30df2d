"""Judging a solver's results against a suite. Optimal y, λ and q are judged, never matched."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import Any

from verify.crossval.results import Row, Rows, read_rows, versions
from verify.model.arrivals import CHANCE_ARRIVALS, Almighty
from verify.model.constraints import MODEL_KEYS
from verify.model.display import Displayed
from verify.model.errors import InputError, VerifyError
from verify.model.fields import sequence, slack
from verify.model.instance import Instance
from verify.model.rational import (
    decimal,
    is_float,
    optional_text,
    over_common_denominator,
    text,
    to_rational,
)
from verify.solve.lp.maximin import maximin
from verify.solve.lp.oracle import Column, Oracle, Values
from verify.solve.optimum import best_algorithm_oracle

Vector = list[Fraction]
Finding = tuple[str, Fraction]  # what may be wrong, and by how much
ZERO = Fraction(0)


@dataclass(frozen=True)
class Disagreement:
    """`field` is "value", "y", "q" or "lambda", or "row" if the row as a whole is at fault."""

    id: str
    field: str
    message: str
    error: Fraction | None
    instance: Instance | None

    def to_dict(self) -> dict[str, Any]:
        instance = None if self.instance is None else self.instance.to_dict()
        head = {"id": self.id, "field": self.field, "message": self.message}
        return head | {"error": optional_text(self.error), "instance": instance}


@dataclass(frozen=True)
class Comparison(Displayed):
    """`disagreements` and `missing` have the smallest instance first. `checked` counts by field."""

    instances: int
    checked: dict[str, int]
    disagreements: tuple[Disagreement, ...]
    missing: tuple[str, ...]
    tolerance: Fraction

    @property
    def holds(self) -> bool:
        return not self.disagreements and not self.missing

    def __bool__(self) -> bool:
        return self.holds

    def to_dict(self) -> dict[str, Any]:
        return {
            "instances": self.instances,
            "checked": self.checked,
            "disagreements": [entry.to_dict() for entry in self.disagreements],
            "violation_count": len(self.disagreements),
            "missing": list(self.missing),
            "tolerance": text(self.tolerance),
            "holds": self.holds,
        }


def compare_results(suite: Rows, results: Rows, *, tolerance: object = "1e-6") -> Comparison:
    """Both are files, or rows as dicts. The tolerance is absolute.

    >>> from verify import make_suite
    >>> suite = list(make_suite(3))
    >>> compare_results(suite, suite[:2]).missing
    ('2',)
    """
    allowed = slack(tolerance)
    cases = _read_suite(suite, allowed)
    answers: defaultdict[str, list[Row]] = defaultdict(list)
    for name, row in read_rows(results):
        answers[name].append(row)
    found, checked = [], dict.fromkeys(_FIELDS, 0)
    for name, case in cases.items():
        if len(rows := answers.get(name, [])) > 1:
            found.append(Disagreement(name, "row", f"it has {len(rows)} rows", None, case.instance))
        for row in rows:
            given = [field for field in _FIELDS if field in row]
            if not given:
                message = f"it has none of {', '.join(_FIELDS)}"
                found.append(Disagreement(name, "row", message, None, case.instance))
            for field in given:
                checked[field] += 1
                found += case.judge(name, field, row)
    unknown = [name for name in answers if name not in cases]
    found += [Disagreement(name, "row", "the suite has no such id", None, None) for name in unknown]
    missing = tuple(name for name in cases if name not in answers)
    return Comparison(len(cases), checked, tuple(found), missing, allowed)


class _Demanding(Oracle[Values]):
    """Some rows of another oracle, with new demands."""

    def __init__(self, inner: Oracle[Values], demand: dict[int, Fraction]) -> None:
        super().__init__(list(demand.values()))
        self._inner, self._rows = inner, list(demand)

    def respond(self, values: Values) -> Column[Values]:
        given = dict(zip(self._rows, values, strict=True))
        column = self._inner.column([given.get(row, 0) for row in range(len(self._inner.demand))])
        return Column(values, values, tuple(column.q[row] for row in self._rows), column.scale)


class _Case:
    def __init__(self, row: Row, tolerance: Fraction) -> None:
        self.instance = Instance.from_dict(row["instance"])
        self._best, self._row, self._slack = to_rational(row["value"], "value"), row, tolerance
        self._support = self.instance.owed

    @cached_property
    def _oracle(self) -> Oracle[Values]:
        return best_algorithm_oracle(self.instance, [[i] for i in self._support])

    def judge(self, name: str, field: str, row: Row) -> list[Disagreement]:
        """The first thing that is wrong with this field, if any."""
        if field != "value":
            job = f"row {name}: judging {field}"
            self.instance.require(job, *CHANCE_ARRIVALS, Almighty, keys=MODEL_KEYS)
        try:
            for given in versions(row, field):
                for message, error in _FIELDS[field](self, row | {field: given}):
                    if error > self._slack:
                        return [Disagreement(name, field, message, error, self.instance)]
        except InputError as error:
            return [Disagreement(name, field, str(error), None, self.instance)]
        return []

    def value(self, row: Row) -> Iterator[Finding]:
        found = to_rational(_digits(row["value"]), "value")
        yield f"it is {decimal(found)}, but c* is {decimal(self._best)}", abs(found - self._best)

    def dual(self, row: Row) -> Iterator[Finding]:
        y = _vector(row["y"], "y", self.instance.n)
        yield "it has a negative entry", -min(y, default=ZERO)
        if not self._support:  # no y is normalised, and none is needed
            return
        total = sum(map(mul, self.instance.demand, y), ZERO)
        yield f"Σ x_i·y_i is {decimal(total)}, not 1", abs(total - 1)
        values, unit = over_common_denominator([max(y[i], ZERO) for i in self._support])
        bound = self._oracle.value(values) / unit
        yield (
            f"it bounds c* by {decimal(bound)}, but c* is {decimal(self._best)}",
            bound - self._best,
        )

    def chances(self, row: Row) -> Iterator[Finding]:
        q = _vector(row["q"], "q", self.instance.n)
        yield from self._attainable(q, "it")
        yield from self._optimal(q, "it")

    def weights(self, row: Row) -> Iterator[Finding]:
        """Without columns of its own, the row mixes the suite's."""
        listed = sequence(row.get("columns", self._row.get("columns")), "columns")
        columns = [_vector(column, "a column", self.instance.n) for column in listed]
        weights = _vector(row["lambda"], "lambda", None)
        if len(weights) != len(columns):
            whose = "the row" if "columns" in row else 'the row has no "columns", and the suite'
            raise InputError(
                f"it has {len(weights)} entries, but {whose} has {len(columns)} columns"
            )
        yield "it has a negative entry", -min(weights, default=ZERO)
        total = sum(weights, ZERO)
        yield f"it sums to {decimal(total)}, not 1", abs(total - 1)
        for k, column in enumerate(columns):
            if weights[k] > 0:
                yield from self._attainable(column, f"column {k}")
        by_element = ([column[i] for column in columns] for i in range(self.instance.n))
        mixed = [sum(map(mul, weights, entries), ZERO) for entries in by_element]
        yield from self._optimal(mixed, "the mixture")

    def _optimal(self, q: Vector, what: str) -> Iterator[Finding]:
        if shares := {i: q[i] / self.instance.demand[i] for i in self._support}:
            i = min(shares, key=shares.__getitem__)
            message = f"{what} gives element {i} selectability {decimal(shares[i])}"
            yield f"{message}, below c* = {decimal(self._best)}", self._best - shares[i]

    def _attainable(self, q: Vector, what: str) -> Iterator[Finding]:
        """Whether some scheme selects each element with at least this probability."""
        yield f"{what} has a negative entry", -min(q, default=ZERO)
        for i, p in enumerate(self.instance.demand):
            yield f"{what} selects element {i} more often than it is active", q[i] - p
        lowered = {row: q[i] - self._slack for row, i in enumerate(self._support)}
        if demand := {row: need for row, need in lowered.items() if need > 0}:
            share = maximin(_Demanding(self._oracle, demand), target=Fraction(1)).lower
            if share < 1:
                raise InputError(f"{what} is out of reach: schemes attain {decimal(share)} of it")


_FIELDS: dict[str, Callable[[_Case, Row], Iterator[Finding]]] = {
    "value": _Case.value,
    "y": _Case.dual,
    "q": _Case.chances,
    "lambda": _Case.weights,
}


def _read_suite(suite: Rows, tolerance: Fraction) -> dict[str, _Case]:
    cases: dict[str, _Case] = {}
    for name, row in read_rows(suite):
        if "instance" not in row or "value" not in row:
            raise InputError(
                f"row {name} of the suite lacks an instance or a value; is it a suite?"
            )
        if name in cases:
            raise InputError(f"the suite has the id {name} twice")
        try:
            cases[name] = _Case(row, tolerance)
        except VerifyError as error:
            raise InputError(f"row {name} of the suite: {error}") from None
    if not cases:
        raise InputError("the suite is empty")
    return dict(sorted(cases.items(), key=lambda item: _size(item[1].instance)))


def _size(instance: Instance) -> tuple[int, int]:
    return instance.n, max((p.denominator for p in instance.x), default=1)


def _digits(value: object) -> object:
    """Results are floats by nature; each is read as it prints."""
    return str(value) if is_float(value) else value


def _vector(value: object, what: str, length: int | None) -> Vector:
    entries = sequence(value, what, length)
    return [to_rational(_digits(entry), f"{what}[{k}]") for k, entry in enumerate(entries)]
