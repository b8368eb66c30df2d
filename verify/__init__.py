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

from verify.model.display import Displayed as _Displayed

__version__ = "0.2.0"

# Names are imported on first use, so that each command pays only for the libraries it needs.
_HOMES = {
    "AuditReport": "verify.audit.report",
    "CensusReport": "verify.census.report",
    "Certificate": "verify.model.certificate",
    "Comparison": "verify.crossval.compare",
    "Construction": "verify.paper.construct",
    "HardInstance": "verify.search.report",
    "InputError": "verify.model.errors",
    "Instance": "verify.model.instance",
    "InternalError": "verify.model.errors",
    "LimitError": "verify.model.errors",
    "ModelComparison": "verify.present.side_by_side",
    "OutsidePolytopeError": "verify.model.errors",
    "Program": "verify.audit.subject.prepare",
    "ProphetReport": "verify.paper.prophet.report",
    "Replay": "verify.audit.report",
    "Result": "verify.solve.result",
    "SCHEMES": "verify.paper.classic",
    "Scheme": "verify.solve.scheme",
    "Tightness": "verify.paper.tightness.entry",
    "Verdict": "verify.api",
    "VerifyError": "verify.model.errors",
    "WorstOrder": "verify.solve.worst_order",
    "audit_scheme": "verify.audit.entry",
    "certify": "verify.api",
    "check": "verify.api",
    "compare_models": "verify.present.side_by_side",
    "compare_results": "verify.crossval.compare",
    "construct": "verify.paper.construct",
    "explain": "verify.present.explanation",
    "find_hard_instance": "verify.search.entry",
    "load": "verify.api",
    "make_suite": "verify.crossval.suite",
    "prophet": "verify.paper.prophet.entry",
    "refute": "verify.paper.tightness.refute",
    "replay_trace": "verify.audit.entry",
    "run_census": "verify.census.run",
    "save": "verify.api",
    "tightness": "verify.paper.tightness.entry",
    "worst_order": "verify.api",
}
__all__ = list(_HOMES)


def _to_html(item: object) -> str:
    from verify.present.notebook import to_html

    return to_html(item)


_Displayed.render = _to_html

if TYPE_CHECKING:
    from verify.api import Verdict as Verdict
    from verify.api import certify as certify
    from verify.api import check as check
    from verify.api import load as load
    from verify.api import save as save
    from verify.api import worst_order as worst_order
    from verify.audit.entry import audit_scheme as audit_scheme
    from verify.audit.entry import replay_trace as replay_trace
    from verify.audit.report import AuditReport as AuditReport
    from verify.audit.report import Replay as Replay
    from verify.audit.subject.prepare import Program as Program
    from verify.census.report import CensusReport as CensusReport
    from verify.census.run import run_census as run_census
    from verify.crossval.compare import Comparison as Comparison
    from verify.crossval.compare import compare_results as compare_results
    from verify.crossval.suite import make_suite as make_suite
    from verify.model.certificate import Certificate as Certificate
    from verify.model.errors import InputError as InputError
    from verify.model.errors import InternalError as InternalError
    from verify.model.errors import LimitError as LimitError
    from verify.model.errors import OutsidePolytopeError as OutsidePolytopeError
    from verify.model.errors import VerifyError as VerifyError
    from verify.model.instance import Instance as Instance
    from verify.paper.classic import SCHEMES as SCHEMES
    from verify.paper.construct import Construction as Construction
    from verify.paper.construct import construct as construct
    from verify.paper.prophet.entry import prophet as prophet
    from verify.paper.prophet.report import ProphetReport as ProphetReport
    from verify.paper.tightness.entry import Tightness as Tightness
    from verify.paper.tightness.entry import tightness as tightness
    from verify.paper.tightness.refute import refute as refute
    from verify.present.explanation import explain as explain
    from verify.present.side_by_side import ModelComparison as ModelComparison
    from verify.present.side_by_side import compare_models as compare_models
    from verify.search.entry import find_hard_instance as find_hard_instance
    from verify.search.report import HardInstance as HardInstance
    from verify.solve.result import Result as Result
    from verify.solve.scheme import Scheme as Scheme
    from verify.solve.worst_order import WorstOrder as WorstOrder
else:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'verify' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOMES})
