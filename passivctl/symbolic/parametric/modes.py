"""The modes of a rational loop against `stable` or `decay`, for whole cells of parameters."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from flint import arb, ctx, fmpq

from passivctl.model.cover import Probe
from passivctl.model.requirements import Requirement
from passivctl.symbolic.parametric.closed_loop import ClosedLoop
from passivctl.symbolic.parametric.family import Budget, Cell, Inequality
from passivctl.symbolic.parametric.guards import (
    Finding,
    Guard,
    centre,
    every,
    is_never_zero,
    not_zero,
)
from passivctl.symbolic.parametric.half_plane import (
    bilinear,
    inner,
    on_ray,
    paraconjugate,
    substituted,
)
from passivctl.symbolic.parametric.ring import MPoly, at_values, coefficients, degree
from passivctl.symbolic.parametric.root_location import (
    crossing_guards,
    damped,
    hurwitz_determinants,
    is_fixed,
    is_left,
    mode_factors,
    reactance_form,
    resultant_size,
    stays_left,
    stays_right,
)
from passivctl.symbolic.polynomials import rational

_RADIUS_BITS = 80
_FASTEST = Fraction(500)
_LARGEST_MINOR = 3000


@dataclass(frozen=True, eq=False)
class Modes:
    """A sampled decay rate gives an irrational radius: it is rounded outward if `lenient`."""

    loop: ClosedLoop
    requirement: Requirement
    dt: Fraction | None
    lenient: bool

    @property
    def strict(self) -> bool:
        return not self.requirement.allows_boundary_modes()

    @cached_property
    def _radius(self) -> fmpq | None:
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
        radius = self._radius or 1
        return [(f, bilinear(substituted(f, s * radius), degree(f))) for f in found]

    @property
    def moved(self) -> list[MPoly]:
        return [moved for _, moved in self._factors]

    @property
    def _never(self) -> bool:
        """Whether no member is well posed, or all have a mode at z = −1 that is not allowed."""
        lost = any(degree(moved) < degree(f) for f, moved in self._factors)
        return not self.loop.well_posed or (self.strict and lost)

    def guards(self, cell: Cell) -> list[Guard]:
        """They keep the loop well posed, and sampled modes from z = ∞, and z = −1 if need be."""
        loop = self.loop
        if self._never:
            return []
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
        if self._radius is None:
            return False
        if self._never:
            return [centre(cell)]
        return every(stays_left(f, self.strict, cell, budget) for f in self.moved)

    def fails(self, cell: Cell) -> bool:
        if not self.loop.exists or not self.loop.modes:
            return True
        if self._radius is None:
            return False
        if not self.loop.well_posed:
            return self._stays_improper(cell)
        return any(self._factor_fails(f, moved, cell) for f, moved in self._factors)

    def _stays_improper(self, cell: Cell) -> bool:
        top = degree(self.loop.den)
        return any(
            is_never_zero(c, cell) for p in self.loop.proper for c in coefficients(p)[top + 1 :]
        )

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
    def tested(self) -> MPoly:
        """The product of the factors that vary, which has no root right of the axis if they have
        none.
        """
        one = self.loop.modes.context().constant(1)
        return math.prod((damped(f) for f in self.moved if not is_fixed(f)), start=one)

    def leads_that_vanish(self, cell: Cell) -> bool:
        """Whether a sampled factor may lose its degree, so that its moved root at 1 is no mode."""
        leads = (coefficients(factor)[-1] for factor, _ in self._factors)
        return self.dt is not None and not all(is_never_zero(lead, cell) for lead in leads)

    def cut(self, probe: Probe, leads_vanish: bool) -> Inequality | None:
        """The reactance form at a point, or at an end of the real axis.

        It is blind to a root whose mirror image is one too. Then Re p′/p is negative beside it.
        """
        ring, numbers = self.loop.modes.context(), [rational(x) for x in probe.numbers]
        if self._radius is None:
            return None
        if probe.test == "point" and len(numbers) == 2 and numbers[0] > 0:
            form = reactance_form(self.tested, numbers[0], numbers[1], fmpq(1))
        elif probe.test == "beside" and len(numbers) == 2 and numbers[0] > 0:
            pair = (self.tested, self.tested.derivative(0))
            form = inner(
                *(on_ray(coefficients(p), numbers[0], numbers[1], fmpq(1), ring) for p in pair)
            )
        elif (
            probe == Probe("hurwitz")
            and degree(self.tested) > 1
            and resultant_size(self.tested) <= _LARGEST_MINOR
        ):
            terms = coefficients(self.tested)[::-1]
            form = list(hurwitz_determinants(terms))[: len(terms) - 2][-1]
            # An even degree in the coefficients makes the polynomial's own sign immaterial.
            form *= terms[0] ** (len(terms) % 2)
        elif probe.test in ("origin", "infinity") and not numbers:
            terms = coefficients(reactance_form(self.tested, fmpq(1), fmpq(0), ring.gen(0)))
            form = next(
                filter(None, terms[:: 1 if probe.test == "origin" else -1]), ring.constant(0)
            )
        else:
            return None
        for factor, _ in self._factors if leads_vanish else ():
            form *= coefficients(factor)[-1] ** 2
        return Inequality(form, ring.constant(0))
