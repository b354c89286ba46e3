import math
import random
from fractions import Fraction

import numpy as np
import pytest

from passivctl import spec
from passivctl.model.band import Band
from passivctl.model.systems import Ratio
from tests.spec.reading import LOOP, function, plant, poly, ratio


@pytest.mark.parametrize(
    "text",
    [
        "{num: [2, -4], den: [1, 2, 5]}",
        "{NUM: [0, 0, 4,-8.0], Den: [2 4 10]}",
        "{num: [2 -4], den: [1; 2; 5]}",
        "{num: '[2 −4]', den: [[1, 2, 5]]}",
        "{num: [2, 1 - 5], den: [1 (3 -1) 2 + 3]}",
        "\n  num: [2 ...\n    -4]\n  den:\n  - 1\n  - 2\n  - 5",
        "{zeros: [2], poles: [-1+2j, -1-2j], gain: 2}",
        "{zeros: 2, poles: [-1 + 2i; -1 - 2i], gain: [2]}",
        "{zeros: [2], poles: [-1 + 2.0im, -1 - 2im], gain: 2}",
        "{num: [[[2, -4]]], den: [[[1, 2, 5]]]}",
        "G\nconstants: {G: {num: [2, -4], den: [1, 2, 5]}}",
        "{zeros: [2], poles: [-1 ± 2j], gain: 2}",
        "{zeros: [2], poles: [-1 + sqrt(-4), 5/(2*j - 1)], gain: 2}",
    ],
)
def test_coefficients_and_roots(text):
    assert function(text) == ratio([2, -4], [1, 2, 5])


@pytest.mark.parametrize(
    "a",
    [
        "[[0.1, -2], [3, 4]]",
        "[0.1 -2; 3 4]",
        "[0.1, -2; 3, 4;]",
        "[0.1  -2\n      3  4]",
        "[[1/10 -2], [3 2^2]]",
        "'[[0.1, -2], [3, 4]]'",
        "\n  - [0.1, -2]\n  - [3, 4]",
    ],
)
def test_matrices(a):
    system = plant(f"\n  A: {a}\n  b: [1, 0]\n  C: [5; 6]")
    assert system.a.exact() == ((Fraction(1, 10), -2), (3, 4))
    assert system.a.values.tolist() == [[0.1, -2], [3, 4]]
    assert [m.exact() for m in (system.b, system.c, system.d)] == [((1,), (0,)), ((5, 6),), ((0,),)]


@pytest.mark.parametrize("corner", ["0.30000000000000004", "0.30000000000000003", "1/3", "1e-400"])
def test_a_big_written_matrix_stays_exact(corner):
    rows = [["0.1"] * 60 for _ in range(60)]
    rows[0][1] = corner
    system = plant(f"{{A: [{'; '.join(map(' '.join, rows))}], B: {[1] * 60}, C: {[1] * 60}}}")
    assert system.a.exact()[0][:2] == (Fraction(1, 10), Fraction(corner))


def test_odd_plants_are_accepted():
    assert function("0") == Ratio()
    assert function("s^2") == ratio([1, 0, 0])
    assert function("{A: [], B: [], C: [], D: 2}") == ratio([2])
    wide = spec.loads("plant: [[1/s, 1, 0]]")
    assert wide.plants[0].shape == (1, 3)
    assert wide.controller.offset == ((Ratio(),),) * 3


def controller(text, parameters):
    problem = spec.loads(f"plant: 1\ncontroller: {text}\nparameters: {parameters}")
    parts = (problem.controller.offset, *problem.controller.basis)
    return [part[0][0] for part in parts], problem.warnings


@pytest.mark.parametrize(
    "text",
    ["2 + a + b/s", "(a*s + b + 2s)/s", "(s(a+2) + b)*s^-1", "{num: [a + 2, b], den: [1, 0]}"],
)
@pytest.mark.parametrize("b", ["[0, 1]", "0", "[3, 3]"])
def test_controllers_in_any_arrangement(text, b):
    parts = [ratio([2]), ratio([1]), ratio([1], [1, 0])]
    assert controller(text, f"{{a: [0, 1], b: {b}}}") == (parts, ())


def test_a_fixed_parameter_is_substituted_only_where_it_must_be():
    parts, warnings = controller("k*(1 + i/s) + d*s/(t*s + 1)", "{k: 2, i: 0, d: [0, 1], t: 0.5}")
    assert parts == [ratio([2]), Ratio(), ratio([2], [1, 0]), ratio([2, 0], [1, 2]), Ratio()]
    assert not warnings


@pytest.mark.parametrize("kp", ["2", "[1, 2]"])
@pytest.mark.parametrize(
    "text",
    [
        "kp*(1 + ki/s)",
        "kp + ki/s",
        "kp*(s + ki)/s",
        "kp*PI\nconstants: {PI: 1 + ki/s}",
        "kp + 2*ki/s\nband: [ki, 1]",
    ],
)
def test_a_parameter_at_zero_keeps_its_poles(text, kp):
    found = spec.loads(f"plant: 1/(s+1)\nparameters: {{kp: {kp}, ki: 0}}\ncontroller: {text}")
    parts = (found.controller.offset, *found.controller.basis)
    assert poly(1, 0) in {found.controller.poles, *(part[0][0].den for part in parts)}


def test_a_time_constant_at_zero_leaves_no_pole():
    text = "plant: 1\ncontroller: k/(tau*s + 1)\nparameters: {k: [0, 1], tau: 0}"
    assert spec.loads(text).controller.poles == poly(1)


def test_nested_coefficients():
    nums = "[[[1, 2], [0]], [[3], [1, 1]]]"
    each = plant(f"{{num: {nums}, den: [[[1, 1], [1]], [[1, 0], [1, 2]]]}}")
    assert each == plant("[[(s+2)/(s+1), 0], [3/s, (s+1)/(s+2)]]")
    shared = plant(f"{{num: {nums}, den: [1, 3]}}")
    assert shared == plant("[[(s+2)/(s+3), 0], [3/(s+3), (s+1)/(s+3)]]")


def test_a_fixed_parameter_may_be_in_the_plant():
    assert function("1/(s+p)", "parameters: {p: 2*q}\nconstants: {q: 3}") == ratio([1], [1, 6])


def test_an_unused_parameter_is_a_warning():
    _, (warning,) = controller("a", "{a: [0, 1], spare: [0, 1]}")
    assert (warning.line, warning.column) == (3, 25)
    assert "spare" in warning.message


def test_texts_for_display():
    problem = spec.loads("plant: [1/s  0; 0  1/(s +  1)]\ncontroller: [[1, 0], [0, 2 s]]")
    assert problem.plant_texts == ("[[1/s, 0], [0, 1/(s + 1)]]",)
    assert problem.controller_text == "[[1, 0], [0, 2 s]]"
    assert spec.loads("plant: {num: 1, den: 2}").plant_texts == ("",)


@pytest.mark.parametrize(
    ("text", "dt"),
    [
        ("plant: 1/s", None),
        ("plant: 2", None),
        ("plant: 1/s\ndt: 0", None),
        ("plant: 1/z", 1),
        ("plant: 2\ncontroller: 1/z", 1),
        ("plant: G\nconstants: {G: 1/z, unused: s}", 1),
        ("plant: 2\ndt: true", 1),
        ("plant: 2\nTS: -1", 1),
        ("plant: 1/z\ndt: 1/f\nconstants: {f: 8e3}", Fraction(1, 8000)),
    ],
)
def test_sample_time(text, dt):
    assert spec.loads(text).dt == dt


def test_band():
    assert spec.loads(LOOP + "band: [0.1, .inf]").band == Band(Fraction(1, 10), None)
    assert spec.loads("plant: 1/z\nband: [3 100]").band == Band(3, 100)


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [
        ("[10 Hz, 2kHz]", 20 * math.pi, 4e3 * math.pi),
        ("[1 MHz 2 GHz]", 2e6 * math.pi, 4e9 * math.pi),
        ("[3 rad/s, f/2 Hz]\nconstants: {f: 8}", 3, 8 * math.pi),
        ("[1, 5 kHz]\nconstants: {kHz: 2}", 1, 10),
        ("[1, f_Hz]\nconstants: {f_Hz: 2}", 1, 2),
    ],
)
def test_units_of_frequency(text, low, high):
    band = spec.loads(f"{LOOP}band: {text}").band
    assert (float(band.low), float(band.high)) == pytest.approx((low, high), rel=1e-15)


def test_a_name_in_hertz_holds_radians_and_says_so():
    problem = spec.loads("plant: w\nconstants: {w: 50 Hz}")
    assert float(problem.plants[0].entries[0][0].num[0]) == pytest.approx(100 * math.pi)
    assert "rad/s" in problem.warnings[0].message


@pytest.mark.parametrize(
    ("text", "unspecified"),
    [("1/z", True), ("2\ndt: true", True), ("1/z\ndt: 1", False), ("1/s", False)],
)
def test_whether_the_sample_time_was_given(text, unspecified):
    assert spec.loads(f"plant: {text}").dt_unspecified is unspecified


def test_expected_intervals():
    lines = "{feasible: no, optimum: 20 dB, violations: [[1, 1 Hz], [9, inf]], stable_range: []}"
    problem = spec.loads(f"{LOOP}expect: {lines}")
    assert [e.value for e in problem.expect.items] == [
        False,
        10,
        ((1, 2 * math.pi), (9, math.inf)),
        (),
    ]
    assert not problem.roundings


def test_linear_constraints():
    found = spec.loads(LOOP + "constraints:\n- 0.1 <= a + 2b ≤ 1\n- a == b/2").constraints
    assert [(c.matrix, c.equality, c.place.line) for c in found] == [
        (((poly(2, 1, "-0.1"),),), False, 5),
        (((poly(-2, -1, 1),),), False, 5),
        (((poly("-0.5", 1, 0),),), True, 6),
    ]


def test_a_quadratic_constraint_admits_just_the_gains_that_meet_it():
    draw, verdicts = random.Random(4), []
    for _ in range(60):
        rows = [[draw.randint(-2, 2) for _ in range(3)] for _ in range(draw.randint(2, 4))]
        affine = [f"({p}*a + {q}*b + {r})" for p, q, r in rows]
        text = f"{' + '.join(f'{x}^2' for x in affine[1:])} <= 6 + {affine[0]}"
        (constraint,) = spec.loads(f"{LOOP}constraints: {text}").constraints
        for _ in range(10):
            point = np.array([draw.uniform(-2, 2), draw.uniform(-2, 2), 1])
            first, *others = np.array(rows) @ point
            matrix = np.array(constraint.matrix, dtype=float) @ np.roll(point, 1)
            verdicts.append(np.linalg.eigvalsh(matrix)[0] >= 0)
            assert verdicts[-1] == (sum(x**2 for x in others) <= 6 + first), text
    assert 0.2 < np.mean(verdicts) < 0.8


def test_expectations():
    lines = "{Stable: no, ifp: 1/4, ofp: None, margin: inf, theta: '≥ -1e-3', tolerance: 0.01}"
    expect = spec.loads(f"{LOOP}expect: {lines}").expect
    assert [(e.key, e.relation, e.value) for e in expect.items] == [
        ("stable", "=", False),
        ("ifp", "=", 0.25),
        ("ofp", "=", None),
        ("margin", "=", math.inf),
        ("theta", ">=", -0.001),
    ]
    assert expect.tolerance == 0.01


def test_anchors_and_merges():
    problem = spec.loads("plants:\n- &lag {num: [1], den: [1, 2]}\n- {<<: *lag, num: [3]}\n- *lag")
    assert [p.entries[0][0] for p in problem.plants] == [ratio([k], [1, 2]) for k in (1, 3, 1)]
