"""The stretch of the imaginary axis on which a problem asks for passivity.

Sampled time is carried to the axis by z = (1 + s)/(1 − s). A *point* is ω in continuous time and
y = tan(ω·dt/2) in sampled time; None is infinity.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, ctx, fmpq

from passivctl.model.problem import Problem
from passivctl.symbolic.polynomials import rational, to_float

Point = fmpq | None

_EDGE_BITS = 96


def as_float(point: Point) -> float:
    return math.inf if point is None else to_float(point)


@dataclass(frozen=True, eq=False)
class Span:
    """The points from `low` to `high`, both included."""

    low: fmpq
    high: Point

    def __contains__(self, point: Point) -> bool:
        if point is None:
            return self.high is None
        return self.low <= point and (self.high is None or point <= self.high)

    def nearest(self, point: float) -> Point:
        if point == math.inf:
            return self.high
        exact = max(rational(point), self.low)
        return exact if self.high is None else min(exact, self.high)


@dataclass(frozen=True, eq=False)
class Axis:
    """A band, or the `whole` axis, where positive realness also restricts the poles.

    A sampled band's edges are irrational: `outer` holds the band and `inner` lies within it.
    """

    inner: Span
    outer: Span
    whole: bool
    dt: Fraction | None

    def frequency(self, point: float) -> float:
        """The point in rad/s."""
        return axis_frequency(point, self.dt)

    def rational_frequency(self, point: Point) -> fmpq | None:
        """The point in rad/s, to 25 digits and of any size; None is infinity."""
        if self.dt is None:
            return point
        with ctx.workprec(_EDGE_BITS):
            angle = arb.pi() / 2 if point is None else arb(point).atan()
            return (2 * angle / rational(self.dt)).mid().fmpq()


def axis_frequency(point: float, dt: Fraction | None) -> float:
    """A point of the imaginary axis in rad/s."""
    return point if dt is None else 2 * math.atan(point) / float(dt)


def axis_of(problem: Problem) -> Axis:
    band, dt = problem.band, problem.dt
    if band is None:
        span = Span(fmpq(0), None)
        return Axis(span, span, True, dt)
    if dt is None:
        span = Span(rational(band.low), None if band.high is None else rational(band.high))
        return Axis(span, span, False, dt)
    low, high = _edge(band.low, dt), None if band.high is None else _edge(band.high, dt)
    if low is None:
        raise ValueError("the band starts past the Nyquist frequency")
    inner = Span(low[1], high and high[0])
    return Axis(inner, Span(low[0], high and high[1]), False, dt)


def _edge(frequency: Fraction, dt: Fraction) -> tuple[fmpq, fmpq] | None:
    """Rational bounds on tan(ω·dt/2); None past the Nyquist frequency."""
    angle = rational(frequency * dt / 2)
    # A rational of this height cannot come closer to π/2 than such a precision resolves.
    with ctx.workprec(_EDGE_BITS + 8 * angle.height_bits()):
        if arb(angle) > arb.pi() / 2:
            return None
        ball = arb(angle).tan()
    with ctx.workprec(_EDGE_BITS):
        return ball.lower().fmpq(), ball.upper().fmpq()
