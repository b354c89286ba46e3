import json
import os
import pty
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from passivctl import pipeline
from passivctl.version import __version__
from tests.cli.harness import LAG, finish, start, write
from tests.report.results import DESIGN, with_optimum


def test_a_design_is_solved(run):
    write("lag.yaml")
    done = run("solve lag.yaml --format json")
    (result,) = done.results
    assert (done.code, done.err, result["file"]) == (0, "", "lag.yaml")
    assert result["ifp"]["value"] == pytest.approx(0.5)
    assert result["ofp"]["parameters"] == pytest.approx({"k": 1})


def test_not_passivable_is_an_answer(run):
    write("lag.yaml", text=LAG.replace("s+1", "s-1"))
    done = run("solve lag.yaml")
    assert done.code == 0
    assert "Passivable: no" in done.out


def test_at_pins_the_loop_and_only_chooses_questions(run):
    write("lag.yaml")
    (result,) = run("solve lag.yaml --at k=0.5 --only ofp --format json").results
    assert result["ofp"]["value"] == pytest.approx(1.5)
    assert (result["design"], result["stability"], result["ifp"]) == (False, None, None)


def test_a_bad_file_is_shown_with_a_caret_and_costs_that_file_alone(run):
    write("lag.yaml")
    write("typo.yaml", text="plant: 1/(s+q)\n")
    done = run("solve . missing.yaml --format json --jobs 1")
    assert done.code == 2
    assert done.statuses == {"lag": "solved", "missing": "invalid", "typo": "invalid"}
    assert "typo.yaml:1:13: " in done.err
    assert "    plant: 1/(s+q)\n                ^\n" in done.err


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve", "Missing argument"),
        ("solve empty", "no problem file"),
        ("solve lag.yaml --jobs 0", "--jobs"),
        ("solve lag.yaml --timeout nan", "above 0"),
        ("solve lag.yaml --gap 2", "at most 1"),
        ("solve lag.yaml --effort inf", "above 0"),
        ("solve lag.yaml --at q=1", "q"),
        ("solve lag.yaml --certificate proofs --no-prove", "--no-prove"),
        ("solve lag.yaml --certificate lag.yaml/proofs", "cannot make"),
        ("solve lag.yaml --output nowhere/x.json", "does not exist"),
        ("solve lag.yaml --output lag.yaml", "is an input"),
        ("derive missing.yaml", "missing.yaml"),
    ],
)
def test_bad_usage_exits_2(run, command, message):
    write("lag.yaml")
    Path("empty").mkdir()
    done = run(command)
    assert done.code == 2
    assert message in done.err


def test_a_crash_exits_4_without_a_traceback(run, monkeypatch):
    monkeypatch.setattr(pipeline, "solve", lambda *_: 1 / 0)
    write("lag.yaml")
    done = run("solve lag.yaml --format json")
    assert (done.code, done.statuses) == (4, {"lag": "failed"})
    assert done.err.startswith("lag.yaml: internal error: ZeroDivisionError")
    assert done.err.count("\n") == 1


def test_output_replaces_a_file_in_the_format_of_its_suffix(run):
    write("lag.yaml", "out.json")
    Path("out.json").chmod(0o640)
    assert run("solve lag.yaml --output out.json").out == ""
    assert json.loads(Path("out.json").read_text())["format"] == 1
    assert Path("out.json").stat().st_mode & 0o777 == 0o640


def test_an_interrupted_write_leaves_the_old_file_and_no_other(run, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    write("lag.yaml", "out.json")
    monkeypatch.setattr(Path, "replace", interrupt)
    assert run("solve lag.yaml --output out.json").code == 130
    assert Path("out.json").read_text() == LAG
    assert sorted(os.listdir()) == ["lag.yaml", "out.json"]


def test_the_starter_solves_and_the_schema_is_json(run):
    write("starter.yaml", text=run("init").out)
    assert run("solve starter.yaml").code == 0
    assert "plant" in json.loads(run("schema").out)["properties"]


def test_derive_gives_the_loop_polynomials(run):
    write("lag.yaml")
    derived = json.loads(run("derive lag.yaml --format json").out)
    assert derived["p_N"].replace(" ", "") == "s+1"


def test_version(run):
    assert run("--version").out == f"passivctl {__version__}\n"


def test_help_imports_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "passivctl", "solve", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"numpy", "scipy", "sympy", "flint", "picos", "cvxopt", "clarabel"}


def test_the_shell_can_complete_an_option(run, monkeypatch):
    monkeypatch.setenv("_PASSIVCTL_COMPLETE", "bash_complete")
    monkeypatch.setenv("COMP_WORDS", "passivctl solve --method ex")
    monkeypatch.setenv("COMP_CWORD", "3")
    assert finish(start("")).out == "plain,exchange\n"


def test_an_ascii_pipe_gets_a_whole_table(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    write("lag.yaml", text=f"name: Größe\n{LAG}")
    done = finish(start("solve lag.yaml"))
    assert (done.code, done.err) == (0, "")
    assert done.out.isascii()
    assert "OFP index xi*" in done.out


@pytest.mark.parametrize("name", ["csv", "markdown"])
def test_a_windows_console_does_not_rename_a_gain(monkeypatch, name):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    write("lag.yaml", text="name: θ loop\n" + LAG.replace("k", "θ"))
    done = finish(start(f"solve lag.yaml --only ofp --format {name}", encoding="utf-8"))
    assert "θ loop" in done.out
    assert "theta=" not in done.out


def test_gap_and_effort_reach_the_search(run, monkeypatch):
    given = []
    monkeypatch.setattr(pipeline, "solve", lambda _, options, __: given.append(options) or DESIGN)
    write("lag.yaml")
    run("solve lag.yaml --gap 0.01 --effort 3")
    assert [(options.gap, options.effort) for options in given] == [(0.01, 3)]


def test_ctrl_c_in_this_process_gives_the_best_so_far(run, monkeypatch):
    def interrupted(_problem, _options, progress):
        progress("gap 2%", with_optimum(decided=False))
        raise KeyboardInterrupt

    monkeypatch.setattr(pipeline, "solve", interrupted)
    write("lag.yaml")
    done = run("solve lag.yaml --format json")
    (result,) = done.results
    assert (done.code, result["file"], result["status"]) == (130, "lag.yaml", "undecided")
    assert result["optimum"]["parameters"] == {"Kd": 69.5156}


def test_a_closed_pipe_is_no_fault():
    process = start("schema")
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == ("", 0)


def test_a_terminal_sees_progress_and_the_results_do_not(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    write("a.yaml", "b.yaml")
    ours, theirs = pty.openpty()
    process = start("solve . --format json --jobs 1", stderr=theirs)
    os.close(theirs)
    shown = b""
    with suppress(OSError):  # how a terminal says that its last user has gone
        while chunk := os.read(ours, 4096):
            shown += chunk
    os.close(ours)
    assert b"2/2" in shown
    assert len(finish(process).results) == 2
