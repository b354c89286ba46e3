import json

import pytest

import passivctl
from passivctl import InputError, certificate
from tests.certificate import fuzz
from tests.certificate.specimens import SPECIMENS, document, moved
from tests.paper_examples import problem

BOUNDED = ["sampled", "continuous", "constrained", "band", "plants", "ports"]


@pytest.mark.parametrize("name", SPECIMENS)
def test_a_true_certificate_is_whole_and_verified(failures, name):
    found = document(name)
    assert all(found[section] for section in ("stability", "passivity", "ifp", "ofp"))
    assert not failures(found)


@pytest.mark.parametrize("index", ["ifp", "ofp"])
@pytest.mark.parametrize("name", [*BOUNDED, "integrator"])
def test_a_raised_value_or_a_lowered_bound_fails(failures, name, index):
    for field, share in (("value", "1e-5"), ("upper", "-1e-5")):
        forged = document(name)
        forged[index][field] = moved(forged[index][field], share)
        assert len(failures(forged)) == 1


@pytest.mark.parametrize("name", BOUNDED)
@pytest.mark.parametrize("share", ["-0.1", "10"])
def test_a_moved_gain_fails(failures, name, share):
    forged = document(name)
    gains = forged["ofp"]["parameters"]
    gains.update({key: moved(gain, share) for key, gain in gains.items()})
    assert failures(forged)


@pytest.mark.parametrize("section", ["stability", "passivity"])
@pytest.mark.parametrize("name", SPECIMENS)
def test_a_flipped_verdict_fails_whatever_argument_it_cites(failures, name, section):
    for argument in ("edges", "witness", "cuts", "poles", "unstable", "direct", "boundary-zero"):
        forged = document(name)
        claim, gains = forged[section], forged["ofp"]["parameters"]
        claim["verdict"] = "no" if claim["verdict"] == "yes" else "yes"
        claim["evidence"]["argument"] = argument
        if section == "stability":
            claim["witness"] = gains if claim["verdict"] == "no" else None
        else:
            claim["parameters"] = gains if claim["verdict"] == "yes" else None
        assert failures(forged)


@pytest.mark.parametrize("index", ["ifp", "ofp"])
@pytest.mark.parametrize("name", BOUNDED)
def test_a_claim_without_evidence_fails(failures, name, index):
    forged = document(name)
    forged[index]["evidence"]["cuts"] = []
    assert failures(forged)
    del forged[index]["evidence"]
    assert failures(forged)


@pytest.mark.parametrize("argument", ["cuts", "poles", "unstable", "direct", "unbounded"])
@pytest.mark.parametrize("index", ["ifp", "ofp"])
def test_an_index_that_exists_cannot_be_claimed_away(failures, index, argument):
    forged = document("continuous")
    forged[index] |= dict.fromkeys(["value", "upper", "parameters", "stable"])
    forged[index]["evidence"]["argument"] = argument
    assert failures(forged)


def test_a_changed_problem_fails_where_it_makes_a_claim_false(failures):
    forged = document("continuous")
    forged["problem"]["plants"][0]["transfer"][0][0]["num"][1] = "-5"
    assert failures(forged)
    forged = document("continuous")
    forged["problem"]["parameters"][0]["high"] = "2"
    assert ["above" in sentence for sentence in failures(forged)] == [True]
    forged = document("band")
    forged["problem"]["band"][1] = "9"
    assert failures(forged)


def test_a_mode_that_is_written_into_both_sides_is_not_cancelled(failures):
    forged = document("sampled")
    # z/(z−2), times (z−3)/(z−3)
    forged["problem"]["plants"][0]["transfer"][0][0] = {
        "num": ["1", "-3", "0"],
        "den": ["1", "-5", "6"],
    }
    assert "every admissible loop is stable" in failures(forged)


def test_a_certificate_that_claims_nothing_fails(failures):
    assert failures({"format": 1, "problem": document("fixed")["problem"]})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "not JSON"),
        ("[1]", "no certificate"),
        ('{"format": 1, "results": []}', "no certificate"),
        ('{"format": 3, "problem": {}}', "later format"),
        ('{"format": 1, "format": 1}', "twice"),
        ("[" * 101, "limit of 100"),
        ('{"format": 1e999}', "limit"),
    ],
)
def test_what_is_no_certificate_is_refused(failures, text, words):
    with pytest.raises(InputError, match=words):
        failures(text)


def test_a_number_past_the_limit_is_refused(failures):
    forged = document("sampled")
    forged["ofp"]["value"] = "1e999999999"
    with pytest.raises(InputError, match="limit"):
        failures(forged)


def test_mutants_are_refused_or_judged(tmp_path):
    outcomes = {fuzz.outcome(seed, tmp_path / "x.cert.json") for seed in range(200)}
    assert outcomes == {"refused", "rejected", "verified"}


def test_a_coupling_at_0_cannot_be_claimed_to_leave_no_stable_loop(failures):
    controller = "[[a/s, b/s^2], [0, a/s]]"
    subject = problem("[[1/(s+1), 0], [0, 1/(s+1)]]", controller, a=[1, 2], b=[0, 1])
    forged = json.loads(certificate.dumps(subject, passivctl.solve(subject, only="passivity")))
    assert not failures(forged)
    evidence = {"argument": "unstable", "cuts": []}
    forged["passivity"] = {"verdict": "no", "parameters": None, "evidence": evidence}
    assert failures(forged)


def inequality(*coefficients):
    return {"psd": [[list(coefficients)]]}


DISC = {"psd": [[["1", "0", "0"], ["-5", "1", "0"]], [["-5", "1", "0"], ["1", "0", "0"]]]}


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("band", ["1", "1"], "upwards"),
        ("constraints", [inequality("-1", "0", "0")], "no gains"),
        ("constraints", [inequality("-1", "1", "1"), inequality("0.5", "-1", "-1")], "no gains"),
        ("constraints", [DISC], "no gains"),
    ],
)
def test_a_problem_that_the_reader_would_refuse_is_refused(failures, key, value, words):
    forged = document("continuous")
    forged["problem"][key] = value
    with pytest.raises(InputError, match=words):
        failures(forged)


@pytest.mark.parametrize(
    "bands",
    [[], [["1.00001", "inf"]], [["1", "100"]], [["1", "2"], ["2", "inf"]], [["0", "inf"]]],
)
def test_altered_violations_fail(failures, bands):
    forged = document("fixed")
    assert forged["violations"]["bands"] == [["1", "inf"]]
    forged["violations"]["bands"] = bands
    assert len(failures(forged)) == 1


def test_the_format_is_2_only_for_new_evidence():
    assert (document("continuous")["format"], document("fixed")["format"]) == (1, 2)
