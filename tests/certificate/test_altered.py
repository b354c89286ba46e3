"""Certificates of format 2 as `solve` writes them, with one thing altered."""

import json

import pytest

import passivctl
from passivctl import certificate
from tests.certificate.specimens import FORMAT_2, document, moved

OPTIMA = ["optimum", "two-gains", "maps", "convex", "robust", "longest-delay"]
TREES = ["optimum", "two-gains", "longest-delay"]
FIXED = ["tolerance", "delay", "hold", "storage", "energy"]
RANGES = ["optimum", "maps", "convex", "robust", "longest-delay"]


def better(found):
    """The sign of a change for the better in the objective."""
    return "-" if "minimize" in found["problem"]["objective"] else ""


def tree_of(found):
    return found["optimum"]["evidence"]["trees"][0]


@pytest.mark.parametrize("name", FORMAT_2)
def test_a_true_certificate_is_verified(failures, name):
    found = document(name)
    assert found["format"] == 2
    assert not failures(found)


@pytest.mark.parametrize("name", OPTIMA)
def test_a_better_value_or_a_tighter_bound_fails(failures, name):
    forged = document(name)
    forged["optimum"]["value"] = moved(forged["optimum"]["value"], better(forged) + "1e-3")
    assert failures(forged)
    forged = document(name)
    bound = moved(forged["optimum"]["bound"], "1e-3" if better(forged) else "-1e-3")
    forged["optimum"]["bound"] = bound
    assert failures(forged)
    for node in tree_of(forged) if name != "convex" else ():
        node |= {"level": bound} if "level" in node else {}
    assert failures(forged)


@pytest.mark.parametrize("name", [*OPTIMA, "valueless"])
def test_requirements_that_are_met_cannot_be_claimed_infeasible(failures, name):
    found = document(name)
    denial = {"verdict": "no", "evidence": found["optimum"]["evidence"]}
    assert failures({"format": 2, "problem": found["problem"], "optimum": denial})


def test_requirements_that_cannot_be_met_have_no_design(failures):
    forged = document("infeasible")
    forged["optimum"] |= {"verdict": "yes", "parameters": {"k": "1"}}
    forged["optimum"]["evidence"]["trees"] = []
    assert failures(forged)


@pytest.mark.parametrize("only", [None, "stability"])
def test_a_fixed_system_that_misses_its_requirements_is_still_described(failures, only):
    subject = passivctl.problem(port="k/(s + 1)", parameters={"k": 2}, require="gain <= 1")
    result = passivctl.solve(subject, only=only)
    assert result.stability.proved
    assert (result.optimum is None) if only else result.optimum.verdict == "no"
    text = certificate.dumps(subject, result)
    assert json.loads(text)["stability"]["verdict"] == "yes"
    assert not failures(text)


def test_the_other_sections_need_an_admissible_design_to_describe(failures):
    forged = document("longest-delay")
    forged["optimum"]["parameters"]["T"] = "-1"
    assert sum("no admissible one" in sentence for sentence in failures(forged)) == 5
    forged["optimum"] = None
    assert sum("no admissible one" in sentence for sentence in failures(forged)) == 5


@pytest.mark.parametrize("name", TREES)
def test_a_tree_that_leaves_part_of_the_box_out_fails(failures, name):
    forged = document(name)
    tree_of(forged).pop()
    assert failures(forged)
    forged = document(name)
    tree_of(forged)[-1] = {"leaf": "unsettled"}
    assert failures(forged)
    forged = document(name)
    tree = tree_of(forged)
    # The last split goes with its first leaf, which leaves the second to stand for both.
    last = max(k for k, node in enumerate(tree) if "split" in node)
    del tree[last : last + 2]
    assert failures(forged)


@pytest.mark.parametrize("name", TREES)
def test_altered_splits_fail(failures, name):
    forged = document(name)
    for node in tree_of(forged):
        node |= {"at": moved(node["at"], "0.02")} if "split" in node else {}
    assert failures(forged)


@pytest.mark.parametrize("share", ["-2", "-1", "9"])
@pytest.mark.parametrize("name", [*TREES, "robust"])
def test_altered_weights_fail(failures, name, share):
    forged = document(name)
    for node in tree_of(forged):
        if "weights" in node:
            node["weights"][0] = moved(node["weights"][0], share)
    assert failures(forged)


@pytest.mark.parametrize("index", ["ifp", "ofp"])
@pytest.mark.parametrize("name", FIXED)
def test_a_raised_index_or_a_lowered_bound_fails(failures, name, index):
    for field, share in (("value", "1e-4"), ("upper", "-1e-4")):
        forged = document(name)
        figure = forged[index][field] = moved(forged[index][field], share)
        for tree in forged[index]["evidence"].get("trees", ()) if field == "upper" else ():
            for node in tree:
                node |= {"level": figure} if "level" in node else {}
        assert failures(forged)


@pytest.mark.parametrize("name", FIXED)
def test_a_flipped_verdict_fails(failures, name):
    found = document(name)
    values = {"a": "0.5"} if name == "tolerance" else {}
    assert failures(
        found | {"stability": found["stability"] | {"verdict": "no", "witness": values}}
    )
    passive = found["passivity"]["verdict"] == "yes"
    flipped = (
        {"verdict": "no", "parameters": None} if passive else {"verdict": "yes", "parameters": {}}
    )
    assert failures(found | {"passivity": found["passivity"] | flipped})


@pytest.mark.parametrize("section", ["stability", "passivity", "ifp", "ofp"])
@pytest.mark.parametrize("name", ["storage", "energy"])
def test_an_altered_storage_matrix_fails(failures, name, section):
    forged = document(name)
    for each in forged[section]["evidence"]["matrices"]:
        sparse = isinstance(each["matrix"], dict)
        row = (each["matrix"]["nonzeros"] if sparse else each["matrix"])[-1]
        row[-1] = moved(row[-1], "-2")
    assert failures(forged)
    forged[section]["evidence"]["matrices"] = []
    assert failures(forged)


@pytest.mark.parametrize("name", RANGES)
def test_an_altered_range_fails(failures, name):
    for end, share in ((0, "1e-5"), (1, "-1e-5"), (1, "1e-5")):
        forged = document(name)
        pair = forged["ranges"]["required"][0]
        pair[end] = moved(pair[end], share)
        assert failures(forged)


def test_wider_tolerances_fail_what_held_for_the_narrower(failures):
    forged = document("tolerance")
    forged["problem"]["uncertain"][0]["low"] = "0"
    assert "the system is stable for every uncertain value" in failures(forged)
    forged = document("robust")
    forged["problem"]["uncertain"][0]["high"] = "2.001"
    assert any("meets the requirements" in sentence for sentence in failures(forged))


def test_narrower_tolerances_fail_a_worst_case_outside_them(failures):
    forged = document("tolerance")
    forged["problem"]["uncertain"][0]["low"] = "1"
    assert "the system is not passive in the worst case" in failures(forged)
    assert any("at a=0.5" in sentence for sentence in failures(forged))


def test_a_longer_delay_fails_the_figures_and_the_violations(failures):
    forged = document("hold")
    forged["problem"]["delays"][0]["num"] = {"0 0": "1.5"}
    assert any("IFP" in sentence for sentence in failures(forged))
    forged = document("delay")
    forged["violations"]["bands"] = [["3", "4"]]
    assert len(failures(forged)) == 1
    forged = document("longest-delay")
    forged["problem"]["delays"][0]["num"] = {"0 1 0": "1.001"}
    assert any("meets the requirements" in sentence for sentence in failures(forged))
