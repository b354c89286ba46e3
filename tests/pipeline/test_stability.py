"""The verdict on the whole box, its witness and its margin."""

import math
from fractions import Fraction

import numpy as np
import pytest

import passivctl
from passivctl.model.evidence import StabilityClaim
from tests.random_boxes import grown, parse, random_box

TOUCHING = {"plant": "1/(s^3+s^2+s)", "controller": "k*(3*s^2+3*s+12)"}
# s² + a·s + b is stable where both gains are positive.
QUADRANT = {"plant": "1/s^2", "controller": "a*s + b", "parameters": {"a": [-1, 3], "b": [-1, 3]}}


def decide(problem):
    result = passivctl.solve(problem, only="stability")
    assert result.stability.proved == (result.stability.verdict != "undecided")
    return result.stability, result.claims.stability


def one_gain(plant, controller, low, high):
    return parse(plant=plant, controller=controller, parameters={"k": [low, high]})


def prints_exactly(found):
    return all(Fraction(f"{float(x):.15g}") == x for x in found.exact_witness.values())


@pytest.mark.parametrize(
    ("plant", "controller", "low", "high", "margin"),
    [
        ("(s+1)/(s+2)", "k", 0, 1, 3),  # set at infinity; finite frequencies give 5
        ("(s+1)/(s+2)", "k", -5, -3, 2),  # every coefficient is negative
        ("(s+1)/(s+2)", "k*s", 0, 1, 1),  # the face k = 0 has a lower degree
        ("1/(s+1)", "k*(s^3+3*s^2)/(s+1)", 0, 1, 1),
        ("1/(s+1)^3", "k", 4, 6, 3),  # the Nyquist curve meets the axis at −1/8
        ("1/(z-0.5)", "k", 0, 1, 2),
        (*TOUCHING.values(), 0.2, 0.3, 5 / 3),  # a root touches the axis at k = 1/3, and returns
        ("1/(s+1)", "2", 0, 1, math.inf),
    ],
)
def test_margin_of_one_gain(plant, controller, low, high, margin):
    found, _ = decide(one_gain(plant, controller, low, high))
    assert (found.verdict, found.margin) == ("yes", pytest.approx(margin, rel=1e-9))


@pytest.mark.parametrize(
    ("plant", "controller", "low", "high", "words"),
    [
        ("1/(s-2)", "k", 0, 1, "pole at s = 1.5"),
        ("1/(s+1)", "k*s", -1, 0, "ill posed"),
        ("2", "k", -1, 0.5, "ill posed"),
        ("1/(s+1)", "1 + k/s", 0, 1, "pole at s = 0"),
        ("1/(s^2+1)", "k*s", 0, 1, "pole at s = ±1j"),
        ("z/(z-0.5)", "k*(z-1)/(z+1)", 0, 1, "pole at z = -1"),
        ("(s-1)/((s-1)*(s+2))", "k", 0, 1, "hides a mode that is not stable, at s = 1"),
        ("1/(s+1)", "k*s", -2, 3, "pole at s = 1"),
        ("1", "k*z", -0.5, 0.5, "pole at z = "),  # stable at k = 0 alone
        ("1", "k*z", 0, 2, "pole at z = "),
        ("1/(s+1)", "k*s^3", 0, 1, "2 unstable poles, at s = "),
    ],
)
def test_unstable_gain_has_a_short_witness_and_a_reason(plant, controller, low, high, words):
    found, _ = decide(one_gain(plant, controller, low, high))
    assert found.verdict == "no"
    assert words in found.reason
    assert prints_exactly(found)
    assert found.margin is None


def test_a_single_unstable_point_stays_exact():
    found, claim = decide(one_gain(*TOUCHING.values(), 0.1, 1))
    assert claim == StabilityClaim(False, (Fraction(1, 3),))
    assert "one point only" in found.reason


def test_a_narrow_stretch_holds_its_witness():
    # Routh: (1 + 3k)² > (12 + 1e-12)·k fails within 3.4e-7 of 1/3.
    found, _ = decide(one_gain(TOUCHING["plant"], "k*(3*s^2+3*s+12.000000000001)", 0.1, 1))
    k = found.exact_witness["k"]
    assert (1 + 3 * k) ** 2 < Fraction("12.000000000001") * k
    assert prints_exactly(found)


def test_an_irrational_point_is_bracketed():
    # The last Hurwitz determinant has the double factor 2k² + 13k − 16.
    plant, controller = "1/(s^5+4*s^4+9*s^3+14*s^2+12*s+8)", "-k*(s^4+s^3+9*s^2+7*s+6)"
    found, claim = decide(one_gain(plant, controller, 0, 1.2))
    low, high = sorted([claim.witness[0], claim.segment_end[0]])
    assert low < (math.sqrt(297) - 13) / 4 < high < low + 1e-9
    assert "one point only" in found.reason


@pytest.mark.parametrize("gains", [2, 3, 5])
def test_parallel_generators_act_as_their_sum(gains):
    names = [f"k{i}" for i in range(gains)]

    def shared(low, high):
        return parse(
            plant=TOUCHING["plant"],
            controller=f"({'+'.join(names)})/{gains}*(3*s^2+3*s+12)",
            parameters={name: [low, high] for name in names},
        )

    assert decide(shared(0.2, 0.3))[0].margin == pytest.approx(5 / 3, rel=1e-9)
    found, _ = decide(shared(0.1, 1))
    assert sum(found.exact_witness.values()) == Fraction(gains, 3)


def test_a_thin_value_set_is_not_missed():
    # Routh: 3·3 > 1 + k + c, and c reaches 1e-7 times the growth.
    problem = parse(
        plant="1/(s+1)^3",
        controller="k + c + d*s",
        parameters={"k": [4, 6], "c": [-1e-7, 1e-7], "d": [-1e-6, 1e-6]},
    )
    assert decide(problem)[0].margin == pytest.approx(3 / (1 + 1e-7 + 3e-6), rel=1e-9)


def test_generators_may_vanish_on_the_axis_or_everywhere():
    # s³ + (3 + a)·s² + (3 + b)·s + 1 + a + c: the gain a has no effect at ω = 1.
    problem = parse(
        plant="1/(s+1)^3",
        controller="a*(s^2+1) + b*s + c + f",
        parameters={"a": [-0.1, 0.1], "b": [-1, 1], "c": [-0.1, 0.1], "f": 0, "idle": [0, 1]},
    )
    # Routh, at the corner (m/10, −m, m/10): (3 + m/10)(3 − m) = 1 + m/5.
    assert decide(problem)[0].margin == pytest.approx(max(np.roots([0.1, 2.9, -8])), rel=1e-8)


@pytest.mark.parametrize(("time", "gain"), [("1", "1"), ("1e6", "1e-6"), ("1e-6", "1e6")])
def test_units_and_light_damping_leave_the_margin_alone(time, gain):
    # Routh for x³ + (1 + a)·x² + (1 + b)·x + 0.9996 + c, whose pair is damped by 1e-4.
    x = f"(s/{time})"
    problem = parse(
        plant=f"{gain}/({x}^3 + {x}^2 + {x} + 0.9996)",
        controller=f"a*{x}^2 + b*{x} + c",
        parameters={name: [f"-1e-4/{gain}", f"1e-4/{gain}"] for name in "abc"},
    )
    assert decide(problem)[0].margin == pytest.approx(min(np.roots([1e-4, -3, 4])), rel=1e-8)


def test_many_gains_need_no_walk_over_the_corners():
    # 1 + Σ kᵢ·(all-pass)ⁱ has no zero while Σ|kᵢ| < 1, and one at s = 0 once that is 1.
    names = [f"k{i}" for i in range(1, 31)]
    problem = parse(
        plant="1",
        controller=" + ".join(f"k{i}*((2-s)/(2+s))^{i}" for i in range(1, 31)),
        parameters={name: [-0.03, 0.03] for name in names},
    )
    assert decide(problem)[0].margin == pytest.approx(1 / 0.9, rel=1e-8)


@pytest.mark.parametrize("seed", range(60))
def test_random_boxes_agree_with_brute_force(seed):
    box = random_box(seed)
    problem, edges = box.problem(), box.edge_points()
    found, _ = decide(problem)
    if found.verdict == "no":
        assert box.excess(list(found.witness.values())) > 0
        assert prints_exactly(found)
        return
    assert box.excess(edges).max() < 0
    assert box.excess(edges * found.margin * 0.9999).max() < 0
    assert box.excess(edges * found.margin * 1.01).max() > 0
    margin = Fraction(found.margin)
    assert decide(grown(problem, margin * (1 - Fraction(1, 10**7))))[0].verdict == "yes"
    assert decide(grown(problem, margin * (1 + Fraction(1, 10**7))))[0].verdict == "no"


def test_the_margin_takes_the_higher_of_two_peaks_that_share_a_plateau():
    plant = (
        "(s^2+0.0166716852*s+0.3548)/(s^2+0.0698134218*s+0.3667)"
        "*(s^2+0.00932369399*s+0.2956)/(s^2+0.00666017135*s+0.3451)"
        "*(s^2+0.0125883855*s+10.05)/(s^2+0.043508142*s+8.167)"
        "*(s^2+0.0384754032*s+0.3049)/(s^2+0.0469062912*s+0.2842)*20/(s+20)"
    )
    problem = parse(
        plant=plant, controller="k + c/(s+1)", parameters={"k": [0, 8.5], "c": [0, 0.1]}
    )
    margin = Fraction(decide(problem)[0].margin)
    assert decide(grown(problem, margin * (1 - Fraction(1, 10**7))))[0].verdict == "yes"
    assert decide(grown(problem, margin * (1 + Fraction(1, 10**7))))[0].verdict == "no"


def test_several_plants_give_the_least_margin_or_name_the_unstable_one():
    keys = {"controller": "k", "parameters": {"k": [0, 1]}}
    found, _ = decide(parse(plants=["1/(s+3)", "1/(s+1)", "1/(s+2)"], **keys))
    assert (found.margin, found.plant) == (pytest.approx(3), None)
    found, _ = decide(parse(plants=["1/(s+3)", "1/(s-0.2)"], **keys))
    assert found.plant == 2
    assert found.witness["k"] < 0.2


@pytest.mark.parametrize(
    ("plant", "verdict"),
    [
        ("1/(s+1)", "yes"),
        ("1/s", "no"),
        ([["1/(s+1)", "1/(s+2)"], ["0", "1/(s+3)"]], "yes"),
        ([["1/(s+1)", "1/(s-2)"]], "no"),
    ],
)
def test_fixed_systems_of_any_shape(plant, verdict):
    found, _ = decide(parse(plant=plant))
    assert (found.verdict, found.margin) == (verdict, None)


def test_a_box_of_several_ports_is_decided():
    # det H = (s + 1)² − 4 + k² is stable where k² > 3.
    def ports(low, high):
        return parse(
            plant=[["1/(s+1)", "0"], ["0", "1/(s+1)"]],
            controller=[["0", "2+k"], ["2-k", "0"]],
            parameters={"k": [low, high]},
        )

    for low, high in [(-2, 2), (-2, 9)]:
        assert decide(ports(low, high))[0].witness["k"] ** 2 < 3
    found, claim = decide(ports(2, 3))
    assert (found.verdict, found.proved, claim.stable) == ("yes", True, True)


@pytest.mark.parametrize(
    ("constraints", "verdict"),
    [
        (["a + b >= 3.1"], "yes"),
        (["a + b >= 3"], "no"),
        (["a + b = 3.5"], "yes"),
        (["a + b >= 3.5", "a + b <= 3.5"], "yes"),
        (["3*a + 7*b = 17.5"], "no"),
        (["(a-1.75)^2 + (b-1.75)^2 <= 3.06"], "yes"),
        (["(a-1.75)^2 + (b-1.75)^2 <= 3.07"], "no"),
        ([{"psd": [["a", "0.1"], ["0.1", "b"]]}], "yes"),
    ],
)
def test_constraints_narrow_the_question(constraints, verdict):
    found, _ = decide(parse(**QUADRANT, constraints=constraints))
    assert (found.verdict, found.margin) == (verdict, None)
    if verdict == "no":
        assert min(found.witness.values()) <= 0
        assert prints_exactly(found)


def test_a_stable_box_keeps_its_margin_under_constraints():
    keys = {**QUADRANT, "parameters": {"a": [1, 2], "b": [1, 2]}}
    found, _ = decide(parse(**keys, constraints=["a + b = 3"]))
    assert found.margin == pytest.approx(3)


def test_a_tangent_constraint_is_never_called_stable():
    # The disc touches the unstable line a + 2b = 0 at (0, 0) alone.
    problem = parse(
        plant="1/s",
        controller="a + 2*b",
        parameters={"a": [-3, 5], "b": [-3, 7]},
        constraints=["(a-1)^2 + (b-2)^2 <= 5"],
    )
    assert decide(problem)[0].verdict != "yes"


@pytest.mark.parametrize(
    "constraint",
    [
        "(kp - 3)^2 + (kl - 2)^2 <= 0.25",
        "(kp - 3 - ki)^2 + (kl - 2)^2 <= 0.04",  # ki reaches 0 only if kp moves too
    ],
)
def test_an_unstable_face_is_found_past_a_curved_constraint(constraint):
    # All the gains are positive, so only the integrator left at ki = 0 is not stable.
    problem = parse(
        plant="1/(s+1)",
        controller="kp + kl/(s+2) + ki/s",
        parameters={"kp": [0, 10], "kl": [0, 10], "ki": [0, 1]},
        constraints=[constraint],
    )
    found, _ = decide(problem)
    assert (found.verdict, found.witness["ki"]) == ("no", 0)


def test_a_budget_on_many_gains_has_few_edges():
    names = [f"k{i}" for i in range(16)]
    problem = parse(
        plant="1",
        controller=" + ".join(f"k{i}*((2-s)/(2+s))^{i + 1}" for i in range(16)),
        parameters={name: [0, 1] for name in names},
        constraints=[" + ".join(names) + " <= 0.9"],
    )
    assert decide(problem)[0].verdict == "yes"


@pytest.mark.parametrize("seed", range(30))
def test_random_constraints_agree_with_brute_force(seed):
    box = random_box(seed, most_gains=3)
    size = len(box.generators)
    box.generators *= 4
    ball = seed % 3 == 0
    text = " + ".join(f"k{i}^2" if ball else f"k{i}" for i in range(size))
    constraints = [f"{text} <= 0.25"] + ([] if ball else [f"{text} >= -0.25"])
    found, _ = decide(box.problem(constraints=constraints))
    if found.verdict == "no":
        assert box.excess(list(found.witness.values())) > 0
        assert prints_exactly(found)
        return
    points = np.random.default_rng(seed).uniform(-1, 1, (3000, size))
    sizes = 2 * np.linalg.norm(points, axis=1) if ball else 4 * np.abs(points.sum(axis=1))
    assert found.verdict == "yes"
    assert box.excess(points / np.maximum(sizes, 1)[:, None]).max() < 0
