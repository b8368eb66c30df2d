import runpy

import pytest

import verify
from tests.support import ROOT
from verify.solve.lp.float_search import FloatSearch

STORED = sorted(p for p in (ROOT / "certificates").rglob("*.json") if p.parent.name != "gallery")


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_a_stored_certificate_checks_without_merging(path):
    verdict = verify.check(path, merge=False)
    assert verdict
    assert verdict.lower == verdict.upper


def test_the_certificates_regenerate_byte_for_byte_without_floats(tmp_path, monkeypatch):
    monkeypatch.delattr(FloatSearch, "run")
    runpy.run_path(str(ROOT / "certificates" / "regenerate.py"))["regenerate"](tmp_path)
    fresh = {path.relative_to(tmp_path): path.read_bytes() for path in tmp_path.rglob("*.json")}
    assert len(fresh) > 9
    stored = (path for path in STORED if path.parent.name != "adversaries")
    assert fresh == {path.relative_to(ROOT / "certificates"): path.read_bytes() for path in stored}
