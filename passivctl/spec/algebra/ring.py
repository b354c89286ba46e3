"""The variables of one problem, and arithmetic on their polynomials within the limits."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import compress, count
from typing import TYPE_CHECKING

from flint import fmpq_mpoly_ctx, fmpz, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

from passivctl.model import limits
from passivctl.spec.expressions import numbers
from passivctl.spec.expressions.rounding import NEGLIGIBLE
from passivctl.spec.faults import Fault, over_limit

if TYPE_CHECKING:
    from passivctl.spec.algebra.rational import Rational

Poly = fmpz_mpoly

_MOST_STORED_BITS = 2**30
_MOST_PAIRS = 200 * limits.TERMS
_HIGH_DEGREE = 16


def require_order(order: int) -> None:
    if order > limits.ORDER:
        raise over_limit("the order", limits.ORDER)


def too_many_terms() -> Fault:
    fault = over_limit("the expanded size", limits.TERMS, "terms")
    return Fault(f"{fault.message}; use fewer parameters, or move fixed ones to `constants`")


def bits(poly: Poly) -> int:
    return max(map(fmpz.bit_length, poly.coeffs()), default=0)


def bounded(poly: Poly) -> Poly:
    """The polynomial, unless it is past a limit."""
    if poly.total_degree() > _HIGH_DEGREE:
        degrees = [int(degree) for degree in poly.degrees()]
        require_order(max(degrees))
        # A quotient of sparse polynomials of high degree may be dense.
        if math.prod(degree for degree in degrees if degree > _HIGH_DEGREE) > limits.TERMS:
            raise too_many_terms()
    if len(poly) > limits.TERMS:
        raise too_many_terms()
    if bits(poly) > numbers.MOST_BITS:
        raise numbers.too_long()
    return poly


def _require_room(terms: int, degrees: list[int], total: int, height: float) -> None:
    """Refuse a result of at most these terms and degrees, whose coefficients have `height` bits."""
    used = sum(degree > 0 for degree in degrees)
    terms = min(terms, math.prod(d + 1 for d in degrees), math.comb(total + used, used))
    if terms > limits.TERMS or terms * (height + 8 * len(degrees)) > _MOST_STORED_BITS:
        raise too_many_terms()


def sized_product(left: Poly, right: Poly) -> Poly:
    """The product. One that would take too much time or memory is refused before it is formed."""
    pairs = len(left) * len(right)
    if pairs > 1000:
        degrees = [int(a + b) for a, b in zip(left.degrees(), right.degrees(), strict=True)]
        height = bits(left) + bits(right)
        # Gelfond's inequality: a product's height is at least that of its factors over e^degree.
        if height - 2 * sum(degrees) > numbers.MOST_BITS:
            raise numbers.too_long()
        _require_room(pairs, degrees, int(left.total_degree() + right.total_degree()), height)
        if pairs > _MOST_PAIRS:
            raise too_many_terms()
    return left * right


def raised(poly: Poly, exponent: int) -> Poly:
    """A power with a whole exponent of at least 0, sized before it is formed."""
    if poly.is_one():
        return poly
    degrees = [int(degree) * exponent for degree in poly.degrees()]
    require_order(max(degrees))
    height = math.log2(int(max(map(abs, poly.coeffs())))) * exponent
    if height > numbers.MOST_BITS + 16:
        raise numbers.too_long()
    terms = math.comb(len(poly) + exponent - 1, exponent)
    height += exponent * math.log2(len(poly))
    _require_room(terms, degrees, int(poly.total_degree()) * exponent, height)
    return bounded(poly**exponent)


def without(poly: Poly, factor: Poly) -> Poly:
    """The exact quotient."""
    return poly if factor.is_one() else poly / factor


def slots_in(*polys: Poly) -> list[int]:
    """The positions of the variables that occur."""
    degrees = (poly.degrees() for poly in polys if not poly.is_constant())
    return sorted({slot for each in degrees for slot in compress(count(), each)})


def collected(poly: Poly, slots: Sequence[int]) -> dict[tuple[int, ...], Poly]:
    """The coefficient of each monomial in some of the variables, as a polynomial in the others."""
    groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpz]] = defaultdict(dict)
    for exponents, coefficient in poly.terms():
        rest = list(exponents)
        for slot in slots:
            rest[slot] = 0
        groups[tuple(int(exponents[slot]) for slot in slots)][tuple(rest)] = coefficient
    return {key: poly.context().from_dict(terms) for key, terms in groups.items()}


def content(poly: Poly, slots: Sequence[int]) -> Poly:
    """The largest factor that is free of these variables."""
    return reduce(Poly.gcd, collected(poly, slots).values())


def irreducible_factors(poly: Poly) -> list[Poly]:
    """Each once, and primitive."""
    # python-flint 0.9 overflows while it sorts an integer polynomial's long factors.
    context = poly.context()
    over_rationals = fmpq_mpoly_ctx.get(context.names(), "lex").from_dict(poly.to_dict())
    found = []
    for factor, _ in over_rationals.factor()[1]:
        common = math.lcm(*(int(c.q) for c in factor.coeffs()))
        found.append(context.from_dict({powers: (c * common).p for powers, c in factor.terms()}))
    return [factor.primitive()[1] for factor in found]


def projected(poly: Poly, slots: Sequence[int]) -> Poly:
    """The polynomial in a context of these variables alone, in this order."""
    context = fmpz_mpoly_ctx.get(("x", len(slots)), "lex")
    return poly.project_to_context(context, {slot: k for k, slot in enumerate(slots)})


def univariate(poly: Poly) -> fmpz_poly:
    """A polynomial that holds s or z alone, in dense form."""
    if poly.is_constant():
        return fmpz_poly(poly.coeffs())
    coefficients = poly.coeffs()
    if len(coefficients) == poly.total_degree() + 1:
        return fmpz_poly(coefficients[::-1])
    terms = dict(projected(poly, [0]).terms())
    return fmpz_poly([terms.get((power,), 0) for power in range(max(terms)[0] + 1)])


class Ring:
    """Integer polynomials in s or z (slot 0), parameters, delays, measured data and signals.

    With `fine`, a coefficient that cancels to a negligible part of its terms is exactly 0.
    `lengths` is the list that holds each delay's length, as the reading comes upon them.
    """

    def __init__(
        self,
        parameters: Sequence[str] = (),
        measurements: Sequence[str] = (),
        signals: Sequence[str] = (),
        fine: bool = False,
        lengths: Sequence[Rational] = (),
    ) -> None:
        self.names = ["", *parameters, *[""] * limits.DELAYS, *measurements, *signals]
        self.slots = {name: slot for slot, name in enumerate(self.names) if name}
        self.parameters = range(1, 1 + len(parameters))
        self.delays = range(self.parameters.stop, self.parameters.stop + limits.DELAYS)
        self.measurements = range(self.delays.stop, self.delays.stop + len(measurements))
        self.signals = range(self.measurements.stop, len(self.names))
        self.fine, self.lengths = fine, lengths
        self.context = fmpz_mpoly_ctx.get(("x", len(self.names)), "lex")
        self.zero, self.one = self.context.constant(0), self.context.constant(1)

    def names_in(self, kind: range, *polys: Poly) -> list[str]:
        """The variables of one kind that occur."""
        return [self.names[slot] for slot in slots_in(*polys) if slot in kind] if kind else []

    def polynomial(self, ascending: Iterable[fmpz | int]) -> Poly:
        """The polynomial in s or z with these coefficients."""
        terms: dict[tuple[int, ...], fmpz | int] = {
            (power,): c for power, c in enumerate(ascending)
        }
        narrow = fmpz_mpoly_ctx.get(("x", 1), "lex").from_dict(terms)
        return narrow.project_to_context(self.context, {0: 0})

    def plus(self, left: Poly, right: Poly) -> Poly:
        if self.fine:
            return bounded(_cleaned(left + right, _absolute(left) + _absolute(right)))
        return bounded(left + right)

    def times(self, left: Poly, right: Poly) -> Poly:
        if left.is_one() or right.is_one():
            return right if left.is_one() else left
        if len(left) > _HIGH_DEGREE < len(right):
            require_order(int(left.degrees()[0] + right.degrees()[0]))
        result = bounded(sized_product(left, right))
        if self.fine and len(left) > 1 < len(right):
            return _cleaned(result, _absolute(left) * _absolute(right))
        return result

    def product(self, polys: Sequence[Poly]) -> Poly:
        """The product, taken in halves so that the long multiplications are few."""
        if len(polys) <= 1:
            return polys[0] if polys else self.one
        half = len(polys) // 2
        return self.times(self.product(polys[:half]), self.product(polys[half:]))

    def lcm(self, polys: Iterable[Poly]) -> Poly:
        common = self.one
        for poly in polys:
            if not poly.is_one():
                common = bounded(sized_product(common, without(poly, common.gcd(poly))))
        return common


def _absolute(poly: Poly) -> Poly:
    return poly.context().from_dict({powers: abs(c) for powers, c in poly.terms()})


def _cleaned(poly: Poly, sizes: Poly) -> Poly:
    kept = {powers: c for powers, c in poly.terms() if abs(c) * NEGLIGIBLE > sizes[powers]}
    return poly if len(kept) == len(poly) else poly.context().from_dict(kept)
