"""Load, certify, check and save."""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from verify import checker2
from verify.formats.files import PathLike, pretty_json, read_bytes, write_text
from verify.formats.instances import Source, load_instance
from verify.formats.options import Options
from verify.model.certificate import Certificate
from verify.model.claim import Question
from verify.model.display import Displayed
from verify.model.errors import InputError, LimitError
from verify.model.fields import limit
from verify.model.instance import Instance
from verify.model.limits import MAX_ORDERS, MAX_STATES
from verify.model.rational import optional_text, to_rational
from verify.solve.optimum import solve
from verify.solve.progress import Progress
from verify.solve.result import Result
from verify.solve.worst_order import WorstOrder, try_every_order


def load(
    source: Source,
    *,
    order: Iterable[int] | str | None = None,
    x: object = None,
    kind: str | None = None,
    rank: object = None,
    capacity: object = None,
    snap: bool = False,
    x_column: str | None = None,
    input_format: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    polytope: str | None = None,
    vanishing: bool | None = None,
    vertex_arrival: bool = False,
    vertices: object = None,
    active: str | None = None,
) -> Instance:
    """Read an instance from a file, a built-in name, a dict, a graph or a matroid.

    The file may be a certificate. The keywords are the command line's options (`kind` is --type),
    and override the source. Guesses, unused columns and snapped numbers are reported as warnings.

    >>> load("pair:1/10", order="random").x
    (Fraction(9, 10), Fraction(1, 10))
    >>> load("complete:3", kind="matching", x="1/3").describe()
    'matchings on 3 vertices, 3 elements, in a fixed order'
    """
    options = Options(
        order=order,
        x=x,
        kind=kind,
        rank=rank,
        capacity=capacity,
        snap=snap,
        x_column=x_column,
        input_format=input_format,
        encoding=encoding,
        sheet=sheet,
        polytope=polytope,
        vanishing=vanishing,
        vertex_arrival=vertex_arrival,
        vertices=vertices,
        active=active,
    )
    return load_instance(source, options)


def certify(
    instance: Source,
    *,
    order: Iterable[int] | str | None = None,
    claim: object = None,
    at_most: object = None,
    method: str = "columns",
    gap: object = None,
    time_limit: float | None = None,
    max_states: int = MAX_STATES,
    interruptible: bool = False,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find c* with a certificate that the checker has accepted.

    `claim` tests c* ≥ C and `at_most` tests c* ≤ C, where C is a rational, "1/e" or "1-1/e". With
    neither, the paper's claim is tested. `method="enumerate"` lists Φ*.

    With `gap`, the result may be a bracket of at most that width. After `time_limit` seconds, or
    at Ctrl-C if `interruptible`, it is the best bracket so far.

    >>> certify({"constraint": {"type": "uniform", "rank": 1}, "x": ["0.9", "0.1"]})
    <Result: c* = 10/19>
    >>> certify("equal:4", claim="7/10").holds
    False
    """
    return solve(
        load(instance, order=order),
        claim=claim,
        at_most=at_most,
        method=method,
        gap=gap,
        time_limit=time_limit,
        max_states=max_states,
        interruptible=interruptible,
        progress=progress,
    )


def worst_order(
    instance: Source,
    *,
    claim: object = None,
    at_most: object = None,
    method: str = "columns",
    max_orders: int = MAX_ORDERS,
    max_states: int = MAX_STATES,
    progress: Callable[[int, int], None] | None = None,
) -> WorstOrder:
    """Certify every fixed order up to symmetry, and return one with the least c*.

    `progress` is called with the number of orders solved and the number in all.

    >>> worst_order("pair:1/10")
    <WorstOrder: c* = 10/19 in the order [0, 1]>
    """
    max_orders = limit(max_orders, "the limit on orders")
    max_states = limit(max_states, "the limit on states")
    return try_every_order(load(instance), claim, at_most, method, max_orders, max_states, progress)


@dataclass(frozen=True)
class Verdict(Displayed):
    """What the checker found: a `reason` for refusing, or the `statement` that it proved.

    It is true when the certificate is valid and any claim holds.
    """

    valid: bool
    reason: str | None = None
    statement: str | None = None
    claim: str | None = None
    holds: bool | None = None
    lower: Fraction | None = field(default=None, repr=False)
    upper: Fraction | None = field(default=None, repr=False)
    _data: bytes = field(default=b"", repr=False)
    at_most: str | None = field(default=None, repr=False)

    @cached_property
    def certificate(self) -> Certificate | None:
        """The accepted certificate. Reading it is subject to the limits on instances."""
        return Certificate.from_accepted(json.loads(self._data)) if self.valid else None

    def __bool__(self) -> bool:
        return self.valid and (self.holds is True or not (self.claim or self.at_most))

    @property
    def optimum(self) -> Fraction | None:
        """c*, if the bounds meet."""
        return self.lower if self.lower == self.upper else None

    def to_dict(self) -> dict[str, Any]:
        """What `check --json` prints, less the name of the file."""
        if not self.valid:
            return {"valid": False, "reason": self.reason}
        bounds = {key: optional_text(getattr(self, key)) for key in ("lower", "upper", "optimum")}
        rest = {key: getattr(self, key) for key in ("claim", "at_most", "holds", "statement")}
        return {"valid": True} | bounds | rest


def check(
    certificate: Certificate | Result | PathLike | Mapping[str, Any],
    *,
    claim: object = None,
    at_most: object = None,
    merge: bool = True,
    max_states: int = MAX_STATES,
) -> Verdict:
    """Run the checker on a certificate, a file or a dict. `merge=False` merges no states.

    A result is checked against the claim and with the limit that it was found with, by default.

    >>> document = certify("pair:1/10").certificate.to_dict()
    >>> check(document).lower
    Fraction(10, 19)
    >>> check(document | {"lower": "1", "upper": "1"}).reason
    'the scheme gives element 0 less than lower = 1'
    """
    max_states = limit(max_states, "the limit on states")
    if isinstance(certificate, Result):
        if claim is None and at_most is None:
            claim, at_most = certificate.claim, certificate.at_most
        if max_states == MAX_STATES:
            max_states = max(max_states, certificate.max_states)
    if isinstance(certificate, Certificate | Result):
        certificate = _document(certificate)
    if isinstance(certificate, Mapping):
        try:
            data = json.dumps(dict(certificate)).encode()
        except (TypeError, ValueError, RecursionError) as error:
            return Verdict(False, f"not a JSON document: {error}")
    else:
        data = read_bytes(_path(certificate, "a certificate, a result, a dict or a path"))
    asked = Question.parse(claim, at_most)
    status, report = checker2.check(data, asked.at_least, merge, max_states, map, asked.at_most)
    if not report["valid"]:
        if status == LimitError.exit_code:
            raise LimitError(report["reason"])
        return Verdict(**report)
    del report["optimum"]
    report.update(lower=to_rational(report["lower"]), upper=to_rational(report["upper"]))
    return Verdict(**report, _data=data)


def save(item: Instance | Certificate | Result, path: PathLike) -> None:
    """Write an instance or a certificate as JSON, whole or not at all."""
    content = pretty_json(_document(item))
    write_text(_path(path, "a path"), content)


def _path(given: PathLike, expected: str) -> PathLike:
    """`open` would take a number for a file descriptor, and then close it."""
    if not isinstance(given, str | bytes | os.PathLike):
        raise InputError(f"expected {expected}, found {type(given).__name__}")
    return os.fsdecode(given) if isinstance(given, bytes) else given


def _document(item: Instance | Certificate | Result) -> dict[str, Any]:
    if not isinstance(item, Instance | Certificate | Result):
        raise InputError(f"expected an instance or a certificate, found {type(item).__name__}")
    return (item.certificate if isinstance(item, Result) else item).to_dict()
