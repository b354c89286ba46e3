"""Which modes a loop has, and when it is well posed."""

import pytest

import passivctl
from tests.paper_examples import problem

LAGS = "[[1/(s+1), 0], [0, 1/(s+1)]]"


def answers(subject):
    result = passivctl.solve(subject)
    assert result.stability.proved
    assert result.passivity.proved
    return result.stability.verdict, result.passivity.verdict


def test_one_ill_posed_channel_is_not_hidden_by_the_determinant():
    # Channel 1 has 1 + G0·C = 1/(s+2), and channel 2 grows like s.
    plant = "[[(s+1)/(s+2), 0], [0, (s+1)/(s+2)]]"
    stability = passivctl.solve(problem(plant, "[[-1, 0], [0, 1+s]]")).stability
    assert (stability.verdict, stability.proved) == ("no", True)
    assert "ill posed" in stability.reason


@pytest.mark.parametrize(
    ("controller", "passivable"),
    [
        ("[[a/s, b/s^2], [0, a/s]]", "yes"),  # two integrators realise it for every b
        ("[[a/s, b/s^3], [0, a/s]]", "no"),  # a third is left idle at b = 0
        ("[[a/s, b/(s-1)], [0, a/s]]", "no"),
    ],
)
def test_a_coupling_at_0_keeps_just_the_modes_of_a_generic_realisation(controller, passivable):
    result = passivctl.solve(problem(LAGS, controller, a=[1, 2], b=0), only="passivity")
    assert (result.passivity.verdict, result.passivity.proved) == (passivable, True)


@pytest.mark.parametrize("kp", [1, [1, 2]])
@pytest.mark.parametrize("controller", ["kp*(1 + ki/s)", "kp + ki/s"])
def test_a_gain_fixed_at_0_keeps_its_pole_wherever_it_stands(controller, kp):
    assert answers(problem("1/(s+1)", controller, kp=kp, ki=0))[0] == "no"


def test_a_loop_without_dynamics():
    # G = 2/(1 + 2(a + b)) is ill posed at a + b = −1/2, which is 3/2 from the centre.
    result = passivctl.solve(problem("2", "a + b", a=[0, 1], b=[0, 1]))
    assert result.stability.margin == pytest.approx(1.5)
    assert (result.ifp.value, result.ofp.value) == pytest.approx((2, 2.5))


@pytest.mark.parametrize(
    ("first", "stable", "passive"),
    [("(s + 1)*y = u", "yes", "yes"), ("s*y = u", "no", "yes"), ("(s - 1)*y = u", "no", "no")],
)
def test_a_port_may_hide_a_mode_on_the_boundary_and_none_beyond(first, stable, passive):
    factor = first.partition("*y")[0]
    subject = passivctl.problem(equations=[first, f"(s + 2)*u = {factor}*r"], port="y/r")
    assert answers(subject) == (stable, passive)


def test_the_same_loop_as_plant_port_and_equations_goes_to_the_convex_solver():
    keys = {"parameters": {"a": (0, 1), "b": (0, 1)}}
    keys["constants"] = {"G": "(s+2)*(s+3)/((s-1)*(s-2))"}
    spellings = [
        {"plant": "G", "controller": "a + b/(s+1)"},
        {"port": "G/(1 + G*(a + b/(s+1)))"},
        {"equations": ["y = G*u", "u = r - (a + b/(s+1))*y"], "port": "y/r"},
    ]
    for spelling in spellings:
        result = passivctl.solve(passivctl.problem(**keys, **spelling))
        assert (result.stability.verdict, result.passivity.verdict) == ("no", "yes")
        for index, paper in ((result.ifp, 0.658410), (result.ofp, 0.541846)):
            assert (index.value, index.proved) == (pytest.approx(paper, abs=1e-6), True)
            assert index.method == "exchange"


def test_the_best_index_as_an_objective_is_the_convex_one():
    subject = problem("(s+1)/(s+2)", "k", "maximize: ofp", k=[0, 1])
    result = passivctl.solve(subject)
    assert (result.optimum.value, result.optimum.proved) == (pytest.approx(2), True)
    assert (result.optimum.parameters, result.optimum.method) == ({"k": 1}, "exchange")
    # The other sections describe that design: G = (s+1)/(2s+3).
    assert result.ifp.value == pytest.approx(1 / 3)
    assert result.violations.bands == ()
