"""Roots at s = 0 that are no modes: they come only from clearing a hold, (1 − exp(−s·T))/s."""

from __future__ import annotations

from collections.abc import Sequence

from passivctl.spec.algebra.rational import Rational
from passivctl.spec.algebra.ring import Poly, Ring, collected, slots_in


def has_delay(ring: Ring, *polys: Poly) -> bool:
    return any(slot in ring.delays for slot in slots_in(*polys))


def _order_at_origin(ring: Ring, poly: Poly) -> int:
    """The least total degree in s and in each delay's exp(−s·T) − 1."""
    variables = enumerate(ring.context.gens())
    shifted = poly.compose(*(x + 1 if slot in ring.delays else x for slot, x in variables))
    return min(int(sum(powers[k] for k in (0, *ring.delays))) for powers in shifted.monoms())


def _powers_of_s(poly: Poly) -> int:
    return int(poly.term_content().degrees()[0])


def removable_roots(value: Rational) -> int:
    """How often s = 0 is a root of both the numerator and the denominator."""
    ring, polys = value.ring, (value.num, value.den)
    return min(_order_at_origin(ring, poly) for poly in polys) if has_delay(ring, *polys) else 0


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
