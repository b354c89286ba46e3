"""Sampling, and the other roundings of a problem that holds irrational values."""

import random
from fractions import Fraction

import control
import numpy as np
import pytest

from passivctl import spec
from tests.spec.reading import function, plant, poly, ratio, value_at


@pytest.mark.parametrize("method", ["zoh", "tustin"])
def test_sampling_agrees_with_python_control(method):
    draw = random.Random(5)
    choices = [[1, 0], [1, 2], [1, -0.5], [1, 0, 3], [1, 0.2, 4], [1, 1, 3, 1], [1, 0, 5, 0, 2]]
    for _ in range(25):
        den, dt = np.array([2.0]), draw.choice([0.2, 0.5, 1])
        for _ in range(draw.randint(1, 3)):
            den = np.polymul(den, draw.choice(choices)).round(6)
        num = [draw.randint(1, 5), *(draw.randint(-3, 3) for _ in range(draw.randrange(len(den))))]
        top, bottom = ("+".join(f"({c})*s^{k}" for k, c in enumerate(p[::-1])) for p in (num, den))
        found = function(f"{method}(({top})/({bottom}))", f"dt: {dt}")
        expected = control.ss(control.tf(num, den)).sample(dt, method)
        for z in (-3, 5):
            assert float(value_at(found, z)) == pytest.approx(expected(z).real, rel=1e-7)


def test_a_hold_keeps_exact_structure_in_every_rounding():
    text = "dt: 0.001\nplants: [zoh(1/(s*(s+1))), zoh(s/(s+3)), zoh(7/(s+3)), zoh(1/(s^2+3))]"
    problem = spec.loads(text)
    assert len(problem.roundings) == 3
    for each in (problem, *problem.roundings):
        integrator, washout, lag, spring = (p.entries[0][0] for p in each.plants)
        assert sum(integrator.den) == 0
        assert washout.num == poly(1, -1)
        assert value_at(lag, 1) == Fraction(7, 3)
        assert (spring.den[0], value_at(spring, -1)) == (1, 0)


def test_a_hold_of_integrators_is_rational():
    problem = spec.loads("dt: T\nplant: G\nconstants: {G: zoh(6/s^3), T: 1}")
    assert problem.plants[0].entries == ((ratio([1, 4, 1], [1, -3, 3, -1]),),)
    assert not problem.roundings


def test_a_hold_takes_parameters_as_factors():
    text = "dt: 2\nplant: 1\ncontroller: zoh(a + b/s)\nparameters: {a: [0, 1], b: [0, 1]}"
    assert spec.loads(text).controller.basis == (((ratio([1]),),), ((ratio([2], [1, -1]),),))


def test_sampling_keeps_a_hidden_mode():
    assert plant("tustin((s-1)/(s-1))", "dt: 1").hidden == poly(1, -3)
    assert float(plant("zoh((s-1)/(s-1))", "dt: 1").hidden[0]) == pytest.approx(-np.e)


def readings(text):
    problem = spec.loads(f"plant: {text}")
    return [value_at(each.plants[0].entries[0][0], 0) for each in (problem, *problem.roundings)]


@pytest.mark.parametrize(
    "text",
    [
        "sqrt(2)^2 - 2",
        "sqrt(2)*sqrt(3) - sqrt(6)",
        "sin(pi)",
        "cos(pi/2)",
        "log(exp(3)) - 3",
        "sqrt(2*pi)^2 - 2*pi",
    ],
)
def test_a_value_that_is_truly_zero_changes_sign_and_vanishes(text):
    _, up, down, fine = readings(text)
    assert up * down < 0
    assert abs(up) < 1e-13
    assert fine == 0


def test_the_fine_reading_has_fifty_digits():
    assert readings("pi")[3] == Fraction("3.1415926535897932384626433832795028841971693993751")


def test_equal_values_move_together():
    assert readings("sqrt(2) - 2^0.5 + sin(1) + sin(-1)") == [0] * 4


def test_exact_input_is_read_once():
    assert readings("sqrt(4) + exp(0) + cos(0)\nband: [0 Hz, 1]") == [4]


def test_a_reading_that_is_refused_is_left_out():
    assert len(readings("1/(sqrt(2)^2 - 2)")) == 3


def test_tustin_takes_parameters_anywhere():
    box = "dt: 2\nparameters: {a: [1, 2], b: [1, 2]}"
    assert plant("tustin(a*s/(s + b))", box) == plant("a*(z - 1)/(z - 1 + b*(z + 1))", box)
