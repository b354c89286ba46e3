"""Short decimals: numbers that read the same in a table, in JSON and in a certificate."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from flint import fmpq

from passivctl.symbolic.polynomials import fraction, to_float
from passivctl.symbolic.region import Region

INDEX_DIGITS = 10
_DOUBLE_DIGITS = 15
_FINEST = 32
_LONGEST_SEARCH = 1000


def exponent(number: fmpq) -> int:
    """The power of ten of a nonzero number's leading digit."""
    size = abs(number)
    guess = math.floor((size.p.bit_length() - size.q.bit_length() - 1) * math.log10(2)) - 1
    while fmpq(10) ** (guess + 1) <= size:
        guess += 1
    return guess


def round_down(number: fmpq, digits: int = INDEX_DIGITS) -> fmpq:
    if number == 0:
        return number
    step = fmpq(10) ** (exponent(number) + 1 - digits)
    return (number / step).floor() * step


def round_up(number: fmpq, digits: int = INDEX_DIGITS) -> fmpq:
    return -round_down(-number, digits)


def nearest_decimal(number: fmpq, digits: int) -> fmpq:
    below, above = round_down(number, digits), round_up(number, digits)
    return below if 2 * number <= below + above else above


def shortest_decimal(number: float) -> Fraction:
    """The decimal that a double prints as."""
    return Fraction(repr(number))


def shortened(number: fmpq, digits: int = 45) -> fmpq:
    """The number itself if it is short as a fraction, or else rounded down to so many digits."""
    return number if number.height_bits() <= 7 * digits else round_down(number, digits)


def is_printable(number: fmpq) -> bool:
    """Whether the shortest decimal of the nearest double is the number itself."""
    double = to_float(number)
    return math.isfinite(double) and shortest_decimal(double) == fraction(number)


def roundings(region: Region, point: Sequence[fmpq]) -> Iterator[list[fmpq]]:
    """Decimal points of the region's box near `point`, from coarse to fine, each once."""
    last = None
    for places in range(1, _FINEST):
        steps = [
            _step(x, high - low, places) for x, (low, high) in zip(point, region.box, strict=True)
        ]
        rounded = [
            _on_grid(x, step, *bounds)
            for x, step, bounds in zip(point, steps, region.box, strict=True)
        ]
        rounded = _terminating(region, rounded, steps)
        if rounded != last:
            yield (last := rounded)


def _step(value: fmpq, width: fmpq, places: int) -> fmpq:
    power = exponent(width) - places
    finest = exponent(value) + 1 - _DOUBLE_DIGITS if value else power
    step: fmpq = fmpq(10) ** max(power, finest)
    return step


def _on_grid(value: fmpq, step: fmpq, low: fmpq, high: fmpq) -> fmpq:
    first, last = (low / step).ceil(), (high / step).floor()
    if first > last:
        return min(max(value, low), high)
    nearest = int((value / step + fmpq(1, 2)).floor())
    return step * min(max(nearest, int(first)), int(last))


def _terminating(region: Region, point: list[fmpq], steps: list[fmpq]) -> list[fmpq]:
    """The point, moved by a few steps if that turns the gains that follow from it into decimals."""
    forms = [form for form in region.gain_forms if any(form[1:])]
    period = math.lcm(*(_without_tens(int(c.q)) for form in forms for c in form))
    if period == 1 or period > _LONGEST_SEARCH:
        return point
    for count in sorted(range(-period, period), key=abs):
        for i, (low, high) in enumerate(region.box):
            moved = [*point[:i], point[i] + count * steps[i], *point[i + 1 :]]
            if low <= moved[i] <= high and is_decimal(region, moved):
                return moved
    return point


def is_decimal(region: Region, point: Sequence[fmpq]) -> bool:
    """Whether every gain that the point determines prints exactly."""
    gains = zip(region.gain_forms, region.gains(point), strict=True)
    return all(is_printable(gain) for form, gain in gains if any(form[1:]))


def _without_tens(number: int) -> int:
    while (shared := math.gcd(number, 10)) > 1:
        number //= shared
    return number
