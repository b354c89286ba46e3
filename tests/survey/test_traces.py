"""Traces against responses computed directly, with NumPy alone."""

import math

import numpy as np
import pytest

import passivctl
from passivctl.model.evidence import IndexKind
from passivctl.model.survey import Role
from passivctl.survey import survey
from tests.paper_examples import example_1, problem
from tests.survey.plants import resonant_plant, response


def surveyed(loop):
    result = passivctl.solve(loop, only=["ifp", "ofp"], prove=False)
    return result, survey(loop, result)


def inner(trace):
    """Which samples lie strictly between 0 and infinity."""
    return (trace.frequencies > 0) & np.isfinite(trace.frequencies)


def test_sampled_traces_are_the_loop_on_the_unit_circle_up_to_nyquist():
    result, found = surveyed(example_1("dt: 0.01"))
    assert found.window[1] == pytest.approx(100 * math.pi)
    for role, index, kind in [
        (Role.IFP_DESIGN, result.ifp, IndexKind.IFP),
        (Role.OFP_DESIGN, result.ofp, IndexKind.OFP),
    ]:
        (trace,) = found.responses[role].traces
        assert trace.frequencies[[0, -1]] == pytest.approx([0, 100 * math.pi])
        z, gains = np.exp(0.01j * trace.frequencies), index.parameters
        inverse = (z - 2) / z + gains["rho1"] + gains["rho2"] / (z - 0.5)
        assert trace.loci[:, 0] == pytest.approx(1 / inverse)
        assert trace.levels[IndexKind.IFP] == pytest.approx((1 / inverse).real)
        assert trace.levels[IndexKind.OFP] == pytest.approx(inverse.real)
        assert trace.levels[kind].min() == pytest.approx(index.value)
    assert [each.stable for each in found.responses.values()] == [False, True, True]


def test_lines_between_samples_follow_a_resonance_a_millionth_wide():
    _, found = surveyed(problem("1 + 3e-6*s/(s^2 + 2e-6*s + 4)"))
    (trace,) = found.responses[Role.PLANT].traces
    s = 1j * (2 + np.linspace(-2e-5, 2e-5, 4001))
    drawn = np.interp(s.imag, trace.frequencies[:-1], trace.levels[IndexKind.IFP][:-1])
    assert drawn == pytest.approx((1 + 3e-6 * s / (s**2 + 2e-6 * s + 4)).real, abs=0.01)


def test_a_curve_breaks_at_a_pole_on_the_axis():
    _, found = surveyed(problem("1 + s/(s^2 + 3)"))
    (trace,) = found.responses[Role.PLANT].traces
    height = trace.loci[:, 0].imag
    assert trace.unbounded
    assert np.nanmax(height) > 1e3
    assert not ((height[:-1] > 1) & (height[1:] < -1)).any()


@pytest.mark.parametrize(("order", "ports"), [(4, 2), (40, 1), (30, 2)])
def test_state_space_traces_match_direct_solves(order, ports):
    plant = resonant_plant(order, ports)
    lag = [["0.3/(s+1)" if i == j else 0 for j in range(ports)] for i in range(ports)]
    result, found = surveyed(passivctl.problem(plant, lag))
    for role, gain in [(Role.PLANT, 0), (Role.LOOP, 0.3)]:
        (trace,) = found.responses[role].traces
        picks = np.flatnonzero(inner(trace))[::7]
        s = 1j * trace.frequencies[picks]
        inverse = np.linalg.inv(response(plant, s)) + np.multiply.outer(
            gain / (s + 1), np.eye(ports)
        )
        for kind, values in [(IndexKind.IFP, np.linalg.inv(inverse)), (IndexKind.OFP, inverse)]:
            least = np.linalg.eigvalsh(values + values.conj().swapaxes(1, 2))[:, 0] / 2
            assert trace.levels[kind][picks] == pytest.approx(least)
        assert trace.loci[picks].prod(axis=1) == pytest.approx(1 / np.linalg.det(inverse))
    assert np.nanmin(trace.levels[IndexKind.OFP]) == pytest.approx(result.ofp.value)


def test_each_plant_has_a_trace_that_reaches_the_edges_of_the_band():
    _, found = surveyed(problem(["1/(s+1)", "2/(s+1)"], more="band: [0.3, 7]"))
    for gain, trace in zip([1, 2], found.responses[Role.PLANT].traces, strict=True):
        edges = np.isin(trace.frequencies, [0.3, 7])
        assert trace.levels[IndexKind.IFP][edges] == pytest.approx([gain / 1.09, gain / 50])


@pytest.mark.parametrize(
    ("plant", "why"), [("[[1/(s+1), 1]]", "not square"), ("(s+1e350)/(s+2e350)", "a double")]
)
def test_what_cannot_be_drawn_says_why(plant, why):
    _, found = surveyed(problem(plant))
    assert not found.responses
    assert why in found.omissions[0]
