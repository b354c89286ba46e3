"""Remove each guard of `proof` and `certificate` in turn, and see whether a test notices.

    python -m tests.mutants [--resume] [FILE...]

The tests run once to learn which lines they reach. Each mutant then gets a fork of that process,
which runs the tests that reach its guard. The run fails on a survivor that `survivors.txt` does not
account for. With `--resume`, the guards that the last run noticed are not tried again.
"""

import gc
import os
import signal
import sys
import time
from collections import defaultdict
from pathlib import Path
from types import CodeType, FunctionType

import pytest
from _pytest.runner import runtestprotocol

from tests.mutants.guards import guards

HERE = Path(__file__).parent
PACKAGE = HERE.parents[1] / "passivctl"
GUARDED = ("proof", "certificate")
TESTS = [str(HERE.parent / name) for name in GUARDED]
# These are slow, and would notice a guard only by chance.
_AIMED = "not degenerate and not mutants_are and not saved_problems"
_NOTICED = "mutants/noticed"


def _functions(code):
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from _functions(constant)


def _remove(guard):
    """Give the live function its code without the guard."""
    mutated = {(code.co_name, code.co_firstlineno): code for code in _functions(guard.code)}
    for found in gc.get_objects():
        code = found.__code__ if isinstance(found, FunctionType) else None
        if code and (code.co_filename, code.co_name) == (str(guard.path), guard.function):
            found.__code__ = mutated[code.co_name, code.co_firstlineno]


def _passes(item):
    return not any(report.failed for report in runtestprotocol(item, log=False))


class Mutation:
    """A pytest plug-in that replaces the usual loop over the tests."""

    def __init__(self, paths, resume):
        self.paths, self.resume = paths, resume
        self.reaching = defaultdict(set)
        self.seconds = {}
        self.survivors, self.count = [], 0

    def _trace(self, item):
        files = set(map(str, self.paths))

        def trace(frame, _event, _argument):
            if frame.f_code.co_filename in files:
                self.reaching[frame.f_code.co_filename, frame.f_lineno].add(item)
                return trace
            return None

        start = time.process_time()
        sys.settrace(trace)
        try:
            if not _passes(item):
                pytest.exit(f"{item.nodeid} fails with every guard in place", 2)
        finally:
            sys.settrace(None)
        self.seconds[item] = time.process_time() - start

    def _survives(self, guard):
        items = sorted(self.reaching[str(guard.path), guard.line], key=self.seconds.get)
        if (child := os.fork()) == 0:
            try:
                _remove(guard)
                for item in items:
                    # A guard whose loss makes a test run on and on has been noticed too.
                    signal.setitimer(signal.ITIMER_VIRTUAL, 10 + 10 * self.seconds[item])
                    if not _passes(item):
                        os._exit(1)
            finally:
                os._exit(0)
        return os.waitpid(child, 0)[1] == 0

    def pytest_runtestloop(self, session):
        for item in session.items:
            self._trace(item)
        cache, known = session.config.cache, accounted()
        noticed = cache.get(_NOTICED, []) if self.resume else []
        for path in self.paths:
            for guard in guards(path):
                self.count += 1
                label = f"{path.relative_to(PACKAGE).as_posix()}:{guard.name}"
                if label in noticed:
                    continue
                if not self._survives(guard):
                    cache.set(_NOTICED, noticed := [*noticed, label])
                    continue
                self.survivors.append(guard.name)
                if guard.name not in known:
                    print(f"survived: {label}", flush=True)
        return True


def accounted():
    """The guards that no test can notice. In the file, each has its reason on the lines below."""
    lines = (HERE / "survivors.txt").read_text("utf-8").splitlines()
    return {line for line in lines if line and not line.startswith((" ", "#"))}


def main(arguments):
    files = [argument for argument in arguments if argument != "--resume"]
    every = [path for folder in GUARDED for path in sorted((PACKAGE / folder).rglob("*.py"))]
    mutation = Mutation([Path(file).resolve() for file in files] or every, "--resume" in arguments)
    if code := pytest.main(["-q", "--capture=no", "--tb=no", "-k", _AIMED, *TESTS], [mutation]):
        return code
    unexplained = [name for name in mutation.survivors if name not in accounted()]
    stale = [] if files else sorted(accounted() - set(mutation.survivors))
    for name in stale:
        print(f"listed, but did not survive: {name}")
    noticed = mutation.count - len(mutation.survivors)
    explained = len(mutation.survivors) - len(unexplained)
    print(f"{mutation.count} guards: {noticed} noticed, {explained} accounted for.")
    return int(bool(unexplained or stale))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
