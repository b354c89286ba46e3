"""That every member of a cell has a root right of a line, by a rectangle that keeps one inside.

Other roots may cross the line meanwhile, and the quasi-polynomial may be of any type.
"""

from __future__ import annotations

from contextlib import suppress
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

_MOST_WORK = 300
_SHARES = np.array([1, 0.75, 0.5, 0.25])


def keeps_root_beyond(
    quasi: Quasi, abscissa: fmpq, cell: Box, budget: Budget, numerator: Quasi | None = None
) -> bool:
    """True only if every member has a root other than 0 whose real part is above the abscissa.

    It is no root of the `numerator`, if one is given.
    """
    with np.errstate(all="ignore"):
        sides = _guess(quasi, abscissa, cell, numerator) if budget.spend(2) else None
    if sides is None or not (abscissa <= sides[0] < sides[1] and sides[2] < sides[3]):
        return False
    if quasi.order and sides[0] <= 0 <= sides[1] and sides[2] <= 0 <= sides[3]:
        return False
    # A cell on which this takes long is better split.
    with budget.share(_MOST_WORK) as share, suppress(Undecided):
        if numerator is None or not _roots_inside(numerator, sides, cell, share):
            return _roots_inside(quasi, sides, cell, share) > 0
    return False


def _roots_inside(quasi: Quasi, sides: _Rectangle, cell: Box, budget: Budget) -> int:
    """The number that every member has, since none has a root on the edge."""
    if (member := point(centre(cell))) != cell:
        _around(quasi, sides, cell, budget)
    path = _around(quasi, sides, member, budget)
    return whole(half_turns([*path, path[0]]) / 2)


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


def _guess(quasi: Quasi, abscissa: fmpq, cell: Box, numerator: Quasi | None) -> _Rectangle | None:
    """One about the centre's rightmost root, with its top and bottom far from the others."""
    values = np.array([*map(to_float, centre(cell))])
    member = QuasiTable(quasi).at(values)
    turn = np.pi / member.longest if member.longest else np.inf
    starts = [member.starts, 1j * turn * np.arange(0.25, 24, 0.5)]
    roots = member.roots_from(np.concatenate([*starts, [turn]]), quasi.order)
    edge = to_float(abscissa)
    if not len(roots) or (root := roots[roots.real.argmax()]).real <= edge:
        return None
    size = min(turn, 2 * abs(root - edge))
    if numerator is not None:
        above = QuasiTable(numerator).at(values)
        zeros = above.roots_from(np.append(above.starts, root))
        size = min(size, abs(zeros[zeros.real > edge] - root).min(initial=np.inf) / 4)
    if not size > 0:
        return None
    step = fmpq(2) ** int(np.log2(size) - 6)
    bottom, top = (_clearest(root.imag + side * size * _SHARES, roots) for side in (-1, 1))
    # Where two real roots part, one of them crosses the line, and the edge must keep clear of it.
    near = np.append(roots, roots.conj())
    near = near[(near.imag > bottom) & (near.imag < top)].real
    halfway = (edge + root.real) / 2
    crowded = abs(near - edge).min() < abs(near - halfway).min()
    reach = max(root.real - 3 * size, halfway if crowded else -np.inf), root.real + 3 * size
    left, right, lower, upper = (step * int(x / to_float(step)) for x in (*reach, bottom, top))
    # A root that all members have at 0 must stay outside.
    at_zero = quasi.order or (numerator is not None and numerator.order)
    clear = step if at_zero and lower <= 0 <= upper and root.real > 0 else abscissa
    return max(left, abscissa, clear), right, lower, upper


def _clearest(heights: Reals, roots: Complexes) -> float:
    return float(heights[abs(abs(heights)[:, None] - roots.imag).min(axis=1).argmax()])
