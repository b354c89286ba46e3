"""Stability claims are confirmed when true, and forged ones are not."""

from fractions import Fraction
from itertools import product

import pytest

from passivctl.model.evidence import ConstraintCut, StabilityClaim
from passivctl.model.options import Question
from passivctl.proof import confirms
from passivctl.symbolic import value_set
from passivctl.symbolic.edge_theorem import unstable_edge
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.loop import exact_loops
from passivctl.symbolic.polynomial_family import Box
from passivctl.symbolic.region import admissible_region
from tests.random_boxes import parse, random_box

STABLE = StabilityClaim(True)
TOUCHING = {"plant": "1/(s^3+s^2+s)", "controller": "k*(3*s^2+3*s+12)"}


def holds(problem, claim):
    return confirms(ExactProblem(problem), Question.STABILITY, claim)


def unstable(witness, end=None):
    return StabilityClaim(False, *(g and tuple(map(Fraction, g)) for g in (witness, end)))


@pytest.mark.parametrize(
    ("plant", "controller", "bounds"),
    [
        ("1/(s-2)", "k", [0, 1]),  # zero is outside every value set
        (*TOUCHING.values(), [0.1, 1]),
        ("1/(s+1)", "k*s", [-1, 0]),  # ill posed at a bound
        ("2", "k", [-1, 0.5]),
        ("z/(z-0.5)", "k*(z-1)/(z+1)", [0, 1]),
        ("1", "k*z", [0, 2]),
        ("1", "k*z", [-2, 2]),
        ("(s-1)/((s-1)*(s+2))", "k", [0, 1]),
        ("(s+1)/(s+2)", "k*s", [-1e-30, 1]),
        ([["1/(s+1)", "0"], ["0", "1/(s+1)"]], [["0", "2+k"], ["2-k", "0"]], [-2, 9]),
    ],
)
def test_unstable_boxes_are_not_confirmed_stable(plant, controller, bounds):
    assert not holds(parse(plant=plant, controller=controller, parameters={"k": bounds}), STABLE)


@pytest.mark.parametrize(
    ("claim", "true"),
    [
        (unstable(["1/3"]), True),
        (unstable(["0.3"], ["0.4"]), True),
        (unstable(["0.333333333333333"]), False),
        (unstable(["0.4"], ["0.5"]), False),
        (unstable(["-1"]), False),  # unstable, but outside the box
        (unstable(["0.3"], ["2"]), False),
        (unstable(["-1"], ["0.3"]), False),
        (unstable(["1/3", "0"]), False),
        (unstable(["0.3"], ["0.4", "0"]), False),
        (unstable(None), False),
        (unstable(None, ["1/3"]), False),
    ],
)
def test_witnesses(claim, true):
    assert holds(parse(**TOUCHING, parameters={"k": [0.1, 1]}), claim) == true


def test_a_witness_must_meet_the_constraints():
    problem = parse(**TOUCHING, parameters={"k": [0.1, 1]}, constraints=["k >= 0.5"])
    assert not holds(problem, unstable(["1/3"]))
    assert holds(problem, STABLE)
    assert not holds(problem, StabilityClaim(True, (Fraction(1, 3),)))
    assert not holds(problem, StabilityClaim(True, segment_end=(Fraction(1, 3),)))


def test_a_fixed_loop_is_tested_as_it_stands():
    assert holds(parse(plant="1/(s+1)"), STABLE)
    assert not holds(parse(plant="1/(s-1)"), STABLE)


def test_a_segment_is_no_witness_with_several_ports():
    # The first channel alone has its mode at 1 − k, but the loop is stable throughout.
    plant, controller = [["1/(s+1)", "0"], ["0", "1/(s+1)"]], [["k-2", "3"], ["-3", "3"]]
    problem = parse(plant=plant, controller=controller, parameters={"k": [0, 2]})
    assert not holds(problem, unstable(["0"], ["2"]))


def test_every_plant_must_be_stable():
    problem = parse(plants=["1/(s+1)", "1/(s-0.5)"], controller="k", parameters={"k": [0, 1]})
    assert not holds(problem, STABLE)
    assert holds(problem, unstable(["0.2"]))


def test_cuts_must_come_from_the_constraints():
    problem = parse(
        plant="1/s",
        controller="k",
        parameters={"k": [-1, 3]},
        constraints=[{"psd": [["k", "1"], ["1", "1"]]}],
    )

    def claim(name, *direction, weight=1):
        cut = ConstraintCut(Fraction(weight), name, tuple(map(Fraction, direction)))
        return StabilityClaim(True, cuts=(cut,))

    assert holds(problem, claim("constraint 1", 1, -1))  # k − 1 ≥ 0
    assert not holds(problem, STABLE)
    assert not holds(problem, claim("constraint 1", 1, 0))  # k ≥ 0 admits a pole at 0
    assert not holds(problem, claim("constraint 1", 1, 1, weight=-1))
    assert not holds(problem, claim("constraint 1", 1))
    assert not holds(problem, claim("constraint 2", 1, -1))


@pytest.mark.parametrize("depth", [0, 2, 32])
def test_the_value_set_agrees_with_a_walk_over_every_edge(depth, monkeypatch):
    monkeypatch.setattr(value_set, "_DEPTH", depth)
    verdicts = []
    for seed in range(100, 160):
        problem = random_box(seed, most_gains=5).problem()
        box = Box.around(admissible_region(problem))
        edges = [
            (box.at(corner), box.at([*corner[:i], 1, *corner[i + 1 :]]))
            for corner in product((-1, 1), repeat=len(box.axes))
            for i in range(len(corner))
            if corner[i] < 0
        ]
        verdicts.append(unstable_edge(exact_loops(problem)[0], edges) is None)
        assert holds(problem, STABLE) == verdicts[-1]
    assert 10 < sum(verdicts) < 50
