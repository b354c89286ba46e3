"""Bounds by the Bernstein coefficients of Taylor models, on ever smaller boxes.

A polynomial lies between its least and its largest Bernstein coefficient, and equals them at the
corners (Garloff, 1986). Coefficients are kept as 64-bit integers, rounded down: halving a box only
averages them, so a lower bound stays one, and 0 stays exactly 0.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from flint import fmpq_poly
from numpy.typing import NDArray

from passivctl.symbolic.budget import Budget
from passivctl.symbolic.delayed.taylor import Expansion
from passivctl.symbolic.delayed.trigonometric import Box, TrigPolynomial, Undecided
from passivctl.symbolic.parametric.ring import MPoly

Integers = NDArray[np.int64]

_BITS = 59
_MOST_COEFFICIENTS = 400_000
_DEEPEST = 100
_MOST_BLURRED = 16


class Subdivision:
    """Boxes that cover a box, lower halves first, as long as the caller has them refined.

    Each comes with bounds: `bounds[i, 0]` holds the coefficients of a polynomial below function i,
    and `bounds[i, 1]` those of one below its negative. All are scaled by one positive function.
    The functions have the same lengths. Raises `Undecided` when the budget or the precision ends.
    """

    def __init__(self, trigs: Sequence[TrigPolynomial], box: Box, budget: Budget) -> None:
        self._trigs, self._budget = trigs, budget
        self._pending: list[tuple[Box, Integers | None, int, int]] = [(box, None, 0, 0)]
        self._deepest = _DEEPEST * max(1, sum(low < high for low, high in box))

    def __iter__(self) -> Iterator[tuple[Box, Integers]]:
        while self._pending:
            self._box, bounds, self._depth, self._blurred = self._pending.pop()
            self._fresh = None
            if self._depth > self._deepest or self._blurred > _MOST_BLURRED:
                raise Undecided(self._box)
            if bounds is None:
                self._spend(0.6)
                self._fresh = Expansion(self._trigs[0], self._box)
                if self._fresh.too_wide:
                    self._halve(self._fresh.widest_axis(), (None, None), self._blurred)
                    continue
                bounds = self._enclose(self._fresh)
            self._spend(0.2 + bounds.size / 10_000)
            self._bounds = bounds
            yield self._box, bounds

    def refine(self, lower: NDArray[Any]) -> None:
        """Replace the last box with what may show that these coefficients' function is positive."""
        if lower.min() >= 0 or corners(lower).min() < 0:
            return self.sharpen()
        worst: Any = np.unravel_index(lower.argmin(), lower.shape)

        def bend(axis: int) -> float:
            if worst[axis] in (0, lower.shape[axis] - 1):
                return -1.0
            line = lower[(*worst[:axis], slice(None), *worst[axis + 1 :])]
            return len(line) * float(abs(np.diff(line, 2)).max())

        return self.split(max(range(lower.ndim), key=bend))

    def split(self, axis: int) -> None:
        """Replace the last box with its halves, by de Casteljau's algorithm."""
        rows = self._bounds.swapaxes(0, axis + 2)
        left, right = np.empty_like(rows), np.empty_like(rows)
        for k in range(len(left)):
            left[k], right[-1 - k] = rows[0], rows[-1]
            rows = (rows[:-1] + rows[1:]) >> 1
        self._halve(axis, (left.swapaxes(0, axis + 2), right.swapaxes(0, axis + 2)), 0)

    def sharpen(self) -> None:
        """Have the last box enclosed anew, since its bounds lie too far apart."""
        if self._fresh is None:
            self._pending.append((self._box, None, self._depth, self._blurred))
            return
        # The corner nearest 0 tells whether the series is to blame, or rounding alone.
        ends = corners(self._bounds, 2).reshape(-1, 2, corners(self._bounds[0, 0]).size)
        gaps = -ends.sum(axis=1).min(axis=0)
        if gaps[abs(ends).max(axis=(0, 1)).argmin()] <= 2 and gaps.any():
            self._halve(self.longest_axis(), (None, None), self._blurred)
        else:
            self._halve(self._fresh.widest_axis(), (None, None), self._blurred + 1)

    def longest_axis(self) -> int:
        """The variable along which the functions change most on the last box."""
        values = self._bounds[:, 0]
        return int(np.argmax([np.ptp(values, axis=i).max() for i in range(1, values.ndim)]))

    def _halve(self, axis: int, bounds: Sequence[Integers | None], blurred: int) -> None:
        box, (low, high) = self._box, self._box[axis]
        if low == high:
            raise Undecided(box)
        middle = (low + high) / 2
        for half, known in (((middle, high), bounds[1]), ((low, middle), bounds[0])):
            self._pending.append(
                ((*box[:axis], half, *box[axis + 1 :]), known, self._depth + 1, blurred)
            )

    def _spend(self, work: float) -> None:
        if not self._budget.spend(work):
            raise Undecided(self._box)

    def _enclose(self, expansion: Expansion) -> Integers:
        terms, (low, high) = expansion.terms_needed(), self._box[0]
        polys = [poly for trig in self._trigs for poly in expansion.model(trig, terms)]
        if low == 0 < high and (order := self._trigs[0].order):
            polys = [poly / poly.context().gen(0) ** order for poly in polys]
        degrees = np.max([poly.degrees() for poly in polys], axis=0)
        if (degrees[len(self._box) :] > 0).any():
            raise ValueError("a variable has no interval in the box")
        shape = [max(int(degree), 0) + 1 for degree in degrees[: len(self._box)]]
        if math.prod(shape) > _MOST_COEFFICIENTS:
            raise Undecided
        self._spend(len(polys) * math.prod(shape) / 100)
        exact = _bernstein(polys, shape)
        models, errors = exact[0::2], exact[1::2]
        bounds = np.stack([models - errors, -models - errors], axis=1)
        excess = int(abs(bounds).max()).bit_length() - _BITS
        return np.array(bounds >> excess if excess > 0 else bounds << -excess, dtype=np.int64)


def _bernstein(polys: Sequence[MPoly], shape: Sequence[int]) -> NDArray[Any]:
    """The Bernstein coefficients on the unit box, as whole numbers on one scale."""
    places = [(i, *e[: len(shape)]) for i, poly in enumerate(polys) for e in poly.monoms()]
    tensor = np.zeros((len(polys), *shape), dtype=object)
    if places:
        whole = fmpq_poly([c for poly in polys for c in poly.coeffs()]).numer().coeffs()
        tensor[tuple(np.array(places, dtype=int).T)] = [int(c) for c in whole]
    for axis, size in enumerate(shape, 1):
        rows = tensor.swapaxes(-1, axis)
        binomials = [math.comb(size - 1, k) for k in range(size)]
        rows *= math.lcm(*binomials) // np.array(binomials, dtype=object)
        for k in range(1, size):
            rows[..., k:] = rows[..., k:] + rows[..., k - 1 : -1]
    return tensor


def corners(tensor: NDArray[Any], first: int = 0) -> NDArray[Any]:
    """The entries at the box's corners, whose variables start at axis `first`."""
    return tensor[
        (*[slice(None)] * first, *(slice(None, None, max(n - 1, 1)) for n in tensor.shape[first:]))
    ]


def covers_inner_face(marked: Any, box: Box, cell: Box) -> bool:
    """Whether some face of the box, not on the boundary of the cell, has every coefficient marked.

    The cell gives the variables after the first. A polynomial with no negative coefficient is 0
    only on faces where all are 0.
    """
    for axis, (low, high) in enumerate(box):
        outer = cell[axis - 1] if 0 < axis <= len(cell) and low < high else (None, None)
        ends = [k for k, end, edge in ((0, low, outer[0]), (-1, high, outer[1])) if end != edge]
        marked = marked.take(ends, axis) if ends else marked.all(axis, keepdims=True)
    return bool(marked.any())
