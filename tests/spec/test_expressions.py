import math
import operator
import random
from fractions import Fraction

import pytest

from passivctl import spec
from passivctl.model.diagnostics import InputError
from tests.spec.reading import function, plant, poly, ratio, value_at


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1", "1/10"),
        ("010", 10),
        ("-.5", "-1/2"),
        ("1.e-3", "1/1000"),
        ("+2E+2", 200),
        ("1_000.5", "2001/2"),
        ("1e−3", "1/1000"),
        ("1.5×10⁻³", "3/2000"),
        ("6÷4", "3/2"),
        ("2^3^2", 512),
        ("2**-2", "1/4"),
        ("-2^2", -4),
        ("2^-1^2", "1/2"),
        ("1/2*3", "3/2"),
        ("8/4/2", 1),
        ("1 - 2 - 3", -4),
        ("2(3)(4)", 24),
        ("2^2(3)", 12),
        ("(-1)^(10^300 + 1)", -1),
        ("sqrt(9/4)", "3/2"),
        ("27^(2/3)", 9),
        ("exp(0)", 1),
        ("pi", "3.1415926535897932"),
        ("2π", "6.2831853071795864"),
        ("√2", "1.4142135623730950"),
        ("exp(1)", "2.7182818284590452"),
        ("sin(1)", "0.84147098480789651"),
        ("cos(0) + tan(0) + log(1)", 1),
        ("atan(1)", "0.78539816339744831"),
        ("log(2)", "0.69314718055994531"),
        ("10^-2.5", "0.0031622776601683793"),
    ],
)
def test_numbers(text, value):
    assert function(text) == ratio([value])


@pytest.mark.parametrize(
    "text",
    [
        "(2s + 4)/(s^2 - 3 s + 2)",
        "2(s+2)/((s-1)(s-2))",
        "2·(s + 2)/(s² − 3·s + 2)",
        "2*(𝑠+2)/[(s–1)(s–2)]",
        "2*(s+2)*(s-1)^-1*(s-2)^{-1}",
        "8/(s-2) - 6/(s-1)",
        "(2.*s+4)./(s.^2-3*s+2)",
        "(2s+4)\n  /(s^2-3s+2)",
    ],
)
def test_spellings_of_one_function(text):
    assert function(text) == ratio([2, 4], [1, -3, 2])


@pytest.mark.parametrize(
    ("text", "hidden"),
    [
        ("(s-1)/((s-1)*(s+2))", (1, -1)),
        ("(2s-2)/(s+3) * (s+3)/(s-1) / (s+2)", (1, 2, -3)),
        ("(s^2-1)/(s-1)", (1, -1)),
        ("((s-1)/(s-1))^2", (1, -2, 1)),
        ("1/(s+2) + (s-1)/(s-1)", (1, -1)),
        ("{num: [1, -1], den: [1, 0, -1]}", (1, -1)),
        ("{zeros: [1], poles: [1, -2], gain: 3}", (1, -1)),
        ("[[s/s, 0], [0, (s-1)/(s-1)]]", (1, -1, 0)),
        ("1/(s-1) + 2/(s-1)", (1,)),
        ("s/(s-1) - 1/(s-1)", (1,)),
        ("1/(1 + 1/s)", (1,)),
        ("(2/(s-1))/(1 + 2/(s-1))", (1,)),
        ("(1 + 1/s)*(3/(s-1))/(1 + (1 + 1/s)*(3/(s-1)))", (1,)),
        ("1*" * 15 + "(1/s)*" + "1*" * 20 + "2/(1 + 1/s)", (1,)),
        ("(s-1)/s*(1/(s-1))/(1 + (s-1)/s*(1/(s-1)))", (1, -2, 1)),
        ("((s-1)/s)/((s-1)/(s*(s+1)))", (1, -1)),
        ("1/(1 + 2/(s-1))*(2/(s-1))", (1, -1)),
        ("{num: [[[1, 1], [0]], [[0], [1, -1]]], den: [1, 0, -1]}", (1,)),
        ("{num: [[[1, -1], [1, -1]]], den: [1, 0, -1]}", (1, -1)),
    ],
)
def test_cancelled_modes(text, hidden):
    assert plant(text).hidden == poly(*hidden)


@pytest.mark.parametrize(
    ("text", "words", "column"),
    [
        ("3*(s-1)/(s+2)*1/(s^2-1)", "`(s-1)` cancels a pole from `(s^2-1)`", 10),
        ("C*G\nconstants: {C: (s-1)/s, G: 1/(s-1)}", "`C` cancels a pole from `G`", 8),
        ("(s^3+s^2+s+2)/(s^3+s^2+s+2)", "not stable", 8),
        ("(z+1)/(z^2-1)", "`(z+1)`", 8),
        ("{num: [1, 0], den: [1, 1, 0]}", "`num` cancels a pole from `den`", 9),
    ],
)
def test_the_factors_that_hide_an_unstable_mode_are_shown(text, words, column):
    (warning,) = spec.loads(f"plant: {text}").warnings
    assert words in warning.message
    assert (warning.line, warning.column) == (1, column)


@pytest.mark.parametrize(
    "text",
    ["(s^3+2s^2+s+1)/(s^3+2s^2+s+1)", "(z-0.5)/(z-0.5)", "1\nconstants: {spare: (s-1)/(s-1)}"],
)
def test_a_stable_or_unused_cancellation_is_no_warning(text):
    assert not spec.loads(f"plant: {text}").warnings


def test_written_factors_are_kept():
    assert set(plant("(s+1)^2/((s^2+s+4)*(s+3))").factors) >= {
        poly(1, 1),
        poly(1, 1, 4),
        poly(1, 3),
    }


def test_constants_come_in_any_order_and_may_hide_built_in_names():
    constants = "constants: {G: E/(s+I), E: 2*lambda, lambda: pi, pi: 3, I: exp, exp: 4, µ₁: 5}"
    assert function("G*μ1", constants) == ratio([30], [1, 4])


@pytest.mark.parametrize("count", [15, 16, 17, 33, 100])
def test_long_chains(count):
    x, terms = Fraction(1, 3), range(1, count + 1)
    product = "*".join(f"(s+{k})/(s+{k + 1})" for k in terms)
    assert function(product) == ratio([1, 1], [1, count + 1])
    assert len(plant(product).hidden) == count
    assert value_at(function("-".join(f"1/(s+{k})" for k in terms)), x) == 1 / (x + 1) - sum(
        1 / (x + k) for k in terms[1:]
    )


def test_many_digits_do_not_meet_pythons_cap_on_printing_integers():
    assert function("7^9000 * sqrt(7^18000)").num == (Fraction(7**18000),)


OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def random_tree(draw, depth, x):
    """Text with as few brackets as will do, how tightly it binds, and its value at s = x."""
    if depth == 0:
        number = f"{draw.randint(1, 99)}.{draw.randint(0, 9)}e{draw.randint(-1, 1)}"
        return ("s", 4, x) if draw.random() < 0.5 else (number, 4, Fraction(number))

    def operand(least):
        text, binding, value = random_tree(draw, draw.randrange(depth), x)
        return (text if binding >= least else f"({text})"), value

    sign = draw.choice("+-*/^~")
    if sign == "~":
        text, value = operand(2)
        return f"-{text}", 2, -value
    if sign == "^":
        (text, value), power = operand(4), draw.randint(-3, 3)
        return f"{text}{draw.choice(['^', '**'])}{power}", 3, value**power
    binding = int(sign in "*/")
    (left, a), (right, b) = operand(binding), operand(binding + 1)
    return f"{left} {sign} {right}", binding, OPERATIONS[sign](a, b)


def test_random_expressions_agree_with_fractions():
    draw, x = random.Random(1), Fraction(1009, 997)
    for _ in range(1500):
        try:
            text, _, value = random_tree(draw, 7, x)
        except ZeroDivisionError:
            continue
        entry = function(f"'{text}'")
        assert (value_at(entry, x), entry.den[-1]) == (value, 1), text


def test_irrational_values_agree_with_the_math_module():
    draw = random.Random(2)
    for _ in range(30):
        x, y = round(draw.uniform(0.1, 50), 3), round(draw.uniform(-5, 5), 2)
        for name in ("sin", "cos", "tan", "atan", "log"):
            (found,) = function(f"{name}({x})").num
            assert float(found) == pytest.approx(getattr(math, name)(x), rel=1e-10)
        (found,) = function(f"sqrt({x}) * exp({y}) * {x}^{y}").num
        assert float(found) == pytest.approx(math.sqrt(x) * math.exp(y) * x**y, rel=1e-13)


def test_text_is_never_run(tmp_path):
    mark = tmp_path / "ran"
    for text in (f"open('{mark}', 'w')", f"!!python/object/apply:os.mkdir ['{mark}']"):
        with pytest.raises(InputError):
            spec.loads(f"plant: {text}")
    assert not mark.exists()
