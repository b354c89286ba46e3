"""Delays. Each exp(−s·T) is a variable of the ring, or a small power of one."""

from __future__ import annotations

from passivctl.model import limits
from passivctl.spec.algebra.rational import Rational
from passivctl.spec.algebra.signs import is_nonnegative
from passivctl.spec.expressions.unknown_names import DELAY
from passivctl.spec.faults import Fault, Reread, listed, over_limit
from passivctl.spec.scope import Scope

_LARGEST_MULTIPLE = 10


def split_exponent(exponent: Rational) -> tuple[Rational, Rational]:
    """The a and T of a − s·T."""
    ring, num, den = exponent.ring, exponent.num, exponent.den
    if num.degrees()[0] > 1 or den.degrees()[0]:
        raise Fault(f"this exponential is neither a rational function nor a delay; {DELAY}")
    offset, slope = num.subs({0: 0}), num.derivative(0)
    return Rational.reduced(ring, offset, den), Rational.reduced(ring, -slope, den)


def _multiple(length: Rational, unit: Rational) -> int | None:
    ratio = (length / unit).number
    return int(ratio.p) if ratio and ratio.q == 1 and 0 < ratio <= _LARGEST_MULTIPLE else None


def delay(length: Rational, scope: Scope) -> Rational:
    """exp(−s·length). Raises Reread where an earlier delay turns out to be a power of this one."""
    ring, known = scope.ring, scope.choices.delays
    box = {ring.slots[name]: scope.parameters[name] for name in length.parameters}
    if not is_nonnegative(length.num, length.den, box):
        where = f" throughout the range of {listed(length.parameters)}" if box else ""
        raise Fault(
            f"a delay's length must be finite and at least 0{where}: "
            "exp(s*T) with T > 0 is a time advance, which no real system has"
        )
    if not length.num:
        return Rational.of(ring, 1)
    for slot, unit in zip(ring.delays, known, strict=False):
        if power := _multiple(length, unit):
            return Rational.variable(ring, slot) ** power
    others = [unit for unit in known if not _multiple(unit, length)]
    if len(others) == limits.DELAYS:
        raise over_limit("the number of distinct delays", limits.DELAYS)
    replaced = len(others) < len(known)
    known[:] = [*others, length]
    if replaced:
        raise Reread
    return Rational.variable(ring, ring.delays[len(others)])
