"""A family's values on the imaginary axis, as real polynomials in x = ω²."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq, fmpq_mat

from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.axis import Point, Span
from passivctl.symbolic.definite import negative_direction, real_form
from passivctl.symbolic.matrices import (
    PolyMatrix,
    determinant,
    each,
    eliminate,
    entries,
    mix,
    scaled,
)
from passivctl.symbolic.polynomials import Poly, X, on_axis, paraconjugate
from passivctl.symbolic.roots import separating_points


@dataclass(frozen=True, eq=False)
class AxisResponse:
    """Term i of the family is (realᵢ(x) + jω·imagᵢ(x)) / den(x) at s = jω."""

    real: list[PolyMatrix]
    imag: list[PolyMatrix]
    den: Poly

    @staticmethod
    def of(family: AffineFamily) -> AxisResponse:
        flipped = paraconjugate(family.den)
        factor = Poly([1]) if flipped == family.den else X if flipped == -family.den else flipped
        terms = [scaled(term, factor) for term in family.terms]
        return AxisResponse(
            [each(lambda entry: on_axis(entry)[0], term) for term in terms],
            [each(lambda entry: on_axis(entry)[1], term) for term in terms],
            on_axis(family.den * factor)[0],
        )

    def pinned(self, free_gains: Sequence[fmpq]) -> AxisResponse:
        """The one function that these values of the variables give."""
        weights = [fmpq(1), *free_gains]
        return AxisResponse([mix(weights, self.real)], [mix(weights, self.imag)], self.den)

    def at(self, point: Point) -> list[fmpq_mat] | None:
        """Each term in real form; None at a pole."""
        top = self.den.degree()
        if point is None:
            growth = [entry.degree() for term in self.real for entry in entries(term)]
            growth += [entry.degree() + 1 for term in self.imag for entry in entries(term)]
            if max(growth) > top:
                return None

        square = None if point is None else point * point

        def value(poly: Poly) -> fmpq:
            return poly[top] if square is None else poly(square)

        if (den := value(self.den)) == 0:
            return None
        over_den = (point or 0) / den
        return [
            real_form(
                [[value(entry) / den for entry in row] for row in real],
                [[value(entry) * over_den for entry in row] for row in imag],
            )
            for real, imag in zip(self.real, self.imag, strict=True)
        ]


@dataclass(frozen=True, eq=False)
class HermitianPart:
    """The Hermitian part of one function (a family without variables), and its sign."""

    function: AffineFamily

    @cached_property
    def crossings(self) -> Poly:
        """A polynomial in x = ω², between whose roots no eigenvalue changes sign."""
        num = self.function.hermitian.terms[0]
        # A Hermitian matrix is invertible on its pivot columns, and keeps its rank where that
        # minor is not zero.
        _, pivots, minor = eliminate(num, len(num))
        if len(pivots) < len(num):
            minor = determinant([[num[i][j] for j in pivots] for i in pivots])
        while (shared := minor.gcd(self.function.hermitian.den)).degree() > 0:
            minor //= shared
        return _in_squares(minor) * _boundary_factor(self.function.hermitian.den, self.function.den)

    @cached_property
    def _on_axis(self) -> AxisResponse:
        return AxisResponse.of(self.function.hermitian)

    def is_negative_at(self, x: fmpq) -> bool:
        """Whether it has a negative eigenvalue at ω² = x, which is above 0 and no pole."""
        response = self._on_axis
        real, imag = (
            fmpq_mat([[entry(x) for entry in row] for row in part[0]])
            for part in (response.real, response.imag)
        )
        # The real form of real + jω·imag, after a congruence by diag(1, ω) that leaves only x.
        blocks = [[real, -imag * x], [imag * x, real * x]]
        rows = [a + b for p, q in blocks for a, b in zip(p.tolist(), q.tolist(), strict=True)]
        return negative_direction(fmpq_mat(rows) * response.den(x)) is not None

    def is_nonnegative(self, span: Span) -> bool:
        """Whether it is positive semidefinite throughout the span, poles aside."""
        if span.high is not None and span.low == span.high:
            terms = self._on_axis.at(span.low)
            return terms is not None and negative_direction(terms[0]) is None
        high = None if span.high is None else span.high**2
        points = separating_points(self.crossings, span.low**2, high)
        return not any(map(self.is_negative_at, points))


def _in_squares(poly: Poly) -> Poly:
    """An even or odd polynomial in s as one in x = ω², with the same roots above 0."""
    even, odd = on_axis(poly)
    return even or odd


def _boundary_factor(den: Poly, original: Poly) -> Poly:
    """A polynomial in x with every root above 0 that `den`, a divisor of |original|², has."""
    return _in_squares(den.gcd(original.gcd(paraconjugate(original))))
