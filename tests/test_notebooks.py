import pytest

import verify

GREEDY = verify.SCHEMES["greedy"].factory


@pytest.mark.parametrize(
    ("make", "shown"),
    [
        (lambda: verify.load("pair:1/10"), "9/10"),
        (lambda: verify.certify("pair:1/10"), "10/19"),
        (lambda: verify.certify("pair:1/10").certificate, "10/19"),
        (lambda: verify.check(verify.certify("pair:1/10")), "10/19"),
        (lambda: verify.prophet("pair:1/10", values=[1, 10]), "19/10"),
        (lambda: verify.construct("pair:1/10"), "10/19"),
        (lambda: verify.tightness(), "175/256"),
        (lambda: verify.audit_scheme("pair:1/10", GREEDY), "10/19"),
        (lambda: verify.run_census(2, 2), "2/3"),
        (lambda: verify.worst_order(verify.load("pair:1/10")), "10/19"),
    ],
)
def test_what_the_api_returns_displays_as_html(make, shown):
    html = make()._repr_html_()
    assert "<table" in html
    assert shown in html
