"""Zero exclusion: a complex function is not 0 on a box if each piece's values lie in a half plane.

Zettler and Garloff, "Robustness analysis of polynomials with polynomial parameter dependency using
Bernstein expansion" (1998). Directions are guessed in doubles, and checked in whole numbers.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Complexes
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.delayed.subdivision import Integers, Subdivision, corners, covers_inner_face
from passivctl.symbolic.delayed.trigonometric import Box, TrigPolynomial, Undecided

Direction = tuple[fmpq, fmpq]

_BITS = 52
_SHARP = 64


def half_planes(trig: TrigPolynomial, box: Box, inside: Box, budget: Budget) -> Iterator[Direction]:
    """For each piece of the box, a direction within less than a right angle of every value on it.

    The function is the function's real part. It may be 0 on the boundary of the cell `inside`.
    """
    pieces = Subdivision([trig, trig.turned()], box, budget)
    for piece, bounds in pieces:
        crossed = piece[0][0] == 0 and trig.height is None and _has_both_signs(bounds)
        if crossed or covers_inner_face((bounds >= 0).all(axis=(0, 1)), piece, inside):
            raise Undecided(piece)
        real, imag = bounds[:, 0] - bounds[:, 1]
        values, blur = real + 1j * imag, -corners(bounds, 2).sum(axis=1).min(axis=0)
        blurred = (blur > abs(corners(values)) / _SHARP).any()
        if (direction := _facing(values) or _facing(corners(values))) is not None:
            x, y = direction
            parts = bounds[0, int(x < 0)].astype(object), bounds[1, int(y < 0)].astype(object)
            lower = abs(x) * parts[0] + abs(y) * parts[1]
            if lower.min() >= 0 and not covers_inner_face(lower == 0, piece, inside):
                yield fmpq(x), fmpq(y)
                continue
            if corners(lower).min() >= 0:
                pieces.refine(lower)
                continue
        elif _surrounds_zero(values, float(blur.max())):
            raise Undecided(piece)
        if blurred:
            pieces.sharpen()
        else:
            pieces.split(pieces.longest_axis())


def _has_both_signs(bounds: Integers) -> bool:
    """Whether a part is above 0 and below at ω = 0, where the other is 0: a real root crosses."""
    known = corners(bounds, 2)[:, :, 0].reshape(2, 2, -1) > 0
    return any(above.any() and below.any() for above, below in known)


def _facing(values: Complexes) -> tuple[int, int] | None:
    """The middle of the values' directions, if they lie in a half plane."""
    angles = np.sort(np.angle(values[values != 0]))
    if not angles.size:
        return None
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    if gaps.max() <= np.pi:
        return None
    direction = -np.exp(1j * (angles[gaps.argmax()] + gaps.max() / 2)) * 2**_BITS
    return round(direction.real), round(direction.imag)


def _surrounds_zero(values: Complexes, blur: float) -> bool:
    """Whether the values seem to hold 0 by more than they bend, so that a search may stop."""
    axes = [axis for axis, size in enumerate(values.shape) if size > 1]
    if len(axes) < 2:
        return False
    steps = [np.diff(corners(values), axis=axis) for axis in axes]
    edges = np.array([step.mean() for step in steps])
    if not edges.all():
        return False
    sides = (corners(values).reshape(-1, 1) * abs(edges) / edges).imag
    depth = min(sides.max(axis=0).min(), -sides.min(axis=0).max())
    bend = sum(abs(np.diff(values, 2, i)).max(initial=0) * values.shape[i] ** 2 for i in axes)
    twist = sum(abs(step - edge).max() for step, edge in zip(steps, edges, strict=True))
    return bool(depth > bend / 8 + twist + blur)
