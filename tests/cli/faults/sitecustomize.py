"""On the import path of a test's processes, this makes the solver misbehave by a problem's name."""

import os
import signal
from pathlib import Path

from passivctl import pipeline, spec
from passivctl.model.result import Optimum, Result, Status, Verdict

solve, load = pipeline.solve, spec.load


def stall():
    """Sign in, and then spin in C, where neither Python's signal handlers nor its threads run."""
    (Path(os.environ["STALLED"]) / str(os.getpid())).touch()
    sum(range(10**10))


def faulty_solve(problem, options, progress):
    if problem.name == "stuck":
        stall()
    if problem.name == "searching":
        for value in (1.0, 2.0):
            optimum = Optimum(Verdict.YES, value, 3.0, decided=False, objective="k")
            progress("searching", Result(None, problem.name, Status.SOLVED, optimum=optimum))
        progress("proving")
        stall()
    if problem.name == "killed":
        os.kill(os.getpid(), signal.SIGKILL)
    if problem.name == "raising":
        raise ZeroDivisionError("scripted")
    if problem.name == "noisy":
        print("solver chatter", flush=True)
    return solve(problem, options, progress)


def faulty_load(path):
    if Path(path).stem == "unreadable":
        stall()
    return load(path)


pipeline.solve, spec.load = faulty_solve, faulty_load
