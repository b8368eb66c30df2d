"""Exact optimality certificates for contention resolution schemes.

>>> import verify
>>> result = verify.certify("hat:3")
>>> result.value, result.holds
(Fraction(10, 13), True)
>>> verify.check(result.certificate).valid
True
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Names are imported on first use, so that each command pays only for the libraries it needs.
_HOMES = {
    "Certificate": "verify.model.certificate",
    "InputError": "verify.model.errors",
    "Instance": "verify.model.instance",
    "LimitError": "verify.model.errors",
    "OutsidePolytopeError": "verify.model.errors",
    "Result": "verify.solve.result",
    "Scheme": "verify.solve.scheme",
    "Verdict": "verify.api",
    "VerifyError": "verify.model.errors",
    "certify": "verify.api",
    "check": "verify.api",
    "load": "verify.api",
    "save": "verify.api",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from verify.api import Verdict as Verdict
    from verify.api import certify as certify
    from verify.api import check as check
    from verify.api import load as load
    from verify.api import save as save
    from verify.model.certificate import Certificate as Certificate
    from verify.model.errors import InputError as InputError
    from verify.model.errors import LimitError as LimitError
    from verify.model.errors import OutsidePolytopeError as OutsidePolytopeError
    from verify.model.errors import VerifyError as VerifyError
    from verify.model.instance import Instance as Instance
    from verify.solve.result import Result as Result
    from verify.solve.scheme import Scheme as Scheme
else:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'verify' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOMES})
