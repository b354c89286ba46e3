"""Taylor models and Bernstein bounds, against the functions that they enclose."""

import cmath
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq

from passivctl.model.cover import Probe
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.delayed.sign import is_nonnegative, is_positive, negative_point
from passivctl.symbolic.delayed.taylor import Expansion
from passivctl.symbolic.delayed.trigonometric import TrigPolynomial, Undecided, real_part, value_at
from passivctl.symbolic.parametric.ring import Ring
from tests.delays.helpers import Posed

X, Y = Ring.get(("x", 2), "lex").gens()
UNIT = (fmpq(0), fmpq(1))


@pytest.mark.parametrize("abscissa", [fmpq(0), fmpq(-1, 2), fmpq(3, 4)])
@pytest.mark.parametrize("low", [0, 5])
@pytest.mark.parametrize("terms", [2, 4, 8])
def test_a_taylor_model_holds_the_function(abscissa, low, terms):
    posed = Posed(
        "1/(s^2 + 3 + k*s*delay(1/f) - 2*delay(0.7))", parameters={"k": [-1, 2], "f": [3, 4]}
    )
    loop = posed.family.on(posed.cell)
    trig = real_part(loop.delays.quasi(loop.den), abscissa)
    box = ((fmpq(low), fmpq(low + 2)), *posed.cell)
    expansion, draw, used = Expansion(trig, box), random.Random(0), 0
    models = [expansion.model(part, terms) for part in (trig, trig.turned())]
    for _ in range(40):
        unit = [fmpq(draw.randint(0, 8), 8) for _ in box]
        omega, k, f = (float(a + (b - a) * t) for (a, b), t in zip(box, unit, strict=True))
        s = complex(float(abscissa), omega)
        true = (s * s + 3 + k * s * cmath.exp(-s / f) - 2 * cmath.exp(-0.7 * s)) * f**terms
        for (model, error), part in zip(models, (true.real, true.imag), strict=True):
            miss, bound = abs(float(value_at(model, unit)) - part), float(value_at(error, unit))
            assert miss <= bound + 1e-13 * f**terms
            used = max(used, miss / bound if bound else 0)
    assert used > 0.05


def test_a_dip_of_one_part_in_ten_to_the_thirty_is_found():
    bowl = (X - fmpq(1, 3)) ** 2 + (Y - fmpq(2, 7)) ** 2
    depth = fmpq(1, 10**30)
    assert is_positive(bowl + depth, (UNIT, UNIT), Budget(1000))
    found = negative_point(TrigPolynomial.polynomial(bowl - depth), (UNIT, UNIT), Budget(1000))
    assert (bowl - depth)(*found) < 0


def test_a_budget_that_ends_shows_nothing():
    bowl = (X - fmpq(1, 3)) ** 2 + fmpq(1, 10**9)
    assert not is_nonnegative(bowl, (UNIT,), Budget(1))
    with pytest.raises(Undecided):
        negative_point(TrigPolynomial.polynomial(bowl), (UNIT,), Budget(1))


def test_a_zero_is_allowed_only_on_the_cells_boundary():
    box = (UNIT, UNIT)
    assert is_nonnegative(X + Y, box, Budget(50))
    assert not is_positive(X + Y, box, Budget(50))
    assert is_positive(X + Y, box, Budget(50), inside=(UNIT,))
    assert not is_positive(X + Y, box, Budget(50), inside=((fmpq(-1), fmpq(1)),))
    assert not is_positive(X * (Y + 1), box, Budget(50), inside=(UNIT,))
    assert not is_positive(X + (2 * Y - 1) ** 2, box, Budget(50), inside=(UNIT,))


def probe(test, *numbers):
    return Probe(test, tuple(map(Fraction, numbers)))


def test_a_cut_lies_just_above_the_form_and_its_slope_below_the_weight():
    posed = Posed("1/(s + 1 + k*delay(T))", parameters={"k": [1, 3], "T": [0.5, 0.9]}, band=[0, 5])
    cut = posed.family.cut(posed.requirement("ifp", 0.1), probe("supply", 0, 3), posed.cell, True)
    for k in np.linspace(1, 3, 5):
        for delay in np.linspace(0.5, 0.9, 5):
            den = 3j + 1 + k * cmath.exp(-3j * delay)
            at = [fmpq(0), *(fmpq(round(10 * x), 10) for x in (k, delay))]
            form, slope = (float(value_at(poly, at)) for poly in (cut.form, cut.slope))
            assert -1e-12 < form - (den.real - 0.1 * abs(den) ** 2) < 1e-4
            assert -1e-12 < abs(den) ** 2 - slope < 1e-3


def test_the_cuts_at_the_ends_of_the_axis():
    posed = Posed("s/(s^2 + 1 + k*s*delay(2))", parameters={"k": [1, 3]})
    passive, at = posed.requirement("passive"), [fmpq(0), fmpq(2)]
    # The form is k·ω²·cos 2ω, and |D|² starts with 1 and ends with ω⁴.
    cuts = [
        posed.family.cut(passive, place, posed.cell, beyond)
        for beyond in (False, True)
        for place in (probe("zero", 0), probe("infinity", 0, 1))
    ]
    found = [float(value_at(poly, at)) for cut in cuts for poly in (cut.form, cut.slope)]
    assert found == pytest.approx([2, 0, 2 * np.cos(1), 0, 0, 1, 0, 1])


@pytest.mark.parametrize(
    "place",
    [
        probe("supply", 0, 6),
        probe("supply", 0, "1/2"),
        probe("supply", 1, 3),
        probe("supply", -1, 3),
        probe("supply", "1/2", 3),
        probe("supply", 0),
        probe("supply"),
        probe("zero", 0),
        probe("infinity", 0, 1),
        probe("point", 0, 3),
    ],
)
def test_a_probe_outside_the_band_or_malformed_gives_no_cut(place):
    posed = Posed("1/(s + 1 + k*delay(1))", parameters={"k": [1, 3]}, band=[1, 5])
    assert posed.family.cut(posed.requirement("passive"), probe("supply", 0, 5), posed.cell)
    assert posed.family.cut(posed.requirement("passive"), place, posed.cell) is None
    assert posed.family.cut(posed.requirement("stable"), place, posed.cell) is None


def test_a_cut_at_infinity_says_nothing_of_a_delay_of_zero():
    # The form is 0.5 + cos ωT, which is negative at a phase of 3 unless T = 0.
    posed = Posed("0.5 + delay(T)", parameters={"T": [0, 2]})
    cut = posed.family.cut(posed.requirement("passive"), probe("infinity", 0, 3), posed.cell)
    found = [float(value_at(cut.form, [fmpq(0), fmpq(delay)])) for delay in (0, 1)]
    assert found == [0, pytest.approx(0.5 + np.cos(3))]
