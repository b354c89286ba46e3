"""The sign of a polynomial on a box, from its Bernstein coefficients in whole numbers.

A polynomial lies between its least and largest coefficient, and equals them at the corners
(Garloff, "Convergent bounds for the range of multivariate polynomials", 1986).
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from passivctl.symbolic.budget import Budget
from passivctl.symbolic.parametric.ring import MPoly, univariate
from passivctl.symbolic.polynomials import Poly
from passivctl.symbolic.roots import separating_points

Tensor = NDArray[Any]
"""Python integers, with an axis for each variable of a box."""

Box = Mapping[int, tuple[fmpq, fmpq | None]]
"""An interval for each variable that a polynomial has. That of variable 0 may reach infinity."""

Point = dict[int, fmpq]

LARGEST = 2_000_000
_PRODUCTS_PER_UNIT = 8000


def size(poly: MPoly) -> int:
    """How many Bernstein coefficients the polynomial has."""
    return math.prod(int(d) + 1 for d in poly.degrees())


def bernstein(poly: MPoly, box: Box, degrees: Sequence[int] | None = None) -> Tensor:
    """The coefficients on the box, all times one positive number."""
    if any(d > 0 and i not in box for i, d in enumerate(poly.degrees())):
        raise ValueError("the polynomial has a variable that the box lacks")
    if degrees is None:
        degrees = [max(int(poly.degrees()[i]), 0) for i in box]
    tensor = np.zeros([d + 1 for d in degrees], dtype=object)
    terms = poly.coeffs()
    common = math.lcm(*(int(c.q) for c in terms))
    for exponents, c in zip(poly.monoms(), terms, strict=True):
        tensor[tuple(exponents[i] for i in box)] = int((c * common).p)
    for axis, (degree, (low, high)) in enumerate(zip(degrees, box.values(), strict=True)):
        if degree:
            tensor = _along(_from_powers(degree, low, high), tensor, axis)
    return tensor


def _along(matrix: Tensor, tensor: Tensor, axis: int) -> Tensor:
    product: Tensor = np.swapaxes(tensor, axis, -1).dot(matrix)
    return np.swapaxes(product, axis, -1)


@lru_cache(maxsize=4096)
def _from_powers(degree: int, low: fmpq, high: fmpq | None) -> Tensor:
    """Row k holds the coefficients of xᵏ, with x = (low + high·t)/(1 + t), or low + t."""
    above, below = Poly([low, 1 if high is None else high]), Poly([1, int(high is not None)])
    rows = [above**k * below ** (degree - k) for k in range(degree + 1)]
    entries = [[row[j] / math.comb(degree, j) for j in range(degree + 1)] for row in rows]
    common = math.lcm(*(int(x.q) for row in entries for x in row))
    return np.array([[int((x * common).p) for x in row] for row in entries], dtype=object)


@lru_cache(maxsize=1024)
def _halves(degree: int, a: int, b: int) -> Tensor:
    """De Casteljau's algorithm at b/(a + b), as a matrix: the lower part, and then the upper."""

    def weight(steps: int, k: int) -> int:
        if not 0 <= k <= steps:
            return 0
        return int(math.comb(steps, k) * a ** (steps - k) * b**k * (a + b) ** (degree - steps))

    span = range(degree + 1)
    rows = [[weight(j, k) for j in span] + [weight(degree - j, k - j) for j in span] for k in span]
    return np.array(rows, dtype=object)


_End = tuple[fmpq, fmpq]
"""An end of an interval as a ratio, so that infinity is one too."""


@dataclass(frozen=True, eq=False)
class Patch:
    """The coefficients on a part of a box. `depths` counts the splits so far of each axis."""

    tensor: Tensor
    ends: tuple[tuple[_End, _End], ...]
    depths: tuple[int, ...]

    @staticmethod
    def whole(tensor: Tensor, box: Box) -> Patch:
        one = fmpq(1)
        infinity = one, fmpq(0)
        ends = (
            ((low, one), infinity if high is None else (high, one)) for low, high in box.values()
        )
        return Patch(tensor, tuple(ends), (0,) * len(box))

    def part(self, axis: int, tensor: Tensor, low: _End, high: _End) -> Patch:
        ends = (*self.ends[:axis], (low, high), *self.ends[axis + 1 :])
        depths = (*self.depths[:axis], self.depths[axis] + 1, *self.depths[axis + 1 :])
        return Patch(tensor, ends, depths)

    def face(self, axis: int, side: int) -> Patch:
        end = self.ends[axis][side]
        return self.part(axis, self.tensor.take([side], axis), end, end)

    def halves(self, axis: int) -> Iterator[Patch]:
        (p0, q0), (p1, q1) = low, high = self.ends[axis]
        a = b = 1
        if q0 != q1 or p1 > 8 * p0 > 0:
            aim = self._middle(axis)
            ratio = (aim * q0 - p0) / (p1 - aim * q1)
            shift = ratio.p.bit_length() - ratio.q.bit_length()
            a, b = 2 ** max(-shift, 0), 2 ** max(shift, 0)
        middle = (a * p0 + b * p1) / (a + b), (a * q0 + b * q1) / (a + b)
        both = _along(_halves(self.tensor.shape[axis] - 1, a, b), self.tensor, axis)
        lower, upper = np.split(both, 2, axis)
        yield self.part(axis, lower, low, middle)
        yield self.part(axis, upper, middle, high)

    def _middle(self, axis: int) -> fmpq:
        """Midway on a log scale, or a stride toward 0 or infinity."""
        (p0, q0), (p1, q1) = self.ends[axis]
        if not q1:
            return 16 * p0 / q0 if p0 else fmpq(1)
        low, high = p0 / q0, p1 / q1
        if not low:
            return high / 16
        if high < 8 * low:
            return (low + high) / 2
        ratio = high / low
        return low * fmpq(2) ** ((ratio.p.bit_length() - ratio.q.bit_length()) // 2)


def keeps_positive(poly: MPoly, box: Box, strict: bool, budget: Budget) -> bool | Point:
    """True if the polynomial is at least 0 on the box (above 0, if `strict`); False if undecided.

    Otherwise a point where it is not, with a value for each variable but variable 0. With
    `strict`, the leading coefficient counts as the value at infinity.
    """
    if size(poly) > LARGEST or not budget.spend(work(size(poly), sum(poly.degrees()))):
        return False
    pending, variables = deque([Patch.whole(bernstein(poly, box), box)]), list(box)
    while pending:
        patch = pending.popleft()
        shape = patch.tensor.shape
        wrong = np.argwhere(patch.tensor <= 0 if strict else patch.tensor < 0)
        if not len(wrong):
            continue
        inside = (wrong > 0) & (wrong < np.array(shape, dtype=int) - 1)
        first = inside.sum(axis=1).argmin()
        sides = [pair[int(k > 0)] for pair, k in zip(patch.ends, wrong[first], strict=True)]
        corner = {i: p / q for i, (p, q) in zip(variables, sides, strict=True) if i}
        if not inside[first].any():
            return corner
        if not budget.spend(work(patch.tensor.size, 2 * max(shape))):
            return False
        if sum(count > 1 for count in shape) == 1 and not strict:
            axis = int(np.argmax(shape))
            found = _negative_on_line(poly, corner, variables[axis], patch.ends[axis])
            if found is not None:
                return found
        elif faces := _lowest_faces(patch, variables):
            pending += faces
        else:
            # Only the axes on which a wrong coefficient is no corner can be to blame for it.
            blamed = map(int, np.flatnonzero(inside[first]))
            pending += patch.halves(min(blamed, key=patch.depths.__getitem__))
    return True


def work(coefficients: int, products: int) -> float:
    """That of so many products for each of so many coefficients."""
    return 0.2 + coefficients * int(products) / _PRODUCTS_PER_UNIT


def _lowest_faces(patch: Patch, variables: list[int]) -> list[Patch]:
    """Faces that hold the least value, if the polynomial is monotone or concave in a parameter."""
    concave = []
    for axis, variable in enumerate(variables):
        if variable and patch.tensor.shape[axis] > 1:
            slopes = np.diff(patch.tensor, axis=axis)
            if (slopes >= 0).all():
                return [patch.face(axis, 0)]
            if (slopes <= 0).all():
                return [patch.face(axis, -1)]
            if (np.diff(slopes, axis=axis) <= 0).all():
                concave.append(axis)
    return [patch.face(concave[0], side) for side in (0, -1)] if concave else []


def _negative_on_line(
    poly: MPoly, corner: Point, variable: int, ends: tuple[_End, _End]
) -> Point | None:
    """Root isolation settles one variable, even where the polynomial touches 0."""
    line = univariate(poly.subs({i: x for i, x in corner.items() if i != variable}), variable)
    (p0, q0), (p1, q1) = ends
    found = negative_point(line, p0 / q0, p1 / q1 if q1 else None)
    if found is None:
        return None
    return {**corner, variable: found} if variable else corner


def negative_point(poly: Poly, low: fmpq, high: fmpq | None) -> fmpq | None:
    """A point from `low` to `high` where the polynomial is negative, if there is one."""
    points = [low] if low == high or not poly else separating_points(poly, low, high)
    return next((x for x in points if poly(x) < 0), None)
