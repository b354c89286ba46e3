import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from passivctl.cli.exits import Exit, most_severe
from tests.cli.harness import LAG, write

REPOSITORY = Path(__file__).parents[2]


def outcomes(done):
    return {check["file"]: check["outcome"] for check in json.loads(done.out)["checks"]}


def test_true_expectations_pass(run):
    write("lag.yaml", text=LAG + 'expect: {stable: true, margin: 3, ifp: ">= 0.5", ofp: 2}')
    done = run("check lag.yaml")
    assert done.code == 0
    assert "1 file: 1 passed." in done.out


def test_a_false_expectation_exits_1_and_shows_by_how_much(run):
    write("lag.yaml", text=LAG + "expect: {stable: true, ofp: 2.5}")
    done = run("check lag.yaml --junit junit.xml")
    assert done.code == 1
    assert "-0.5 (-20%)" in done.out
    failure = ElementTree.parse("junit.xml").find("testsuite/testcase/failure")
    assert failure.get("message").startswith("ofp: expected 2.5")
    assert run("check lag.yaml --only stability").code == 0


@pytest.mark.parametrize(("expect", "options"), [("", ""), ("expect: {ofp: 2}", "--only ifp")])
def test_nothing_to_compare_with_exits_2(run, expect, options):
    write("lag.yaml", text=LAG + expect)
    done = run(f"check lag.yaml {options}")
    assert done.code == 2
    assert "nothing to compare with" in done.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LAG + "expect: {violations: []}", "only a fixed system"),
        (LAG + "expect: {feasible: true}", "no `require`"),
        ("plant: 1/s\n\n\n\nexpect: {stable_range: []}", "exactly one free parameter"),
    ],
)
def test_an_expectation_that_can_have_no_answer_exits_2(run, text, cause):
    write("lag.yaml", text=text)
    done = run("check lag.yaml")
    assert done.code == 2
    assert "lag.yaml:5:10: expect " in done.err
    assert cause in done.err


def test_time_running_out_is_not_a_pass(run, faults):
    write("stuck.yaml", text=LAG + "expect: {ifp: none}")
    done = run("check stuck.yaml --timeout 0.2 --format json")
    assert (done.code, outcomes(done)) == (3, {"stuck.yaml": "undecided"})


def test_a_baseline_follows_its_folder_and_reports_what_changed(run, tmp_path):
    write("old/same.yaml", "old/sub/changed.yaml", "old/gone.yaml")
    run(f"solve {tmp_path / 'old'} --output baseline.json --jobs 1")
    shutil.move("old", "loops")
    check = "check loops --baseline baseline.json --format json --jobs 1"

    write("loops/new.yaml")
    done = run(check)
    assert done.code == 0
    assert "loops/new.yaml: warning: " in done.err

    Path("loops/gone.yaml").unlink()
    assert run(check).code == 1

    write("loops/sub/changed.yaml", text=LAG.replace("[0, 1]", "[0, 0.5]"))
    assert outcomes(run(check)) == {
        "loops/new.yaml": "new",
        "loops/same.yaml": "passed",
        "loops/sub/changed.yaml": "failed",
        f"{tmp_path}/old/gone.yaml": "gone",
    }


def test_a_baseline_is_held_to_the_files_own_tolerance(run):
    write("lag.yaml")
    run("solve lag.yaml --only ofp --output baseline.json")
    nudged = LAG.replace("[0, 1]", "[0, 1.01]")
    write("lag.yaml", text=nudged)
    assert run("check lag.yaml --baseline baseline.json").code == 1
    write("lag.yaml", text=nudged + "expect: {tolerance: 0.01}")
    assert run("check lag.yaml --baseline baseline.json").code == 0


def test_a_baseline_that_holds_no_answer_for_a_file_exits_2(run):
    write("lag.yaml", text="plant: (")
    run("solve lag.yaml --output baseline.json")
    write("lag.yaml")
    assert run("check lag.yaml --baseline baseline.json").code == 2


def test_the_format_1_sample_still_matches_the_examples(run):
    shutil.copy(REPOSITORY / "tests/samples/format-1/baseline.json", ".")
    shutil.copy(REPOSITORY / "problems/example-2.yaml", ".")
    done = run("check example-2.yaml --baseline baseline.json --format json")
    assert (done.code, outcomes(done)) == (0, {"example-2.yaml": "passed"})


@pytest.mark.parametrize(
    ("codes", "first"), [([], 0), ([0, 3], 3), ([3, 1], 1), ([1, 2, 3], 2), ([3, 4, 2, 1], 4)]
)
def test_a_batch_exits_with_its_most_severe_code(codes, first):
    assert most_severe(map(Exit, codes)) == first
