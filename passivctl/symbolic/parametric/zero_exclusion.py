"""Whether no member of a family of polynomials has a root on the imaginary axis.

With p(jω) = e(ω²) + jω·o(ω²), the pair (e, o) lies in the convex hull of its Bernstein
coefficients, and so is not zero where they share an open half plane (Zettler and Garloff, 1998).
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

import numpy as np
from flint import fmpq

from passivctl.symbolic.budget import Budget
from passivctl.symbolic.parametric.bernstein import LARGEST, Patch, Tensor, bernstein, size, work
from passivctl.symbolic.parametric.cells import values_at, varying
from passivctl.symbolic.parametric.family import Cell
from passivctl.symbolic.parametric.guards import Finding
from passivctl.symbolic.parametric.half_plane import on_axis
from passivctl.symbolic.parametric.ring import MPoly, at_values
from passivctl.symbolic.polynomials import Poly

_DEEPEST = 80


def excludes_zero(
    poly: MPoly, cell: Cell, budget: Budget, is_acceptable: Callable[[Poly], bool]
) -> Finding:
    """True if p(jω) is not 0 for any ω > 0 and any member. Stops at one that is not acceptable."""
    if size(poly) > LARGEST or not budget.spend(work(size(poly), sum(poly.degrees()))):
        return False
    box: dict[int, tuple[fmpq, fmpq | None]] = {0: (fmpq(0), None), **varying(cell)}
    parts = on_axis(poly)
    degrees = [max(0, *(int(part.degrees()[i]) for part in parts)) for i in box]
    pairs = np.stack([bernstein(part, box, degrees) for part in parts], axis=-1)
    pending = deque([Patch.whole(pairs, box)])
    while pending:
        patch = pending.popleft()
        if _share_a_half_plane(patch.tensor):
            continue
        if max(patch.depths) > _DEEPEST or not budget.spend(work(pairs.size, 4 * max(pairs.shape))):
            return False
        # The first and the last coefficients in frequency are values, at one frequency each.
        blamed = [side for side in (0, -1) if not _share_a_half_plane(patch.tensor[side])]
        if not blamed:
            pending += patch.halves(0)
            continue
        middle = ((p0 / q0 + p1 / q1) / 2 for (p0, q0), (p1, q1) in patch.ends[1:])
        member = values_at(cell, dict(zip(varying(cell), middle, strict=True)))
        if not is_acceptable(at_values(poly, member)):
            return [member]
        pending += patch.halves(1 + _most_curved(patch.tensor[blamed[0]]))
    return True


def _share_a_half_plane(pairs: Tensor) -> bool:
    """True only if some line through 0 has all the points strictly on one side."""
    even, odd = pairs.reshape(-1, 2).T
    right, left = even > 0, even < 0
    if right.all() or left.all():
        return True
    try:
        # Division rounds monotonically, so an order that is strict in doubles is so exactly.
        first, second = ((odd[side] / even[side]).astype(float) for side in (right, left))
    except OverflowError:
        return False
    return any(
        (sign * odd[~(right | left)] > 0).all()
        and (sign * first).min(initial=np.inf) > (sign * second).max(initial=-np.inf)
        for sign in (1, -1)
    )


def _most_curved(pairs: Tensor) -> int:
    """The axis along which the slope varies most, with a little weight on its size."""
    scaled = (pairs / np.maximum(np.abs(pairs).reshape(-1, 2).max(axis=0), 1)).astype(float)

    def curvature(axis: int) -> float:
        if scaled.shape[axis] == 1:
            return -1.0
        slopes = np.diff(scaled, axis=axis).reshape(-1, 2) * (scaled.shape[axis] - 1)
        return float(np.ptp(slopes, axis=0).sum() + 0.02 * np.abs(slopes).max())

    return max(range(scaled.ndim - 1), key=curvature)
