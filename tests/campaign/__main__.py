"""Cross-check passivctl against brute force on seeded random problems."""

import argparse
import multiprocessing
import os
import statistics
import sys

from tests.campaign import runner
from tests.campaign.kinds import KINDS

COUNTS = ["problems", "proved", "undecided", "contradicted", "crashed"]


def outcomes(tasks, jobs):
    if jobs == 1:
        yield from map(runner.run_task, tasks)
        return
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with multiprocessing.get_context("spawn").Pool(jobs) as pool:
        yield from pool.imap(runner.run_task, tasks)


def _options(arguments):
    parser = argparse.ArgumentParser(prog="python -m tests.campaign", description=__doc__)
    add = parser.add_argument
    add("count", type=int, nargs="?", help="problems of each kind (default: a full run)")
    add("--kind", action="append", choices=KINDS, help="only this kind; repeatable")
    add("--first", type=int, default=0, metavar="SEED", help="the first seed")
    add("--jobs", type=int, default=1, metavar="N", help="worker processes")
    add("--patience", type=float, default=runner.PATIENCE, metavar="S", help="CPU time a solve")
    add("--show", type=int, metavar="SEED", help="print that problem's file, of the first kind")
    options = parser.parse_args(arguments)
    if (options.count is not None and options.count < 1) or options.jobs < 1:
        parser.error("the count and --jobs must be at least 1")
    return options


def _summary(finished):
    """A column for each kind."""
    counts = {kind: runner.tally(outcomes) for kind, outcomes in finished.items()}
    features = dict.fromkeys(tag for each in counts.values() for tag in each if tag not in COUNTS)
    times = [[outcome.seconds for outcome in outcomes] for outcomes in finished.values()]
    rows = {
        "": finished,
        **{tag: [each[tag] for each in counts.values()] for tag in COUNTS},
        "share proved": [f"{each['proved'] / each['problems']:.1%}" for each in counts.values()],
        "mark": [f"{KINDS[kind].mark}%" for kind in counts],
        "passed": ["yes" if runner.passed(*pair) else "NO" for pair in counts.items()],
        **{tag: [each[tag] for each in counts.values()] for tag in sorted(features)},
        "median CPU s": [f"{statistics.median(each):.2f}" for each in times],
        "most CPU s": [f"{max(each):.2f}" for each in times],
    }
    return "\n".join(f"{name:<16}" + "".join(f"{x:>13}" for x in row) for name, row in rows.items())


def main(arguments=None):
    options = _options(arguments)
    finished = {kind: [] for kind in options.kind or KINDS}
    if options.show is not None:
        print(runner.text(KINDS[next(iter(finished))].generate(options.show)), end="")
        return 0
    tasks = [
        (kind, options.first + i, options.patience)
        for kind in finished
        for i in range(options.count or KINDS[kind].count)
    ]
    for outcome in outcomes(tasks, options.jobs):
        finished[outcome.kind].append(outcome)
        for remark in outcome.remarks:
            print(f"{outcome.kind} {outcome.seed}: {remark}", flush=True)
    print(_summary(finished))
    passed = (runner.passed(kind, runner.tally(each)) for kind, each in finished.items())
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
