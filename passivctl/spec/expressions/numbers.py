"""Exact numbers: decimals as written, within the limits on their length."""

from __future__ import annotations

import decimal
import math
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import NamedTuple, cast

from flint import fmpq, fmpz

from passivctl.model import limits
from passivctl.spec.faults import Fault, over_limit

MOST_BITS = math.ceil(limits.COMPUTED_DIGITS * math.log2(10))


@Rational.register
class _LowestTerms(NamedTuple):
    """A pair that Fraction accepts without the slow gcd that it spends on two long integers."""

    numerator: int
    denominator: int


def to_fraction(x: fmpq) -> Fraction:
    return Fraction(cast(Rational, _LowestTerms(int(x.p), int(x.q))))


def from_fraction(x: Fraction | int) -> fmpq:
    return fmpq(x.numerator, x.denominator)


def to_double(x: fmpq) -> float:
    try:
        return int(x.p) / int(x.q)
    except OverflowError:
        raise Fault(f"{shown(x)} is too large for a double; change the units") from None


def to_decimal(x: fmpq, context: decimal.Context) -> Decimal:
    return context.divide(Decimal(str(x.p)), Decimal(str(x.q)))


def shown(x: fmpq) -> str:
    """A number of any size, for a message."""
    context = decimal.Context(prec=12)
    value = to_decimal(x, context)
    return f"{context.normalize(value) if abs(value.adjusted()) >= context.prec else value:g}"


def too_long() -> Fault:
    return over_limit("a computed number", limits.COMPUTED_DIGITS, "digits")


def bounded(x: fmpq) -> fmpq:
    if x.height_bits() > MOST_BITS:
        raise too_long()
    return x


def literal(text: str) -> fmpq:
    """The value of a decimal numeral, exactly as written."""
    mantissa, _, exponent = text.replace("_", "").lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    if len(whole.lstrip("+-")) + len(decimals) > limits.WRITTEN_DIGITS:
        raise over_limit("this number", limits.WRITTEN_DIGITS, "digits")
    size = int(exponent.lstrip("+-").lstrip("0")[:9] or 0)
    if size > limits.WRITTEN_EXPONENT:
        raise Fault(f"this number's exponent is past the limit of ±{limits.WRITTEN_EXPONENT}")
    power = (-size if exponent.startswith("-") else size) - len(decimals)
    digits = int(whole + decimals)
    return fmpq(digits * 10**power) if power >= 0 else fmpq(digits, 10**-power)


def _exact_root(x: fmpz, degree: fmpz) -> fmpz | None:
    if x <= 1 or degree > x.bit_length():
        return x if x <= 1 else None
    root = x.root(int(degree))
    return root if root ** int(degree) == x else None


def exact_power(base: fmpq, exponent: fmpq) -> fmpq | None:
    """base^exponent, or None where that is irrational."""
    if base == 0 and exponent < 0:
        raise Fault("division by zero")
    if exponent.q == 1:
        if base.height_bits() <= 1:
            return base ** int(exponent.p % 2 + 2) if exponent else fmpq(1)
        height = math.log2(int(max(abs(base.p), base.q)))
        if abs(exponent.p) > MOST_BITS or height * int(abs(exponent.p)) > MOST_BITS:
            raise too_long()
        return bounded(base ** int(exponent.p))
    if base < 0:
        raise Fault("a root or a fractional power of a negative number is not real")
    top, bottom = _exact_root(base.p, exponent.q), _exact_root(base.q, exponent.q)
    if top is None or bottom is None:
        return None
    return exact_power(fmpq(top, bottom), fmpq(exponent.p))
