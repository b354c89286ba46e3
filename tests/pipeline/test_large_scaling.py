"""Numerical verdicts on models that are badly scaled or stiff.

Each is a sum of collocated, damped modes, whose real part is at least 0 and is 0 at ω = 0, plus
a feedthrough and one more term. So the true verdicts and IFP index can be read off.
"""

import itertools

import numpy as np
import pytest
from scipy.linalg import block_diag

import passivctl
from tests.properties.networks import in_state_space

# A, B and C of the term; whether it is stable, and whether it is positive real.
TERMS = {
    "lag": ([[-2]], [1], [1], True, True),
    "slow lag": ([[-1e-5]], [1], [1], True, True),
    "integrator": ([[0]], [1], [1], False, True),
    "resonance": ([[0, 0.1], [-0.1, 0]], [0, 1], [0, 1], False, True),
    "rigid body": ([[0, 1], [0, 0]], [0, 1], [0, 1], False, True),
    "hidden growth": ([[1]], [0], [1], False, True),
    "growth": ([[1]], [1], [1], False, False),
    "weak growth": ([[1]], [1e-5], [1], False, False),
    "faint growth": ([[1]], [1e-15], [1e-15], False, False),
    "slow growth": ([[1e-5]], [1], [1], False, False),
    "saddle": ([[0, 0.1], [0.1, 0]], [0, 1], [0, 1], False, False),
    "negative integrator": ([[0]], [1e-4], [-1e-4], False, False),
    "double integrator": ([[0, 1e-4], [0, 0]], [0, 1], [1, 1], False, False),
    "growing resonance": ([[1e-7, 1], [-1, 1e-7]], [0, 1], [0, 1], False, False),
}


def model(term, feedthrough, ports=2, fast=None, decades=0, units=(1, 1), dense=False, seed=0):
    """The term and the feedthrough are on the first port, and the states' units span `decades`."""
    rng, first = np.random.default_rng(seed), np.eye(ports)[0]
    rates = np.geomspace(0.3, 30, 10)
    blocks = [rate * np.array([[0, 1], [-1, -0.04]]) for rate in rates]
    b = c = np.vstack([[0 * first, rng.normal(size=ports)] for _ in rates])
    fast_lag = [([[-fast]], [fast**0.5], [fast**0.5])] if fast else []
    for block, driven, seen in [TERMS[term][:3], *fast_lag]:
        blocks.append(block)
        b, c = np.vstack([b, np.outer(driven, first)]), np.vstack([c, np.outer(seen, first)])
    a, d = block_diag(*blocks), np.diag([feedthrough, abs(feedthrough)][:ports])
    if dense:
        turn = np.linalg.qr(rng.normal(size=a.shape))[0]
        a, b, c = turn.T @ a @ turn, turn.T @ b, turn.T @ c
    states, units = 10 ** rng.uniform(-decades, decades, (len(a), 1)), np.array(units[:ports])
    return {
        "A": a * states.T / states,
        "B": b / states * units,
        "C": (c * states * units).T,
        "D": d * np.outer(units, units),
    }


def solve(plant, *arguments):
    result = in_state_space(passivctl.problem(plant, *arguments), prove=False)
    assert result.passivity.epsilon is None, "this took the exact path"
    return result


def word(truth):
    return "yes" if truth else "no"


@pytest.mark.parametrize("term", sorted(set(TERMS) - {"faint growth"}))
@pytest.mark.parametrize("feedthrough", [0.01, -0.01])
def test_the_units_of_the_states_change_nothing(term, feedthrough):
    *_, stable, allowed = TERMS[term]
    result = solve(model(term, feedthrough, decades=7))
    assert result.stability.verdict == word(stable)
    assert result.passivity.verdict == word(allowed and feedthrough > 0)
    assert result.ifp.value == (pytest.approx(feedthrough) if allowed else None)


@pytest.mark.parametrize("units", [(1e-4, 1e4), (1e4, 1e-4)])
@pytest.mark.parametrize("feedthrough", [1, -1])
def test_a_port_in_small_units_still_counts(units, feedthrough):
    result = solve(model("lag", feedthrough, units=units))
    expected = 1e-8 if feedthrough > 0 else -(units[0] ** 2)
    assert result.passivity.verdict == word(feedthrough > 0)
    assert result.ifp.value == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("term", TERMS)
def test_stiffness_may_cost_an_answer_but_gives_no_false_one(term):
    *_, stable, allowed = TERMS[term]
    choices = itertools.product([1e6, 1e9, 1e12, 1e15], [0, 0.01, -1e-5], [1, 2])
    for seed, (fast, feedthrough, ports) in enumerate(choices):
        result = solve(model(term, feedthrough, ports, fast, decades=3, seed=seed))
        assert result.stability.verdict in (word(stable), "undecided")
        assert result.passivity.verdict in (word(allowed and feedthrough >= 0), "undecided")
        if result.ifp.decided:
            assert result.ifp.value == (pytest.approx(feedthrough, 1e-5) if allowed else None)
        hides = any("hides a mode" in warning.message for warning in result.warnings)
        assert not hides or term in ("rigid body", "hidden growth")


@pytest.mark.parametrize("fast", [1e9, 1e12])
@pytest.mark.parametrize("term", ["lag", "slow growth", "saddle", "negative integrator"])
def test_an_active_model_is_not_passive_in_dense_stiff_coordinates(term, fast):
    plant = model(term, -1e-5 if term == "lag" else 1, fast=fast, dense=True)
    assert solve(plant).passivity.verdict != "yes"


def test_one_fast_pole_costs_no_digits():
    result = solve(model("lag", 0.01, fast=1e7))
    assert (result.status, result.ifp.value) == ("solved", pytest.approx(0.01))


def test_a_mode_that_may_or_may_not_cancel_is_undecided_and_costs_no_other_answer():
    result = solve(model("faint growth", 1))
    assert (result.stability.verdict, result.passivity.verdict) == ("no", "undecided")
    assert "cancels; --prove" in result.passivity.reason


def test_a_pole_that_was_put_on_the_axis_is_a_warning():
    result = solve(model("resonance", 1, dense=True))
    assert (result.stability.verdict, result.passivity.verdict) == ("undecided", "yes")
    assert "a pole is within rounding" in result.warnings[0].message


def test_integrators_on_ports_that_are_blind_at_zero_are_never_stable():
    # Speed outputs: G0(0) has rank 1 here, so one of the two integrators is never fed back.
    box = dict.fromkeys(["p1", "i1", "p2", "i2"], (0.1, 1))
    result = solve(model("lag", 0), [["p1 + i1/s", 0], [0, "p2 + i2/s"]], box)
    assert result.passivity.verdict == "no"
    assert "pole at s = 0" in result.passivity.reason


def test_a_shortage_in_the_last_digits_is_a_warning():
    result = solve(model("lag", -1e-13, ports=1))
    assert result.passivity.verdict == "no"
    assert "last digits" in result.warnings[0].message


@pytest.mark.parametrize("seed", range(8))
def test_rounding_in_a_residue_is_no_reason_to_refuse_a_passive_model(seed):
    for term in ("integrator", "resonance"):
        plant = model(term, 1, fast=1e8, dense=True, seed=seed)
        assert solve(plant).passivity.verdict != "no"
