"""Batches on a real Dask scheduler and worker, which these tests start on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import numpy
import pytest

from passivctl.batch import cluster
from tests.cli.harness import alive, eventually, finish, stalled, start, write

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Dask:
    """Dask's processes, in a folder from which no problem file can be seen."""

    def __init__(self, folder):
        self._folder = folder
        self._processes = []
        self._start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        self.address = eventually(self._announced)

    def _start(self, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        process = subprocess.Popen(command, cwd=self._folder, stderr=subprocess.DEVNULL)
        self._processes.append(process)
        return process

    def _announced(self):
        try:
            return json.loads((self._folder / "scheduler.json").read_text())["address"]
        except (OSError, ValueError):
            return None

    def add_worker(self):
        return self._start("worker", self.address, "--nthreads", "1", "--no-nanny")

    def stop(self):
        for process in self._processes:
            process.kill()
            process.wait()


@pytest.fixture
def dask(faults, tmp_path_factory):
    pytest.importorskip("distributed")
    dask = Dask(tmp_path_factory.mktemp("dask"))
    yield dask
    dask.stop()


def test_a_cluster_gives_the_local_output_and_survives_faults(run, dask, faults):
    dask.add_worker()
    dask.add_worker()
    write("good/lag.yaml", "odd/killed.yaml", "odd/searching.yaml")
    write("good/data.yaml", text="plant: {file: model.npz}")
    write("good/typo.yaml", text="plant: (")
    numpy.savez("good/model.npz", A=[[-1.0]], B=[[1.0]], C=[[1.0]], D=[[1.0]])

    remote = run(f"solve good --format json --certificate there --scheduler {dask.address}")
    assert remote == run("solve good --format json --certificate here")
    assert remote.statuses == {"data": "solved", "lag": "solved", "typo": "invalid"}
    assert Path("there/lag.cert.json").read_text() == Path("here/lag.cert.json").read_text()

    done = run(f"solve odd --format json --timeout 2 --jobs 1 --scheduler {dask.address}")
    assert (done.code, done.statuses) == (4, {"killed": "failed", "searching": "undecided"})
    assert done.results[1]["optimum"]["value"] == 2
    assert [alive(pid) for pid in stalled(faults)] == [False]


def test_an_interrupt_stops_the_work_on_the_cluster(dask, faults):
    dask.add_worker()
    write("searching.yaml")
    process = start(f"solve searching.yaml --format json --scheduler {dask.address}")
    (solver,) = eventually(lambda: stalled(faults))
    os.killpg(process.pid, signal.SIGINT)
    done = finish(process)
    assert (done.code, done.results[0]["optimum"]["value"]) == (130, 2)
    assert done.err.endswith("passivctl: interrupted: 0 of 1 file finished\n")
    assert not alive(solver)


def test_a_scheduler_without_workers_is_reported(run, dask, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.2)
    write("lag.yaml")
    done = run(f"solve lag.yaml --scheduler {dask.address}")
    assert done.code == 2
    assert "has no workers" in done.err


def test_no_scheduler_there(run, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    write("lag.yaml")
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, so that nothing else can listen there
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        done = run(f"solve lag.yaml --scheduler {address}")
    assert done.code == 2
    assert f"no Dask scheduler answers at {address}" in done.err


def test_the_missing_extra_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    write("lag.yaml")
    done = run("solve lag.yaml --scheduler unused")
    assert done.code == 2
    assert "`dask` extra" in done.err
