"""The symbolic closed loop agrees with the loop that is closed at given gains."""

import random

import pytest
from flint import fmpq

import passivctl
from passivctl.symbolic.loop import exact_loops
from passivctl.symbolic.parametric.closed_loop import closed_loops
from passivctl.symbolic.polynomials import monic

LOOPS = [
    ("(s+2)*(s+3)/((s-1)*(s-2))", "a + b/(s+1)"),
    ("(s-1)/((s-1)*(s+4))", "a + b/s"),
    ("(z+0.5)/(z-0.3)", "a + b/(z-1)"),
    ([["1/(s+1)", "2/(s+3)"], ["1/(s+1)", "s/(s+2)"]], [["a + b/s", "0"], ["b", "a/s"]]),
]


@pytest.mark.parametrize(("plant", "controller"), LOOPS)
def test_members_are_the_loops_at_those_gains(plant, controller):
    box = {"a": (-2, 2), "b": (-2, 2)}
    problem = passivctl.problem(plant=plant, controller=controller, parameters=box)
    (loop,), (reference,) = closed_loops(problem), exact_loops(problem)
    draw = random.Random(0)
    for _ in range(12):
        gains = [fmpq(draw.randint(-2, 2)) for _ in box]
        (function, modes), expected = loop.member(gains), reference.characteristic(gains)
        assert (modes and monic(modes)) == (expected and monic(expected))
        assert function.ratios() == reference.closed(gains).ratios()
