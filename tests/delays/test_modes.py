"""Stability with delays, against closed forms and a high-order Padé approximant."""

import math
import random

import pytest

from tests.delays.helpers import Posed, pade_roots, written

HOLD = "(1 - delay(0.5))/(0.5*s)"


@pytest.mark.parametrize(
    ("den", "stable", "closed"),
    [
        ("s + delay(1.5707)", True, True),
        ("s + delay(1.5708)", False, False),
        ("s + 2 + delay(1e6)", True, True),
        ("(1e-6*s + 1)*(s + 2) + delay(30)", True, True),
        ("s*(s + 2 + delay(1))", False, True),
        ("(s^2 + 4)*(s + 2 + delay(1))", False, True),
        ("(s^2 - s + 4)*(s + 2 + delay(1))", False, False),
        ("s + 1 - delay(1)", False, True),
        ("s - 2 + 2*delay(1)", False, False),
        ("s + 1 + 0.999999*s*delay(1)", True, True),
        ("s + 1 + 1.000001*s*delay(1)", False, False),
        ("s + 1 + s*delay(1)", None, True),
        ("s + 3 + (1 - s)*delay(0.2)", None, True),
        ("s - 3 + (1 - s)*delay(0.2)", False, False),
        ("s + 1 + (s + 1.1)*delay(1)", False, False),
        ("s + 2 + 0.7*s*delay(1) + 0.6*s*delay(2)", None, None),
        ("s + 2 + 3*s*delay(1) + 0.6*s*delay(1.37)", False, False),
        ("1 + 1e-9*s*delay(1)", False, False),
        ("1 + delay(1)", False, True),
        ("s + 1 + (s - 1)*delay(1)", False, True),
        ("s - 1 + (s + 1)*delay(3)", False, False),
        ("delay(2)*(s + 1) + 2*delay(2.1)", True, True),
        ("s + 1 + 5*s*(delay(1)*delay(1.37) - delay(2.37)) + 0.5*delay(1)", True, True),
    ],
)
def test_one_characteristic_function(den, stable, closed):
    posed = Posed(f"delay(3)/({den})")
    assert (posed.verdict("stable"), posed.verdict("decay")) == (stable, closed)


@pytest.mark.parametrize(
    ("keys", "stable"),
    [
        ({"port": f"1/(s + 1 + 2*{HOLD})"}, True),
        ({"port": f"{HOLD}/(s + 1)"}, True),
        ({"port": f"{HOLD}/s"}, False),
        ({"plant": "1/s", "controller": HOLD}, True),
        ({"plant": "(1 - delay(0.5))/(s + 1)", "controller": "1/s"}, False),
        ({"equations": [f"u = {HOLD}*(r - y)", "s*y = u"], "port": "y/r"}, True),
        ({"equations": ["s*y = (1 - delay(1))*r"], "port": "y/r"}, False),
    ],
)
def test_a_hold_has_no_mode_but_an_integrator_has(keys, stable):
    posed = Posed(**keys)
    assert posed.verdict("stable") is stable
    assert posed.verdict("decay", 0.01) is stable
    assert (posed.level("decay")[0] > 0) is stable


@pytest.mark.parametrize("plant", ["-1 + 1/(s + 2 + delay(1))", "-1 + 0.5*delay(1)"])
def test_an_ill_posed_loop_is_not_stable(plant):
    assert Posed(plant=plant, controller=1).verdict("stable") is False


@pytest.mark.parametrize("seed", range(8))
def test_a_delay_margin_agrees_with_its_closed_form(seed):
    draw = random.Random(seed)
    pole = round(draw.uniform(-1, 3), 2)
    gain = round(abs(pole) + draw.uniform(0.1, 4), 2)
    margin = math.acos(-pole / gain) / math.sqrt(gain**2 - pole**2)

    def posed(low, high):
        return Posed(plant=f"delay(T)/(s + {pole})", controller=gain, parameters={"T": [low, high]})

    below, above = margin * (1 - 1e-8), margin * (1 + 1e-8)
    assert posed(0, below).holds("stable") is True
    assert float(posed(0, 1.01 * margin).holds("stable").values[0]) >= below
    assert posed(above, 2 * margin).fails("stable")
    assert not posed(below, 2 * margin).fails("stable")


@pytest.mark.parametrize("seed", range(20))
def test_the_decay_rate_agrees_with_a_pade_approximant(seed):
    draw = random.Random(seed)
    order = draw.randint(1, 3)
    terms = [([*(round(draw.uniform(0.5, 4), 2) for _ in range(order)), 1], 0)]
    for _ in range(draw.randint(1, 2)):
        gains = [round(draw.uniform(-1, 2), 2) for _ in range(order)]
        terms.append((gains, round(draw.uniform(0.2, 1), 2)))
    rate = -pade_roots(terms, 8).real.max()
    posed = Posed("1/(" + " + ".join(f"{written(a)}*delay({t})" for a, t in terms) + ")")
    assert posed.verdict("stable") == (rate > 0)
    assert (posed.verdict("decay", rate - 1e-5), posed.verdict("decay", rate + 1e-5)) == (
        True,
        False,
    )
    assert posed.level("decay")[0] == pytest.approx(rate, abs=1e-5)


def test_an_unstable_window_between_stable_delays_is_found():
    # s² + 0.1s + 1 + 0.4·exp(−sT) is stable below T = 0.254, and again from 3.78 to 5.6.
    def posed(low, high):
        return Posed("1/(s^2 + 0.1*s + 1 + 0.4*delay(T))", parameters={"T": [low, high]})

    assert posed(0, 0.25).holds("stable") is True
    assert posed(3.8, 5.5).holds("stable") is True
    assert posed(0.26, 3.7).fails("stable")
    assert 0.25 < float(posed(0.24, 5.5).holds("stable").values[0]) < 3.8
    assert not posed(0.26, 3.9).fails("stable")


def test_a_cell_stays_unstable_while_a_second_pair_crosses():
    assert Posed("1/(s + k*delay(1))", parameters={"k": [6, 9]}).fails("stable")


def test_a_root_that_reaches_zero_on_a_face():
    posed = Posed("1/(s + 1 + (1 + ki/s)*delay(0.2))", parameters={"ki": [0, 1]})
    assert posed.holds("decay") is True
    assert posed.holds("stable").values == (0,)
    assert (
        Posed("1/(s^2 + s + k*delay(0.2))", parameters={"k": [-0.1, 1]}).verdict("decay") is False
    )


def test_a_root_that_leaves_for_infinity_on_a_face():
    port = "1/((tau*s + 1)*(s + 1) + 2*delay(0.2))"
    assert Posed(port, parameters={"tau": [0, 1]}).holds("stable") is True
    assert Posed(port, parameters={"tau": [-0.01, 1]}).verdict("stable") is False


def test_a_delay_of_zero_in_the_range_mends_a_neutral_loop():
    posed = Posed("1/(s + 1 + 2*s*delay(T))", parameters={"T": [0, 1]})
    assert not posed.fails("stable")
    assert posed.verdict("stable") is False


def test_the_sampler_finds_an_unstable_root_far_from_those_of_each_term():
    terms = [([0, 0, 180, 4.3, 0.27], 0), ([3276, 8492, 3285, 58.43], 0.014)]
    posed = Posed("1/(" + " + ".join(f"{written(a)}*delay({t})" for a, t in terms) + ")")
    assert -posed.level("decay")[0] == pytest.approx(pade_roots(terms, 8).real.max(), rel=1e-6)
