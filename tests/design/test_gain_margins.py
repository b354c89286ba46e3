"""Numerical ranges of one gain, for models too large for exact ones."""

import control
import numpy as np
import pytest

import passivctl
from passivctl.solver.branch_and_bound.search import BranchAndBound
from passivctl.systems import choice
from tests.properties.networks import plant


def inside(intervals, gain):
    return any(low < gain < high for low, high in intervals)


@pytest.mark.parametrize(("seed", "dt"), [(0, 0), (1, 0), (2, 0.1)])
def test_a_large_loop_changes_at_the_ends_of_its_ranges_and_nowhere_else(seed, dt):
    system = plant(np.random.default_rng(seed), 70, 1, dt)
    ranges = passivctl.solve(passivctl.problem(system, "k", {"k": (-30, 30)}), prove=False).ranges
    assert (ranges.decided, ranges.proved, ranges.required) == (True, False, ranges.passive)
    ends = [end.value for end in ranges.ends]
    assert {end.range for end in ranges.ends} == {"stable", "passive", "required"}
    omega = np.append(0, np.geomspace(1e-3, np.pi / dt if dt else 1e6, 4000))
    for _ in range(2):
        levels = (1 / system.frequency_response(omega).complex).real
        least, k = levels.min(), int(levels.argmin())
        omega = np.linspace(omega[max(k - 1, 0)], omega[min(k + 1, len(omega) - 1)], 200)
    beside = [end + step * abs(end) for end in ends for step in (-1e-3, 1e-3)]
    for gain in [*np.linspace(-29.9, 29.9, 24), *beside]:
        poles = control.feedback(system, gain).poles()
        stable = (abs(poles) < 1).all() if dt else (poles.real < 0).all()
        assert inside(ranges.stable, gain) == stable
        assert inside(ranges.passive, gain) == (stable and least + gain >= 0)


@pytest.mark.parametrize(
    ("lag", "controller", "stable", "passive"),
    [
        ("1/(s+1)^3", "k", [(-1, 8)], []),  # Routh's test on (s + 1)³ + k
        ("1/(s+1)", "k/s", [(0, 10)], [(0, 10)]),
        ("(s+2)/(s+1)", "k", [(-10, -1), (-0.5, 10)], [(-0.5, 10)]),
    ],
)
def test_closed_forms(monkeypatch, lag, controller, stable, passive):
    monkeypatch.setattr(BranchAndBound, "propose", lambda *_: None)
    problem = passivctl.problem(lag, controller, {"k": (-10, 10)})
    for exact in (True, False):
        monkeypatch.setattr(choice, "prefers_polynomials", lambda *_, exact=exact: exact)
        ranges = passivctl.solve(problem, only="ranges").ranges
        assert np.ravel(ranges.stable) == pytest.approx(np.ravel(stable), abs=1e-7)
        assert np.ravel(ranges.passive) == pytest.approx(np.ravel(passive), abs=1e-7)


def test_a_mode_that_stays_on_the_axis_gets_no_numerical_range(monkeypatch):
    monkeypatch.setattr(BranchAndBound, "propose", lambda *_: None)
    problem = passivctl.problem("s/(s+1)^2", "k + 1/s", {"k": (0, 1)})
    assert not passivctl.solve(problem, only="ranges").ranges.decided
