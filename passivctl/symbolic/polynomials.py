"""Rational numbers and polynomials in python-flint, and the way to and from the model's."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

from flint import fmpq, fmpq_poly

from passivctl.model.systems import Polynomial

Poly = fmpq_poly
X = Poly([0, 1])


def rational(number: Fraction | float | int) -> fmpq:
    """The number exactly; a float stands for its binary value."""
    return fmpq(*number.as_integer_ratio())


def fraction(number: fmpq) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def to_float(number: fmpq) -> float:
    """The nearest double, or an infinity where none fits."""
    try:
        return int(number.p) / int(number.q)
    except OverflowError:
        return float("inf") if number > 0 else float("-inf")


def to_poly(coefficients: Polynomial) -> Poly:
    return Poly([rational(c) for c in coefficients])


def from_poly(poly: Poly) -> Polynomial:
    return tuple(fraction(c) for c in poly.coeffs())


def monic(poly: Poly) -> Poly:
    return poly / poly.leading_coefficient()


def lcm(polys: Iterable[Poly]) -> Poly:
    """The monic least common multiple."""
    multiple = Poly([1])
    for poly in polys:
        multiple *= poly // multiple.gcd(poly)
    return monic(multiple)


def gcd(polys: Iterable[Poly]) -> Poly:
    """The monic greatest common divisor; zero if every polynomial is."""
    divisor = Poly()
    for poly in polys:
        divisor = divisor.gcd(poly)
        if divisor.degree() == 0:
            break
    return divisor


def multiplicity(factor: Poly, poly: Poly) -> int:
    """How often a factor that is not constant divides a polynomial that is not zero."""
    count = 0
    while not poly % factor:
        count, poly = count + 1, poly // factor
    return count


def combine(weights: Sequence[fmpq], polys: Sequence[Poly]) -> Poly:
    """The weighted sum."""
    return sum((poly * w for w, poly in zip(weights, polys, strict=True) if w), Poly())


def paraconjugate(poly: Poly) -> Poly:
    """p(−s)."""
    return poly(-X)


def reverse(poly: Poly, degree: int) -> Poly:
    """s^degree · p(1/s)."""
    return Poly([poly[k] for k in range(degree, -1, -1)])


def on_axis(poly: Poly) -> tuple[Poly, Poly]:
    """The polynomials e and o, in x = ω², with p(jω) = e(x) + jω·o(x)."""
    coefficients = poly.coeffs()
    return paraconjugate(Poly(coefficients[0::2])), paraconjugate(Poly(coefficients[1::2]))


def bilinear(poly: Poly, degree: int) -> Poly:
    """(1 − s)^degree · p((1 + s)/(1 − s)), which carries the unit disc to the left half plane.

    z = −1 goes to s = ∞, so a root there shows as a lost degree.
    """
    # (1 + s)/(1 − s) = 2/(1 − s) − 1
    return reverse(poly(2 * X - 1), degree)(1 - X)
