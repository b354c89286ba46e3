"""The supply rate of one port of low order as a polynomial in ω², in doubles.

Its local minima are the roots of a derivative, so that none hides between samples. The powers of
ω that vanish for all parameters are divided out, which shows what happens at 0 and at infinity.
"""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.model.cover import Probe
from passivctl.model.requirements import Property
from passivctl.symbolic.axis import Span
from passivctl.symbolic.doubles import roots
from passivctl.symbolic.parametric.half_plane import factors
from passivctl.symbolic.parametric.ring import MPoly, coefficients
from passivctl.symbolic.parametric.supply import Supply
from passivctl.symbolic.polynomials import fraction, rational, to_float
from passivctl.systems.parametric.compiled import Compiled, powers, short

_ZERO, _ONE = Fraction(0), Fraction(1)
_SHARPEST = 1e-7

Place = tuple[float, float, Probe]
"""A margin, its point on the axis, and the probe for it."""


def pencil_parameter(kind: Property, level: float) -> float:
    """The h for which the supply rate is F₀ − h·F₁: ν, ξ or −γ²."""
    return -level * abs(level) if kind.is_gain else level


def axis_probe(point: float, span: Span, direction: tuple[Fraction, ...] = ()) -> Probe:
    if point == math.inf and span.high is None:
        return Probe("infinity", (_ZERO, _ONE, *direction))
    if point == 0 == span.low != span.high:
        return Probe("origin", (_ZERO, _ONE, *direction))
    exact = max(short(min(point, 1e300)), fraction(span.low))
    exact = exact if span.high is None else min(exact, fraction(span.high))
    return Probe("point", (_ZERO, exact, *direction))


def pencil(supply: Supply) -> tuple[MPoly, MPoly]:
    """F₀ and F₁. The second is zero for a requirement without a level."""
    base, unit = (
        replace(supply, requirement=replace(supply.requirement, level=x)).forms[0]
        for x in (_ZERO, _ONE)
    )
    return base, (unit - base) * (1 if supply.requirement.property.is_gain else -1)


def special_parameters(base: MPoly, slope: MPoly) -> set[Fraction]:
    """Those at which the lowest or the highest power vanishes for all parameters."""
    above, below = coefficients(base), coefficients(slope)
    present = [k for k, c in enumerate(below) if c]
    found = set()
    for k in present[:1] + present[-1:]:
        top = above[k] if k < len(above) else base * 0
        ratio = top.leading_coefficient() / below[k].leading_coefficient() if top else rational(0)
        if top == below[k] * ratio:
            found.add(fraction(ratio))
    return found


class SpectralForm:
    """F₀ − h·F₁ over a span, without the squares and the powers of ω that both have."""

    def __init__(self, base: MPoly, slope: MPoly, span: Span, count: int, shift: int) -> None:
        x = base.context().gen(0)
        for factor, times in factors(base.gcd(slope)) if base or slope else ():
            shared = factor ** (times if factor == x else times - times % 2)
            base, slope = base / shared, slope / shared
        self._compiled = Compiled([base, slope], count, 2 * shift)
        self._span, self._unit = span, 2.0**shift
        ends = (to_float(span.low), math.inf if span.high is None else to_float(span.high))
        self._ends = (np.array(ends) / self._unit) ** 2
        self._orders = np.arange(self._compiled.shape[1])

    def _turning_points(self, above: Reals, below: Reals) -> tuple[Reals, Reals]:
        """The ends and, between them, where above/below may turn; and the powers of each."""
        low, high = self._ends
        above, below = (row / (np.abs(row).max() or 1) for row in (above, below))
        slope = np.convolve(above * self._orders, below) - np.convolve(above, below * self._orders)
        found = roots(slope[1:-1])
        real = found.real[
            (found.imag >= 0) & (found.imag < found.real) & (found.real > low) & (found.real < high)
        ]
        points = np.concatenate([[low], np.sort(real), [high]])
        return points, powers(points, len(above))

    def margins(self, h: float, values: Reals, magnitudes: Reals) -> list[Place]:
        (base, slope), (base_size, slope_size) = (
            self._compiled.at(values),
            self._compiled.sizes(magnitudes),
        )
        if not (base_size.any() or slope_size.any()):
            return []
        typical = 1e-3 * (base_size.sum() / (slope_size.sum() or 1) or 1)
        form, size = base - h * slope, base_size + (abs(h) + typical) * slope_size
        points, table = self._turning_points(form, size)
        found = (table @ form / (table @ size)).tolist()
        last = len(found) - 1
        return [
            (value, point, axis_probe(point, self._span))
            for k, (value, point) in enumerate(
                zip(found, (np.sqrt(points) * self._unit).tolist(), strict=True)
            )
            if k in (0, last) or found[k - 1] >= value <= found[k + 1]
        ]

    def best_pencil_parameter(self, values: Reals) -> tuple[float, float] | None:
        """The least of F₀/F₁, and its point on the axis. None beside a pole too sharp for F₁."""
        base, slope = self._compiled.at(values)
        present = np.flatnonzero((base != 0) | (slope != 0))
        if not len(present):
            return math.inf, 0.0
        kept = np.zeros((2, len(base)))
        kept[:, : present[-1] + 1 - present[0]] = np.array([base, slope])[
            :, present[0] : present[-1] + 1
        ]
        points, _ = self._turning_points(*kept)
        base, slope = kept[:, : present[-1] + 1 - present[0]]
        table = powers(points, len(base))
        above, below = table @ base, table @ slope
        ratios = above / below
        if np.any(below < _SHARPEST * (table @ np.abs(slope))):
            return None
        least = int(np.nan_to_num(ratios, nan=math.inf).argmin())
        return float(ratios[least]), math.sqrt(points[least]) * self._unit
