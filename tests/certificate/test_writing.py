"""A certificate is format 1 unless it holds something that format 1 cannot say."""

import json

import pytest

import passivctl
from passivctl import certificate
from passivctl.cli import main
from passivctl.model import limits

LAG = {"A": [[-1]], "B": [[1]], "C": [[1]]}


@pytest.mark.parametrize(
    ("keys", "version"),
    [
        ({"plant": LAG}, 1),
        ({"plant": LAG, "controller": "k", "parameters": {"k": (0, 1)}}, 1),
        ({"plant": LAG | {"E": [[2]]}}, 2),
        ({"port": "1/(s + 1)"}, 2),
        ({"plant": "1/(s + k^2)", "parameters": {"k": (1, 2)}}, 2),
        ({"plant": LAG, "require": "stable"}, 2),
        ({"plant": LAG, "uncertain": {"a": (1, 1)}}, 2),
        ({"plant": LAG, "controller": "k*(1 + ki/s)", "parameters": {"k": (0, 1), "ki": 0}}, 2),
    ],
)
def test_the_earliest_format_that_holds_the_problem_is_written(failures, keys, version):
    problem = passivctl.problem(**keys)
    text = certificate.dumps(problem, passivctl.solve(problem, only="stability"))
    assert json.loads(text)["format"] == version
    assert not failures(text)


def test_a_certificate_that_verify_would_refuse_for_its_size_is_warned_of(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lag.yaml").write_text("plant: 1/(s + 1)")
    for most, code in ((10_000, 0), (100, 2)):
        monkeypatch.setattr(limits, "FILE_BYTES", most)
        assert main(["solve", "lag.yaml", "--jobs", "1", "--certificate", "."]) == 0
        assert ("will refuse" in capsys.readouterr().err) == bool(code)
        assert main(["verify", "lag.cert.json"]) == code
