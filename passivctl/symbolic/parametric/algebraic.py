"""One irrational value of a parameter, and whether a requirement holds just there."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from flint import fmpq

from passivctl.symbolic.parametric.modes import ModeCondition
from passivctl.symbolic.parametric.ring import MPoly, coefficients, degree, univariate
from passivctl.symbolic.parametric.root_location import hurwitz_determinants
from passivctl.symbolic.parametric.supply import Supply
from passivctl.symbolic.polynomials import Poly, X, paraconjugate
from passivctl.symbolic.roots import narrow, positive_roots, separating_points

_BITS = 44


@dataclass(eq=False)
class Root:
    """The one root from `low` to `high` of an irreducible polynomial. A rational one is both."""

    poly: Poly
    low: fmpq
    high: fmpq

    def refine(self) -> None:
        middle = (self.low + self.high) / 2
        if (self.poly(middle) > 0) == (self.poly(self.high) > 0):
            self.high = middle
        else:
            self.low = middle

    def sign(self, poly: Poly) -> int:
        """That of another polynomial at this root."""
        if not (poly := poly % self.poly):
            return 0
        while True:
            first, *rest = poly(Poly([self.low, self.high - self.low])).coeffs()
            if abs(first) > sum(map(abs, rest)):
                return 1 if first > 0 else -1
            self.refine()


def roots_between(poly: Poly, low: fmpq, high: fmpq) -> Iterator[Root]:
    """Those of an irreducible polynomial, strictly between the ends, each to a dozen digits."""
    if poly.degree() == 1:
        if low < (root := -poly[0] / poly[1]) < high:
            yield Root(poly, root, root)
        return
    for sign, side in ((1, poly), (-1, paraconjugate(poly))):
        first, last = sorted((sign * low, sign * high))
        for start, end in positive_roots(side) if last > 0 else ():
            if start < last and end > first:
                found = Root(poly, *sorted(sign * x for x in narrow(side, (start, end), _BITS)))
                if found.sign(X - low) > 0 > found.sign(X - high):
                    yield found


@dataclass(frozen=True, eq=False)
class Member:
    """The member of a family whose one parameter, a variable of the ring, is at a root."""

    root: Root
    variable: int

    def _minimal(self, like: MPoly) -> MPoly:
        k = like.context().gen(self.variable)
        return sum((k**i * c for i, c in enumerate(self.root.poly.coeffs())), k * 0)

    def _reduced(self, poly: MPoly) -> MPoly:
        """With each coefficient that is zero at the root made zero."""
        return poly % self._minimal(poly)

    def _sign(self, poly: MPoly) -> int:
        """For small positive values of variable 0."""
        signs = (self.root.sign(univariate(c, self.variable)) for c in coefficients(poly))
        return next(filter(None, signs), 0)

    def meets(self, test: ModeCondition | Supply) -> bool:
        """For a supply rate the answer takes the modes to be in the closed stable region."""
        if isinstance(test, ModeCondition):
            test = replace(test, loop=test.loop.mapped(self._reduced))
            moved = [self._reduced(factor) for factor in test.moved]
            lost = test.strict and sum(map(degree, moved)) < degree(test.loop.modes)
            return (
                test.loop.well_posed
                and not lost
                and all(self._is_left(f, test.strict) for f in moved)
            )
        if test.never or not all(map(self._reduced, test.needed)):
            return False
        if not all(self._is_nonnegative(self._reduced(form), test) for form in test.forms):
            return False
        return not test.whole or self._is_left(self._reduced(test.scattering_den), False)

    def _is_nonnegative(self, form: MPoly, test: Supply) -> bool:
        if not form:
            return True
        # The norm has rational coefficients, and each root that the form has.
        low, high = test.squares
        norm = univariate(form.resultant(self._minimal(form), self.variable))
        points = [low] if low == high else separating_points(norm, low, high)
        return all(self._sign(form.subs({0: x})) >= 0 for x in points)

    def _is_left(self, poly: MPoly, strict: bool) -> bool:
        """By Hurwitz's determinants: of p(s) or, for the closed region, of p(s + ε) for small ε."""
        terms = coefficients(poly)
        for k in range(0 if strict else len(terms)):
            terms[k], poly = poly / math.factorial(k), poly.derivative(0)
        if not terms:
            return False
        terms = [term * self._sign(terms[-1]) for term in reversed(terms)]
        return all(self._sign(minor) > 0 for minor in hurwitz_determinants(terms))
