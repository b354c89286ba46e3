"""Rational matrix functions of s that are affine in the gains, such as the inverse loop H."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from passivctl.symbolic.controllers import ExactController
from passivctl.symbolic.matrices import PolyMatrix, RationalMatrix, add, each, entries, mix, scaled
from passivctl.symbolic.polynomials import Poly, bilinear, gcd, lcm, paraconjugate, reverse
from passivctl.symbolic.region import Form, Region


@dataclass(frozen=True, eq=False)
class AffineFamily:
    """(terms₀ + Σ xᵢ·termsᵢ) / den, square."""

    terms: list[PolyMatrix]
    den: Poly

    @staticmethod
    def of(function: RationalMatrix, variables: int = 0) -> AffineFamily:
        """A function that depends on none of the variables."""
        zero = scaled(function.num, Poly())
        return AffineFamily([function.num, *[zero] * variables], function.den)

    @staticmethod
    def inverse_loop(plant_inverse: RationalMatrix, controller: ExactController) -> AffineFamily:
        """H = 1/G0 + C in the gains, in s or z as they are given."""
        plant = AffineFamily.of(plant_inverse, len(controller.terms) - 1)
        return plant + AffineFamily(controller.terms, controller.den)

    @property
    def ports(self) -> int:
        return len(self.terms[0])

    @property
    def degree(self) -> int:
        return max(poly.degree() for poly in (self.den, *self.numerators()))

    def numerators(self) -> Iterator[Poly]:
        return (entry for term in self.terms for entry in entries(term))

    def columns(self) -> Iterator[Sequence[Poly]]:
        """For each matrix entry, its numerator in every term."""
        return zip(*(entries(term) for term in self.terms), strict=True)

    def _mapped(self, function: Callable[[Poly], Poly]) -> AffineFamily:
        return AffineFamily([each(function, term) for term in self.terms], function(self.den))

    def __add__(self, other: AffineFamily) -> AffineFamily:
        den = lcm([self.den, other.den])
        mine, theirs = den // self.den, den // other.den
        pairs = zip(self.terms, other.terms, strict=True)
        return AffineFamily([add(scaled(a, mine), scaled(b, theirs)) for a, b in pairs], den)

    def lowest(self) -> AffineFamily:
        """Without the poles that no value of the variables has."""
        common = gcd([self.den, *self.numerators()]) * self.den.leading_coefficient()
        return self._mapped(lambda poly: poly // common)

    def at(self, point: Sequence[fmpq]) -> RationalMatrix:
        return RationalMatrix.lowest(mix([fmpq(1), *point], self.terms), self.den)

    def on(self, region: Region) -> AffineFamily:
        """A family in the gains as one in the region's coordinates, in lowest terms."""
        return AffineFamily(
            [mix(weights, self.terms) for weights in region.mixtures], self.den
        ).lowest()

    def on_half_plane(self, sampled: bool) -> AffineFamily:
        """The family in s; in sampled time through z = (1 + s)/(1 − s)."""
        degree = self.degree
        return self._mapped(lambda poly: bilinear(poly, degree)) if sampled else self

    def inverted(self) -> AffineFamily:
        """F(1/s), which has at 0 the poles that F has at infinity."""
        degree = self.degree
        return self._mapped(lambda poly: reverse(poly, degree))

    @cached_property
    def hermitian(self) -> AffineFamily:
        """(F(s) + F(−s)ᵀ)/2, which on the axis is the Hermitian part of F. In lowest terms."""
        terms = []
        for term in self.terms:
            half = scaled(term, paraconjugate(self.den) / 2)
            terms.append(
                add(half, [[paraconjugate(e) for e in col] for col in zip(*half, strict=True)])
            )
        return AffineFamily(terms, self.den * paraconjugate(self.den)).lowest()


def vanishing(column: Sequence[Poly]) -> list[Form]:
    """The equalities under which column₀ + Σ xᵢ·columnᵢ is the zero polynomial."""
    forms = ([poly[k] for poly in column] for k in range(max(map(len, column))))
    return [form for form in forms if any(form)]
