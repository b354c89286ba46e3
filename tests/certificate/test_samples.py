"""Saved files must open in every later release. Never write these files again."""

import json
from pathlib import Path

import pytest

from passivctl import certificate
from passivctl.cli import main

SAMPLES = Path(__file__).parents[1] / "samples"


def sentences(name, section):
    """A verdict is one. A figure also has a bound, and ranges come in three kinds."""
    if name == "ranges":
        return 3
    return 2 if section.get("value") is not None else 1


@pytest.mark.parametrize(
    "path",
    sorted(SAMPLES.glob("format-*/certificates/*.cert.json")),
    ids=lambda path: f"{path.parts[-3]}/{path.name}",
)
def test_a_saved_certificate_verifies_whole(path):
    saved = json.loads(path.read_text("utf-8"))
    assert f"format-{saved.pop('format')}" == path.parts[-3]
    del saved["problem"]
    audit = certificate.verify(path)
    assert not audit.failed
    assert len(audit.confirmed) >= sum(sentences(*each) for each in saved.items() if each[1])


def test_saved_problems_keep_their_answers_and_match_their_baseline(monkeypatch, capsys):
    monkeypatch.chdir(SAMPLES / "format-2")
    assert main(["check", ".", "--jobs", "1"]) == 0
    assert "10 passed" in capsys.readouterr().out
    files = ["equations.yaml", "delay.yaml", "measured.yaml"]
    assert main(["check", *files, "--jobs", "1", "--baseline", "baseline.json"]) == 0
    assert "3 passed" in capsys.readouterr().out
