"""Ranges, requirements and tolerances with measured data, against closed forms and brute force."""

import numpy as np
import pytest

import passivctl
from tests.measured.helpers import (
    BAND,
    OMEGA,
    least_real_parts,
    messages,
    random_model,
    sampled,
    solved,
)
from tests.measured.helpers import scan as scan_at

W = OMEGA[::4]
S = 1j * W


def scan(values):
    return scan_at(values, W)


LAG = scan(lambda s: np.exp(-0.05 * s) / (s + 1))


@pytest.mark.parametrize(("seed", "ports"), [(0, 1), (1, 1), (1, 2)])
def test_a_finely_sampled_model_gives_its_own_range_back(seed, ports):
    model = random_model(seed, ports)
    model.C[:] = model.B.T + 0.1 * model.C
    term = "k/(1 + s/30)^2 - 0.5"
    controller = term if ports == 1 else [[term, 0], [0, "k"]]
    keys = {"controller": controller, "parameters": {"k": [-1, 100]}, "band": BAND}
    exact = solved("ranges", plant=model, **keys).ranges
    found = solved("ranges", plant=sampled(model), **keys).ranges
    assert len(exact.passive) == 1
    assert found.decided
    assert not found.proved
    assert np.array(found.passive) == pytest.approx(np.array(exact.passive), rel=1e-3)
    assert found.stable is None
    assert found.required == found.passive
    assert {end.range for end in found.ends} <= {"passive", "required"}


def test_the_ends_of_a_range_are_those_of_the_worst_samples():
    result = solved(plant=LAG, controller="k", parameters={"k": [0, 500]})
    least = -(1 / LAG["response"]).real.min()
    assert result.status == "solved"
    assert np.array(result.ranges.passive) == pytest.approx(np.array([[least, 500]]), rel=1e-6)


def test_the_range_of_a_delay():
    # Re exp(−jωT)/(1 + jω) ≥ 0 while ωT + atan ω ≤ π/2.
    keys = {"constants": {"Y": scan(lambda s: 1 / (1 + s))}, "parameters": {"T": [0, 0.02]}}
    result = solved(port="Y*delay(T)", band=[0, 10], maximize="T", **keys)
    top = W[W <= 10 * (1 + 1e-9)][-1]
    longest = (np.pi / 2 - np.arctan(top)) / top
    assert result.status == "solved"
    assert result.optimum.value == pytest.approx(longest, rel=2e-6)
    assert np.array(result.ranges.passive) == pytest.approx(np.array([[0, longest]]), rel=1e-6)


def test_the_least_damper_that_passivates_beats_a_grid():
    converter = (1 - 0.3 * np.exp(-0.1 * S) * S / (S + 5)) / (S + 2)
    result = solved(
        "optimum",
        port="Y + C*s/(1 + R*C*s)",
        constants={"Y": scan(converter * np.exp(-0.05 * S))},
        parameters={"C": [1e-4, 1], "R": [0.1, 100]},
        minimize="C",
    )
    optimum, data = result.optimum, (converter * np.exp(-0.05 * S)).real

    def least(c, r):
        return (data + (c * S / (1 + r * c * S)).real).min(axis=-1)

    assert optimum.decided
    assert not optimum.proved
    assert "not known" in messages(result)
    assert optimum.bound == pytest.approx(optimum.value, rel=1e-4)
    assert least(*optimum.parameters.values()) >= -1e-14
    assert least(0.9995 * optimum.bound, np.geomspace(0.1, 100, 2000)[:, None]).max() < 0


def test_a_bound_on_the_gain_limits_a_design():
    keys = {"plant": LAG, "controller": "k", "parameters": {"k": [0, 20]}}
    result = solved("optimum", require="gain <= 0.2", minimize="k", **keys)
    inverse = 1 / LAG["response"]
    least = (np.sqrt(np.maximum(25 - inverse.imag**2, 0)) - inverse.real)[abs(inverse.imag) < 5]
    assert result.optimum.value == pytest.approx(
        least[W[abs(inverse.imag) < 5] < 10].max(), rel=2e-6
    )


def test_the_worst_case_of_a_tolerance_may_lie_inside_its_range():
    # A negative resistance is worst where L tunes the tank to a sample: Re Z = −R there.
    keys = {"constants": {"Z": scan_at([3, 3], [1, 2])}, "uncertain": {"L": [0.3, 7]}}
    result = solved(port="Z - 1/(1/3.001 + 500*s + 1/(L*s/500))", **keys)
    assert result.passivity.verdict == "no"
    assert result.passivity.witness["L"] == pytest.approx(1, rel=1e-4)
    assert result.ifp.value == pytest.approx(-0.001, rel=1e-4)
    assert (
        solved("passivity", port="Z - 1/(1/2.999 + 500*s + 1/(L*s/500))", **keys).passivity.verdict
        == "yes"
    )


def test_two_ports_with_an_uncertain_delay():
    data = sampled(random_model(3, 2), W[::4])
    controller = [["2*delay(T)", 0], [0, "g"]]
    result = solved(plant=data, controller=controller, uncertain={"T": [0, 0.02], "g": [1, 2]})
    inverse, lags = np.linalg.inv(data["response"]), np.linspace(0, 0.02, 101)
    loops = [inverse + 2 * np.exp(-T * S[::4])[:, None, None] * np.diag([1, 0]) for T in lags]
    least = min(least_real_parts(each + np.diag([0, 1])).min() for each in loops)
    assert result.status == "solved"
    assert result.stability.verdict == "undecided"
    assert result.ofp.value == pytest.approx(least, rel=1e-4)
    assert result.ofp.worst_case["g"] == 1


@pytest.mark.parametrize(
    "asked",
    [
        {"require": "stable", "maximize": "k"},
        {"maximize": "decay"},
        {"require": ["passive", "decay >= 1"]},
    ],
)
def test_a_question_about_the_poles_is_left_open(asked):
    result = solved(plant=LAG, controller="k", parameters={"k": [0, 500]}, **asked)
    assert result.status == "undecided"
    assert result.optimum.verdict == "undecided"
    assert result.ranges.passive
    assert result.ranges.stable is None
    assert (result.ranges.required is None) == ("require" in asked)


def test_a_modelled_loop_keeps_its_stability_when_only_a_map_uses_data():
    keys = {"plant": "1/(s - 1)", "controller": "k", "parameters": {"k": [0, 9]}}
    result = solved(
        constants={"Z": LAG}, require=["stable", "gain(k*Z) <= 4"], maximize="k", **keys
    )
    most = 4 / abs(LAG["response"]).max()
    assert np.array(result.ranges.required) == pytest.approx(np.array([[1, most]]), rel=1e-6)
    assert result.stability.verdict == "yes"
    assert not result.optimum.proved


def test_a_plant_that_is_zero_has_no_ofp_index_for_any_gain():
    result = solved("ofp", plant=scan(0 * S), controller="k", parameters={"k": [0, 1]})
    assert (result.status, result.ofp.value) == ("solved", None)


def test_a_requirements_own_band_must_hold_a_sample():
    with pytest.raises(passivctl.InputError, match="holds no sample"):
        solved(port=LAG, require="gain <= 1 from 1 kHz to inf")
