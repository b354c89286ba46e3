"""Poles on the imaginary axis, and the leading term of a family at each."""

from __future__ import annotations

import math
from dataclasses import dataclass

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_mat

from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.axis import Point, Span
from passivctl.symbolic.definite import real_form
from passivctl.symbolic.polynomials import Poly, X, on_axis
from passivctl.symbolic.region import Region
from passivctl.symbolic.roots import complex_roots

_KEPT_BITS = 160


@dataclass(frozen=True, eq=False)
class BoundaryPole:
    """The root s = j·point of an irreducible factor. `point` is a certified ball."""

    factor: Poly
    point: arb

    def inside(self, span: Span) -> bool:
        """Whether the span certainly holds points on both sides; 0 has its mirror image."""
        if self.factor == X:
            return span.low == 0 and span.high != 0
        above = self.point.lower().fmpq() > span.low
        return above and (span.high is None or self.point.upper().fmpq() < span.high)

    def lies_at(self, end: Point) -> bool:
        return end is not None and self.factor == (X * X + end * end if end else X)

    def within(self, span: Span) -> bool:
        """Whether the span certainly holds the point, perhaps as an end."""
        return self.lies_at(span.low) or self.lies_at(span.high) or self.inside(span)

    def approach(self, span: Span) -> Poly | None:
        """If the pole is an end of the span, and not 0: ±j there, the way into the span."""
        for end, way in ((span.low, 1), (span.high, -1)):
            if end and span.low != span.high and self.lies_at(end):
                return X * way / end
        return None


def _precision(degree: int) -> int:
    return 2 * _KEPT_BITS + 16 * degree


def boundary_poles(factor: Poly) -> list[BoundaryPole]:
    """The roots of a monic irreducible polynomial on the upper half of the axis."""
    if factor == X:
        return [BoundaryPole(factor, arb(0))]
    even, odd = on_axis(factor)
    if odd:
        return []
    with ctx.workprec(_precision(factor.degree())):
        squares = [root.real for root, _ in complex_roots(even) if root.imag.is_zero()]
        return [BoundaryPole(factor, x.sqrt()) for x in squares if x > 0]


def leading_term(
    family: AffineFamily, pole: BoundaryPole, order: int, region: Region, approach: Poly | None
) -> list[fmpq_mat]:
    """Terms of a matrix that is positive semidefinite wherever the pole does no harm.

    It is the residue of a simple pole; or the coefficient of 1/|ω − ω₀|^order, for an even order
    or on the side that `approach` gives. It is in real form if there are several ports. Where it is
    irrational, it is rounded and raised by more than the rounding can amount to in the box.
    """
    divisor = family.den * (-1) ** (order // 2) / math.factorial(order)
    for _ in range(order):
        divisor = divisor.derivative()
    if approach is not None and order % 2:
        divisor *= approach
    exact = _rational_term(family, divisor, pole.factor)
    if exact is not None:
        return exact
    reach = [fmpq(1), *(max(abs(low), abs(high)) for low, high in region.box)]
    terms, slack = [], fmpq(0)
    with ctx.workprec(_precision(family.degree)):
        s = acb(0, pole.point)
        scale = acb_poly(divisor)(s)
        values = [[[acb_poly(e)(s) / scale for e in row] for row in term] for term in family.terms]
    with ctx.workprec(_KEPT_BITS):
        for term, size in zip(values, reach, strict=True):
            part = [
                [(term[i][j] + term[j][i].conjugate()) / 2 for j in range(family.ports)]
                for i in range(family.ports)
            ]
            real, imag = ([[get(e) for e in row] for row in part] for get in (_real, _imag))
            slack += size * sum(ball.rad().fmpq() for row in real + imag for ball in row)
            terms.append(_matrix(*([[b.mid().fmpq() for b in r] for r in m] for m in (real, imag))))
    for k in range(terms[0].nrows()):
        terms[0][k, k] += 2 * slack
    return terms


def _real(number: acb) -> arb:
    return number.real


def _imag(number: acb) -> arb:
    return number.imag


def _rational_term(family: AffineFamily, divisor: Poly, factor: Poly) -> list[fmpq_mat] | None:
    """The family's numerators over the divisor at the factor's root, if all are rational."""
    if factor.degree() > 2:
        return None
    reciprocal = (divisor % factor).xgcd(factor)[1]
    values = [[[e * reciprocal % factor for e in row] for row in term] for term in family.terms]
    if any(e.degree() > 0 for term in values for row in term for e in row):
        return None
    zero = [[fmpq(0)] * family.ports] * family.ports
    return [_matrix([[e[0] for e in row] for row in term], zero) for term in values]


def _matrix(real: list[list[fmpq]], imag: list[list[fmpq]]) -> fmpq_mat:
    return fmpq_mat(real) if len(real) == 1 else real_form(real, imag)
