"""Some seeds of the quicker kinds, and the campaign's command."""

import subprocess
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest
import yaml

import passivctl
from tests.campaign import runner
from tests.campaign.__main__ import main
from tests.campaign.generator import generate
from tests.campaign.kinds import KINDS

# Those with delays have many like dips, a real part without bound, or a narrow resonance.
SLICE = {"single-port": range(30), "two-port": range(6), "delays": (4, 29, 113, 147, 157, 174)}


@pytest.mark.parametrize(("kind", "seed"), [(k, s) for k in SLICE for s in SLICE[k]])
def test_the_answer_is_proved_and_stands(kind, seed):
    assert runner.run(kind, seed).remarks == ()


@pytest.mark.parametrize("kind", KINDS)
def test_the_shown_file_is_the_seeds_problem(kind, capsys):
    main(["--kind", kind, "--show", "5"])
    assert yaml.safe_load(capsys.readouterr().out) == KINDS[kind].generate(5).document()


def test_a_crash_is_counted_and_fails_the_run(monkeypatch, capsys):
    monkeypatch.setattr(passivctl, "solve", lambda problem: 1 / 0)
    assert main(["2", "--kind", "two-port"]) == 1
    assert ["crashed", "2"] in map(str.split, capsys.readouterr().out.splitlines())


def test_a_solve_that_does_not_end_is_undecided(monkeypatch):
    def spin(problem):
        while True:
            pass

    monkeypatch.setattr(passivctl, "solve", spin)
    assert runner.run("single-port", 0, patience=0.05).tags == ("undecided",)


def test_a_missing_or_unproved_section_is_a_shortfall():
    case = generate(5)
    result = runner.solve(case)
    spoilt = replace(result, ifp=None, ofp=replace(result.ofp, proved=False, reason="why"))
    added = {*runner.shortfalls(case, spoilt)} - {*runner.shortfalls(case, result)}
    assert added == {"ifp is missing", "ofp is not proved: why"}


@pytest.mark.parametrize(
    ("kind", "counts", "expected"),
    [
        ("two-port", {"proved": 99}, True),
        ("two-port", {"proved": 98, "band": 2}, False),
        ("non-affine", {"proved": 97}, True),
        ("delays", {"proved": 94}, False),
        ("delays", {"proved": 99, "contradicted": 1}, False),
    ],
)
def test_the_pass_mark(kind, counts, expected):
    assert runner.passed(kind, Counter(problems=100, **counts)) == expected


def test_the_command_runs_on_two_workers():
    command = [sys.executable, "-m", "tests.campaign", "2", "--kind", "single-port", "--jobs", "2"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, timeout=120)
    assert (done.returncode, b"100.0%" in done.stdout) == (0, True)
