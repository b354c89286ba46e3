"""Gains at which a loop is not stable, on a segment that is known to hold some."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

from flint import fmpq

from passivctl.symbolic.loop import Loop
from passivctl.symbolic.polynomial_family import (
    ExactGains,
    Phasor,
    Segment,
    between,
    on_half_plane,
    opposed,
)
from passivctl.symbolic.polynomials import fraction, rational
from passivctl.symbolic.roots import narrow, squarefree

_CROSSING_BITS = 256
_LARGEST_DENOMINATOR = 10**30
_BRACKET = 10**12


@dataclass(frozen=True)
class Witness:
    """The loop at `gains` is not stable; or, given `end`, some loop between the two is not.

    `isolated` says that it was found on a segment whose loops on either side are stable.
    """

    gains: ExactGains
    end: ExactGains | None = None
    isolated: bool = False


def witness_on(loop: Loop, segment: Segment) -> Witness:
    """A witness on a segment that is known not to be stable, inside a stretch if it has one."""
    for end in segment:
        if not loop.is_stable(end):
            return Witness(end)
    shares = _crossing_shares(loop, segment)
    stretches = sorted(pairwise([fmpq(0), *shares, fmpq(1)]), key=lambda s: s[0] - s[1])
    middles = [(low + high) / 2 for low, high in stretches]
    points = [rational(fraction(t).limit_denominator(_LARGEST_DENOMINATOR)) for t in shares]
    for number, share in enumerate([*middles, *points]):
        if not loop.is_stable(gains := between(*segment, share)):
            return Witness(gains, isolated=number >= len(middles))
    below = fmpq((shares[0] * _BRACKET).floor(), _BRACKET)
    return Witness(between(*segment, below), between(*segment, below + fmpq(1, _BRACKET)), True)


def _crossing_shares(loop: Loop, segment: Segment) -> list[fmpq]:
    """How far along a segment with stable ends a root meets the boundary, almost exactly."""
    (start, end), _ = on_half_plane(loop, [loop.polynomials.at(gains) for gains in segment])
    first, second = Phasor.of(start), Phasor.of(end)
    top = max(start.degree(), end.degree())
    pairs = [(start[k], end[k]) for k in (0, top)]
    for interval in opposed(first, second):
        x = narrow(squarefree(first.cross(second)), interval, _CROSSING_BITS)[0]
        pairs.append((first.dot(first)(x), first.dot(second)(x)))
    unit = 2**_CROSSING_BITS
    return sorted({fmpq((a / (a - b) * unit).floor(), unit) for a, b in pairs if a * b < 0})
