from fractions import Fraction

import pytest

from passivctl import spec
from passivctl.model.diagnostics import InputError
from tests.spec.reading import LOOP

DISC = LOOP + "constraints: [a^2 + b^2 <= 1, a <= 0.9]"


@pytest.mark.parametrize(
    "at", ["a=0.6,b=4/5", " b = 8e-1, a = .6 ", "a=0.6 b=0.8", {"a": 0.6, "b": Fraction(4, 5)}]
)
def test_pinning_every_gain_on_the_edge_of_a_constraint(at):
    problem = spec.pin(spec.loads(DISC), at)
    assert [p.low for p in problem.parameters] == [Fraction(3, 5), Fraction(4, 5)]
    assert not problem.is_design
    assert problem.constraints == problem.warnings == ()


def test_a_partial_pin_keeps_the_constraints_on_free_gains():
    problem = spec.pin(spec.loads(DISC), "a=0.5")
    assert [p.free for p in problem.parameters] == [False, True]
    assert [c.text for c in problem.constraints] == ["a^2 + b^2 <= 1"]


@pytest.mark.parametrize(
    ("text", "at", "words"),
    [
        (LOOP, "a=-2", "a = -2 is outside its bounds, [0, 1]"),
        (DISC, "a=0.6,b=0.8000000001", "a^2 + b^2 <= 1"),
        (LOOP + "constraints: a = b", "a=1,b=0", "a = b"),
        (LOOP.replace("b: [0, 1]", "b: 1"), "b=2", "outside"),
    ],
)
def test_outside_is_a_warning(text, at, words):
    (warning,) = spec.pin(spec.loads(text), at).warnings
    assert words in warning.message


@pytest.mark.parametrize(
    ("at", "words"),
    [
        ("gian=1", "did you mean `gain`"),
        ("q=1", "the parameters are gain, tau"),
        ("gain", "NAME=VALUE"),
        ("", "NAME=VALUE"),
        ("gain=0,5", "comma"),
        ("gain=1,gain=1", "twice"),
        ("gain=inf", "finite"),
        ("tau=3", "fixed at 2"),
    ],
)
def test_refusal(at, words):
    problem = spec.loads("plant: 1\ncontroller: gain/(tau*s+1)\nparameters: {gain: [0, 1], tau: 2}")
    with pytest.raises(InputError, match=words):
        spec.pin(problem, at)


def test_pinning_uncertain_and_fixed_parameters_and_the_roundings():
    text = "port: pi/(L*s + R + k)\nparameters: {k: [0, 1], R: 2}\nuncertain: {L: 1 ± 10%}"
    problem = spec.pin(spec.loads(text), "L=1.05, R=3")
    assert len(problem.roundings) == 3
    for each in (problem, *problem.roundings):
        assert [(p.low, p.high) for p in (*each.parameters, *each.uncertain)] == [
            (0, 1),
            (3, 3),
            (Fraction("1.05"), Fraction("1.05")),
        ]


@pytest.mark.parametrize(
    ("at", "words"), [("T=-1", "negative"), ("R=0", "divides by zero"), ("w=9", "fixed at 4")]
)
def test_refusal_of_values_that_the_port_cannot_take(at, words):
    text = "port: delay(T)/(R*(s + sqrt(w)))\nparameters: {T: [0, 1], R: 1, w: 4}"
    with pytest.raises(InputError, match=words):
        spec.pin(spec.loads(text), at)
