"""The sign of a wave on a box."""

from __future__ import annotations

import numpy as np
from flint import arb, ctx, fmpq

from passivctl.symbolic.delayed.subdivision import Subdivision, corners, covers_inner_face
from passivctl.symbolic.delayed.taylor import BITS
from passivctl.symbolic.delayed.waves import Box, Undecided, Wave, value_at
from passivctl.symbolic.parametric.family import Budget
from passivctl.symbolic.parametric.ring import MPoly

Point = tuple[fmpq, ...]


def negative_point(wave: Wave, box: Box, budget: Budget) -> Point | None:
    """A point of the box at which, or beside which, the wave is negative; None if there is none."""
    pieces = Subdivision([wave], box, budget)
    for piece, ((lower, negated),) in pieces:
        if lower.min() >= 0:
            continue
        if (known := corners(negated)).max() > 0:
            place = np.unravel_index(known.argmax(), known.shape)
            return tuple(ends[k] for ends, k in zip(piece, place, strict=True))
        pieces.refine(lower)
    return None


def is_nonnegative(wave: Wave | MPoly, box: Box, budget: Budget) -> bool:
    """True only if it is at least 0 throughout the box."""
    try:
        return negative_point(_as_wave(wave), box, budget) is None
    except Undecided:
        return False


def is_positive(wave: Wave | MPoly, box: Box, budget: Budget, inside: Box = ()) -> bool:
    """True only if it is above 0 throughout the box, but perhaps on the boundary of `inside`.

    That gives intervals for the variables after the first.
    """
    pieces = Subdivision([_as_wave(wave)], box, budget)
    try:
        for piece, ((lower, negated),) in pieces:
            if lower.min() > 0 or (
                lower.min() == 0 and not covers_inner_face(lower == 0, piece, inside)
            ):
                continue
            if corners(negated).max() > 0 or covers_inner_face(negated >= 0, piece, inside):
                return False
            pieces.refine(lower)
    except Undecided:
        return False
    return True


def strict_sign(wave: Wave | MPoly, box: Box, budget: Budget) -> int:
    """1 or −1 if that is its sign throughout the box; otherwise 0."""
    return 1 if is_positive(wave, box, budget) else -is_positive(-wave, box, budget)


def _as_wave(function: Wave | MPoly) -> Wave:
    return function if isinstance(function, Wave) else Wave.polynomial(function)


def value(wave: Wave, values: Point) -> arb:
    """A ball around the value at a point of the axis, which is exactly 0 or clear of it."""
    scale = value_at(wave.scale, values)
    terms = [[value_at(part, values) for part in term] for term in wave.terms]
    for bits in (BITS, 8 * BITS):
        with ctx.workprec(bits):
            ball = arb(0)
            for length, a, b in terms:
                sine, cosine = arb(values[0] * length / scale).sin_cos()
                ball += a * cosine + b * sine
        if ball.is_zero() or not ball.contains(0):
            return ball
    raise Undecided
