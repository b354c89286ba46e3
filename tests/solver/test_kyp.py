"""The KYP cross-check, against the paper, closed forms, a grid and python-control."""

import control
import numpy as np
import pytest
from flint import fmpq

from passivctl.model.evidence import IndexKind
from passivctl.solver.paper.balanced import balanced
from passivctl.solver.paper.kyp import kyp_index
from passivctl.symbolic.loop import exact_loops
from tests.paper_examples import example_1, example_2, problem


def closed(problem, *gains):
    return exact_loops(problem)[0].closed([fmpq(gain) for gain in gains])


def both(problem, *gains):
    return [kyp_index(closed(problem, *gains), problem.sampled, kind) for kind in IndexKind]


def test_the_papers_designs():
    assert both(example_1(), "1/10", "3/2")[0] == pytest.approx(10 / 21, rel=1e-7)
    assert both(example_2(), "516/1000", "669/1000")[0] == pytest.approx(0.658, abs=5e-4)
    assert both(example_2(), 1, 1)[1] == pytest.approx(0.541846, rel=1e-6)


@pytest.mark.parametrize(
    ("plant", "ifp", "ofp"),
    [
        ("4", 4, 0.25),
        ("(s+1)/(s+2)", 0.5, 1),
        ("1e-9*(s+1e7)/(s+2e7)", 0.5e-9, 1e9),
        ("1/(s+3)", 0, 3),
        ("s/(s^2 + 0.01*s + 1)", 0, 0.01),
        ("(s^2+4)/(s^2+s+4)", 0, 1),
        ("2 + 1/s + s", 2, 0),
        ("1/(s+1)^2", -1 / 8, None),
        ("1/(s-1)", None, -1),
        ("1 - 1/s", None, None),
        ("(z+1)/z", 0, 0.5),
        ("1/(z-0.5)", -2 / 3, None),
        ("[[1/(s+1), 0], [0, 1/(s+2)]]", 0, 1),
        ("[[1, 2/(s+1)], [0, 1]]", 0, 0),
        ("[[1/(s+1) + 1, 1], [1/(s+1) + 1, 1]]", (3 - 10**0.5) / 2, None),
    ],
)
def test_closed_forms(plant, ifp, ofp):
    for found, index in zip(both(problem(plant)), (ifp, ofp), strict=True):
        assert found is None if index is None else abs(found - index) <= (1e-6 * abs(index) or 1e-8)


def test_random_systems_match_a_grid():
    random, s = np.random.default_rng(4), 1j * np.append(0, np.geomspace(1e-3, 1e6, 200_000))
    for sections in range(1, 7):
        factors = random.uniform(0.3, 3, (sections, 4)).round(2)
        plant = "*".join("(s^2+{}*s+{})/(s^2+{}*s+{})".format(*row) for row in factors)
        g = np.prod([(s * s + a * s + b) / (s * s + c * s + d) for a, b, c, d in factors], axis=0)
        assert both(problem(plant)) == pytest.approx([g.real.min(), (1 / g).real.min()], rel=1e-5)


def test_two_ports_match_python_control():
    a, b = [[-1, 2, 0], [-2, -1, 1], [0, -1, -3]], [[1, 0], [0, 1], [1, 1]]
    c, d = [[1, 0.5, 1], [0, 1, 2]], [[2, 0.5], [0, 1]]
    system = control.ss(a, b, c, d)
    theirs = [control.get_input_ff_index(system), control.get_output_fb_index(system)]
    assert both(problem(f"{{A: {a}, B: {b}, C: {c}, D: {d}}}")) == pytest.approx(theirs, rel=1e-4)


def test_realisation_of_a_repeated_pole_is_balanced():
    system = balanced(closed(problem("(s+5)^6/(s+30)^6")))
    reached = control.lyap(system.a, system.b @ system.b.T)
    seen = control.lyap(system.a.T, system.c.T @ system.c)
    assert reached == pytest.approx(np.diag(np.diag(seen)), abs=1e-9)
    resolvent = np.linalg.inv(20j / float(system.rate) * np.eye(6) - system.a)
    response = float(system.gain) * (system.d + system.c @ resolvent @ system.b)
    assert response.item() == pytest.approx(((20j + 5) / (20j + 30)) ** 6)


def test_none_past_the_budget():
    assert both(problem("(s+1)^60/(s+2)^60")) == [None, None]
