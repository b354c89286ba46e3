import random
from fractions import Fraction
from types import SimpleNamespace

import control
import numpy as np
import pytest
import sympy
from scipy import signal, sparse

from passivctl import spec
from passivctl.model.diagnostics import InputError
from tests.spec.reading import poly, ratio, value_at

s, z, a, b = sympy.symbols("s z a b")


@pytest.mark.parametrize(
    "plant",
    [
        "(0.1s + 0.2)/(s^2 + 2s + 5)",
        {"num": (0.1, Fraction(1, 5)), "den": np.array([1, 2, 5])},
        {"zeros": [np.float64(-2)], "poles": [-1 + 2j, -1 - 2j], "gain": 0.1},
        {"zeros": [-2], "poles": [-1 + 2 * sympy.I, -1 - 2 * sympy.I], "gain": sympy.Float(0.1)},
        control.tf([0.1, 0.2], [1, 2, 5]),
        control.zpk([-2], [-1 + 2j, -1 - 2j], 0.1),
        signal.lti([0.1, 0.2], [1, 2, 5]),
        signal.lti([-2], [-1 + 2j, -1 - 2j], 0.1),
        0.1 * (s + 2) / (s**2 + 2 * s + 5),
        sympy.Matrix([[(s + 2) / (10 * ((s + 1) ** 2 + 4))]]),
    ],
    ids=lambda plant: type(plant).__name__,
)
def test_transfer_functions(plant):
    problem = spec.problem(plant)
    assert problem.plants[0].entries == ((ratio(["0.1", "0.2"], [1, 2, 5]),),)
    assert problem.dt is None


@pytest.mark.parametrize(
    "make",
    [
        control.ss,
        signal.StateSpace,
        lambda a, b, c, d: {"A": sparse.csr_array(a), "B": b, "C": c, "D": d},
    ],
)
def test_state_space(make):
    parts = np.random.default_rng(0).normal(size=(4, 2, 2))
    (system,) = spec.problem(make(*parts)).plants
    assert np.array_equal([m.values for m in (system.a, system.b, system.c, system.d)], parts)
    assert not np.shares_memory(system.b.values, parts)


def test_several_ports():
    plant = control.tf([[[1], [2]], [[3], [4, 0]]], [[[1, 1], [1, 2]], [[1, 3], [1, 4]]])
    problem = spec.problem(plant, controller=sympy.diag(a, 1 / s), parameters={a: (0, 1)})
    assert problem.plants[0].entries[0][1] == ratio([2], [1, 2])
    assert problem.controller.offset[1][1] == ratio([1], [1, 0])
    assert spec.problem(np.array([[1.5, 0], [2, 1]])).plants[0].entries[1][0] == ratio([2])


@pytest.mark.parametrize(
    ("keys", "dt"),
    [
        ({"plant": control.tf(1, [1, 0], 0.1)}, Fraction(1, 10)),
        ({"plant": control.ss(0, 1, 1, 0, True)}, 1),
        ({"plant": control.tf(1, [1, 0], True), "dt": 0.5}, Fraction(1, 2)),
        ({"plant": control.tf(2, 1), "controller": 1 / z}, 1),
        ({"plant": signal.dlti([1], [1, 0])}, 1),
        ({"plant": signal.dlti([1], [1, 0], dt=None)}, 1),
        ({"plant": 2, "controller": signal.dlti([], [0.5], 1, dt=0.25)}, Fraction(1, 4)),
    ],
)
def test_sample_times(keys, dt):
    assert spec.problem(**keys).dt == dt


def test_a_nested_list_of_systems():
    hidden = control.ss(np.diag([-2, 5]), [[1], [0]], [[3, 1]], 0.5)
    rows = [[control.tf(1, [1, 1]), hidden], [0, control.ss([], [], [], 4)]]
    (plant,) = spec.problem(rows).plants
    assert plant.entries == (
        (ratio([1], [1, 1]), ratio(["0.5", 4], [1, 2])),
        (ratio([]), ratio([4])),
    )
    assert plant.hidden == poly(1, -5)


def test_a_sparse_matrix_is_not_asked_for_its_dense_form():
    class Old(sparse.csr_matrix):
        A = property(lambda _: pytest.fail("it was made dense"))

    assert spec.problem({"A": Old(-np.eye(2)), "B": [1, 1], "C": "B'"}).plants[0].order == 2


def test_an_object_keeps_its_descriptor_matrix():
    (plant,) = spec.problem(SimpleNamespace(A=-1, B=1, C=1, D=0, E=np.array([[3]]))).plants
    assert plant.e.exact() == ((3,),)


def test_frequency_responses():
    system = control.tf([[[1], [2]], [[3], [4]]], [[[1, 1]] * 2] * 2)
    omega = np.array([0.1, 0.2])
    expected = np.array([[1, 2], [3, 4]]) / (1 + 1j * omega[:, None, None])
    for given in (
        control.frd(system, omega),
        {"omega": omega[::-1], "response": expected[::-1]},
        {"Hz": list(omega / (2 * np.pi)), "response": expected.tolist()},
    ):
        (plant,) = spec.problem(given).plants
        assert plant.frequencies == pytest.approx(omega)
        assert plant.values == pytest.approx(expected)


def test_values_give_the_problem_that_a_file_gives():
    built = spec.problem(
        plants=[1 / (s + sympy.pi), "1/(s + c)"],
        controller=a + b / s,
        parameters={a: np.array([0, 0.1]), "b": {"min": 0, "max": sympy.sqrt(2)}},
        constants={"c": np.int64(3)},
        constraints=[a**2 + b**2 <= 1, sympy.Eq(a, b), {"psd": sympy.Matrix([[1, a], [a, 1]])}],
        band=(0, np.inf),
        name="pi",
    )
    assert built == spec.loads(
        "plants: [1/(pi + s), 1/(s + c)]\ncontroller: a + b/s\nband: [0, inf]\nname: pi\n"
        "parameters: {a: [0, 0.1], b: [0, sqrt(2)]}\n"
        "constants: {c: 3}\nconstraints: [a^2 + b^2 <= 1, a = b, psd: [1 a; a 1]]"
    )


def test_expectations():
    items = spec.problem(1, expect={"stable": np.True_, "ifp": None}).expect.items
    assert [(item.key, item.value) for item in items] == [("stable", True), ("ifp", None)]


def test_sympy_keeps_a_cancelled_mode():
    assert spec.problem((s**2 - 1) / (s - 1)).plants[0].hidden == poly(1, -1)


def test_random_sympy_expressions():
    draw, x = random.Random(5), sympy.Rational(1009, 997)

    def tree(depth):
        if depth == 0:
            return draw.choice(
                [s, s, sympy.Rational(draw.choice([-11, -1, 1, 3]), draw.randint(1, 3))]
            )
        if draw.random() < 0.3:
            return sympy.Pow(tree(depth - 1), draw.choice([-2, -1, 2]), evaluate=False)
        return draw.choice([sympy.Add, sympy.Mul])(
            tree(depth - 1), tree(draw.randrange(depth)), evaluate=draw.random() < 0.5
        )

    for expression in (tree(4) for _ in range(200)):
        if (value := expression.subs(s, x).doit()).is_Rational:
            ((entry,),) = spec.problem(expression).plants[0].entries
            assert value_at(entry, Fraction(x.p, x.q)) == Fraction(value.p, value.q), expression


def circular():
    items = []
    items.append(items)
    return items


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "plant"),
        ({"plant": object()}, "object"),
        ({"plant": [[control.rss(2, 2, 2)]]}, "one input and one output"),
        ({"plant": {"frequency": [1, 2], "response": [1, 2]}}, "`Hz` or `rad/s`"),
        ({"plant": {"Hz": [1, 2], "response": np.ones((2, 2))}}, "shape"),
        ({"plant": {"Hz": [1, 2], "response": np.array([1, np.nan])}}, "NaN"),
        ({"plant": SimpleNamespace(A=-1, B=1, C=1, D=0, InputDelay=[0.1])}, "InputDelay"),
        ({"plant": ([1, 2], [1, 3])}, "ambiguous"),
        ({"plant": float("nan")}, "finite"),
        ({"plant": 10**5000}, "limit"),
        ({"plant": circular()}, "limit"),
        ({"plant": sympy.exp(s)}, "delay"),
        ({"plant": sympy.sin(s)}, "sin"),
        ({"plant": sympy.Symbol("s+1")}, "symbol"),
        ({"plant": {"A": 1j * np.eye(1), "B": 1, "C": 1}}, "complex"),
        ({"plant": {"A": sparse.coo_array((10**9, 10**9)), "B": 1, "C": 1}}, "limit"),
        ({"plant": control.tf(1, [1, 0]), "controller": "1/z"}, "continuous"),
        ({"plant": signal.lti([1], [1, 0]), "dt": 0.1}, "continuous"),
        ({"plant": control.tf(1, [1, 0], 0.1), "dt": 0.2}, "one sample time"),
        ({"plant": 1, "controller": control.ss(-1, 1, 1, 0)}, "transfer function"),
    ],
)
def test_refusal(keys, words):
    with pytest.raises(InputError, match=words):
        spec.problem(**keys)
