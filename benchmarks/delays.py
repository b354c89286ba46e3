"""Proved violations of systems with a delay, beside a sweep of 100,000 points that proves nothing.

python benchmarks/delays.py
"""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial

import control
import numpy as np

import passivctl

POINTS, REPEATS = 100_000, 15
L1, L2, C, R, KP, KD, T, TOP = 2.2e-3, 1e-3, 1e-5, 0.1, 6, 2, 150e-6, 30_000
# Each admittance is (a + b·exp(−sT))/(c + d·exp(−sT)), with coefficients in descending powers.
SYSTEMS = {
    "L filter": ([1], [0], [L1, R], [KP]),
    "L filter, resonant controller": (
        [1, 0, 1e5],
        [0],
        [L1, R, L1 * 1e5, R * 1e5],
        [KP, 1e3, KP * 1e5],
    ),
    "LCL filter, active damping": (
        [L1 * C, R * C, 1],
        [KD * C, 0],
        [L1 * L2 * C, R * L2 * C, L1 + L2, R],
        [KD * L2 * C, 0, KP],
    ),
}
Parts = tuple[list[float], ...]


def posed(parts: Parts) -> passivctl.Problem:
    a, b, c, d = (" + ".join(f"{x:.12g}*s^{k}" for k, x in enumerate(p[::-1])) for p in parts)
    port = f"({a} + ({b})*delay({T}))/({c} + ({d})*delay({T}))"
    return passivctl.problem(port=port, band=(0, TOP))


def proved(problem: passivctl.Problem) -> int:
    found = passivctl.solve(problem, only=["violations"]).violations
    assert found is not None
    assert found.proved
    return len(found.bands)


def swept(parts: Parts, with_control: bool) -> int:
    s = 1j * np.linspace(0, TOP, POINTS)
    if with_control:
        a, b, c, d = (control.tf(p, 1)(s) for p in parts)
    else:
        a, b, c, d = (np.polyval(p, s) for p in parts)
    lag = np.exp(-s * T)
    negative = ((a + b * lag) / (c + d * lag)).real < 0
    return int((np.diff(negative.astype(int), prepend=0) > 0).sum())


def timed(runs: list[Callable[[], int]]) -> tuple[float, int]:
    """The median CPU time in ms, and the number of bands found."""
    times = []
    for run in runs:
        start = time.process_time()
        count = run()
        times.append(1e3 * (time.process_time() - start))
    return float(np.median(times)), count


if __name__ == "__main__":
    print("| system | proved, ms | python-control sweep | NumPy sweep | bands: proved, swept |")
    print("|---" * 5 + "|")
    for name, parts in SYSTEMS.items():
        # A problem that is read anew shares no exact work with the last.
        ours, count = timed([partial(proved, posed(parts)) for _ in range(REPEATS)])
        theirs, seen = timed([partial(swept, parts, True)] * REPEATS)
        bare, _ = timed([partial(swept, parts, False)] * REPEATS)
        print(f"| {name} | {ours:.1f} | {theirs:.1f} | {bare:.1f} | {count}, {seen} |")
