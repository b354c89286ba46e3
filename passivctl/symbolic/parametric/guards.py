"""Guards: polynomials in the parameters, away from whose zeros an answer cannot change.

They are the guardian maps of Saydy, Tits and Abed: an answer for one member holds throughout a
cell in which no guard is zero.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from passivctl.symbolic.budget import Budget
from passivctl.symbolic.parametric.bernstein import (
    LARGEST,
    bernstein,
    keeps_positive,
    size,
)
from passivctl.symbolic.parametric.cells import (
    Values,
    centre,
    is_never_zero,
    narrowed,
    value,
    values_at,
    varying,
)
from passivctl.symbolic.parametric.family import Cell
from passivctl.symbolic.parametric.half_plane import factors
from passivctl.symbolic.parametric.ring import MPoly, coefficients, univariate

Finding = bool | list[Values]
"""True if a claim holds on a cell, and False if undecided; or else members that may break it."""

_ANCHORS = 12
_BISECTIONS = 24


@dataclass(frozen=True, eq=False)
class Guard:
    """Unless it is `strict`, the answer carries over to its zeros by continuity."""

    poly: MPoly
    strict: bool = True


def not_zero(poly: MPoly, cell: Cell, least_degree: int = 0) -> Guard:
    """A guard that keeps a polynomial in s, which has at least that degree, from losing it."""
    terms = coefficients(poly)[least_degree:]
    return Guard(next((c for c in terms if is_never_zero(c, cell)), terms[-1]))


def anchor(guards: Sequence[Guard], cell: Cell) -> Values | None:
    """A member inside the cell at which no guard is zero."""
    for k in range(_ANCHORS):
        shares = (fmpq(1, 2) + fmpq(k * (37 * i * i + 11) % 89, 200) for i in range(len(cell)))
        values = tuple(low + (high - low) * t for (low, high), t in zip(cell, shares, strict=True))
        if all(value(guard.poly, values) for guard in guards):
            return values
    return None


def extends(
    guards: Sequence[Guard],
    start: Values,
    cell: Cell,
    budget: Budget,
    on_part: Callable[[Cell], Finding],
) -> Finding:
    """Whether an answer at `start`, an anchor, extends to the whole cell.

    An irreducible polynomial that keeps its sign is zero only on a set too thin to cut the cell
    in two. The faces on which a strict guard is zero, and the two sides of a plane on which any
    is, are left to `on_part`.
    """
    parts = [(f, guard.strict) for guard in guards for f, _ in factors(guard.poly)]
    for poly, _ in parts:
        if halves := _sides(poly, cell):
            return every(on_part(half) for half in halves)
    faces: dict[Cell, None] = {}
    for poly, strict in parts:
        signed = poly if value(poly, start) > 0 else -poly
        if strict and (touched := _zero_faces(signed, cell)) is not None:
            faces |= dict.fromkeys(touched)
            continue
        found = keeps_positive(signed, varying(cell), strict, budget)
        if found is False:
            return False
        if found is not True:
            end = values_at(cell, found)
            return [end, _just_past(signed, start, end)]
    return every(on_part(face) for face in faces)


def every(findings: Iterator[Finding]) -> Finding:
    """The first finding that is not True."""
    return next((finding for finding in findings if finding is not True), True)


def plane(poly: MPoly) -> tuple[int, fmpq] | None:
    """The variable and its value, if the polynomial is zero at one value of one variable."""
    if sum(poly.degrees()) != 1:
        return None
    variable = list(poly.degrees()).index(1)
    line = univariate(poly, variable)
    return variable, -line[0] / line[1]


def _sides(poly: MPoly, cell: Cell) -> list[Cell]:
    """The two parts of the cell, if the polynomial is zero on a plane between them."""
    if found := plane(poly):
        position, root = found[0] - 1, found[1]
        low, high = cell[position]
        if low < root < high:
            return [narrowed(cell, position, low, root), narrowed(cell, position, root, high)]
    return []


def _zero_faces(poly: MPoly, cell: Cell) -> list[Cell] | None:
    """Faces that hold all the zeros; None unless every Bernstein coefficient is at least 0."""
    box = varying(cell)
    if size(poly) > LARGEST or np.any((tensor := bernstein(poly, box)) < 0):
        return None
    corners = tensor[np.ix_(*[[0, -1]] * len(box))]
    return [
        narrowed(cell, variable - 1, ends[side], ends[side])
        for axis, (variable, ends) in enumerate(box.items())
        for side in (0, -1)
        if tensor.shape[axis] > 1 and np.any(corners.take(side, axis) == 0)
    ]


def _just_past(poly: MPoly, start: Values, end: Values) -> Values:
    """A point near where the polynomial, positive at `start` and not at `end`, stops being so."""
    for _ in range(_BISECTIONS):
        middle = centre(tuple(zip(start, end, strict=True)))
        start, end = (middle, end) if value(poly, middle) > 0 else (start, middle)
    return end
