"""Factors that would cancel but for the rounding of an irrational, as s − √2 does in s² − 2."""

from __future__ import annotations

import math
from typing import cast

from flint import acb, arb, ctx, fmpq

from passivctl.spec.algebra.ring import (
    Poly,
    Ring,
    collected,
    content,
    irreducible_factors,
    slots_in,
    univariate,
)
from passivctl.spec.expressions.rounding import NEGLIGIBLE

_MOST_TERMS = 60  # factoring is quick up to here
_BITS = 400


class NearRoot(Exception):
    """A root that is not stable cancels against a delay but for rounding, which no ratio can show.

    So does s = 1 in (1 − e·exp(−s))/(s − 1).
    """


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


def require_no_near_root(ring: Ring, num: Poly, den: Poly) -> None:
    """Raises NearRoot, in a fine ring alone."""
    for plain, delayed in ((num, den), (den, num)) if ring.fine else ():
        factor = content(plain, [slot for slot in slots_in(plain) if slot]) if plain else ring.one
        if not 0 < factor.total_degree() <= _MOST_TERMS:
            continue
        with ctx.workprec(_BITS):
            roots = cast(list[tuple[acb, int]], univariate(factor).complex_roots())
            if any(r != 0 and not r.real < 0 and _vanishes(ring, delayed, r) for r, _ in roots):
                raise NearRoot


def _vanishes(ring: Ring, poly: Poly, s: acb) -> bool:
    """Whether it is negligible beside its terms at s, whatever the parameters and the signals."""
    lengths: list[fmpq | None] = [length.number for length in ring.lengths]
    values = {0: s} | {k: (-s * x).exp() for k, x in zip(ring.delays, lengths, strict=False) if x}
    for part in collected(poly, [k for k in slots_in(poly) if k not in values]).values():
        terms = [
            math.prod((x ** int(powers[k]) for k, x in values.items()), start=acb(c))
            for powers, c in part.terms()
        ]
        if not abs(sum(terms, acb())) * NEGLIGIBLE < sum(map(abs, terms), arb()):
            return False
    return True
