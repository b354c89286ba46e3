"""That every member of a cell has a root right of a line, by a rectangle that keeps one inside.

Other roots may cross the line meanwhile, and the quasi-polynomial may be of any type.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from flint import fmpq

from passivctl.symbolic.delayed.doubles import Complexes, QuasiTable, Reals
from passivctl.symbolic.delayed.half_planes import Direction, half_planes
from passivctl.symbolic.delayed.quasi import Quasi
from passivctl.symbolic.delayed.waves import (
    Box,
    Undecided,
    centre,
    point,
    real_part,
    real_part_across,
)
from passivctl.symbolic.delayed.winding import half_turns, whole
from passivctl.symbolic.parametric.family import Budget
from passivctl.symbolic.polynomials import to_float

_Rectangle = tuple[fmpq, fmpq, fmpq, fmpq]
"""Its left, right, bottom and top."""

_SHARES = np.array([1, 0.75, 0.5, 0.25])


def keeps_root_beyond(quasi: Quasi, abscissa: fmpq, cell: Box, budget: Budget) -> bool:
    """True only if every member has a root other than 0 whose real part is above the abscissa."""
    with np.errstate(all="ignore"):
        sides = _guess(quasi, abscissa, cell) if budget.spend(2) else None
    if sides is None or not (abscissa <= sides[0] < sides[1] and sides[2] < sides[3]):
        return False
    if quasi.order and sides[0] <= 0 <= sides[1] and sides[2] <= 0 <= sides[3]:
        return False
    try:
        if (member := point(centre(cell))) != cell:
            _around(quasi, sides, cell, budget)
        path = _around(quasi, sides, member, budget)
        return whole(half_turns([*path, path[0]])) > 0
    except Undecided:
        return False


def _around(quasi: Quasi, sides: _Rectangle, cell: Box, budget: Budget) -> list[Direction]:
    """The half planes of the values along the edge, anticlockwise."""
    left, right, bottom, top = sides
    edges = (
        (replace(real_part(quasi, left), order=0), (bottom, top), -1),
        (real_part_across(quasi, bottom), (left, right), 1),
        (replace(real_part(quasi, right), order=0), (bottom, top), 1),
        (real_part_across(quasi, top), (left, right), -1),
    )
    found = (list(half_planes(wave, (ends, *cell), (), budget))[::way] for wave, ends, way in edges)
    return [direction for edge in found for direction in edge]


def _guess(quasi: Quasi, abscissa: fmpq, cell: Box) -> _Rectangle | None:
    """One about the centre's rightmost root, with its top and bottom far from the others."""
    member = QuasiTable(quasi).at(np.array([*map(to_float, centre(cell))]))
    turn = np.pi / member.longest if member.longest else np.inf
    starts = [member.landmarks * (1 + 0.01j), 1j * turn * np.arange(0.25, 24, 0.5)]
    roots = member.roots_from(np.concatenate(starts), quasi.order)
    edge = to_float(abscissa)
    if not len(roots) or (root := roots[roots.real.argmax()]).real <= edge:
        return None
    size = min(turn, 2 * abs(root - edge))
    step = fmpq(2) ** int(np.log2(size) - 6)
    bottom, top = (_clearest(root.imag + side * size * _SHARES, roots) for side in (-1, 1))
    reach = root.real - 3 * size, root.real + 3 * size, bottom, top
    left, right, lower, upper = (step * int(x / to_float(step)) for x in reach)
    return max(left, abscissa), right, lower, upper


def _clearest(heights: Reals, roots: Complexes) -> float:
    return float(heights[abs(abs(heights)[:, None] - roots.imag).min(axis=1).argmax()])
