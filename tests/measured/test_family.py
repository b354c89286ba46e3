"""What a measured family says of a whole cell is true of every member on a fine grid."""

from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq

import passivctl
from passivctl.model.requirements import Property, Requirement
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.measured.family import MeasuredFamily
from passivctl.symbolic.measured.interpolation import Interpolation
from passivctl.symbolic.measured.loop import measured_loops
from passivctl.symbolic.parametric.cells import value
from passivctl.symbolic.parametric.family import Counterexample
from passivctl.symbolic.parametric.ring import ring_of
from passivctl.symbolic.polynomials import rational
from tests.measured.helpers import least_real_parts, scan

W = np.geomspace(0.3, 8, 12)
S = 1j * W
BOX = {"a": [0.5, 3], "T": [0, 0.6]}
CELL = ((fmpq(1, 2), fmpq(3)), (fmpq(0), fmpq(3, 5)))


def case(seed):
    """A family, and the function from parameters to its loop's values."""
    draw, ports = np.random.default_rng(seed), 1 + seed % 2
    data = draw.normal(size=(len(W), ports, ports, 2)) @ [0.2, 0.2j] + 0.3 * np.eye(ports)
    term = "a*s*delay(T)/(s^2 + s + a^2)"
    controller = term if ports == 1 else [[term, "a"], [0, "T"]]
    problem = passivctl.problem(scan(data, W), controller, BOX)

    def closed(a, lag):
        control = np.tile([[0j, a], [0, lag]], (len(W), 1, 1))
        control[:, 0, 0] = a * S * np.exp(-S * lag) / (S**2 + S + a * a)
        return np.linalg.inv(np.linalg.inv(data) + control[:, :ports, :ports])

    return MeasuredFamily(measured_loops(problem)[0]), closed


def levels(closed, places):
    return np.array([least_real_parts(np.linalg.inv(closed(*place))).min() for place in places])


def grid(cell, count):
    ticks = (np.linspace(float(low), float(high), count) for low, high in cell)
    return np.stack(np.meshgrid(*ticks), -1).reshape(-1, 2)


@pytest.mark.parametrize("seed", range(6))
def test_a_cell_holds_just_below_its_least_level_and_not_just_above(seed):
    family, closed = case(seed)
    least = levels(closed, grid(CELL, 25)).min()
    below, above = (Requirement(Property.OFP, Fraction(least + x)) for x in (-0.02, 1e-4))
    assert family.holds(below, CELL, Budget(5000)) is True
    found = family.holds(above, CELL, Budget(5000))
    assert isinstance(found, Counterexample)
    assert levels(closed, [map(float, found.values)])[0] < above.level
    assert family.holds(below, CELL, Budget(0)) is False


def test_a_delay_that_is_no_polynomial_is_followed_to_rounding_or_not_at_all():
    problem = passivctl.problem(scan(1 + 0 * S, W), "delay(0.01/f)", {"f": [1, 100]})
    loop, usable = measured_loops(problem)[0], []
    for high in (100, 2, 1.3, 1.01):
        grid = Interpolation(loop, ((fmpq(1), rational(high)),), -1)
        if grid.usable:
            poly = grid.polynomial(np.sin(0.08 / grid.nodes[:, 0]), ring_of(problem))
            at = 1 + 0.37 * (high - 1)
            assert float(value(poly, (rational(at),))) == pytest.approx(np.sin(0.08 / at), 1e-11)
            usable.append(high)
    assert usable[-1] == 1.01


@pytest.mark.parametrize("seed", range(6))
def test_a_cut_and_a_failure_spare_every_member_that_meets_the_level(seed):
    family, closed = case(seed)
    cell = ((fmpq(1), fmpq(5, 4)), (fmpq(1, 4), fmpq(3, 10)))
    places = grid(cell, 7)
    found = levels(closed, places)
    middling = Requirement(Property.OFP, Fraction(np.quantile(found, 0.9)))
    assert not family.fails(middling, cell, Budget(100))
    assert family.fails(Requirement(Property.OFP, Fraction(found.max() + 1)), cell, Budget(100))
    worst = places[found.argmin()]
    sample = int(family.loop.margins(middling, worst, slice(None)).argmin())
    cut = family.cut(middling, family.loop.probe(middling, worst, sample), cell, beyond=True)
    forms, slopes = (
        np.array([float(value(poly, tuple(map(rational, x)))) for x in places.tolist()])
        for poly in (cut.form, cut.slope)
    )
    assert forms[found.argmin()] < 0
    assert (forms / slopes >= found - float(middling.level) - 1e-9).all()
