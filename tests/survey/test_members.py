"""Pictures of ports, tolerances, delays and requirements, against closed forms."""

import numpy as np
import pytest

import passivctl
from passivctl.model.evidence import IndexKind
from passivctl.model.survey import Role
from passivctl.survey import feasible, survey
from tests.report.test_expressions import load

SENSITIVITY = """
equations: [e = r - y, y = u/(s+1)^3, u = (kp + ki/s)*e]
port: y/r
parameters: {kp: [0.01, 3], ki: [0.01, 2]}
require: [stable, gain(e/r) <= 1.4]
"""


@pytest.fixture
def surveyed(tmp_path, monkeypatch):
    monkeypatch.setattr(feasible, "_COARSE_SIDES", (9,))

    def surveyed(text, only):
        problem = load(tmp_path, text)
        result = passivctl.solve(problem, only=only, prove=False)
        return result, survey(problem, result)

    return surveyed


def test_a_delayed_response_is_exact(surveyed):
    _, found = surveyed("port: 1/(s + 2 + exp(-3*s))\nband: [0, 5]", "stability")
    (trace,) = found.responses[Role.LOOP].traces
    shown = trace.frequencies <= found.window[1]
    w = trace.frequencies[shown]
    assert 5 < found.window[1] < 20
    assert np.diff(w).max() < 0.3
    assert trace.levels[IndexKind.OFP][shown] == pytest.approx(2 + np.cos(3 * w))
    assert trace.loci[shown, 0] == pytest.approx(1 / (1j * w + 2 + np.exp(-3j * w)))


@pytest.mark.parametrize(("delay", "stable"), [(1.2, True), (1.22, False)])
def test_a_delayed_loop_is_marked_past_its_margin(surveyed, delay, stable):
    _, found = surveyed(f"plant: exp(-{delay}*s)/(s + 1)\ncontroller: 2", "stability")
    assert found.responses[Role.LOOP].stable is stable


def test_an_envelope_spans_the_tolerance_and_holds_the_worst_case(surveyed):
    _, found = surveyed("port: 1 - a/(s + 1)\nuncertain: {a: [0.2, 0.6]}", "ifp")
    envelope, (worst,) = found.envelopes[IndexKind.IFP], found.responses[Role.LOOP].traces
    dip = 1 / (1 + envelope.frequencies**2)
    for curve, a in ((envelope.low, 0.6), (envelope.high, 0.2), (envelope.nominal, 0.4)):
        assert curve == pytest.approx(1 - a * dip)
    assert np.nanmin(worst.levels[IndexKind.IFP]) == pytest.approx(0.4)


def test_the_region_and_the_gain_of_another_map_agree_with_brute_force(surveyed):
    result, found = surveyed(SENSITIVITY, "optimum")

    def sensitivity(kp, ki, w):
        return np.abs(1 / (1 + (kp + ki / (1j * w)) / (1j * w + 1) ** 3))

    ((requirement, curve),) = found.requirements
    assert requirement.text == "gain(e/r) <= 1.4"
    design = result.optimum.parameters.values()
    assert curve.high == pytest.approx(sensitivity(*design, curve.frequencies))
    region = found.maps[IndexKind.OFP]
    kp, ki = np.meshgrid(*region.ticks, indexing="ij")
    stable = (kp < 8) & (9 * ki < (8 - kp) * (1 + kp))
    peak = sensitivity(kp[..., None], ki[..., None], np.geomspace(1e-2, 1e2, 2000)).max(axis=2)
    assert (region.stable == stable).all()
    assert region.feasible.sum() > 20
    assert (region.feasible == (stable & (peak <= 1.4)))[np.abs(peak - 1.4) > 1e-3].all()


def test_a_region_holds_for_every_uncertain_value(surveyed):
    text = "port: 1/(s + a*b - c)\nparameters: {a: [0, 2], b: [0, 2]}\nuncertain: {c: [0.1, 1.03]}"
    region = surveyed(text + "\nrequire: stable", "optimum")[1].maps[IndexKind.OFP]
    assert (region.feasible == (np.outer(*region.ticks) > 1.03)).all()


def test_a_design_in_a_corner_gets_logarithmic_axes(surveyed):
    text = "port: 1/(s + a*b - 0.5)\nparameters: {a: [0.1, 100], b: [1, 2]}\nrequire: stable"
    region = surveyed(text + "\nminimize: a", "optimum")[1].maps[IndexKind.OFP]
    assert region.logarithmic == (True, False)
    assert np.median(region.ticks[0]) == pytest.approx(10**0.5)
    assert (region.feasible == (np.outer(*region.ticks) > 0.5)).all()


def test_a_region_thinner_than_the_coarse_lattice_is_followed_from_the_design():
    # Passive where |b - a - 0.025| <= 0.012: a strip that holds no node of the coarse lattice.
    port = "(s + 0.012^2 - (b - a - 0.025)^2)/(s + 1)"
    loop = passivctl.problem(port=port, parameters={"a": [0, 1], "b": [0, 1]}, maximize="a")
    found = survey(loop, passivctl.solve(loop, only="optimum")).maps[IndexKind.IFP]
    a, b = np.meshgrid(*found.ticks, indexing="ij")
    assert (found.feasible == (np.abs(b - a - 0.025) <= 0.012)).all()


@pytest.mark.parametrize("lag", ["1", "delay(0.5)"])
def test_the_gain_of_a_port_that_is_not_square_is_drawn(surveyed, lag):
    _, found = surveyed(f"port: [[3/(s + 1), 4*{lag}/(s + 1)]]\nrequire: gain <= 6", "optimum")
    ((_, curve),) = found.requirements
    assert curve.high == pytest.approx(5 / np.hypot(1, curve.frequencies))
