"""One port's p_D over a box or a segment of gains, and its values on the imaginary axis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq

from passivctl.symbolic.loop import Loop
from passivctl.symbolic.polynomials import Poly, X, bilinear, combine, on_axis
from passivctl.symbolic.region import Region
from passivctl.symbolic.roots import Interval, positive_roots, squarefree

ExactGains = tuple[fmpq, ...]
"""A value for every parameter, fixed ones too."""

Segment = tuple[ExactGains, ExactGains]


def between(start: Sequence[fmpq], end: Sequence[fmpq], share: fmpq) -> ExactGains:
    """The gains that lie this share of the way from `start` to `end`."""
    return tuple(a + share * (b - a) for a, b in zip(start, end, strict=True))


@dataclass(frozen=True)
class Box:
    """The gains centre + Σ uᵢ·axesᵢ with every |uᵢ| ≤ 1."""

    centre: ExactGains
    axes: tuple[ExactGains, ...]

    @staticmethod
    def around(region: Region) -> Box:
        """The bounds of the region's coordinates, which hold the whole region."""
        centre = region.gains([(low + high) / 2 for low, high in region.box])
        axes = (
            tuple(form[k] * (high - low) / 2 for form in region.gain_forms)
            for k, (low, high) in enumerate(region.box, 1)
            if low < high
        )
        return Box(tuple(centre), tuple(axes))

    def at(self, weights: Sequence[fmpq | int]) -> ExactGains:
        return tuple(
            sum((u * axis[i] for u, axis in zip(weights, self.axes, strict=True) if axis[i]), gain)
            for i, gain in enumerate(self.centre)
        )

    def terms(self, loop: Loop) -> list[Poly]:
        """p_D at the centre, and then its change along each axis (the generators)."""
        p_d = loop.polynomials
        return [p_d.at(self.centre), *(combine(axis, p_d.p_d[1:]) for axis in self.axes)]


def on_half_plane(loop: Loop, polys: Sequence[Poly]) -> tuple[list[Poly], int]:
    """The polynomials in s, and the least degree that a stable combination of them can have.

    In sampled time they are all mapped at one degree, so that a root at z = −1 costs a degree.
    """
    posed = loop.polynomials.posed_degree
    if not loop.sampled:
        return list(polys), posed
    degree = max(posed, *(poly.degree() for poly in polys))
    return [bilinear(poly, degree) for poly in polys], degree


@dataclass(frozen=True)
class Phasor:
    """The plane vector p(jω) = even + jω·odd, with both parts polynomials in x = ω²."""

    even: Poly
    odd: Poly

    @staticmethod
    def of(poly: Poly) -> Phasor:
        return Phasor(*on_axis(poly))

    def dot(self, other: Phasor) -> Poly:
        return self.even * other.even + X * self.odd * other.odd

    def cross(self, other: Phasor) -> Poly:
        """The cross product, divided by ω."""
        return self.even * other.odd - self.odd * other.even


def opposed(first: Phasor, second: Phasor) -> list[Interval]:
    """An interval around each x > 0 at which the two vectors point in opposite directions.

    Neither may vanish on the axis. Each interval isolates a root of their cross product, so
    vectors that are parallel at every frequency give none.
    """
    cross, dot = first.cross(second), first.dot(second)
    if cross.is_zero() or (dot[0] > 0 and not positive_roots(dot)):
        return []
    simple = squarefree(cross)
    return [
        (low, high)
        for low, high in positive_roots(simple * dot)
        if simple(low) * simple(high) < 0 and dot(low) < 0
    ]
