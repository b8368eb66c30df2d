"""What a search hands over."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from verify.model.certificate import Certificate
from verify.model.instance import Instance
from verify.solve.result import Result


class SearchProgress(NamedTuple):
    """A report for display. The estimate is a float, and proves nothing."""

    stage: str
    steps: int
    estimate: float


@dataclass(frozen=True, repr=False)
class HardInstance:
    """The hardest instance that a search found. `result` is what `certify` says of it.

    Its c* bounds the constraint's worst case from above, and need not be the least.
    """

    result: Result
    seed: int
    steps: int
    candidates: int

    @property
    def holds(self) -> bool | None:
        """As in `result`, but None if `at_most` was not reached: a longer search might reach it."""
        if self.result.at_most is not None and not self.result.holds:
            return None
        return self.result.holds

    def __bool__(self) -> bool:
        return self.holds is not False

    @property
    def instance(self) -> Instance:
        return self.result.instance

    @property
    def certificate(self) -> Certificate:
        return self.result.certificate

    @property
    def lower(self) -> Fraction:
        return self.result.lower

    @property
    def upper(self) -> Fraction:
        return self.result.upper

    @property
    def value(self) -> Fraction | None:
        """c*, if the bounds meet."""
        return self.result.value

    def to_dict(self) -> dict[str, Any]:
        """What `search --json` prints."""
        found = {"instance": self.instance.to_dict()} | self.result.to_dict()
        effort = {"seed": self.seed, "steps": self.steps, "candidates": self.candidates}
        return found | effort | {"holds": self.holds}

    def __repr__(self) -> str:
        return repr(self.result).replace("Result", "HardInstance", 1)
