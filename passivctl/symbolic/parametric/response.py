"""The transfer function of a rational loop on the half plane, with parameters as symbols."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, reduce

from passivctl.model.requirements import SupplyRate
from passivctl.symbolic.parametric.cells import is_positive
from passivctl.symbolic.parametric.closed_loop import ClosedLoop
from passivctl.symbolic.parametric.family import Cell
from passivctl.symbolic.parametric.half_plane import (
    bilinear,
    factors,
    on_axis,
    paraconjugate,
)
from passivctl.symbolic.parametric.ring import (
    MPoly,
    MPolyMatrix,
    cancelled,
    coefficients,
    degree,
    invariants,
    plus_diagonal,
    product,
)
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
    def _positive_factors(self) -> list[MPoly]:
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

    def without_positive_factors(self, form: MPoly, slope: MPoly) -> tuple[MPoly, MPoly]:
        """A cut of lower degree that says the same."""
        for factor in self._positive_factors:
            while (form or slope) and not form % factor and not slope % factor:
                form, slope = form / factor, slope / factor
        return form, slope
