"""Batches in worker processes, with a solver that is scripted to misbehave."""

import json
import os
import signal
from pathlib import Path

import psutil
import pytest

from tests.cli.harness import LAG, alive, eventually, finish, stalled, start, write


def test_output_does_not_depend_on_the_workers(run):
    for k in range(1, 5):
        write(f"{k}.yaml", text=LAG.replace("[0, 1]", f"[0, {k}]"))
    one, three = (run(f"solve . --format json --jobs {jobs}") for jobs in (1, 3))
    assert one == three
    assert [result["ofp"]["value"] for result in one.results] == pytest.approx([2, 3, 4, 5])
    assert run("solve 2.yaml --format json").results == [one.results[1]]


def test_a_killed_worker_or_a_crash_costs_that_file_alone(run, faults):
    write("first.yaml", "killed.yaml", "noisy.yaml", "raising.yaml")
    done = run("solve . --format json --jobs 1")
    assert done.code == 4
    assert done.statuses == {
        "first": "solved", "killed": "failed", "noisy": "solved", "raising": "failed",
    }  # fmt: skip
    assert "killed.yaml: the worker process was killed by signal 9" in done.err


def test_a_timeout_kills_a_stuck_solver_and_the_batch_goes_on(run, faults):
    write("stuck.yaml")
    write("then.yaml", text="plant: 2")
    done = run("solve . --format json --jobs 1 --timeout 3")
    assert (done.code, done.statuses) == (3, {"stuck": "undecided", "then": "solved"})
    assert "stuck.yaml: time ran out after 3 s" in done.err
    assert [alive(pid) for pid in stalled(faults)] == [False]


def test_a_timeout_gives_the_best_so_far(run, faults):
    write("searching.yaml")
    done = run("solve searching.yaml --format json --timeout 1")
    (result,) = done.results
    assert (done.code, result["status"], result["optimum"]["value"]) == (3, "undecided", 2)
    assert "searching.yaml: time ran out" in done.err


def test_an_interrupt_gives_the_best_so_far(faults):
    write("searching.yaml", "waiting.yaml")
    process = start("solve . --jobs 1 --format json")
    eventually(lambda: stalled(faults))
    os.killpg(process.pid, signal.SIGINT)
    done = finish(process)
    assert (done.code, done.statuses) == (130, {"searching": "undecided"})
    assert done.results[0]["optimum"]["value"] == 2
    assert "0 of 2 files finished" in done.err


def test_a_timeout_covers_reading(run, faults):
    write("unreadable.yaml")
    assert run("solve unreadable.yaml --timeout 0.2").code == 3


def test_a_worker_does_not_import_from_the_users_folder(run):
    write("a.yaml", "b.yaml")
    write("yaml.py", "pickle.py", text="raise SystemExit(9)")
    assert run("solve . --jobs 1").code == 0


@pytest.mark.parametrize(
    ("send", "number"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)]
)
def test_an_interrupt_reports_what_finished_and_leaves_nothing_behind(faults, send, number):
    write("loops/first.yaml", "loops/stuck.yaml", "loops/waiting.yaml")
    process = start("solve loops --jobs 1 --output out.json")
    eventually(lambda: stalled(faults))
    children = psutil.Process(process.pid).children(recursive=True)
    send(process.pid, number)
    done = finish(process)
    assert (done.code, done.err) == (130, "passivctl: interrupted: 1 of 3 files finished\n")
    assert [alive(child.pid) for child in children] == [False]
    assert [r["name"] for r in json.loads(Path("out.json").read_text())["results"]] == ["first"]
    assert sorted(os.listdir()) == ["loops", "out.json"]
