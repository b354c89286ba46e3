"""A rational transfer function against a supply rate, for whole cells of parameters.

F is positive real exactly when its Hermitian part is at least 0 on the axis and (I + F)⁻¹ has no
pole right of it. Both pass to a limit, so they need hold only for generic members.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from passivctl.model.requirements import Requirement, SupplyRate
from passivctl.symbolic.axis import Span
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.parametric.bernstein import negative_point
from passivctl.symbolic.parametric.cells import centre, is_positive, varying
from passivctl.symbolic.parametric.family import Cell
from passivctl.symbolic.parametric.guards import Finding, Guard, not_zero
from passivctl.symbolic.parametric.half_plane import (
    factors,
    on_axis,
    paraconjugate,
)
from passivctl.symbolic.parametric.response import Response
from passivctl.symbolic.parametric.ring import (
    MPoly,
    at_values,
    cancelled,
    degree,
    invariants,
    plus_diagonal,
    product,
)
from passivctl.symbolic.parametric.root_location import (
    crossing_guards,
    is_fixed,
    mode_factors,
    stays_left,
    stays_right,
)
from passivctl.symbolic.parametric.spectral_sign import sign_changes, stays_nonnegative
from passivctl.symbolic.polynomials import rational


@dataclass(frozen=True, eq=False)
class Supply:
    """A requirement on a response, over a `span` of the axis."""

    response: Response
    requirement: Requirement
    span: Span

    @cached_property
    def rate(self) -> SupplyRate:
        rate = self.requirement.supply_rate()
        assert rate is not None
        return rate

    @property
    def whole(self) -> bool:
        """Whether positive realness is asked, which restricts the poles too."""
        return self.requirement.asks_positive_real()

    @property
    def inverted(self) -> bool:
        return self.requirement.property.is_inverse

    @property
    def squares(self) -> tuple[fmpq, fmpq | None]:
        """The span in x = ω²."""
        return self.span.low**2, None if self.span.high is None else self.span.high**2

    @property
    def never(self) -> bool:
        """Whether the function to test exists for no member."""
        response = self.response
        if not response.loop.exists or (self.rate.s and not response.square):
            return True
        return self.inverted and not response.determinant

    @cached_property
    def forms(self) -> list[MPoly]:
        return self.response.forms(self.rate)

    @cached_property
    def scattering_den(self) -> MPoly:
        """That of (I + F)⁻¹, and so of the scattering matrix, where F is G − ν or 1/G − ξ."""
        num, den, level = self.response.num, self.response.den, rational(self.requirement.level)
        if self.inverted:
            sums, adjugate = invariants(
                plus_diagonal([[x * (1 - level) for x in r] for r in num], den)
            )
            above = product(adjugate, num)
        else:
            sums, adjugate = invariants(plus_diagonal(num, den * (1 - level)))
            above = [[x * den for x in row] for row in adjugate]
        return sums[-1] and cancelled([sums[-1], *(x for row in above for x in row)])[0]

    @cached_property
    def axis_zeros(self) -> MPoly | None:
        """For one port's index, a polynomial in ω² that has each zero on the axis of G (or 1/G)."""
        num, den = self.response.num, self.response.den
        if not self.requirement.property.is_index or len(num) > 1:
            return None
        above = den if self.inverted else num[0][0]
        even = [on_axis(f)[0] for f, _ in factors(above) if degree(f) > 0 and f == paraconjugate(f)]
        return math.prod(even[1:], start=even[0]) if even else None

    def guards(self, cell: Cell) -> list[Guard]:
        """They keep the function to test in existence."""
        if self.never:
            return []
        return [not_zero(poly, cell) for poly in self.needed]

    @property
    def needed(self) -> list[MPoly]:
        """The function to test exists where none of these is zero."""
        loop = self.response.loop
        return [loop.den, loop.open_den] + ([self.response.determinant] if self.inverted else [])

    def critical(self, cell: Cell) -> list[MPoly]:
        """Polynomials in one parameter, between whose zeros the answer cannot change."""
        if self.never:
            return []
        found = [guard.poly for guard in self.guards(cell)]
        found += [poly for form in self.forms for poly in sign_changes(form, *self.squares)]
        for factor in mode_factors(self.scattering_den) if self.whole else ():
            if not is_fixed(factor):
                found += [guard.poly for guard in crossing_guards(factor, False)]
        return found

    def holds(self, cell: Cell, budget: Budget) -> Finding:
        """For the members at which no guard is zero."""
        if self.never or (self.whole and not self.scattering_den):
            return [centre(cell)]
        for form in self.forms:
            if (found := stays_nonnegative(form, self.squares, cell, budget)) is not True:
                return found
        return not self.whole or stays_left(self.scattering_den, False, cell, budget)

    def fails(self, cell: Cell) -> bool:
        """Whether what is wrong at the centre is wrong throughout the cell."""
        if self.never:
            return True
        if self.span.low not in self.span:
            return False
        for form in self.forms:
            x = negative_point(at_values(form, centre(cell)), *self.squares)
            if x is not None and is_positive(-form.subs({0: x}), cell):
                return True
        # In a cell, a root of `scattering_den` might cancel for some members.
        if varying(cell) or not self.whole:
            return False
        den = self.scattering_den
        return not den or any(stays_right(factor, cell) for factor in mode_factors(den))
