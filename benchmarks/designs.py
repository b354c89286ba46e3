"""Proved designs and worst cases, beside searches that prove nothing.

python benchmarks/designs.py

The system is a series elastic actuator. Its designs are set beside SciPy's differential
evolution, and its worst case over three tolerances beside a Monte Carlo run with python-control.
"""

from __future__ import annotations

import time
import tracemalloc
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

import control
import numpy as np
from scipy.optimize import NonlinearConstraint, differential_evolution

import passivctl

REPEATS, SAMPLES = 5, 1000
FREQUENCIES = np.geomspace(1e-3, 1e5, 2000)
EQUATIONS = [
    "(J*s + b)*w_motor = u - torque",
    "torque = K*(w_motor - w_load)/s",
    "u = (Pm + Im/s)*(w_ref - w_motor)",
    "w_ref = (Pt + It/s)*(-Kd*w_load/s - torque)",
]
NOMINAL = {"J": 0.2, "b": 3, "K": 250, "Kd": 50, "Pm": 20, "Pt": 30, "Im": 100, "It": 5}
GAINS = {"Kd": (1, 250), "Pm": (1, 40), "Pt": (1, 50), "Im": (10, 200), "It": (1, 20)}
TOLERANCES = {"J": (0.15, 0.25), "b": (1, 4), "K": (225, 275)}
BAND = (1, 1000)

Found = TypeVar("Found")


def timed(runs: list[Callable[[], Found]]) -> tuple[float, list[Found]]:
    """The median CPU time in ms, and what each run found."""
    times, found = [], []
    for run in runs:
        start = time.process_time()
        found.append(run())
        times.append(1e3 * (time.process_time() - start))
    return float(np.median(times)), found


def posed(varied: Mapping[str, Any], **keys: Any) -> passivctl.Problem:
    """A problem that is read anew shares no exact work with the last."""
    constants = {name: x for name, x in NOMINAL.items() if name not in varied}
    return passivctl.problem(
        equations=EQUATIONS, port="-torque/w_load", constants=constants, **keys
    )


def impedance(values: Mapping[str, float]) -> tuple[list[float], list[float]]:
    """The numerator and the denominator, in descending powers."""
    j, b, k, kd, pm, pt, im, it = ((NOMINAL | values)[name] for name in NOMINAL)
    proportional, integral, double = pm * pt, pm * it + pt * im, im * it
    num = [j, b + pm, im + kd * proportional, kd * integral, kd * double]
    den = [j, b + pm, im + k + k * proportional, k * integral, k * double, 0]
    return [k * x for x in num], den


def evolved(gains: Mapping[str, Any], gap: float, with_control: bool, seed: int) -> float:
    """The largest Kd that differential evolution finds, when it stops at the same gap."""

    def margins(point: np.ndarray[Any, Any]) -> list[float]:
        num, den = impedance(dict(zip(gains, point, strict=True)))
        if with_control:
            system = control.tf(num, den)
            response = control.frequency_response(system, FREQUENCIES).complex
            poles = system.poles()
        else:
            response = np.polyval(num, 1j * FREQUENCIES) / np.polyval(den, 1j * FREQUENCIES)
            poles = np.roots(den)
        return [(response.real / np.abs(response)).min(), -poles.real.max()]

    found = differential_evolution(
        lambda point: -point[0],
        list(gains.values()),
        constraints=NonlinearConstraint(margins, 0, np.inf),
        tol=gap,
        seed=seed,
        polish=False,
    )
    return -float(found.fun)


def designed(problem: passivctl.Problem) -> tuple[float | None, int | None]:
    found = passivctl.solve(problem, only="optimum").optimum
    assert found is not None
    assert found.proved
    return found.value, found.cells


def peak_memory(run: Callable[[], object]) -> float:
    """In MB, of what Python and NumPy allocate during the run."""
    tracemalloc.start()
    run()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def designs() -> None:
    print("| free gains | Kd | cells | MB | ms | evolution: Kd | ms, NumPy | ms, python-control |")
    print("|---" * 8 + "|")
    for count in range(1, len(GAINS) + 1):
        gains, gap = dict(list(GAINS.items())[:count]), 1e-6 if count == 1 else 1e-4
        first, *others = (
            partial(designed, posed(gains, parameters=gains, maximize="Kd"))
            for _ in range(REPEATS + 1)
        )
        ours, ((value, cells), *_) = timed([*others])
        memory = peak_memory(first)
        (bare, found), (usual, _) = (
            timed([partial(evolved, gains, gap, with_control, seed) for seed in range(3)])
            for with_control in (False, True)
        )
        print(
            f"| {count} | {value:.7g} | {cells} | {memory:.1f} | {ours:.0f} "
            f"| {np.median(found):.7g} | {bare:.0f} | {usual:.0f} |",
            flush=True,
        )


def proved_worst_case(problem: passivctl.Problem) -> float | None:
    found = passivctl.solve(problem, only="ifp").ifp
    assert found is not None
    assert found.proved
    return found.value


def sampled_worst_case(seed: int) -> float:
    draw, least = np.random.default_rng(seed), np.inf
    frequencies = np.geomspace(*BAND, 200)
    for _ in range(SAMPLES):
        values = {name: draw.uniform(*ends) for name, ends in TOLERANCES.items()}
        response = control.frequency_response(control.tf(*impedance(values)), frequencies)
        least = min(least, response.complex.real.min())
    return float(least)


def worst_case() -> None:
    problems = (posed(TOLERANCES, uncertain=TOLERANCES, band=BAND) for _ in range(REPEATS))
    ours, (value, *_) = timed([partial(proved_worst_case, problem) for problem in problems])
    theirs, found = timed([partial(sampled_worst_case, seed) for seed in range(REPEATS)])
    print("| least real part | value | ms |\n|---|---|---|")
    print(f"| proved | {value:.7g} | {ours:.0f} |")
    print(f"| {SAMPLES:,} samples | {np.median(found):.7g} | {theirs:.0f} |")


if __name__ == "__main__":
    designs()
    print()
    worst_case()
