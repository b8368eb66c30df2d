"""The errors that users meet. Each carries the command's exit status."""

from collections.abc import Sequence
from fractions import Fraction


class VerifyError(Exception):
    """Base class of every error that ocrs-verify raises on purpose."""

    exit_code = 1


class InputError(VerifyError, ValueError):
    """Bad usage, a missing file or a bad instance."""

    exit_code = 2


class OutsidePolytopeError(InputError):
    """x violates Σ coefficients[i]·x_i ≤ bound, which every feasible set satisfies."""

    def __init__(
        self, message: str, coefficients: Sequence[int] = (), bound: Fraction | int = 0
    ) -> None:
        super().__init__(message)
        self.coefficients = tuple(coefficients)
        self.bound = Fraction(bound)


class LimitError(VerifyError):
    """A stated limit was reached, so the question is undecided."""

    exit_code = 3
