"""Ports, parameters anywhere, delays, tolerances and requirements, checked with SymPy."""

import math
import random
from fractions import Fraction

import pytest
import sympy

from passivctl import spec
from passivctl.model.band import Band
from passivctl.model.diagnostics import InputError
from passivctl.model.parametric import Parametric
from passivctl.model.requirements import Property
from passivctl.model.systems import Controller, Transfer
from tests.spec.reading import plant, poly, ratio

s, a, b, x, y = sympy.symbols("s a b x y")
BOX = "\nparameters: {a: [1, 2], b: [1, 2]}"


def expanded(terms, variables=(s, a, b, x, y)):
    return sum(
        sympy.Rational(c) * math.prod(v**k for v, k in zip(variables, powers, strict=False))
        for powers, c in terms
    )


def value(system, row=0, column=0):
    if isinstance(system, Transfer):
        entry = system.entries[row][column]
        num, den = (sum(c * s**k for k, c in enumerate(p)) for p in (entry.num, entry.den))
        return sympy.S(num) / den
    return expanded(system.num[row][column]) / expanded(system.den)


def same(left, right):
    return sympy.cancel(left - right) == 0


def proportional(terms, expression):
    return sympy.cancel(expanded(terms) / expression).is_Rational


@pytest.mark.parametrize(
    "text",
    [
        "a*(s + 1/b)/(s^2 + 2*a*s + a^2 + b^2)",
        "{num: [a, a/b], den: [1, 2*a, a^2 + b^2]}",
        "{zeros: [-1/b], poles: [-a + j*b, -a - b*j], gain: a}",
        "N/D\nconstants: {N: a*s + a/b, D: (s + a)^2 + b^2}",
    ],
)
@pytest.mark.parametrize("key", ["plant", "port"])
def test_parameters_anywhere(key, text):
    problem = spec.loads(f"{key}: {text}{BOX}")
    assert same(value(problem.plants[0]), a * (s + 1 / b) / ((s + a) ** 2 + b**2))
    assert (problem.port, problem.warnings) == (key == "port", ())


def test_a_port_is_in_lowest_terms_and_a_plant_keeps_its_modes():
    text = "b*(s - a)/(b*(s - a)*(s + 1))" + BOX
    assert spec.loads("port: " + text).plants == (plant("1/(s+1)"),)
    assert proportional(plant(text).modes, (s - a) * (s + 1))


def test_a_ports_fixed_parameters_are_symbols():
    (port,) = spec.loads("port: 1 + a/s\nparameters: {a: 0}").plants
    assert same(value(port), 1 + a / s)
    assert proportional(port.modes, s)


@pytest.mark.parametrize(
    ("text", "modes"),
    [
        ("[[1/(s+a), 0], [0, 1/(s+a)]]", (s + a) ** 2),
        ("[[1/(s+a), b/(s+a)], [1/(s+a), b/(s+a)]]", s + a),
        ("[[1/(s+a), b/(s+a)], [1/(s+a), 1/s]]", s * (s + a) ** 2),
        ("[[1/(s+a), 1/(s+b)], [1/(s+1), 1/s]]", s * (s + a) * (s + b) * (s + 1)),
        ("[[1/(s+a), 2/(s+a), 1], [3/(s+a), 1/(s+a), b]]", (s + a) ** 2),
    ],
)
def test_a_matrix_has_the_modes_of_a_minimal_realisation(text, modes):
    assert proportional(plant(text, BOX).modes, modes)


def test_an_affine_controller_stays_one():
    for text in ("C\nconstants: {C: a + b/s}", "(a*b + a)/(b + 1) + b/s", "a*b + a*(1 - b) + b/s"):
        problem = spec.loads(f"plant: 1/(s + a){BOX}\ncontroller: {text}")
        assert isinstance(problem.plants[0], Parametric)
        assert problem.controller == Controller(
            ((ratio([]),),), (((ratio([1]),),), ((ratio([1], [1, 0]),),))
        )


def test_a_controller_that_is_not_affine_keeps_its_fixed_parameters():
    problem = spec.loads("plant: 1/s\ncontroller: a*b/(s + b)\nparameters: {a: 3, b: [1, 2]}")
    assert same(value(problem.controller), a * b / (s + b))
    assert isinstance(problem.plants[0], Transfer)


def random_equations(draw, size):
    """Each equation's coefficient of each signal, the input last."""

    def coefficient():
        top = draw.choice([1, 2, -3, s, a, s + b, a * s - 1])
        return sympy.S(top) / draw.choice([1, 1, 1, s, s + 2, s + a])

    return [
        [coefficient() if j == i or draw.random() < 0.5 else sympy.S(0) for j in range(size + 1)]
        for i in range(size)
    ]


def test_random_equations_agree_with_sympy():
    draw, solved = random.Random(3), 0
    for _ in range(30):
        size = draw.randint(1, 6)
        rows = random_equations(draw, size)
        texts = [" + ".join(f"({c})*x{j}" for j, c in enumerate(row)) + " = 0" for row in rows]
        box = {"a": (1, 2), "b": (1, 2)}
        (port,) = spec.problem(equations=texts, port=f"s*x0/x{size}", parameters=box).plants
        if isinstance(port, Transfer):
            continue
        multiple = math.prod(d for row in rows for d in {sympy.denom(c) for c in row})
        scales = set()
        for point in ((17, sympy.Rational(3, 7), 11), (5, 13, -2)):
            at = dict(zip((s, a, b), map(sympy.S, point), strict=True))
            matrix = sympy.Matrix(rows).xreplace(at)
            response = matrix[:, :size].LUsolve(-matrix[:, size])[0]
            assert expanded(port.num[0][0], point) == at[s] * response * expanded(port.den, point)
            determinant = matrix[:, :size].det("lu") * multiple.xreplace(at)
            scales.add(determinant / expanded(port.modes, point))
        assert len(scales) == 1, texts
        solved += response != 0
    assert solved > 15


@pytest.mark.parametrize(
    "equations",
    [
        "[(s - 1)*y = u, (s + 2)*u = (s - 1)*r]",
        "{y: u/(s - 1), u: (s - 1)/(s + 2)*r}",
        "|\n  y = u/(s - 1)\n  u == (s - 1)/(s + 2)*r",
        "y = (s - 1)/(s + 2)*1/(s - 1)*r",
    ],
)
def test_equations_show_an_unstable_cancellation(equations):
    problem = spec.loads(f"port: y/r\nequations: {equations}")
    assert problem.plants == (Transfer(((ratio([1], [1, 2]),),), poly(1, -1)),)
    assert problem.plant_texts == ("y/r",)
    assert problem.equation_texts[-1].endswith("*r")


@pytest.mark.parametrize(
    "port", ["{inputs: [u, v], outputs: [p, -q]}", "[[p/u, p/v], [-q/u, -q/v]]"]
)
def test_several_ports_hide_only_what_their_poles_leave(port):
    text = f"port: {port}\nequations: [(s+1)*p = u, (s+1)*q = u + v, (s-3)*w = p]"
    (system,) = spec.loads(text).plants
    assert system.entries == plant("[[1/(s+1), 0], [-1/(s+1), -1/(s+1)]]").entries
    assert system.hidden == poly(1, -3)


def test_sympy_equations():
    e, r, out = sympy.symbols("e r out")
    equations = [sympy.Eq(e, r - out), sympy.Eq(out, a * e / s)]
    problem = spec.problem(equations=equations, port=out / r, parameters={a: (1, 2)}, maximise=a**2)
    assert same(value(problem.plants[0]), a / (s + a))
    assert expanded(problem.objective.quantity.num) == a**2


def test_other_maps_of_the_equations():
    problem = spec.loads(
        "equations: [e = r - y, y = a*(e + d)/s]\nport: y/r\nparameters: {a: [1, 2]}\n"
        "require: [gain(e/r) <= 2, passive(y/d/s)]"
    )
    sensitivity, disturbance = (each.maps[0] for each in problem.requirements)
    assert same(value(sensitivity), s / (s + a))
    assert proportional(sensitivity.modes, s + a)
    assert proportional(disturbance.modes, s * (s + a))


def test_a_map_without_signals_beside_equations():
    text = "equations: s*y = r\nport: y/r\nrequire: passive(1/(s + 1))"
    assert spec.loads(text).requirements[0].maps == (plant("1/(s + 1)"),)


def test_maps_of_the_loop():
    problem = spec.loads(
        "plants: [(s - 1)/((s - 1)*(s + 2)), {A: -3, B: 1, C: 2}]\ncontroller: a + b/s"
        f"{BOX}\nrequire: [passive(s*G), gain(1/(1 + G0*C)) <= 2]"
    )
    rates, sensitivities = (each.maps for each in problem.requirements)
    for k, (g0, modes) in enumerate([(1 / (s + 2), (s - 1) * (s + 2)), (2 / (s + 3), s + 3)]):
        difference = 1 + g0 * (a + b / s)
        assert same(value(rates[k]), s * g0 / difference)
        assert same(value(sensitivities[k]), 1 / difference)
        assert proportional(rates[k].modes, difference * modes * s)


def test_a_map_between_two_inner_signals():
    text = "equations: [e = r - y, y = e/s]\nport: y/r\nrequire: passive(y/e)"
    assert spec.loads(text).requirements[0].maps == (
        Transfer(((ratio([1], [1, 0]),),), poly(1, 1)),
    )


@pytest.mark.parametrize(
    ("text", "expected", "lengths"),
    [
        ("exp(-s*a)/(s + delay(a))", x / (s + x), [a]),
        ("exp(-2*s*a) + exp(-a*s)", x**2 + x, [a]),
        ("(1 - delay(2))/(1 - delay(1))", 1 + x, [1]),
        ("delay(a/b) - 2*exp(-0.3s)", x - 2 * y, [a / b, sympy.Rational(3, 10)]),
        ("0*delay(3) + delay(b - 1)", x, [b - 1]),
    ],
)
def test_delays(text, expected, lengths):
    problem = spec.loads(f"port: {text}{BOX}")
    assert same(value(problem.plants[0]), expected)
    assert [expanded(t.num) / expanded(t.den) for t in problem.delays] == lengths
    assert {len(powers) for powers, _ in problem.plants[0].den} == {3 + len(lengths)}


def test_a_delay_of_zero_or_one_that_cancels_changes_nothing():
    assert plant("delay(0)*delay(2)/(delay(2)*(s+1))") == plant("1/(s+1)")


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("port: (1 - delay(2))/(s*(s + 1))", 1),
        ("port: (1 - delay(2))/s^2", 1),
        ("port: delay(2)/s", 0),
        ("port: [[H, 0], [0, H]]\nconstants: {H: (1 - delay(2))/s}", 2),
        ("port: [[H, 0], [0, 1/s]]\nconstants: {H: (1 - delay(2))/s}", 0),
        ("port: y/r\nequations: [u = (1 - delay(2))/s*(r - y), s*y = u]", 1),
        ("port: y/r\nequations: [u = delay(2)/s*(r - y), s*y = u]", 0),
    ],
)
def test_roots_that_only_clear_a_hold(text, count):
    assert spec.loads(text).plants[0].removable == count


@pytest.mark.parametrize(
    ("text", "modes"),
    [
        ("plant: (1 - delay(2))/s*s/(s + 1)", s + 1),
        ("plant: delay(2)/s*s/(s + 1)", s * (s + 1)),
        ("port: y/u\nequations: (s + 1)*y = (1 - delay(2))/s*(s*u)", s + 1),
    ],
)
def test_a_derivative_after_a_hold_hides_no_mode(text, modes):
    assert proportional(spec.loads(text).plants[0].modes, modes)


@pytest.mark.parametrize(
    "text", ["[-3, -1]", "-2 ± 50%", "-2 +- 1", "-2+/-50 %", "{min: -3, max: -1}", "-k ± k/2"]
)
def test_spellings_of_a_tolerance(text):
    problem = spec.loads(
        f"uncertain: {{b: {text}}}\nparameters: {{a: [0, 1]}}\nport: a/(s - b)\nconstants: {{k: 2}}"
    )
    assert [(p.name, p.low, p.high) for p in problem.uncertain] == [("b", -3, -1)]
    assert same(value(problem.plants[0]), a / (s - b))


def test_requirements():
    problem = spec.loads(
        "port: 1/(s + a)\nparameters: {a: [1, 2]}\nband: [0, 9]\nminimise: gain(s) from 2 to 3\n"
        "require: [Stable, ifp ≥ -1/4, decay >= 2, gain <= -20 dB from 5 to inf]"
    )
    assert [(r.property, r.level, r.band) for r in problem.requirements] == [
        (Property.STABLE, 0, None),
        (Property.IFP, Fraction(-1, 4), Band(0, 9)),
        (Property.DECAY, 2, None),
        (Property.GAIN, Fraction(1, 10), Band(5, None)),
    ]
    objective = problem.objective
    assert (objective.maximise, objective.quantity.band) == (False, Band(2, 3))
    assert objective.quantity.maps == (plant("s"),)
    assert not problem.roundings


def test_a_defined_name_wins_over_a_keyword_or_a_function():
    problem = spec.loads(
        "port: gain*delay(3)\nparameters: {gain: [1, 2]}\nconstants: {delay: 2}\nmaximize: gain"
    )
    assert same(value(problem.plants[0]), 6 * a)
    assert expanded(problem.objective.quantity.num) == a


def test_measured_data_in_an_expression(tmp_path):
    for name, top in (("one", 2), ("two", 2), ("other", 3)):
        (tmp_path / f"{name}.csv").write_text(f"f (Hz),real,imag\n1,1,0\n{top},2,1\n")
    constants = "\nconstants: {W: {file: other.csv}, X: {file: one.csv}, Y: {file: two.csv}}"
    problem = spec.loads("port: X/(a + s*X*Y)" + BOX + constants, folder=tmp_path)
    assert same(value(problem.plants[0]), x / (a + s * x * y))
    assert [m.values[1, 0, 0] for m in problem.measurements] == [2 + 1j] * 2
    with pytest.raises(InputError, match="different frequencies"):
        spec.loads("port: X + W" + constants, folder=tmp_path)
