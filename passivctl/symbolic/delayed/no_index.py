"""Members that have no index, or no bound on their gain, at any level."""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpq

from passivctl.model.requirements import Property, Requirement
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.delayed.asymptotes import unbounded_below
from passivctl.symbolic.delayed.delay_independent import Span, at_origin
from passivctl.symbolic.delayed.forms import Form, supply_matrix
from passivctl.symbolic.delayed.loop import DelayedLoop, span_of
from passivctl.symbolic.delayed.modes import CLOSED, CellVerdict, RootTest
from passivctl.symbolic.delayed.quasi_polynomial import QuasiPolynomial
from passivctl.symbolic.delayed.sign import is_positive, strict_sign
from passivctl.symbolic.delayed.trigonometric import Box, Undecided
from passivctl.symbolic.parametric.cells import centre, point_cell
from passivctl.symbolic.parametric.ring import MPoly, MPolyMatrix, coefficients, degree


def rule_out_index(
    loop: DelayedLoop, requirement: Requirement, cell: Box, budget: Budget
) -> CellVerdict:
    """That no member meets the requirement at any level. Or else it raises `Undecided`."""
    if loop.lacks_function(requirement):
        return CellVerdict(False)
    if requirement.supply_rate() is None:
        raise Undecided
    kind, quasi = requirement.property, loop.delays.quasi
    num, den = _tested(loop, kind)
    if next(unbounded_at(loop, kind, span_of(requirement), cell, budget), None) is not None:
        return CellVerdict(False)
    if kind.is_gain or requirement.band is not None:
        raise Undecided
    test = RootTest(CLOSED, cell, budget, None if cell == point_cell(centre(cell)) else False)
    if any(_is_steep(quasi(row[i]), quasi(den), test) for i, row in enumerate(num)):
        return CellVerdict(False)
    if (found := loop.is_analytic(num, den, test)).holds:
        raise Undecided
    return found


def unbounded_at(
    loop: DelayedLoop, kind: Property, band: Span, cell: Box, budget: Budget
) -> Iterator[float]:
    """Frequencies near which an index falls, or the gain rises, without bound at one port."""
    (num, den), delays = _tested(loop, kind), loop.delays
    rate = Requirement(kind if kind.is_gain else Property.PASSIVE).supply_rate()
    assert rate is not None
    weight = Form(delays.squared(den), delays)
    for i, row in enumerate(supply_matrix(num, den, rate, delays)):
        yield from unbounded_below(Form(row[i], delays), weight, band, cell, budget)


def _tested(loop: DelayedLoop, kind: Property) -> tuple[MPolyMatrix, MPoly]:
    return loop.inverse(False, fmpq()) if kind.is_inverse else (loop.num, loop.den)


def _is_steep(num: QuasiPolynomial, den: QuasiPolynomial, test: RootTest) -> bool:
    """Whether, along the real axis, num/den has a pole at 0 or ∞ that is repeated or negative."""
    if not num.terms:
        return False
    box, budget = at_origin(test.cell), test.budget
    poles = [(den.order - num.order, num.series(num.order) * den.series(den.order) * num.scale)]
    if test.least_delay(num) == test.least_delay(den):
        terms = [term for quasi in (num, den) for term in test.undelayed(quasi).terms]
        if all(strict_sign(length, box, budget) for length, _ in terms if length):
            a, b = (coefficient for length, coefficient in terms if not length)
            poles.append((degree(a) - degree(b), coefficients(a)[-1] * coefficients(b)[-1]))
    return any(
        order > 0 and is_positive(-residue if order == 1 else residue**2, box, budget)
        for order, residue in poles
    )
