"""The real and imaginary parts of a quasi-polynomial along a line, and polynomials on boxes.

Each part is a trigonometric polynomial in ω, whose coefficients are themselves polynomials.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, product

from flint import fmpq, fmpq_poly

from passivctl.symbolic.delayed.quasi_polynomial import QuasiPolynomial
from passivctl.symbolic.parametric.ring import MPoly

Box = tuple[tuple[fmpq, fmpq], ...]
"""A closed interval for ω, and then for as many of the other variables as are in use."""

_MOST_VERTICES = 16


class Undecided(Exception):
    """The arithmetic could not tell. `box` is where it stopped, if at any one place."""

    def __init__(self, box: Box | None = None) -> None:
        self.box = box


@dataclass(frozen=True, eq=False)
class TrigPolynomial:
    """Σ exp(−στ)·(a·cos ωτ + b·sin ωτ), with τ = length/scale, over terms (length, a, b).

    Variable 0 is ω, and σ is the `abscissa`. Every member has the factor ω^order, which an
    enclosure that starts at ω = 0 leaves out. With a `height`, that is ω, and variable 0 is σ.
    """

    terms: tuple[tuple[MPoly, MPoly, MPoly], ...]
    scale: MPoly
    abscissa: fmpq = field(default_factory=fmpq)
    order: int = 0
    height: fmpq | None = None

    @staticmethod
    def polynomial(poly: MPoly) -> TrigPolynomial:
        zero = poly * 0
        return TrigPolynomial(((zero, poly, zero),), zero + 1)

    def __neg__(self) -> TrigPolynomial:
        return replace(self, terms=tuple((n, -a, -b) for n, a, b in self.terms))

    def turned(self) -> TrigPolynomial:
        """The imaginary part of the function whose real part this is."""
        return replace(self, terms=tuple((n, b, -a) for n, a, b in self.terms))

    def slope(self) -> TrigPolynomial:
        """ω times the derivative in ω, for a scale of 1."""
        omega = self.scale.context().gen(0)
        terms = tuple(
            (n, omega * (a.derivative(0) + n * b), omega * (b.derivative(0) - n * a))
            for n, a, b in self.terms
        )
        return replace(self, terms=terms)


def real_imag_parts(poly: MPoly, imaginary: Sequence[int] = (0,)) -> tuple[MPoly, MPoly]:
    """The real and the imaginary part of a polynomial, with j·x for each `imaginary` variable x."""
    parts: tuple[dict[tuple[int, ...], fmpq], ...] = ({}, {})
    for exponents, c in zip(poly.monoms(), poly.coeffs(), strict=True):
        turns = sum(int(exponents[i]) for i in imaginary)
        parts[turns % 2][exponents] = -c if turns % 4 > 1 else c
    return poly.context().from_dict(parts[0]), poly.context().from_dict(parts[1])


def real_part(quasi: QuasiPolynomial, abscissa: fmpq) -> TrigPolynomial:
    """Re q(σ + jω)."""
    s, *others = quasi.scale.context().gens()
    terms = tuple(
        (length, *real_imag_parts(a.compose(s + abscissa, *others) if abscissa else a))
        for length, a in quasi.terms
    )
    return TrigPolynomial(terms, quasi.scale, abscissa, 0 if abscissa else quasi.order)


def real_part_across(quasi: QuasiPolynomial, height: fmpq) -> TrigPolynomial:
    """Re q(σ + j·height)."""
    s, *others = quasi.scale.context().gens()
    # No coefficient holds a delay's variable, so the last is free to stand for the height.
    spare, terms = len(others), []
    for length, coefficient in quasi.terms:
        a, b = real_imag_parts(coefficient.compose(s + others[-1], *others), (spare,))
        terms.append((length, a.subs({spare: height}), b.subs({spare: height})))
    return TrigPolynomial(tuple(terms), quasi.scale, height=height)


def real_form(quasi: QuasiPolynomial, parity: int) -> TrigPolynomial:
    """The real function q(jω); or j·q(jω), if q is odd in s, as `parity` must say.

    The terms of such a quasi-polynomial pair off, each delay with the equal advance.
    """
    terms = []
    for length, coefficient in quasi.terms:
        if not length or length.leading_coefficient() > 0:
            a, b = real_imag_parts(coefficient)
            a, b = (-b, a) if parity % 2 else (a, b)
            terms.append((length, 2 * a, 2 * b) if length else (length, a, b))
    return TrigPolynomial(tuple(terms), quasi.scale, order=quasi.order)


def vertices(box: Box) -> Iterator[tuple[fmpq, ...]]:
    """The first few of a box's corners."""
    return islice(product(*(sorted({*ends}) for ends in box)), _MOST_VERTICES)


def on_unit_box(poly: MPoly, box: Box) -> MPoly:
    """The polynomial in variables that cross the box as they run from 0 to 1."""
    if poly.is_constant():
        return poly
    variables = poly.context().gens()
    moved = [low + (high - low) * x for (low, high), x in zip(box, variables, strict=False)]
    return poly.compose(*moved, *variables[len(box) :])


def value_at(poly: MPoly, values: Sequence[fmpq]) -> fmpq:
    """The value where the first variables have these values, and the others are 0."""
    return poly(*values, *[fmpq()] * (poly.context().nvars() - len(values)))


def unit_range(poly: MPoly) -> tuple[fmpq, fmpq]:
    """Bounds on the values over the unit box, term by term."""
    # Over one denominator the sums need no greatest common divisors.
    terms, constant = fmpq_poly(poly.coeffs()), poly[(0,) * poly.context().nvars()]
    whole = terms.numer().coeffs()
    rising = fmpq(sum(c for c in whole if c > 0), terms.denom()) - max(constant, fmpq())
    return fmpq(sum(whole), terms.denom()) - rising, constant + rising


def unit_bound(poly: MPoly) -> fmpq:
    """A bound on the size over the unit box."""
    low, high = unit_range(poly)
    return max(-low, high)
