"""Factors that would cancel but for the rounding of an irrational, as s − √2 does in s² − 2."""

from __future__ import annotations

from passivctl.spec.algebra.ring import Poly, Ring, collected, irreducible_factors

_MOST_TERMS = 60  # factoring is quick up to here


def with_near_factors(ring: Ring, top: Poly, bottom: Poly) -> tuple[Poly, Poly]:
    """The same ratio to within rounding, in which nearly common factors are exactly common.

    Only a fine ring can tell them.
    """
    if not ring.fine or not all(1 < len(poly) <= _MOST_TERMS for poly in (top, bottom)):
        return top, bottom
    for _ in range(2):
        for factor in irreducible_factors(bottom):
            if 0 < factor.degrees()[0] <= top.degrees()[0] and top % factor:
                quotient, scale, remainder = _pseudo_division(ring, top, factor)
                if not remainder:
                    top, bottom = quotient * factor, bottom * scale
        top, bottom = bottom, top
    return top, bottom


def _pseudo_division(ring: Ring, poly: Poly, divisor: Poly) -> tuple[Poly, Poly, Poly]:
    """q, c and r with c·poly = q·divisor + r, in s or z. Negligible terms of r are dropped."""
    (degree,), lead = max(collected(divisor, [0]).items())
    quotient, scale = ring.zero, ring.one
    while poly.degrees()[0] >= degree:
        (power,), coefficient = max(collected(poly, [0]).items())
        term = coefficient * ring.context.gen(0) ** (power - degree)
        poly = ring.plus(poly * lead, -term * divisor)
        quotient, scale = quotient * lead + term, scale * lead
    return quotient, scale, poly
