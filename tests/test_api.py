from fractions import Fraction

import pytest

import verify


def free_pair(constraint):
    free = {"constraint": {"type": "uniform", "rank": 2}, "x": ["1/2", "1/2"]}
    document = verify.certify(free).certificate.to_dict()
    document["instance"]["constraint"] = constraint
    return document


def test_the_verdict_is_the_checkers_even_past_the_readers_limits():
    verdict = verify.check(free_pair({"type": "uniform", "rank": 2**70}))
    assert (verdict.valid, verdict.lower) == (True, 1)


def test_an_accepted_certificate_keeps_vertices_that_differ_by_a_space():
    verdict = verify.check(free_pair({"type": "matching", "edges": [["a", "b"], ["a ", "c"]]}))
    assert verdict.certificate.instance.is_feasible([0, 1])


def test_a_verdict_is_true_only_if_valid_and_the_claim_holds():
    result = verify.certify("pair:1/10")
    assert verify.check(result)
    assert not verify.check(result, claim="2/3")
    refused = verify.check({"lower": Fraction(1, 2)})
    assert (bool(refused), refused.certificate) == (False, None)


def test_saved_files_load_again(tmp_path):
    result = verify.certify("hat:2")
    verify.save(result, tmp_path / "proof.json")
    verify.save(result.instance, tmp_path / "instance.json")
    assert verify.check(tmp_path / "proof.json").certificate == result.certificate
    assert verify.load(tmp_path / "instance.json") == result.instance
    with pytest.raises(verify.InputError, match="found str"):
        verify.save("hat:2", tmp_path / "other.json")


def test_what_is_no_path_is_refused_and_not_opened(tmp_path):
    result = verify.certify("pair")
    verify.save(result, tmp_path / "proof.json")
    with open(tmp_path / "proof.json") as file:
        for wrong in (file.fileno(), None, result.instance):
            with pytest.raises(verify.InputError, match="a path, found"):
                verify.check(wrong)
            with pytest.raises(verify.InputError, match="a path, found"):
                verify.save(result, wrong)
