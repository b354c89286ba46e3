"""A rational transfer function against a supply rate, for whole cells of parameters.

F is positive real exactly when its Hermitian part is at least 0 on the axis and (I + F)⁻¹ has no
pole right of it. Both pass to a limit, so they need hold only for generic members.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

from flint import fmpq

from passivctl.model.cover import Probe
from passivctl.model.requirements import Property, Requirement, SupplyRate
from passivctl.symbolic.axis import Span
from passivctl.symbolic.parametric.bernstein import negative_point
from passivctl.symbolic.parametric.closed_loop import ClosedLoop
from passivctl.symbolic.parametric.family import Budget, Cell, Inequality
from passivctl.symbolic.parametric.guards import (
    Finding,
    Guard,
    centre,
    is_positive,
    not_zero,
    varying,
)
from passivctl.symbolic.parametric.half_plane import (
    Complex,
    bilinear,
    factors,
    inner,
    on_axis,
    on_ray,
    paraconjugate,
    substituted,
)
from passivctl.symbolic.parametric.ring import (
    MPoly,
    MPolyMatrix,
    at_values,
    cancelled,
    coefficients,
    degree,
    invariants,
    plus_diagonal,
    product,
    total,
)
from passivctl.symbolic.parametric.root_location import (
    crossing_guards,
    is_fixed,
    mode_factors,
    stays_left,
    stays_right,
)
from passivctl.symbolic.parametric.spectral_sign import sign_changes, stays_nonnegative
from passivctl.symbolic.parametric.tracks import Track
from passivctl.symbolic.polynomials import rational


@dataclass(frozen=True, eq=False)
class Response:
    """A loop's num/den in lowest terms; if sampled, through z = (1 + s)/(1 − s)."""

    loop: ClosedLoop
    num: MPolyMatrix
    den: MPoly
    box: Cell = ()

    @staticmethod
    def of(loop: ClosedLoop, sampled: bool, box: Cell = ()) -> Response:
        polys, columns = [loop.den, *(x for row in loop.num for x in row)], len(loop.num[0])
        polys = cancelled(polys) if loop.den else polys
        if sampled:
            top = max(map(degree, polys))
            polys = [bilinear(poly, top) for poly in polys]
        num = [polys[k : k + columns] for k in range(1, len(polys), columns)]
        return Response(loop, num, polys[0], box)

    @property
    def square(self) -> bool:
        return len(self.num) == len(self.num[0])

    @cached_property
    def positive(self) -> list[MPoly]:
        """Factors of num or den in the parameters alone, which are above 0 throughout the box."""
        num, den = self.terms
        above = [c for row in num for entry in row for c in entry]
        contents = (reduce(MPoly.gcd, terms) for terms in (above, den) if terms)
        signed = (f * sign for content in contents for f, _ in factors(content) for sign in (1, -1))
        return [factor for factor in signed if is_positive(factor, self.box)]

    @cached_property
    def determinant(self) -> MPoly:
        """Of the loop's own numerator, in which nothing has cancelled."""
        return invariants(self.loop.num)[0][-1]

    @cached_property
    def terms(self) -> tuple[list[list[list[MPoly]]], list[MPoly]]:
        """The coefficients of each entry of the numerator, and of the denominator."""
        return [[coefficients(x) for x in row] for row in self.num], coefficients(self.den)

    def forms(self, rate: SupplyRate) -> list[MPoly]:
        """Polynomials in ω², all at least 0 exactly where the supply rate is so for every input.

        They are the sums of the principal minors of its Hermitian matrix.
        """
        q, s, r = map(rational, (rate.q, rate.s, rate.r))
        num, den, flipped = self.num, self.den, paraconjugate(self.den)
        star = [[paraconjugate(x) for x in column] for column in zip(*num, strict=True)]
        matrix = [[x * q for x in row] for row in product(star, num)]
        if s:
            matrix = [
                [x + (a * flipped + b * den) * s for x, a, b in zip(*rows, strict=True)]
                for rows in zip(matrix, num, star, strict=True)
            ]
        sums, _ = invariants(plus_diagonal(matrix, den * flipped * r))
        return [on_axis(minors)[0] for minors in sums]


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
        return self.requirement.band is None and self.requirement.property is not Property.GAIN

    @property
    def inverted(self) -> bool:
        return self.requirement.property is Property.OFP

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
    def bounded(self) -> MPoly:
        """The denominator of (I + F)⁻¹, where F is G − ν or 1/G − ξ."""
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
        for factor in mode_factors(self.bounded) if self.whole else ():
            if not is_fixed(factor):
                found += [guard.poly for guard in crossing_guards(factor, False)]
        return found

    def holds(self, cell: Cell, budget: Budget) -> Finding:
        """For the members at which no guard is zero."""
        if self.never or (self.whole and not self.bounded):
            return [centre(cell)]
        for form in self.forms:
            if (found := stays_nonnegative(form, self.squares, cell, budget)) is not True:
                return found
        return not self.whole or stays_left(self.bounded, False, cell, budget)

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
        # In a cell, a root of `bounded` might cancel for some members.
        if varying(cell) or not self.whole:
            return False
        return not self.bounded or any(stays_right(f, cell) for f in mode_factors(self.bounded))

    def cut(self, probe: Probe, beyond: bool) -> Inequality | None:
        """The supply rate for one input: at a point, or at an end of the ray through it."""
        numbers, ring = [rational(x) for x in probe.numbers], self.response.den.context()
        inputs = len(self.response.num[0])
        if self.never or len(numbers) != 2 + 2 * inputs * (inputs > 1):
            return None
        if probe.test == "notch":
            return self._notch_cut(numbers, beyond)
        real, imag, *direction = numbers
        if not self._reaches(probe.test, real, imag):
            return None
        t = fmpq(1) if probe.test == "point" else ring.gen(0)
        form, slope = self._along(real, imag, t, direction or [fmpq(1), fmpq(0)])
        form, slope = self._simplified(form, slope * int(beyond))
        if probe.test != "point":
            above, below = coefficients(form), coefficients(slope)
            powers = [k for terms in (above, below) for k, c in enumerate(terms) if c] or [0]
            k = min(powers) if probe.test == "origin" else max(powers)
            form, slope = (total(terms[k : k + 1], ring) for terms in (above, below))
        return Inequality(form, slope)

    def _simplified(self, form: MPoly, slope: MPoly) -> tuple[MPoly, MPoly]:
        for factor in self.response.positive:
            while (form or slope) and not form % factor and not slope % factor:
                form, slope = form / factor, slope / factor
        return form, slope

    def tracking_cut(
        self, track: Track, pins: tuple[tuple[int, fmpq], ...], beyond: bool
    ) -> Inequality | None:
        if self.never or len(self.forms) > 1 or len(self.response.num) > 1:
            return None
        form, slope = track.along([self.forms[0], self._slope * int(beyond)], dict(pins))
        return Inequality(*self._simplified(form, slope))

    @cached_property
    def _slope(self) -> MPoly:
        poly = self.response.num[0][0] if self.inverted else self.response.den
        return on_axis(poly * paraconjugate(poly))[0]

    @cached_property
    def notches(self) -> MPoly | None:
        """For one port's index, a polynomial in ω² that has each zero on the axis of G (or 1/G)."""
        num, den = self.response.num, self.response.den
        if self.requirement.property not in (Property.IFP, Property.OFP) or len(num) > 1:
            return None
        above = den if self.inverted else num[0][0]
        even = [on_axis(f)[0] for f, _ in factors(above) if degree(f) > 0 and f == paraconjugate(f)]
        return math.prod(even[1:], start=even[0]) if even else None

    def _notch_cut(self, edges: list[fmpq], beyond: bool) -> Inequality | None:
        """With an index above 0, there is no zero between two frequencies unless it cancels."""
        level, zeros = self.requirement.level, self.notches
        if (
            zeros is None
            or level < 0
            or not (level or beyond)
            or not all(w in self.span for w in edges)
        ):
            return None
        below = self.response.num[0][0] if self.inverted else self.response.den
        s = zeros.context().gen(0)
        apart = substituted(zeros, -(s**2)).resultant(below, 0)
        low, high = (zeros.subs({0: w**2}) for w in edges)
        return Inequality(
            low * high * math.prod(f**2 for f, _ in factors(apart)) * bool(apart), s * 0
        )

    def _reaches(self, test: str, real: fmpq, imag: fmpq) -> bool:
        """Whether the requirement speaks of that point, or of that end of the ray."""
        if real < 0 or (real > 0 and not self.whole):
            return False
        if test == "point":
            return imag in self.span
        ends = {"origin": self.span.low == 0 != self.span.high, "infinity": self.span.high is None}
        return ends.get(test, False) and bool(real or imag)

    def _along(
        self, real: fmpq, imag: fmpq, t: MPoly | fmpq, direction: Sequence[fmpq]
    ) -> tuple[MPoly, MPoly]:
        """The supply rate of y = N·v and u = D·v; and how fast it falls as the level tightens."""
        ring, (num, den) = self.response.den.context(), self.response.terms
        count = len(direction) // 2
        vector = list(zip(direction[:count], direction[count:], strict=True))

        def times(value: Complex, weight: tuple[fmpq, fmpq]) -> Complex:
            (a, b), (c, d) = value, weight
            return a * c - b * d, a * d + b * c

        below = on_ray(den, real, imag, t, ring)
        inputs, outputs = [times(below, v) for v in vector], []
        for row in num:
            parts = [
                times(on_ray(x, real, imag, t, ring), v) for x, v in zip(row, vector, strict=True)
            ]
            outputs.append((total((p[0] for p in parts), ring), total((p[1] for p in parts), ring)))
        yy, yu, uu = (
            total(map(inner, left, right), ring)
            for left, right in ((outputs, outputs), (outputs, inputs), (inputs, inputs))
        )
        q, s, r = map(rational, (self.rate.q, self.rate.s, self.rate.r))
        return yy * q + yu * (2 * s) + uu * r, yy if self.inverted else uu
