"""The modes of a rational loop against `stable` or `decay`, for whole cells of parameters."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from flint import arb, ctx, fmpq

from passivctl.model.requirements import Requirement
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.parametric.cells import centre, is_never_zero, value
from passivctl.symbolic.parametric.closed_loop import ClosedLoop
from passivctl.symbolic.parametric.family import Cell
from passivctl.symbolic.parametric.guards import Finding, Guard, anchor, every, not_zero
from passivctl.symbolic.parametric.half_plane import (
    bilinear,
    paraconjugate,
    substituted,
)
from passivctl.symbolic.parametric.ring import MPoly, at_values, coefficients, degree
from passivctl.symbolic.parametric.root_location import (
    crossing_guards,
    is_fixed,
    mode_factors,
    stays_left,
    stays_right,
    with_auxiliary_derivative,
)
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.roots import is_left

_RADIUS_BITS = 80
_FASTEST = Fraction(500)


def has_radius(requirement: Requirement, dt: Fraction | None) -> bool:
    """Whether the radius that a sampled decay rate asks for can be written down."""
    return dt is None or abs(requirement.decay_rate() * dt) <= _FASTEST


@dataclass(frozen=True, eq=False)
class ModeCondition:
    """A sampled decay rate gives an irrational radius: it is rounded outward if `lenient`."""

    loop: ClosedLoop
    requirement: Requirement
    dt: Fraction | None
    lenient: bool

    @property
    def strict(self) -> bool:
        return not self.requirement.allows_boundary_modes()

    @cached_property
    def radius(self) -> fmpq | None:
        """None where it is too far from 1 to write down, and no bound will do in its place."""
        power = -self.requirement.decay_rate() * (self.dt or Fraction(0))
        if (power if self.lenient else -power) > _FASTEST:
            return None
        with ctx.workprec(_RADIUS_BITS):
            ball = arb(rational(max(min(power, _FASTEST), -_FASTEST))).exp()
            return (ball.upper() if self.lenient else ball.lower()).fmpq()

    @cached_property
    def _factors(self) -> list[tuple[MPoly, MPoly]]:
        """Each factor as it is, and moved so that its region is the left half plane."""
        s, rate = self.loop.modes.context().gen(0), rational(self.requirement.decay_rate())
        found = mode_factors(self.loop.modes)
        if self.dt is None:
            return [(f, substituted(f, s - rate) if rate else f) for f in found]
        radius = self.radius or 1
        return [(f, bilinear(substituted(f, s * radius), degree(f))) for f in found]

    @property
    def moved(self) -> list[MPoly]:
        return [moved for _, moved in self._factors]

    @property
    def _never(self) -> bool:
        """Whether a generic member is ill posed, or all have a forbidden mode at z = −1."""
        lost = any(degree(moved) < degree(f) for f, moved in self._factors)
        return not self.loop.well_posed or (self.strict and lost)

    def guards(self, cell: Cell) -> list[Guard]:
        """They keep the loop well posed, and sampled modes from z = ∞, and z = −1 if need be."""
        loop = self.loop
        if self._never:
            return [Guard(c) for c in self._improper_terms if c]
        least = max([0, *(degree(entry) for entry in loop.proper)])
        found = [not_zero(loop.den, cell, least), not_zero(loop.open_den, cell)]
        found.append(not_zero(loop.modes, cell))
        if self.dt is not None:
            found += [Guard(coefficients(f)[-1]) for f, _ in self._factors]
            found += [Guard(coefficients(f)[-1]) for f in self.moved if self.strict]
        return found

    def critical(self, cell: Cell) -> list[MPoly]:
        """Polynomials in the parameters, between whose zeros the answer cannot change."""
        crossing = (g for f in self.moved if not is_fixed(f) for g in crossing_guards(f, True))
        return [guard.poly for guard in (*self.guards(cell), *crossing)]

    def holds(self, cell: Cell, budget: Budget) -> Finding:
        """For the members at which no guard is zero."""
        if self.radius is None:
            return False
        if self._never:
            return [anchor(self.guards(cell), cell) or centre(cell)]
        return every(stays_left(f, self.strict, cell, budget) for f in self.moved)

    def fails(self, cell: Cell) -> bool:
        if not self.loop.exists or not self.loop.modes:
            return True
        if self.radius is None:
            return False
        if not self.loop.well_posed:
            return any(is_never_zero(c, cell) for c in self._improper_terms)
        return any(self._factor_fails(f, moved, cell) for f, moved in self._factors)

    @property
    def _improper_terms(self) -> list[MPoly]:
        """Coefficients that are 0 for each member that is well posed."""
        top = degree(self.loop.den)
        return [c for entry in self.loop.proper for c in coefficients(entry)[top + 1 :]]

    def _factor_fails(self, factor: MPoly, moved: MPoly, cell: Cell) -> bool:
        if self.strict and degree(moved) < degree(factor):
            return True
        if is_fixed(moved):
            return not is_left(at_values(moved, ()), self.strict)
        kept = is_never_zero(coefficients(factor)[-1], cell)
        if self.strict and moved == paraconjugate(moved) and kept:
            return True
        return (kept or self.dt is None) and stays_right(moved, cell)

    @cached_property
    def product(self) -> MPoly:
        """Of the moved factors that vary. It has no root right of the axis if they have none."""
        one = self.loop.modes.context().constant(1)
        varying = (f for f in self.moved if not is_fixed(f))
        return math.prod(map(with_auxiliary_derivative, varying), start=one)

    @cached_property
    def lead(self) -> MPoly:
        """The leading coefficient of those factors before they were moved.

        Each coefficient of an acceptable `product` is 0 or has its sign.
        """
        leads = (coefficients(f)[-1] for f, moved in self._factors if not is_fixed(moved))
        return math.prod(leads, start=self.loop.modes.context().constant(1))

    def lead_sign(self, cell: Cell) -> int:
        """That of `lead` throughout the cell; 0 if it may vanish."""
        if not is_never_zero(self.lead, cell):
            return 0
        return 1 if value(self.lead, centre(cell)) > 0 else -1
