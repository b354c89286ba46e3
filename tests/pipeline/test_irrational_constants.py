"""A verdict that turns on the rounding of an irrational constant is undecided, and no other is."""

import pytest

import passivctl
from tests.paper_examples import problem


@pytest.mark.parametrize(
    ("plant", "question"),
    [
        ("sqrt(2)^2 - 2 + 1/(s+1)", "passivity"),
        ("2 - sqrt(2)^2 + 1/(s+1)", "passivity"),
        ("sqrt(2)*sqrt(3) - sqrt(6) + 1/(s+1)", "passivity"),
        ("1/(s+1) - (sqrt(2)^2 - 2)^2", "passivity"),
        ("(s + sqrt(2)^2 - 2)/(s^2 + 1)", "passivity"),
        ("1/(s^2 + (sqrt(3)^2 - 3)*s + 1)", "stability"),
        ("(s^2 - 2)/((s - sqrt(2))*(s + 1))", "passivity"),
        ("(s - sqrt(2))*(s + 1)/(s^2 - 2)", "passivity"),
        ("1/(s + sin(pi))", "stability"),
        ("sqrt(2)^2 - 2 + 1/(s+1)", "ifp"),
    ],
)
def test_an_answer_that_turns_on_rounding_says_so(plant, question):
    result = passivctl.solve(problem(plant), only=question)
    section = getattr(result, question)
    assert (result.status, section.proved, section.decided) == ("undecided", False, False)
    assert "rounding" in section.reason


@pytest.mark.parametrize(
    ("plant", "passive"),
    [
        ("s/(s^2 + (2*pi*50)^2)", "yes"),  # lossless at any frequency
        ("sqrt(2) + 1/(s + pi)", "yes"),
        ("(s - pi^2)*(s - pi^3)/((s - pi^2)*(s - pi^3)*(s + 1))", "yes"),
        ("(s^2 - 2)/((s - sqrt(2) - 1e-12)*(s + 1))", "no"),  # close, but no cancellation
        ("1/(s+1) - 1e-30*sqrt(2)", "no"),  # tiny, and negative at every precision
    ],
)
def test_other_answers_with_irrational_constants_are_proved(plant, passive):
    result = passivctl.solve(problem(plant))
    assert (result.status, result.passivity.verdict) == ("solved", passive)
    assert all(s.proved for s in (result.stability, result.passivity, result.ifp, result.ofp))


@pytest.mark.parametrize(
    "keys",
    [
        {"port": "1 + (1 - exp(1 - s))/(s - 1)"},  # 1 + the integral of exp((1 − s)·t) from 0 to 1
        {"port": "1 + 1/(s - 1) - exp(1)*delay(1)/(s - 1)"},
        {"port": "1 + s*(1 - delay(0.02))/(s^2 + (100*pi)^2)"},
        {"port": "y/u", "equations": ["y = u + (1 - exp(1 - s))/(s - 1)*u"]},
        {"plant": "1/(s + 1)", "controller": "1 + (1 - exp(1 - s))/(s - 1)"},
    ],
)
def test_a_pole_that_cancels_against_a_delay_is_not_called_unstable(keys):
    result = passivctl.solve(passivctl.problem(**keys))
    assert (result.stability.verdict, result.passivity.verdict) == ("undecided", "undecided")
    assert "rounding" in result.stability.reason


@pytest.mark.parametrize(
    ("port", "stable"),
    [
        ("1 + (1 - exp(1.001 - s))/(s - 1)", "no"),
        ("1 + (1 - exp(-1 - s))/(s + 1)", "yes"),
        ("1 + (s - 1 + delay(1))/s^2", "yes"),  # ramp holds: entire functions
        ("(1 - delay(pi) - pi*s*delay(pi))/s^2", "yes"),
        ("(s - 1 + delay(1))/s^3", "no"),
    ],
)
def test_other_poles_beside_a_delay_are_decided(port, stable):
    found = passivctl.solve(passivctl.problem(port=port), only="stability").stability
    assert (found.verdict, found.proved) == (stable, True)
