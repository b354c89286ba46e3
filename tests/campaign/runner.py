"""Writes one seed's problem as a file, solves it, and has the oracle judge the result."""

import signal
import tempfile
import time
import traceback
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import yaml

import passivctl
from tests.campaign.kinds import KINDS
from tests.campaign.oracle import contradictions

VERDICTS = ("stability", "passivity", "ifp", "ofp")
PATIENCE = 60


@dataclass(frozen=True)
class Outcome:
    """`tags` are what the summary counts; `remarks` say what went wrong."""

    kind: str
    seed: int
    tags: tuple
    remarks: tuple = ()
    seconds: float = 0.0


class OutOfTime(BaseException):
    """Not an Exception, so that no handler in the solver takes it for a numerical failure."""


def text(case):
    style = {"sort_keys": False, "default_flow_style": None, "allow_unicode": True, "width": 9999}
    return yaml.safe_dump(case.document(), **style)


def solve(case, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.yaml")
        path.write_text(text(case), encoding="utf-8")
        return passivctl.solve(passivctl.load(path), **options)


@contextmanager
def _within(seconds):
    def stop(*_):
        raise OutOfTime

    previous = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)


def run(kind, seed, patience=PATIENCE):
    case = KINDS[kind].generate(seed)
    started = time.process_time()
    try:
        with _within(patience):
            result = solve(case)
    except OutOfTime:
        return Outcome(kind, seed, ("undecided",), ("out of time",), patience)
    except Exception:
        return Outcome(kind, seed, ("crashed",), (traceback.format_exc(limit=-2),))
    seconds = time.process_time() - started
    faults, unproved = contradictions(case, result), [*shortfalls(case, result)]
    verdict = "proved" if result.status == "solved" and not unproved else "undecided"
    tags = ("contradicted" if faults else verdict, *_features(case, result))
    return Outcome(kind, seed, tags, (*faults, *unproved), seconds)


def shortfalls(case, result):
    """Each section that the contract asks for, and that is missing or not proved."""
    designed = result.optimum is not None and result.optimum.verdict == "yes"
    wanted = {
        "optimum": case.asks,
        **dict.fromkeys(VERDICTS, designed or not case.asks),
        "violations": designed if case.asks else not case.free,
        "ranges": len(case.free) == 1,
    }
    for name in filter(wanted.get, wanted):
        if (section := getattr(result, name)) is None:
            yield f"{name} is missing"
        elif not section.proved or not getattr(section, "decided", True):
            yield f"{name} is not proved: {section.reason}"


def _features(case, result):
    keys, optimum = case.document(), result.optimum
    design = (optimum and optimum.value is not None and optimum.exact_parameters) or {}
    shares = [
        (design[n] - lo) / (hi - lo) for n, (lo, hi) in case.box.items() if lo < hi and design
    ]
    features = {
        "fixed": not case.free,
        "sampled": case.dt,
        "band": case.band,
        "constraints": case.constraints,
        "several plants": "plants" in keys,
        "stable": result.stability and result.stability.verdict == "yes",
        "passive": result.passivity and result.passivity.verdict == "yes",
        "with violations": result.violations and result.violations.bands,
        "with ranges": result.ranges,
        "infeasible": optimum and optimum.verdict == "no",
        "optimum inside": any(0.001 < share < 0.999 for share in shares),
    }
    return [tag for tag, present in features.items() if present]


def tally(outcomes):
    return Counter(tag for outcome in outcomes for tag in ("problems", *outcome.tags))


def passed(kind, counts):
    """Every problem counts against the mark."""
    sound = not counts["contradicted"] and not counts["crashed"]
    return sound and 100 * counts["proved"] >= KINDS[kind].mark * counts["problems"]


def run_task(task):
    """`run` with one argument. A worker cannot import a function from `__main__`."""
    return run(*task)
