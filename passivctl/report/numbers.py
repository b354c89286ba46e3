"""Numbers as text. Bounds round to their safe side, and gains are never rounded."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal, Inexact
from fractions import Fraction

from passivctl.model.band import Band

DIGITS = 7
COEFFICIENT_DIGITS = 12


def _written(number: Decimal) -> str:
    return format(number, "f" if -5 < number.adjusted() < 9 else "e")


def _rounded(value: float, rounding: str) -> str:
    if value == 0 or not math.isfinite(value):
        return approximate(value)
    number = Context(prec=DIGITS, rounding=rounding).create_decimal(repr(float(value)))
    padded = Decimal(format(number, f".{DIGITS - 1}e"))
    return format(padded, "f" if -5 < padded.adjusted() < DIGITS else "e")


def rounded_down(value: float) -> str:
    """Seven significant digits of a number that is at most `value`."""
    return _rounded(value, ROUND_FLOOR)


def rounded_up(value: float) -> str:
    """Seven significant digits of a number that is at least `value`."""
    return _rounded(value, ROUND_CEILING)


def approximate(value: float, digits: int = 6) -> str:
    """The nearest short decimal, for a figure that bounds nothing."""
    return format(value or 0.0, f".{digits}g")


def exact(number: Fraction) -> str:
    """The shortest decimal that equals `number`, or else a fraction."""
    # Decimal, unlike str, writes out integers of any length.
    top, bottom = Decimal(number.numerator), Decimal(number.denominator)
    digits = top.adjusted() + 1 + number.denominator.bit_length()
    context = Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[Inexact])
    try:
        return _written(context.divide(top, bottom).normalize(context))
    except Inexact:
        return f"{top}/{bottom}"


def to_double(number: Fraction) -> float:
    """The nearest double, or an infinity."""
    if abs(number) > sys.float_info.max:
        return math.inf if number > 0 else -math.inf
    return float(number)


def decimal(number: Fraction) -> str:
    """`number` as a decimal of at most `COEFFICIENT_DIGITS` digits, however large it is."""
    context = Context(prec=COEFFICIENT_DIGITS, Emin=MIN_EMIN, Emax=MAX_EMAX)
    return _written(context.divide(number.numerator, number.denominator).normalize(context))


def band_ends(band: Band) -> tuple[float, float]:
    return to_double(band.low), math.inf if band.high is None else to_double(band.high)


def rounded_inward(low: float, high: float) -> tuple[str, str]:
    """The ends of an interval, to seven digits or more, rounded so that it does not grow."""
    for digits in range(DIGITS, 18):
        # Fifteen digits drop the error of a double, so that an end at 6 is not shown as 5.999999.
        ends = [
            Context(prec=digits, rounding=rounding).create_decimal(
                approximate(end, max(digits, 15))
            )
            for end, rounding in ((low, ROUND_CEILING), (high, ROUND_FLOOR))
        ]
        if ends[0] < ends[1]:
            return _written(ends[0].normalize()), _written(ends[1].normalize())
    return approximate(low, 15), approximate(high, 15)


def assignments(gains: Mapping[str, Fraction], separator: str = ", ") -> str:
    """Exact gains in the form that `--at` takes."""
    return separator.join(f"{name}={exact(gain)}" for name, gain in gains.items())
