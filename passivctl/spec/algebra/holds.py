"""Roots at s = 0 that are no modes: they come only from clearing a hold, (1 − exp(−s·T))/s."""

from __future__ import annotations

import math
from collections.abc import Sequence

from flint import fmpq

from passivctl.spec.algebra.near_factors import require_no_near_root
from passivctl.spec.algebra.rational import Rational
from passivctl.spec.algebra.ring import Poly, Ring, collected, slots_in

_MOST_CANCELLED = 6


def has_delay(ring: Ring, *polys: Poly) -> bool:
    return any(slot in ring.delays for slot in slots_in(*polys))


def _order_at_origin(ring: Ring, poly: Poly) -> int:
    """The lowest power of s in the Taylor series, for parameters in general."""
    variables = enumerate(ring.context.gens())
    shifted = poly.compose(*(x + 1 if slot in ring.delays else x for slot, x in variables))
    least = min(int(sum(powers[k] for k in (0, *ring.delays))) for powers in shifted.monoms())
    if not least or not has_delay(ring, poly):
        return least
    zero = Rational.of(ring, 0)
    terms = [
        (power, sum((-length * k for length, k in zip(ring.lengths, ks, strict=False)), zero), c)
        for (power, *ks), c in collected(poly, [0, *ring.delays]).items()
    ]
    # Terms of that degree may still cancel, as in s − 1 + exp(−s).
    for order in range(least, least + _MOST_CANCELLED):
        parts = (
            rate ** (order - power) * Rational.of(ring, c) * fmpq(1, math.factorial(order - power))
            for power, rate, c in terms
            if power <= order
        )
        if sum(parts, zero).num:
            return order
    return least


def _powers_of_s(poly: Poly) -> int:
    return int(poly.term_content().degrees()[0])


def removable_roots(value: Rational) -> int:
    """How often s = 0 is a root of both the numerator and the denominator. May raise NearRoot."""
    ring, polys = value.ring, (value.num, value.den)
    if not has_delay(ring, *polys):
        return 0
    require_no_near_root(ring, *polys)
    return min(_order_at_origin(ring, poly) for poly in polys)


def removable_poles(entries: Sequence[Rational], poles: Poly) -> int:
    """The same for a matrix with this pole polynomial; 0 if it also has a true pole at s = 0."""
    ring, counts = entries[0].ring, [removable_roots(entry) for entry in entries]
    if len(entries) == 1 or not any(counts):
        return counts[0]
    pairs = zip(entries, counts, strict=True)
    finite = all(count == _order_at_origin(ring, entry.den) for entry, count in pairs)
    return _order_at_origin(ring, poles) if finite else 0


def hidden_without_holds(value: Rational) -> Poly:
    """What cancelled in the value, less any s that a hold lost, as in s·(1 − exp(−s·T))/s."""
    ring, hidden = value.ring, value.hidden
    if hidden.is_one() or not has_delay(ring, value.num):
        return hidden
    parts = collected(value.num, ring.signals).values()
    holds = max(_order_at_origin(ring, part) - _powers_of_s(part) for part in parts)
    lost = min(_powers_of_s(hidden), max(0, holds - _powers_of_s(value.den)))
    return hidden / ring.context.gen(0) ** lost
