"""Passivity, indices and gains with delays, against closed forms and dense sweeps."""

import math
import random

import numpy as np
import pytest

from tests.delays.helpers import Posed, written


@pytest.mark.parametrize(
    ("port", "passive"),
    [
        ("1/(s + 1 + delay(3))", True),
        ("1/(s + 1 + 1.000001*delay(3))", False),
        ("1 + delay(1) + 1/(s + 1)", True),
        ("1 + delay(1)*s/(s + 1)", True),
        ("1 + delay(1)*(s + 2)/(s + 1)", False),
        ("1.125 + delay(1) + delay(2)", True),
        ("1.1249 + delay(1) + delay(2)", False),
        ("2 + delay(1) + delay(1.37)/(s + 1)", True),
        ("(1 - delay(2))/(1 + delay(2))", True),
        ("(delay(2) - 1)/(1 + delay(2))", False),
        ("2 + delay(1) + 1/s", True),
        ("2 + delay(1) - 1/s", False),
        ("2 + delay(1) + s", True),
        ("2 + delay(1) - s", False),
        ("2 + delay(1) + 1/(s - 2)", False),
        ("1 + delay(1)/s", True),
        ("0.999999 + delay(1)/s", False),
        ("1/(s + 1) + 1e-9*delay(1e-3)", False),
    ],
)
def test_positive_realness(port, passive):
    posed = Posed(port)
    assert posed.verdict("passive") is passive
    margin = posed.sampler.margins(posed.requirement("passive"), np.zeros(0))[0]
    assert (margin.value > -1e-12) is passive


def test_a_band_asks_only_for_the_real_part():
    assert Posed("2 + delay(1) + 1/(s - 2)", band=[0, "inf"]).verdict("passive") is True


def test_a_polynomial_factor_that_vanishes_at_the_edge_of_the_band():
    # The real part has the sign of (4 − ω²)·cos 0.1ω.
    port = "delay(0.1)*(s^2 + 4)"
    assert Posed(port, band=[0, 2]).verdict("passive") is True
    assert Posed(port, band=[0, 2.000001]).verdict("passive") is False


@pytest.mark.parametrize(
    ("port", "band", "lacking"),
    [
        ("1/(s + 2 + delay(3))", None, set()),
        ("delay(1)/(s + 1)", None, {"ofp"}),
        ("delay(1)/(s + 1)", [0, 9], set()),
        ("1/(s + 2*delay(1))", None, {"ifp"}),
        ("delay(1)/s^2", [0, 1], {"ifp", "gain"}),
        ("-delay(1)/s^2", [0, 1], {"gain"}),
        ("-delay(1)/s^2", None, {"ifp", "ofp", "gain"}),
        ("delay(1) + 2 - 1/s", None, {"ifp", "ofp", "gain"}),
        ("delay(1)*s/(s^2 + 4)", [1, 3], {"ifp", "gain"}),
        ("delay(1)*s/(s^2 + 4)", [2.001, 3], set()),
        ("delay(1)*s/(s^2 + 4)", [1, 2], {"gain"}),
        ("(1 - delay(1))/(s*(s + 1))", [1, 7], {"ofp"}),
        ("s*delay(1)", [0, "inf"], {"ifp", "gain"}),
    ],
)
def test_indices_that_do_not_exist(port, band, lacking):
    posed = Posed(port, band=band)
    assert {kind for kind in ("ifp", "ofp", "gain") if posed.lacks(kind)} == lacking


@pytest.mark.parametrize("seed", range(10))
def test_levels_agree_with_a_sweep_and_hold_from_one_side(seed):
    draw = random.Random(seed)
    a, b, c = ([round(draw.uniform(0.2, 3), 2) for _ in range(n)] for n in (3, 2, 2))
    first, second = (round(draw.uniform(0.1, 2), 2) for _ in range(2))
    port = f"({written(c)} + delay({second}))/({written(a)} + {written(b)}*delay({first}))"
    posed, s = Posed(port, band=[0.1, 12]), 1j * np.linspace(0.1, 12, 200_001)
    a, b, c = (np.polyval(row[::-1], s) for row in (a, b, c))
    g = (c + np.exp(-second * s)) / (a + b * np.exp(-first * s))
    for kind, swept in (("ifp", g.real.min()), ("ofp", (1 / g).real.min()), ("gain", abs(g).max())):
        level = posed.level(kind)[0]
        assert level == pytest.approx(swept, rel=1e-4)
        step = 1e-7 * abs(level) * (-1 if kind == "gain" else 1)
        assert (posed.verdict(kind, level - step), posed.verdict(kind, level + step)) == (
            True,
            False,
        )


def test_an_index_that_is_only_approached():
    posed = Posed("1/(s + 2 + delay(3))")
    assert posed.level("ifp") == (0, math.inf)
    assert (posed.verdict("ifp", 0), posed.verdict("ifp", 1e-12)) == (True, False)
    assert (posed.verdict("ofp", 1), posed.verdict("ofp", 1 + 1e-12)) == (True, False)


def test_a_worst_delay_inside_its_range():
    # Re 1/G = 1 + k·cos ωT is least where ωT = π.
    def posed(gain):
        return Posed(
            "1/(s + 1 + k*delay(T))", parameters={"k": [0, gain], "T": [0, 5]}, band=[1, 1.1]
        )

    assert posed(0.99999).holds("passive") is True
    gain, delay = map(float, posed(1.00001).holds("passive").values)
    assert gain > 1
    assert math.pi / 1.1 - 0.01 < delay < math.pi + 0.01


def test_every_delay_on_the_whole_axis():
    posed = Posed("1/(s + 2 + k*delay(T))", parameters={"k": [-1, 2], "T": [0, 100]})
    assert posed.holds("passive") is True


def test_two_ports_are_judged_by_the_least_eigenvalue():
    posed = Posed([["1/(s + 1) + 1", "0.6*delay(1)"], ["0.4*delay(2)", "2"]], band=[0, 10])
    s = 1j * np.linspace(0, 10, 100_001)
    first, coupling = (1 / (s + 1) + 1).real, abs(0.6 * np.exp(-s) + 0.4 * np.exp(2 * s)) / 2
    least = ((first + 2) / 2 - np.hypot((first - 2) / 2, coupling)).min()
    assert posed.level("ifp")[0] == pytest.approx(least, rel=1e-7)
    assert (posed.verdict("ifp", least - 1e-6), posed.verdict("ifp", least + 1e-6)) == (True, False)


def test_two_negative_eigenvalues_are_not_a_positive_determinant():
    posed = Posed([["delay(1) - 2", "0"], ["0", "-1"]], band=[0, 1])
    assert posed.verdict("passive") is False


@pytest.mark.parametrize(
    ("den", "box", "lacking"),
    [
        ("s - 1", [0.5, 2], False),
        ("s - 1", [1.9, 2], True),
        ("s + 1", [0.5, 2], True),
        ("s - 1 + 0.1*delay(1)", [2, 2.1], True),
    ],
)
def test_a_zero_right_of_the_axis_counts_unless_some_member_cancels_it(den, box, lacking):
    posed = Posed(f"(s - k)/({den})*(2 + delay(1))", parameters={"k": box})
    assert posed.lacks("ofp") is lacking


def test_a_map_that_is_not_square_has_only_a_gain():
    posed = Posed([["2 + delay(1)", "1/(s + 1)"]])
    assert (posed.verdict("passive"), posed.verdict("gain", 4)) == (False, True)
    assert {kind for kind in ("ifp", "ofp", "gain") if posed.lacks(kind)} == {"ifp", "ofp"}


def test_a_singular_map_has_no_ofp_index():
    assert Posed([["2 + delay(1)"] * 2] * 2).lacks("ofp")
    assert Posed("k*(2 + delay(1))", parameters={"k": [0, 1]}).holds("ofp").values == (0,)


def test_a_range_of_delays_from_zero_has_no_index_if_no_member_has():
    # 1/G has endless poles right of the axis if T > 0; and if T = 0, one at s = 1/k.
    def lacks(gain):
        return Posed(f"(1 - {gain}*s*delay(T))/(s + 2)", parameters={"T": [0, 1]}).lacks("ofp")

    assert (lacks(0.5), lacks(-0.5)) == (True, False)


def test_a_few_unstable_poles_cannot_cancel_a_chain_of_zeros():
    port = "(1 - 0.5*s*delay(T))/(s + 9*delay(T))"
    assert Posed(port, parameters={"T": [0.1, 3]}).lacks("ofp")


def test_the_least_real_part_far_out_on_the_skirt_of_a_sharp_resonance():
    # Re (a + j)/(ε + jx) is least, (a − √(a² + 1))/2ε, some 2a widths from the peak.
    posed = Posed("(2 + s*100)*delay(1e-30)/(s^2 + 2e-9*s + 1)", band=[0.5, 2])
    a = 50
    assert posed.level("ifp")[0] == pytest.approx((a - math.hypot(a, 1)) / 2e-9, rel=1e-4)


@pytest.mark.parametrize("tiny", [1e-40, 1e-307, 5e-324])
def test_a_coefficient_that_is_all_but_zero_hides_no_dip(tiny):
    posed = Posed("1/(s + 1 + (h*s + 2)*delay(1))", parameters={"h": [0, 1]})
    with_it, without = (posed.level("ifp", h) for h in (tiny, 0))
    assert with_it == pytest.approx(without)
