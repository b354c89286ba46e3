"""The derivation, against the paper's printed polynomials and direct evaluation."""

import numpy as np
import pytest
import sympy

from passivctl.model.diagnostics import InputError
from passivctl.symbolic.paper.derive import derive
from tests.paper_examples import example_1, example_2, problem


def assert_same(formulas, printed):
    for formula, text in zip(formulas, printed, strict=True):
        assert sympy.expand(f"({formula.python}) - ({text})") == 0, formula.python


def test_example_1_as_printed():
    (loop,) = derive(example_1()).loops
    assert_same([loop.p_n, loop.p_d], ["2*z**2-z", "(2*rho1+2)*z**2+(2*rho2-rho1-5)*z+2"])
    assert list(loop.parts) == ["p1", "p2", "p3", "p4"]
    printed = [
        "3*y**4-12*y**2+1",
        "-10*y**3+6*y",
        "(3*rho1-2*rho2+9)*y**4-(12*rho1+8)*y**2+rho1+2*rho2-1",
        "(-10*rho1+4*rho2-18)*y**3+(6*rho1+4*rho2-2)*y",
    ]
    assert_same(loop.parts.values(), printed)
    third = "12*rho1**4+16*rho1**3*rho2+24*rho1**3-16*rho1**2*rho2**2+80*rho1**2*rho2-36*rho1**2"
    assert_same(loop.first_column, ["2*rho1+2", "4*rho1**2+8*rho1", third])


def test_example_2_as_printed():
    (loop,) = derive(example_2()).loops
    assert list(loop.parts) == ["pNe", "pNo", "pDe", "pDo"]
    printed = [
        "-6*w**2+6",
        "-w**3+11*w",
        "(2-6*rho1-rho2)*w**2+(2+6*rho1+6*rho2)",
        "(-1-rho1)*w**3+(-1+11*rho1+5*rho2)*w",
    ]
    assert_same(loop.parts.values(), printed)
    assert len(loop.first_column) == 4


def test_circle_forms_of_unequal_degrees_give_the_frequency_response():
    (loop,) = derive(problem("(z-0.3)/((z-0.9)*(z+0.123))", "k/(z-0.7)", k=[0, 1])).loops
    y, k = 0.37, 0.6
    p1, p2, p3, p4 = (eval(part.python, {"y": y, "k": k}) for part in loop.parts.values())
    z = np.exp(2j * np.arctan(y))
    expected = 1 / ((z - 0.9) * (z + 0.123) / (z - 0.3) + k / (z - 0.7))
    assert loop.degrees == (2, 3)
    assert (1 + y * y) * (p1 + 1j * p2) / (p3 + 1j * p4) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("plant", "names", "variable"),
    [("1/(s+1)", ["w", "E"], "omega"), ("1/(s+1)", ["w", "omega"], "w0"), ("1/z", ["y", "I"], "t")],
)
def test_variable_gives_way_to_a_parameter(plant, names, variable):
    derivation = derive(problem(plant, "{} + 2*{}".format(*names), **{n: [0, 1] for n in names}))
    assert derivation.variable.python == variable
    assert derivation.loops[0].p_d.python.endswith(("{} + 2*{}".format(*names), "+ 1"))
    assert variable in list(derivation.loops[0].parts.values())[-1].python


@pytest.mark.parametrize(
    ("name", "latex"),
    [("lambda", r"\lambda"), ("ρ1", r"\rho_{1}"), ("k_p", "k_{p}"), ("a_b_c", r"\mathit{a\_b\_c}")],
)
def test_awkward_names_are_kept(name, latex):
    p_d = derive(problem("1/s", name, **{name: [0, 1]})).loops[0].p_d
    assert (p_d.python, p_d.latex) == (f"s + {name}", f"s + {latex}")


def test_fixed_parameters_take_their_values():
    (loop,) = derive(problem("1/(s+1)", "a + b", a=[0, 1], b=0.5)).loops
    assert loop.p_d.python == "s + a + 3/2"
    assert "b = 1/2" in loop.notes[0]


def test_negative_leading_coefficient_is_made_positive():
    (loop,) = derive(problem("(s+1)/(s+2)", "k", k=[-4, -3])).loops
    assert_same(loop.first_column, ["-k-1", "-k-2"])
    assert "-p_D" in loop.notes[0]


def test_ill_posed_loop_has_a_zero_in_its_column():
    (loop,) = derive(problem("(s+1)/(s+2)", "-1")).loops
    assert_same(loop.first_column, ["0", "1"])
    assert "ill posed" in loop.notes[0]


def test_cancelled_unstable_mode_is_noted():
    (loop,) = derive(problem("(s-1)/((s-1)*(s+1))")).loops
    assert "cancels" in loop.notes[0]


@pytest.mark.parametrize("plant", ["(s+1)^299/(s+1.00000000000000001)^300", "z^30/(z-0.5)^30"])
def test_large_table_is_left_out(plant):
    (loop,) = derive(problem(plant, "k", k=[0, 1])).loops
    assert loop.first_column is None
    assert "budget" in loop.notes[0]
    assert f"**{loop.degrees[1]}" in loop.p_d.python


def test_each_plant_has_its_loop():
    loops = derive(problem(["1/(s+1)", "1/(s+2)"], "k", k=[0, 1])).loops
    assert [loop.p_d.python for loop in loops] == ["s + k + 1", "s + k + 2"]


def test_several_ports_have_the_transfer_matrix_of_the_loop():
    plant = "[[1/(s+1), 2], [0, 1/(s-3)]]"
    (loop,) = derive(problem(plant, "[[a, 0], [1, b/s]]", a=[0, 1], b=[0, 1])).loops
    s, a, b = sympy.symbols("s a b")
    g = sympy.Matrix([[1 / (s + 1), 2], [0, 1 / (s - 3)]])
    difference = sympy.eye(2) + g * sympy.Matrix([[a, 0], [1, b / s]])
    found = sympy.Matrix([[e.python for e in row] for row in loop.p_n]) / sympy.S(loop.p_d.python)
    assert (found - difference.inv() * g).applyfunc(sympy.cancel) == sympy.zeros(2)
    modes = difference.det() * s * (s + 1) * (s - 3)
    assert sympy.cancel(modes / sympy.S(loop.characteristic.python)).is_number


def test_very_large_state_space_model_is_refused(tmp_path):
    file = tmp_path / "large.npz"
    np.savez(file, A=-np.eye(201), B=np.ones((201, 1)), C=np.ones((1, 201)), D=np.ones((1, 1)))
    with pytest.raises(InputError, match="limit of 200"):
        derive(problem(f"{{file: {file}}}"))
