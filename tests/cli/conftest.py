import os
import signal
from pathlib import Path

import pytest

from passivctl.cli import main
from tests.cli.harness import Finished


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def _heeding_ctrl_c():
    """A background job ignores SIGINT, and the commands that it starts would inherit that."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture
def run(capsys):
    """Run `passivctl command` in this process."""

    def run(command):
        return Finished(main(command.split()), *capsys.readouterr())

    return run


@pytest.fixture
def faults(tmp_path_factory, monkeypatch):
    """Script the solver in new processes. Returns the folder where stalled ones sign in."""
    folder = tmp_path_factory.mktemp("stalled")
    monkeypatch.setenv("STALLED", str(folder))
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent / "faults"), prepend=os.pathsep)
    return folder
