"""The sign of a polynomial, or a trigonometric one, on a box."""

from __future__ import annotations

import numpy as np
from flint import arb, ctx, fmpq

from passivctl.symbolic.budget import Budget
from passivctl.symbolic.delayed.subdivision import Subdivision, corners, covers_inner_face
from passivctl.symbolic.delayed.taylor import BITS
from passivctl.symbolic.delayed.trigonometric import Box, TrigPolynomial, Undecided, value_at
from passivctl.symbolic.parametric.ring import MPoly

Point = tuple[fmpq, ...]


def negative_point(trig: TrigPolynomial, box: Box, budget: Budget) -> Point | None:
    """A point of the box at which, or beside which, it is negative; None if there is none."""
    pieces = Subdivision([trig], box, budget)
    for piece, ((lower, negated),) in pieces:
        if lower.min() >= 0:
            continue
        if (known := corners(negated)).max() > 0:
            place = np.unravel_index(known.argmax(), known.shape)
            return tuple(ends[k] for ends, k in zip(piece, place, strict=True))
        pieces.refine(lower)
    return None


def is_nonnegative(trig: TrigPolynomial | MPoly, box: Box, budget: Budget) -> bool:
    """True only if it is at least 0 throughout the box."""
    try:
        return negative_point(_as_trig(trig), box, budget) is None
    except Undecided:
        return False


def is_positive(trig: TrigPolynomial | MPoly, box: Box, budget: Budget, inside: Box = ()) -> bool:
    """True only if it is above 0 throughout the box, but perhaps on the boundary of `inside`.

    That gives intervals for the variables after the first.
    """
    pieces = Subdivision([_as_trig(trig)], box, budget)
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


def strict_sign(trig: TrigPolynomial | MPoly, box: Box, budget: Budget) -> int:
    """1 or −1 if that is its sign throughout the box; otherwise 0."""
    return 1 if is_positive(trig, box, budget) else -is_positive(-trig, box, budget)


def _as_trig(function: TrigPolynomial | MPoly) -> TrigPolynomial:
    return function if isinstance(function, TrigPolynomial) else TrigPolynomial.polynomial(function)


def value(trig: TrigPolynomial, values: Point) -> arb:
    """A ball around the value at a point of the axis, which is exactly 0 or clear of it."""
    scale = value_at(trig.scale, values)
    terms = [[value_at(part, values) for part in term] for term in trig.terms]
    for bits in (BITS, 8 * BITS):
        with ctx.workprec(bits):
            ball = arb(0)
            for length, a, b in terms:
                sine, cosine = arb(values[0] * length / scale).sin_cos()
                ball += a * cosine + b * sine
        if ball.is_zero() or not ball.contains(0):
            return ball
    raise Undecided
