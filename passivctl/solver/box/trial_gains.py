"""Admissible gains at which to try a loop, and short decimals near given ones."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import chain, product

from flint import fmpq

from passivctl.solver.interior import deepest_gains
from passivctl.symbolic.decimals import is_decimal, roundings
from passivctl.symbolic.polynomial_family import (
    Box,
    ExactGains,
    Segment,
    between,
)
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.region import Region

_EXIT_STEPS = 24
_FEW_GAINS = 12  # few enough to afford a solve for each face


def boundary_crossing(region: Region, inside: Sequence[fmpq], target: Sequence[fmpq]) -> Segment:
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


def sample_gains(region: Region, inside: Sequence[fmpq]) -> Iterator[ExactGains]:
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
        yield gains if region.contains(gains) else boundary_crossing(region, inside, gains)[0]


def short_forms(
    region: Region, inside: Sequence[fmpq], gains: Sequence[fmpq]
) -> Iterator[ExactGains]:
    """Admissible gains that print exactly, near the given ones, from coarse to fine."""
    # Rounding may cross the constraints that the gains rest on, unless they step inside first.
    for pull in (fmpq(0), fmpq(1, 10**8)):
        for point in roundings(region, region.point(between(gains, inside, pull))):
            if is_decimal(region, point) and region.contains(short := region.gains(point)):
                yield tuple(short)
