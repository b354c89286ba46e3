"""The value of any expression: a ratio of polynomials that remembers what cancelled in it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from passivctl.model.systems import Polynomial, Ratio
from passivctl.spec.algebra.near_factors import with_near_factors
from passivctl.spec.algebra.ring import (
    Poly,
    Ring,
    bounded,
    raised,
    slots_in,
    univariate,
    without,
)
from passivctl.spec.expressions import numbers
from passivctl.spec.faults import Fault

Number = fmpq | fmpz | Fraction | int


def to_polynomial(poly: fmpz_poly, divisor: fmpz | None = None) -> Polynomial:
    """The coefficients over a divisor, which by default makes the polynomial monic."""
    divisor = divisor or poly.leading_coefficient()
    if divisor == 1:
        return tuple(Fraction(int(c)) for c in poly.coeffs())
    return tuple(numbers.to_fraction(fmpq(c, divisor)) for c in poly.coeffs())


@dataclass(slots=True, eq=False)
class Rational:
    """num/den in lowest terms; den's leading coefficient is positive.

    `hidden` is the product of the factors that cancelled in products and quotients.
    """

    ring: Ring
    num: Poly
    den: Poly
    hidden: Poly

    @staticmethod
    def of(ring: Ring, value: Rational | Poly | Number) -> Rational:
        if isinstance(value, Rational):
            return value
        if isinstance(value, Poly):
            return Rational(ring, value, ring.one, ring.one)
        constant = ring.context.constant
        return Rational(ring, constant(value.numerator), constant(value.denominator), ring.one)

    @staticmethod
    def variable(ring: Ring, slot: int = 0) -> Rational:
        return Rational.of(ring, ring.context.gen(slot))

    @staticmethod
    def polynomial(ring: Ring, poly: fmpq_poly) -> Rational:
        num = bounded(ring.polynomial(poly.numer().coeffs()))
        return Rational(ring, num, bounded(ring.context.constant(poly.denom())), ring.one)

    @staticmethod
    def reduced(ring: Ring, num: Poly, den: Poly) -> Rational:
        """num/den in lowest terms, with nothing counted as hidden."""
        common = num.gcd(den) * (1 if den.leading_coefficient() > 0 else -1)
        return Rational(ring, without(num, common), without(den, common), ring.one)

    @property
    def number(self) -> fmpq | None:
        """The value, if it is constant."""
        if self.num.is_constant() and self.den.is_constant():
            return fmpq(self.num.leading_coefficient(), self.den.leading_coefficient())
        return None

    @property
    def slots(self) -> list[int]:
        return slots_in(self.num, self.den)

    @property
    def parameters(self) -> list[str]:
        return self.ring.names_in(self.ring.parameters, self.num, self.den)

    @property
    def is_static(self) -> bool:
        """Whether it depends on parameters at most."""
        return self.number is not None or all(k in self.ring.parameters for k in self.slots)

    def ratio(self) -> Ratio:
        """A function of s or z alone, as the model holds it."""
        num, den = univariate(self.num), univariate(self.den)
        return Ratio(to_polynomial(num, den.leading_coefficient()), to_polynomial(den))

    def affine_parts(self) -> dict[int, Poly] | None:
        """The numerator's coefficient of each other variable, and its remainder under the key 0.

        None unless all of these, and the denominator, are polynomials in s or z alone.
        """
        if any(slots_in(self.den)):
            return None
        parts = {slot: self.num.derivative(slot) for slot in slots_in(self.num) if slot}
        if any(any(slots_in(part)) for part in parts.values()):
            return None
        return parts | {0: self.num.subs(dict.fromkeys(parts, 0))}

    def __neg__(self) -> Rational:
        return Rational(self.ring, -self.num, self.den, self.hidden)

    def __add__(self, term: Rational | Number) -> Rational:
        ring, other = self.ring, Rational.of(self.ring, term)
        if self.den.is_one() and other.den.is_one() and other.hidden.is_one():
            return Rational(ring, ring.plus(self.num, other.num), self.den, self.hidden)
        times, shared = ring.times, self.den.gcd(other.den)
        mine, theirs = without(self.den, shared), without(other.den, shared)
        den = times(mine, other.den)
        num = ring.plus(times(self.num, theirs), times(other.num, mine))
        # A fine product may have lost a negligible term, and with it the factor `shared`.
        common = num.gcd(den if ring.fine or not num else shared)
        hidden = times(self.hidden, other.hidden)
        return Rational(ring, without(num, common), without(den, common), hidden)

    def __mul__(self, factor: Rational | Number) -> Rational:
        return self._product(Rational.of(self.ring, factor), hides_own_poles=True)

    def __truediv__(self, divisor: Rational | Number) -> Rational:
        """The quotient. Poles that both sides share only clear fractions, and hide no mode."""
        return self._product(Rational.of(self.ring, divisor).inverse(), hides_own_poles=False)

    def __sub__(self, term: Rational | Number) -> Rational:
        return self + -term

    def __rsub__(self, term: Number) -> Rational:
        return -self + term

    __radd__, __rmul__ = __add__, __mul__

    def _product(self, other: Rational, hides_own_poles: bool) -> Rational:
        ring, times = self.ring, self.ring.times
        if ring.fine:
            num, below = with_near_factors(ring, self.num, other.den)
            above, den = with_near_factors(ring, other.num, self.den)
            self, other = replace(self, num=num, den=den), replace(other, num=above, den=below)
        first, second = self.num.gcd(other.den), other.num.gcd(self.den)
        hidden = times(self.hidden, other.hidden)
        for common in (first, second) if hides_own_poles else (first,):
            if not common.is_constant():
                hidden = times(hidden, common.primitive()[1])
        return Rational(
            self.ring,
            times(without(self.num, first), without(other.num, second)),
            times(without(self.den, second), without(other.den, first)),
            hidden,
        )

    def inverse(self) -> Rational:
        if not self.num:
            raise Fault("division by zero")
        if self.num.leading_coefficient() < 0:
            return Rational(self.ring, -self.den, -self.num, self.hidden)
        return Rational(self.ring, self.den, self.num, self.hidden)

    def __pow__(self, exponent: int) -> Rational:
        hidden = raised(self.hidden, abs(exponent))
        if (number := self.number) is not None:
            power = numbers.exact_power(number, fmpq(exponent))
            return replace(Rational.of(self.ring, power or 0), hidden=hidden)
        base = self if exponent >= 0 else self.inverse()
        num, den = raised(base.num, abs(exponent)), raised(base.den, abs(exponent))
        return Rational(self.ring, num, den, hidden)
