"""Designs on the boundary that the paper assumes away. Each truth follows from H = 1/G0 + C."""

import math

import pytest

import passivctl
from tests.paper_examples import problem

PI = "kp + ki/s"
UNIT = [0, 1]

# plant, controller, bounds, then: the box is stable, passivable, ν*, ξ*
DESIGNS = {
    "root at 0": ("s/(s+1)", PI, {"kp": UNIT, "ki": UNIT}, False, False, None, 2),
    "never stable": ("1/(s-2)", "k", {"k": UNIT}, False, False, None, -1),
    "margin at infinity": ("(s+1)/(s+2)", "k", {"k": UNIT}, True, True, 0.5, 2),
    "passive only if unstable": ("(s+1)/s", "k", {"k": [-1, 0]}, False, False, None, 0),
    "derivative at 0": ("(s+1)/(s+2)", "kd*s", {"kd": UNIT}, True, True, 0.5, 1),
    "integrator": ("(s+1)/(s+2)", PI, {"kp": UNIT, "ki": UNIT}, False, True, 0, 2),
    "second derivative": ("1/(s+1)", "ka*s^2", {"ka": UNIT}, True, True, 0, 1),
    "resonant": ("1/(s+1)", "k + r*s/(s^2+2)", {"k": UNIT, "r": [1, 2]}, True, True, 0, 2),
    "zero at the origin": ("s/(s^2+s+1)", "k", {"k": UNIT}, True, True, 0, 2),
    "limit is ill posed": ("(s+1)/(s+2)", "k", {"k": [-2, 0.5]}, False, True, 1, 1.5),
    "index exactly 0": ("1/(s-1)", "k + b/(s+1)", {"k": UNIT, "b": UNIT}, False, True, 0, 0),
    "sampled integrator": ("z/(z-0.5)", "k*z/(z-1)", {"k": [0.1, 1]}, True, True, 0, 1),
    "unstable term": ("1/(s+1)", "k + b/(s-1)", {"k": UNIT, "b": UNIT}, False, False, None, 2),
    "hidden mode": ("(s-1)/((s-1)*(s+2))", "k", {"k": UNIT}, False, False, None, 3),
    "lossless at best": ("1/s", "k + ki/s", {"k": [-1, 0], "ki": [1, 2]}, False, False, None, 0),
    "two gains must leave 0": (
        "(s+1)/(s+2)",
        "k + ki*(1-s)/s + r*s/(s^2+1) - r",
        {"k": UNIT, "ki": UNIT, "r": UNIT},
        *(False, True, 0, 2),
    ),
    "bound of 1/3": ("(s+1)/(s^2+2*s/3+2/3)", "k", {"k": "[0, 1/3]"}, True, True, 0, 0),
    "no plant at all": ("0", "k", {"k": UNIT}, True, True, 0, None),
    "relative degree 2": ("1/(s^2+s+1)", "k", {"k": UNIT}, True, False, None, None),
    "repeated integrator": ("1/(s+1)", "k/s^2", {"k": [1, 2]}, False, False, None, None),
}


@pytest.mark.parametrize("method", ["sos", "exchange"])
@pytest.mark.parametrize("name", DESIGNS)
def test_verdicts_and_indices(name, method):
    plant, controller, bounds, stable, passivable, ifp, ofp = DESIGNS[name]
    result = passivctl.solve(problem(plant, controller, **bounds), method=method)
    assert result.stability.verdict == ("yes" if stable else "no")
    assert result.passivity.verdict == ("yes" if passivable else "no")
    assert all(s.proved for s in (result.stability, result.passivity, result.ifp, result.ofp))
    for index, truth in ((result.ifp, ifp), (result.ofp, ofp)):
        if truth is None:
            assert index.value is None
            assert index.reason
        else:
            assert index.value <= truth <= index.upper
            assert index.upper - index.value <= (1e-6 * abs(truth) or 1e-9)
            assert index.stable or not passivable


def test_a_design_at_the_edge_of_stability_says_so():
    # G = (s + 1)/((1 + k)s + k − 1) has ν = 1/(1 + k), and is stable only for k > 1.
    result = passivctl.solve(problem("(s+1)/(s-1)", "k", k=[0, 3]))
    assert result.ifp.value == pytest.approx(0.5, rel=1e-6)
    assert "the edge of stability, which a 0.01% change in k crosses" in result.ifp.rests_on
    assert result.ofp.rests_on == ("the upper bound of k",)


def test_an_index_without_bound_is_approached_by_a_stable_design():
    index = passivctl.solve(problem("2", "k", k=[-1, 0])).ifp
    assert (index.upper, index.stable, index.proved) == (math.inf, True, True)
    assert 1e4 < index.value <= 2 / (1 + 2 * index.exact_parameters["k"])


def test_a_dip_too_thin_for_any_grid_is_found():
    # Re H = 1 + k − 3·Re(2ζs/(s² + 2ζs + 1)), with ζ = 1e-9: it is k − 2 at ω = 1.
    result = passivctl.solve(problem("(s^2+2e-9*s+1)/(s^2-4e-9*s+1)", "k", k=UNIT))
    assert (result.passivity.verdict, result.ofp.proved) == ("no", True)
    assert (result.ofp.value, result.ofp.frequency) == pytest.approx((-1, 1))


@pytest.mark.parametrize(
    ("plant", "controller", "words"),
    [
        ("(s-2)/(s+1)", "k", ["zero at s = 2", "cannot move a zero"]),
        ("1/(s+1)^2", "k", ["relative degree 2", "velocity"]),
        ("1/(z-0.5)", "k", ["no direct feedthrough"]),
        ("-1/(s+1)", "k", ["high-frequency gain is negative"]),
        ("1/(s-3)", "k", ["short by 2 ", "at 0 Hz", "upper bound of k"]),
        ("1/(s+1)", "-(1+k)/s", ["pole at s = 0", "residue is negative"]),
        ("(s-1)/((s-1)*(s+2))", "k", ["hides a mode", "s = 1"]),
        ("[[1/(s+1), 1/(s+2)]]", "[[k], [0]]", ["1 x 2"]),
        ("[[1/(s+1), 1/(s+1)], [0, 1/(s+1)]]", "[[k, 0], [0, k]]", ["not symmetric"]),
        ("[[(s-3)/(s+1), 0], [1, 1]]", "[[k, 0], [0, k]]", ["transmission zero at s = 3"]),
    ],
)
def test_not_passivable_says_why(plant, controller, words):
    passivity = passivctl.solve(problem(plant, controller, k=UNIT), only="passivity").passivity
    assert (passivity.verdict, passivity.proved) == ("no", True)
    assert [word for word in words if word not in passivity.reason] == []


@pytest.mark.parametrize(
    ("constraint", "truth"),
    [
        ("a + 2*b <= 1", 2),
        ("3*a + 7*b = 1", 4 / 3),
        ("a^2 + b^2 <= 1", 1 + math.sqrt(2)),
        ("{psd: [[1, a], [a, 1 - b]]}", 2.25),
    ],
)
def test_constraints_hold_exactly_at_the_printed_gains(constraint, truth):
    text = f"constraints:\n  - {constraint}"
    index = passivctl.solve(problem("1/(s+1)", "a + b", text, a=UNIT, b=UNIT)).ofp
    assert (index.value, index.proved) == (pytest.approx(truth), True)
    a, b = index.exact_parameters.values()
    assert {
        "a + 2*b <= 1": a + 2 * b <= 1,
        "3*a + 7*b = 1": 3 * a + 7 * b == 1,
        "a^2 + b^2 <= 1": a * a + b * b <= 1,
    }.get(constraint, a * a <= 1 - b)


def test_gains_that_cannot_exist_are_bad_input():
    with pytest.raises(passivctl.InputError, match="no gains"):
        passivctl.solve(problem("1", "a + b", "constraints: [a + b >= 3]", a=UNIT, b=UNIT))
