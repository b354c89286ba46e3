"""Designs against closed forms and brute force, and what is left when a search ends early."""

import math

import pytest

import passivctl
from passivctl.model.options import Options, Question
from passivctl.pipeline import solve
from passivctl.proof.cover.claims import confirms
from passivctl.solver.branch_and_bound.search import BranchAndBound
from tests.design.helpers import Family, grid, solved

BOX = {"a": (0.2, 3), "b": (0.2, 3)}
ACTUATOR = {
    "equations": [
        "(0.1*s + 2)*w_motor = u - torque",
        "torque = 300*(w_motor - w_load)/s",
        "u = (Pm + Im/s)*(w_ref - w_motor)",
        "w_ref = (Pt + It/s)*(-Kd*w_load/s - torque)",
    ],
    "port": "-torque/w_load",
    "parameters": {"Kd": (1, 300), "Pm": (1, 30), "Pt": (1, 40), "Im": (10, 150), "It": (1, 20)},
    "maximize": "Kd",
}
RIDGE = {
    "port": "(ka*s^2 + kd*s + kp)/(0.4*s^3 + s^2 + (kd + kp*h)*s + kp)",
    "parameters": {"h": (0.1, 3), "kp": (0.2, 2), "kd": (0.1, 3), "ka": (0, 0.5)},
    "require": "gain <= 1",
    "minimize": "h",
}


def brackets(found, expected, gap=1e-4):
    low, high = sorted((found.value, found.bound))
    slack = 1e-9 * abs(expected)
    return (
        found.proved and low - slack <= expected <= high + slack and high - low <= gap * abs(high)
    )


def test_the_least_damper_is_middlebrooks():
    # With Cd = n·C, the least peak is √(L/C)·√(2(2 + n))/n, which is 2·√(10)/3 at n = 3.
    found = solved(
        "optimum",
        port="1/(1/(4*s) + s + 1/(R + 1/(Cd*s)))",
        parameters={"Cd": (0.1, 20), "R": (0.1, 20)},
        require="gain <= 2.1081851067789197",
        minimize="Cd",
    ).optimum
    assert brackets(found, 3)


def test_the_best_decay_rate_is_at_a_triple_pole():
    # s³ + 6s² + kd·s + kp has roots that sum to −6.
    found = solved(
        "optimum",
        plant="1/(s^2*(s + 6))",
        controller="kp + kd*s",
        parameters={"kp": (1, 50), "kd": (1, 50)},
        require="stable",
        maximize="decay",
    ).optimum
    assert brackets(found, 2)


def test_the_best_tuned_absorber_has_a_double_pair_of_poles():
    # For a mass ratio μ, the pairs coalesce at a real part of −√(μ/(1 + μ))/2.
    found = solved(
        "optimum",
        equations=["(s^2 + 1)*x + 0.25*s^2*y = f", "s^2*y = (c*s + k)*(x - y)"],
        port="x/f",
        parameters={"c": (0.05, 2), "k": (0.3, 2)},
        require="stable",
        maximize="decay",
    ).optimum
    assert brackets(found, math.sqrt(0.2) / 2)


def test_a_mode_that_no_design_moves_leaves_no_decay():
    keys = {"port": "1/s + a/(s + b)", "parameters": BOX, "maximize": "decay"}
    found = solved("optimum", **keys).optimum
    assert (found.value, found.proved) == (0, True)
    assert found.bound < 1e-9


def test_a_sharp_resonance_is_followed_across_the_box():
    # At resonance the second term is −5, whatever m and k; no fixed frequency shows it for all.
    result = solved(
        "optimum",
        port="1/(s + 1) - 0.005*s/(m*s^2 + 0.001*s + k)",
        parameters={"m": (1, 3), "k": (20, 300)},
        maximize="k",
    )
    assert (result.optimum.verdict, result.optimum.proved) == ("no", True)
    assert result.optimum.cells < 300


def test_an_objective_that_is_not_monotone():
    found = solved(
        "optimum",
        port="1/(s^2 + k*s + 1)",
        parameters={"k": (0, 7)},
        require="gain <= 2",
        maximize="k/(4 + k^2)",
    ).optimum
    assert brackets(found, 0.25, 1e-6)


def test_tiny_units_keep_a_relative_gap():
    # The gain of an RC lag at 1e10 rad/s is 1/√2 where RC = 1e-10.
    found = solved(
        "optimum",
        port="1/(100*Cs*s + 1)",
        parameters={"Cs": (1e-14, 1e-10)},
        require="gain <= 0.7071067811865476 from 1e10 to inf",
        minimize="Cs",
    ).optimum
    assert brackets(found, 1e-12, 1e-6)


@pytest.mark.parametrize("kind", ["decay", "gain", "ifp"])
@pytest.mark.parametrize("seed", range(3))
def test_brute_force_neither_beats_the_bound_nor_fails_the_design(seed, kind):
    family, sign = Family.drawn(seed), -1 if kind == "gain" else 1
    goal = {"minimize" if kind == "gain" else "maximize": kind}
    found = solved("optimum", port=family.text, parameters=BOX, require="stable", **goal).optimum
    assert found.proved
    assert family.level(kind, **found.parameters) == pytest.approx(found.value, rel=2e-4)
    best = max(sign * family.level(kind, a, b) for a, b in grid(*BOX.values()))
    assert best <= sign * found.bound + 1e-5


def test_five_gains_close_the_default_gap_in_few_cells():
    found = solved("optimum", **ACTUATOR).optimum
    assert found.proved
    assert found.bound - found.value <= 1e-4 * found.value
    assert found.cells < 200


def test_a_conflict_names_only_the_requirements_in_it():
    # The poles sum to −k, so decay >= 1 needs k ≥ 2; the gain at 1 rad/s is then at least 2/3.
    found = solved(
        "optimum",
        port="k*s/(s^2 + k*s + 3)",
        parameters={"k": (0.1, 3)},
        require=["passive", "decay >= 1", "gain <= 0.5 from 0 to 1"],
        maximize="k",
    ).optimum
    assert (found.verdict, found.proved) == ("no", True)
    assert {limit.requirement for limit in found.limited_by} == {
        "decay >= 1",
        "gain <= 0.5 from 0 to 1",
    }


@pytest.mark.parametrize("box", [{"a": (1, 1), "k": (-1, 4)}, {"a": (0, 2), "k": (0, 2)}])
def test_a_box_that_only_touches_stability_has_no_design(box):
    # Routh asks for a·k > 4.
    port = "1/(s^3 + a*s^2 + k*s + 4)"
    found = solved("optimum", port=port, parameters=box, require="stable").optimum
    assert (found.verdict, found.proved) == ("no", True)


def test_requirements_are_met_though_the_objective_has_no_value():
    keys = {"port": "k/s + 1/(s + k)", "parameters": {"k": (1, 2)}, "minimize": "gain"}
    found = solved("optimum", **keys).optimum
    assert (found.verdict, found.value, found.proved) == ("yes", None, True)
    found = solved("optimum", **keys, require="ifp >= 1").optimum
    assert (found.verdict, found.proved) == ("no", True)


def test_a_spent_budget_leaves_a_design_and_a_bound():
    # The shortest headway is 2τ/(1 + ka).
    result = solved("optimum", {"effort": 0.03}, **RIDGE)
    found = result.optimum
    assert (result.status, found.verdict, found.proved) == ("undecided", "yes", False)
    assert 0.1 <= found.bound < 0.8 / 1.5 <= found.value
    assert "--effort" in found.reason


def test_progress_carries_the_closing_gap():
    seen = []

    def progress(stage, so_far=None):
        if so_far and not so_far.optimum.decided:
            seen.append((so_far.optimum.value, so_far.optimum.bound, stage))

    options = Options(frozenset([Question.OPTIMUM]), effort=0.03)
    solve(passivctl.problem(**RIDGE), options, progress)
    gaps = [value - bound for value, bound, _ in seen]
    assert len(gaps) > 2
    assert gaps == sorted(gaps, reverse=True)
    assert 0 < gaps[-1] < gaps[0]
    assert "gap" in seen[-2][2]


@pytest.mark.parametrize("question", [Question.IFP, Question.OFP])
@pytest.mark.parametrize(
    "keys",
    [
        {"plant": "(s + 1)*(s + 4)/((s - 1)*(s + 2))", "controller": "a + b/(s + 2)"},
        {"plant": "(s^2 + 3*s + 5)/(s^2 - s + 2)", "controller": "a + b*s/(s + 3)"},
        {"plant": "(z - 0.2)/(z - 1.1)", "controller": "a + b/(z - 0.5)", "dt": 0.1},
    ],
)
def test_an_affine_problem_agrees_with_the_convex_solver(keys, question):
    problem = passivctl.problem(**keys, parameters={"a": (0, 2), "b": (-1, 3)})
    convex = getattr(passivctl.solve(problem, only=question.value), question.value)
    found = BranchAndBound(problem, Options(), lambda *_: None).propose(question)
    assert convex.method != found.section.method
    assert confirms(problem, question, found.claim)
    assert found.section.value <= convex.upper
    assert convex.value <= found.section.upper
    assert found.section.value == pytest.approx(convex.value, rel=3e-6)


@pytest.mark.parametrize("pole", ["3", "p"])
def test_plant_port_and_equations_give_the_same_indices(pole):
    plant, controller = "(s + 1)*(s + 4)/((s - 1)*(s + 2))", f"a + b/(s + {pole})"
    box = {"a": (0.8, 2), "b": (0.1, 3)} | ({"p": (1, 5)} if pole == "p" else {})
    forms = [
        {"plant": plant, "controller": controller},
        {"port": f"1/(1/({plant}) + {controller})"},
        {"equations": [f"y = {plant}*(w - u)", f"u = ({controller})*y"], "port": "y/w"},
    ]
    first, *others = (solved(["ifp", "ofp"], parameters=box, **form) for form in forms)
    for other in others:
        for ours, theirs in ((other.ifp, first.ifp), (other.ofp, first.ofp)):
            assert ours.proved
            assert ours.value == pytest.approx(theirs.value, rel=1e-4)
