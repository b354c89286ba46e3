"""Each piece of advice is tested by following it, and advice that would fail is not given."""

import pytest

import passivctl
from tests.paper_examples import problem

UNIT = [0, 1]
DIAGONAL = "[[k, 0], [0, k]]"


def verdict(plant, controller="k", more="", **bounds):
    subject = problem(plant, controller, more, **(bounds or {"k": UNIT}))
    return passivctl.solve(subject, only="passivity").passivity


@pytest.mark.parametrize(
    ("advice", "before", "after"),
    [
        ("reverse the sign of the output", ("-1/(s+1)",), ("1/(s+1)",)),
        (
            "reverse the sign of output 2",
            ("[[1/(s+1), 0], [0, -1/(s+1)]]", DIAGONAL),
            ("[[1/(s+1), 0], [0, 1/(s+1)]]", DIAGONAL),
        ),
        ("measure a rate", ("1/(s+1)^2",), ("s/(s+1)^2",)),
        ("measure a rate", ("1/(s*(s+1))", "1 + (1+k)/s"), ("1/(s+1)", "1 + (1+k)/s")),
        (
            "rate (velocity for position) at output 2",
            ("[[1/(s+1), 0], [0, 1/(s+1)^2]]", DIAGONAL),
            ("[[1/(s+1), 0], [0, s/(s+1)^2]]", DIAGONAL),
        ),
        ("over a band", ("1/(s+1)^3",), ("1/(s+1)^3", "k", "band: [0, 0.5]")),
        ("over a band", ("1/(z-0.5)",), ("1/(z-0.5)", "k", "band: [0, 1]")),
        (
            "finite upper end",
            ("1/(s+1)^2", "k", "band: [0, inf]"),
            ("1/(s+1)^2", "k", "band: [0, 1]"),
        ),
        ("add a term with a positive real part", ("1/(s-1)", "k*s"), ("1/(s-1)", "k*s + 2")),
        ("gain of the controller's term", ("1/(s+1)", "-(1+k)/s"), ("1/(s+1)", "(1+k)/s")),
        ("move or drop that pole", ("1/(s+1)", "(1+k)/(s-1)"), ("1/(s+1)", "(1+k)/(s+1)")),
        ("change the derivative gain", ("1/(s+1)", "-(2+k)*s"), ("1/(s+1)", "(2+k)*s")),
    ],
)
def test_advice_works_when_followed(advice, before, after):
    found = verdict(*before)
    assert found.verdict == "no"
    assert advice in found.reason
    assert verdict(*after).verdict == "yes"


@pytest.mark.parametrize(
    ("advice", "plant", "controller"),
    [
        ("reverse", "[[(s+1)/(s+5), 1], [1, 1]]", "[[k/10, 0], [0, k/10]]"),
        ("reverse", "-(s^2+4)/((s+1)*(s^2+s+9))", "k"),
        ("measure a rate", "1/(s+1)^3", "k"),
        ("measure a rate", "-1/(s+1)^2", "k"),
        ("measure a rate", "1/(s+1)^2", "(1+k)/s"),  # the integrator would cancel the new zero
        ("will not help", "1e-8/(s-1)", "k"),
        ("will not help", "1e-40/(s-1)", "k"),
    ],
)
def test_advice_that_would_fail_is_not_given(advice, plant, controller):
    found = verdict(plant, controller)
    assert found.verdict == "no"
    assert advice not in found.reason


def test_a_bound_is_blamed_however_far_it_falls_short():
    assert "the upper bound of k" in verdict("1e-8/(s-1)", k=[0, 5]).reason
    assert verdict("1e-8/(s-1)", k=[0, 2e8]).verdict == "yes"


@pytest.mark.parametrize(
    ("plant", "words"),
    [
        ("(z+1.000000002)/z", "zero at z = -1.000000002,"),
        ("(s-3)*(s-1e9)*(s-1e-7)/((s+1)*(s+2)*(s+4))", "zero at s = 3,"),
    ],
)
def test_the_zero_that_is_named_is_told_from_the_boundary_and_near_the_dynamics(plant, words):
    assert words in verdict(plant).reason


def test_unstable_poles_are_counted():
    result = passivctl.solve(problem("1/((s-1)^2*(s^2-6*s+10)*(s+1))"))
    for section in (result.stability, result.passivity):
        assert "4 unstable poles, the worst at s = 3 ± 1j" in section.reason
