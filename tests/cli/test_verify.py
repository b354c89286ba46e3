import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from passivctl import pipeline
from tests.cli.harness import write


@pytest.fixture
def proof(run):
    write("lag.yaml")
    assert run("solve lag.yaml --certificate proofs").code == 0
    return Path("proofs/lag.cert.json")


def test_verify_prints_the_problem_and_the_claims(run, proof):
    done = run(f"verify {proof}")
    assert done.code == 0
    for part in ("plant: (s + 1)/(s + 2)", "k in [0, 1]", "confirmed: ", "Verified"):
        assert part in done.out


def test_a_raised_value_exits_1_and_no_certificate_exits_2(run, proof):
    forged = json.loads(proof.read_text())
    forged["ofp"] |= {"value": "2.5", "upper": "2.5"}
    proof.write_text(json.dumps(forged))
    done = run(f"verify {proof}")
    assert done.code == 1
    assert "FAILED" in done.out
    done = run(f"verify lag.yaml {proof}")
    assert done.code == 2
    assert "Rejected" in done.out


def test_verify_imports_no_solver(proof):
    command = [sys.executable, "-X", "importtime", "-m", "passivctl", "verify", proof]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "flint" in imported
    assert not imported & {"passivctl.solver", "picos", "cvxopt", "clarabel"}


def test_a_batch_mirrors_its_subfolders(run):
    write("loops/x.yaml", "loops/sub/x.yaml")
    run("solve loops --certificate proofs --jobs 1")
    written = sorted(path.as_posix() for path in Path("proofs").rglob("*.*"))
    assert written == ["proofs/sub/x.cert.json", "proofs/x.cert.json"]
    assert run("verify proofs").out.count("Verified") == 2


def test_what_is_not_proved_is_said_to_be_left_out(run, monkeypatch):
    solve = pipeline.solve

    def falls_short(*arguments):
        result = solve(*arguments)
        claims = replace(result.claims, ifp=None)
        return replace(result, ifp=replace(result.ifp, proved=False), claims=claims)

    monkeypatch.setattr(pipeline, "solve", falls_short)
    write("lag.yaml")
    assert "not proved: ifp\n" in run("solve lag.yaml --certificate proofs").err


def test_measured_data_gets_a_warning_in_place_of_a_certificate(run):
    write("scan.csv", text="Hz,real,imag\n1,1,0\n2,1,0\n3,1,0\n")
    write("scan.yaml", text="port: {file: scan.csv}")
    done = run("solve scan.yaml --certificate proofs")
    assert (done.code, list(Path("proofs").iterdir())) == (0, [])
    assert "warning: no certificate is written" in done.err
