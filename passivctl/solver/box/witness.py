"""Gains at which a loop is not stable: where to look for them, and how to write them shortly."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise, product

from flint import fmpq

from passivctl.solver.decimals import is_decimal, roundings
from passivctl.solver.interior import deepest_gains
from passivctl.symbolic.loop import Loop
from passivctl.symbolic.polynomial_family import (
    Box,
    ExactGains,
    Phasor,
    Segment,
    between,
    on_half_plane,
    opposed,
)
from passivctl.symbolic.polynomials import fraction, rational
from passivctl.symbolic.region import Region
from passivctl.symbolic.roots import narrow, squarefree

_CROSSING_BITS = 256
_LARGEST_DENOMINATOR = 10**30
_BRACKET = 10**12
_EXIT_STEPS = 24
_FEW_GAINS = 12  # few enough to afford a solve for each face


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


def leaving(region: Region, inside: Sequence[fmpq], target: Sequence[fmpq]) -> Segment:
    """Close gains on the way to an inadmissible target: the first admissible, the second not."""
    low, high = fmpq(0), fmpq(1)
    for _ in range(_EXIT_STEPS):
        middle = (low + high) / 2
        admissible = region.contains(between(inside, target, middle))
        low, high = (middle, high) if admissible else (low, middle)
    return between(inside, target, low), between(inside, target, high)


def on_faces(region: Region, inside: Sequence[fmpq]) -> Iterator[ExactGains]:
    """Admissible gains on the faces of the box, one for each that is found to have some."""
    count = len(region.parameters)
    for i, parameter in enumerate(region.parameters):
        for bound in map(rational, (parameter.low, parameter.high) if parameter.free else ()):
            if region.contains(moved := (*inside[:i], bound, *inside[i + 1 :])):
                yield moved
            elif len(region.coordinates) <= _FEW_GAINS:
                face = region.narrowed([[-bound, *(fmpq(int(i == j)) for j in range(count))]])
                if face.consistent and (free_gains := deepest_gains(face)) is not None:
                    yield tuple(face.gains(free_gains))


def scattered(region: Region, inside: Sequence[fmpq]) -> Iterator[ExactGains]:
    """Admissible gains without end, the same on every run: corners, then points of all kinds."""
    box, draw = Box.around(region), random.Random(0)
    size = len(box.axes)

    def anywhere() -> Iterator[list[fmpq]]:
        while True:
            yield [fmpq(draw.choice((-1, 1))) for _ in range(size)]
            yield [fmpq(draw.randint(-100, 100), 100) for _ in range(size)]
            yield [fmpq(max(-100, min(draw.randint(-250, 250), 100)), 100) for _ in range(size)]

    corners = list(product((-1, 1), repeat=size)) if size <= 4 else [(-1,) * size, (1,) * size]
    for gains in chain(map(box.at, corners), map(box.at, anywhere())):
        yield gains if region.contains(gains) else leaving(region, inside, gains)[0]


def short_forms(
    region: Region, inside: Sequence[fmpq], gains: Sequence[fmpq]
) -> Iterator[ExactGains]:
    """Admissible gains that print exactly, near the given ones, from coarse to fine."""
    # Rounding may cross the constraints that the gains rest on, unless they step inside first.
    for pull in (fmpq(0), fmpq(1, 10**8)):
        for point in roundings(region, region.point(between(gains, inside, pull))):
            if is_decimal(region, point) and region.contains(short := region.gains(point)):
                yield tuple(short)
