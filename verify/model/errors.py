"""The errors that users meet. Each carries the command's exit status."""

import os
from collections.abc import Sequence
from fractions import Fraction


class VerifyError(Exception):
    """Base class of every error that ocrs-verify raises on purpose.

    It is raised itself only for a certificate that the checker refuses, which is a false claim.
    """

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


class InternalError(VerifyError):
    """A fault in ocrs-verify itself, which leaves the question undecided."""

    exit_code = 3

    def __str__(self) -> str:
        advice = "This is a fault in ocrs-verify; please report it with the instance"
        return f"{super().__str__()}. {advice}"

    @staticmethod
    def of(error: BaseException) -> "InternalError":
        """For an exception that nothing expected: what it is, and where it was raised."""
        import traceback

        message = f"unexpected {type(error).__name__}"
        for frame in traceback.extract_tb(error.__traceback__, limit=-1):
            message += f" at {os.path.basename(frame.filename)}:{frame.lineno}"
        return InternalError(f"{message}: {error}" if str(error) else message)
