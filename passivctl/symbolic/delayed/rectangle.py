"""That every member of a cell has a root right of a line, by a rectangle that keeps one inside.

Other roots may cross the line meanwhile, and the quasi-polynomial may be of any type. Rectangles
are guessed in doubles; the argument principle, in exact arithmetic, says what they hold.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from passivctl.model.arrays import Complexes, Reals
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.delayed.argument_principle import half_turns, whole
from passivctl.symbolic.delayed.doubles import QuasiTable
from passivctl.symbolic.delayed.quasi_polynomial import QuasiPolynomial
from passivctl.symbolic.delayed.trigonometric import (
    Box,
    Undecided,
    real_part,
    real_part_across,
    vertices,
)
from passivctl.symbolic.delayed.zero_exclusion import Direction, half_planes
from passivctl.symbolic.parametric.cells import centre, point_cell
from passivctl.symbolic.polynomials import to_float

_MOST_WORK = 300
_SHARES = np.array([1, 0.75, 0.5, 0.25])
_LOW_FREQUENCIES = np.arange(0.25, 24, 0.5)


@dataclass(frozen=True)
class _Rectangle:
    left: fmpq
    right: fmpq
    bottom: fmpq
    top: fmpq

    @staticmethod
    def near(left: float, right: float, bottom: float, top: float) -> _Rectangle:
        """One whose sides are short binary fractions."""
        step = fmpq(2) ** int(np.log2(top - bottom) - 7)
        return _Rectangle(*(step * int(x / to_float(step)) for x in (left, right, bottom, top)))

    @property
    def holds_zero(self) -> bool:
        return self.left <= 0 <= self.right and self.bottom <= 0 <= self.top

    def holds(self, points: Complexes) -> NDArray[np.bool_]:
        """Which of the points seem to be inside."""
        left, right, bottom, top = map(to_float, (self.left, self.right, self.bottom, self.top))
        across = (left < points.real) & (points.real < right)
        return across & (bottom < points.imag) & (points.imag < top)

    def count(self, quasi: QuasiPolynomial, cell: Box, budget: Budget) -> int:
        """The number of roots inside, which all members share, since none has one on the edge."""
        if (member := point_cell(centre(cell))) != cell:
            self._around(quasi, cell, budget)
        path = self._around(quasi, member, budget)
        return whole(half_turns([*path, path[0]]) / 2)

    def _around(self, quasi: QuasiPolynomial, cell: Box, budget: Budget) -> list[Direction]:
        """The half planes of the values along the edge, anticlockwise."""
        up, across = (self.bottom, self.top), (self.left, self.right)
        edges = (
            (replace(real_part(quasi, self.left), order=0), up, -1),
            (real_part_across(quasi, self.bottom), across, 1),
            (replace(real_part(quasi, self.right), order=0), up, 1),
            (real_part_across(quasi, self.top), across, -1),
        )
        return [
            direction
            for trig, ends, way in edges
            for direction in list(half_planes(trig, (ends, *cell), (), budget))[::way]
        ]


def keeps_root_beyond(
    quasi: QuasiPolynomial,
    abscissa: fmpq,
    cell: Box,
    budget: Budget,
    numerator: QuasiPolynomial | None = None,
) -> bool:
    """True only if every member has a root other than 0 whose real part is above the abscissa.

    It is no root of the `numerator`, if one is given.
    """
    with np.errstate(all="ignore"):
        guesses = list(_guesses(quasi, abscissa, cell)) if budget.spend(2) else []
    for sides in guesses:
        if not (abscissa <= sides.left < sides.right and sides.bottom < sides.top):
            continue
        if quasi.order and sides.holds_zero:
            continue
        # A cell on which this takes long is better split.
        with budget.share(_MOST_WORK) as share, suppress(Undecided):
            spared = numerator is None or not sides.count(numerator, cell, share)
            if spared and sides.count(quasi, cell, share) > 0:
                return True
    return False


def _guesses(quasi: QuasiPolynomial, abscissa: fmpq, cell: Box) -> Iterator[_Rectangle]:
    """Those about the centre's rightmost root that seem to hold a root at the corners too."""
    table = QuasiTable(quasi)
    middle, *corners = (
        table.at(np.array([*map(to_float, values)])) for values in (centre(cell), *vertices(cell))
    )
    turn = np.pi / middle.longest if middle.longest else np.inf
    starts = np.concatenate([middle.starts, [turn], 1j * turn * _LOW_FREQUENCIES])
    roots = middle.roots_from(starts, quasi.order)
    for guess in _about_rightmost(roots, to_float(abscissa), turn):
        sides = replace(guess, left=max(guess.left, abscissa))
        near = np.outer(roots[sides.holds(roots)], [1, 1 + 0.01j]).ravel()
        moved = (member.roots_from(near, quasi.order) for member in corners if member.degree >= 0)
        if len(near) and all(sides.holds(found).any() for found in moved):
            yield sides


def _about_rightmost(roots: Complexes, abscissa: float, turn: float) -> Iterator[_Rectangle]:
    """One with room for the root to move, and one that is clear of the line."""
    if not len(roots) or (root := roots[roots.real.argmax()]).real <= abscissa:
        return
    size = min(turn, 2 * abs(root - abscissa))
    bottom, top = (_clearest(root.imag + side * size * _SHARES, roots) for side in (-1, 1))
    if bottom < top:
        yield _Rectangle.near(root.real - 3 * size, root.real + 3 * size, bottom, top)
    half = min(root.real - abscissa, turn) / 4
    if root.imag - half < root.imag + half:
        yield _Rectangle.near(*(x + k * half for x in (root.real, root.imag) for k in (-1, 1)))


def _clearest(heights: Reals, roots: Complexes) -> float:
    """The height that is farthest from every root."""
    return float(heights[abs(abs(heights)[:, None] - roots.imag).min(axis=1).argmax()])
