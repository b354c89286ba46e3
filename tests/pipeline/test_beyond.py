"""Bands, several plants and several ports, on problems that can be solved by hand."""

import math

import pytest

import passivctl
from tests.paper_examples import problem


def test_a_band_lets_relative_degree_2_be_passive():
    # Re H = 1 + k − ω², so ξ* = 1 + 4 − 4 at the band's upper edge.
    result = passivctl.solve(problem("1/(s^2+s+1)", "k", "band: [0, 2]", k=[0, 4]))
    assert result.passivity.verdict == "yes"
    assert (result.ofp.value, result.ofp.frequency, result.ofp.proved) == (1, 2, True)


def test_a_sampled_band_has_irrational_edges():
    # Re H = cos(ω·dt) − 0.5 + k
    index = passivctl.solve(problem("1/(z-0.5)", "k", "dt: 0.1\nband: [1, 10]", k=[0, 1])).ofp
    assert index.proved
    assert index.value <= math.cos(1) + 0.5 <= index.upper <= index.value * (1 + 1e-6)


def test_a_band_design_must_still_be_stable():
    # Re H = 1 + k − 3ω² is positive in the band, but (s+1)³ + k is unstable from k = 8.
    result = passivctl.solve(problem("1/(s+1)^3", "k", "band: [0, 1]", k=[9, 10]))
    assert (result.passivity.verdict, result.passivity.proved) == ("no", True)
    assert (result.ofp.value, result.ofp.decided, result.ofp.proved) == (None, True, True)


@pytest.mark.parametrize(
    ("plant", "band", "index"),
    [
        # The real parts are ±1/(1 − ω²) and its cube.
        ("1/(s^2+1)", [1, 3], None),
        ("1/(s^2+1)", [0.5, 1], 4 / 3),
        ("-1/(s^2+1)", [1, 3], 1 / 8),
        ("-1/(s^2+1)", [0.5, 1], None),
        ("1/(s^2+1)^3", [1, 3], None),
        ("1/(s^2+1)^3", [0.5, 1], 64 / 27),
        ("1/(s^2+1)^2", [1, 3], 1 / 64),
        ("-1/(s^2+1)^2", [0.5, 1], None),
        ("[[1, s/(s^2+1)], [0, 1]]", [1, 3], None),
        ("[[1/(s^2+1), 0], [0, 2]]", [0.5, 1], 4 / 3),
    ],
)
def test_a_pole_on_the_edge_of_a_band_counts_from_one_side(plant, band, index):
    result = passivctl.solve(problem(plant, None, f"band: {band}"))
    assert (result.ifp.value, result.ifp.proved) == (index and pytest.approx(index), True)


def test_a_resonant_term_on_the_edge_of_a_band_needs_the_right_sign():
    # Re H = 1 + k/(1 − ω²)
    def ofp(bounds):
        return passivctl.solve(problem("1/(s+1)", "k/(s^2+1)", "band: [1, 2]", k=bounds)).ofp

    assert (ofp([0.1, 1]).value, ofp([0.1, 1]).proved) == (None, True)
    assert (ofp([-0.6, 1]).value, ofp([-0.6, 1]).proved) == (pytest.approx(1.2), True)


def test_the_worst_plant_sets_each_index():
    result = passivctl.solve(problem(["1/2", "1/5", "1/3"], "k", k=[0, 1]))
    assert (result.ofp.value, result.ofp.plant) == (3, 1)
    assert (result.ifp.value, result.ifp.plant) == (pytest.approx(0.2), 2)


def test_one_plant_that_cannot_be_passivated_is_named():
    passivity = passivctl.solve(problem(["1/(s+1)", "(s-1)/(s+1)"], "k", k=[0, 1])).passivity
    assert passivity.verdict == "no"
    assert passivity.reason.startswith("plant 2: ")


def test_two_ports_that_are_stable_at_both_ends_only():
    # H = [[s+1, 2+k], [2−k, s+1]], so det H = (s+1)² − 4 + k² and He H has eigenvalues 1 ± 2.
    plant = "[[(s+1)/((s+1)^2-4), -2/((s+1)^2-4)], [-2/((s+1)^2-4), (s+1)/((s+1)^2-4)]]"
    result = passivctl.solve(problem(plant, "[[0, k], [-k, 0]]", k=[-2, 2]))
    assert (result.stability.verdict, result.passivity.verdict) == ("no", "no")
    assert result.stability.witness["k"] ** 2 <= 3
    assert (result.ofp.value, result.ofp.proved) == (pytest.approx(-1), True)


def test_a_box_of_several_ports_with_an_integrator_is_stable():
    # The modes are the roots of s² + (1 + a)·s + i and of s + 2 + a.
    plant = "[[1/(s+1), 0], [0, 1/(s+2)]]"
    result = passivctl.solve(problem(plant, "[[a + i/s, 0], [0, a]]", a=[0, 1], i=[1, 2]))
    assert (result.status, result.stability.verdict) == ("solved", "yes")
    assert (result.ifp.value, result.ofp.value, result.ofp.proved) == (0, 2, True)


def test_a_singular_plant_can_be_passive_but_has_no_ofp_index():
    plant = "[[1/(s+1), 1/(s+1)], [1/(s+1), 1/(s+1)]]"
    result = passivctl.solve(problem(plant, "[[k, 0], [0, k]]", k=[0, 1]))
    assert (result.passivity.verdict, result.ifp.upper, result.ofp.value) == ("yes", 0, None)
    assert all(section.proved for section in (result.passivity, result.ifp, result.ofp))
    assert "singular" in result.ofp.reason


@pytest.mark.parametrize(
    ("controller", "verdict"), [("[[k + i/s, 0], [0, k]]", "no"), ("[[k, 0], [0, k + i/s]]", "yes")]
)
def test_an_integrator_is_lost_only_on_the_port_that_has_a_zero_at_the_origin(controller, verdict):
    plant = "[[s/(s+1), 0], [0, 1/(s+1)]]"
    passivity = passivctl.solve(problem(plant, controller, k=[0, 1], i=[0, 1])).passivity
    assert (passivity.verdict, passivity.proved) == (verdict, True)
