"""Cells of parameter values: their parts, their points, and a polynomial's sign on one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from flint import fmpq

from passivctl.symbolic.parametric.bernstein import LARGEST, Point, bernstein, size
from passivctl.symbolic.parametric.family import Cell
from passivctl.symbolic.parametric.ring import MPoly

Values = tuple[fmpq, ...]
"""One member of a cell."""


def varying(cell: Cell) -> dict[int, tuple[fmpq, fmpq]]:
    """The intervals that are no points, by their variable in the ring."""
    return {i: (low, high) for i, (low, high) in enumerate(cell, 1) if low < high}


def fixed(cell: Cell) -> dict[int, fmpq]:
    """The values of the intervals that are points, by their position."""
    return {i: low for i, (low, high) in enumerate(cell) if low == high}


def point_cell(values: Sequence[fmpq]) -> Cell:
    return tuple((x, x) for x in values)


def narrowed(cell: Cell, position: int, low: fmpq, high: fmpq) -> Cell:
    return (*cell[:position], (low, high), *cell[position + 1 :])


def centre(cell: Cell) -> Values:
    return tuple((low + high) / 2 for low, high in cell)


def values_at(cell: Cell, point: Point) -> Values:
    return tuple(point.get(i, low) for i, (low, _) in enumerate(cell, 1))


def value(poly: MPoly, values: Values) -> fmpq:
    """The value of a polynomial in the parameters alone."""
    unused = [fmpq(0)] * (poly.context().nvars() - len(values) - 1)
    return poly(fmpq(0), *values, *unused)


def is_positive(poly: MPoly, cell: Cell) -> bool:
    """A quick test, which may miss: whether every Bernstein coefficient is above 0."""
    return size(poly) <= LARGEST and bool(np.all(bernstein(poly, varying(cell)) > 0))


def is_never_zero(poly: MPoly, cell: Cell) -> bool:
    """A quick test, which may miss."""
    if poly.is_constant():
        return bool(poly)
    return is_positive(poly if value(poly, centre(cell)) > 0 else -poly, cell)
