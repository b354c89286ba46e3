"""A state-space model in JSON, and back within the limits on input."""

from __future__ import annotations

import numpy as np

from passivctl.certificate.fields import Field, Json, numbers
from passivctl.model import limits
from passivctl.model.systems import Matrix, StateSpace
from passivctl.symbolic.polynomials import rational, to_float


def write_state_space(plant: StateSpace, version: int) -> Json:
    matrices = zip("ABCDE", (plant.a, plant.b, plant.c, plant.d, plant.e), strict=True)
    return {name: [numbers(row) for row in matrix.exact()] for name, matrix in matrices if matrix}


def read_state_space(field: Field) -> StateSpace:
    outputs, inputs = field.only("A", "B", "C", "D", "E")["D"].shape()
    order = len(field["A"].items())
    field["A"].limit(order, limits.DATA_ORDER, "states")
    return StateSpace(
        _matrix(field["A"], order, order),
        _matrix(field["B"], order, inputs),
        _matrix(field["C"], outputs, order),
        _matrix(field["D"], outputs, inputs),
        None if field["E"].absent else _matrix(field["E"], order, order),
    )


def _matrix(field: Field, rows: int, columns: int) -> Matrix:
    written = tuple(row.numbers(columns) for row in field.items(rows))
    values = np.array([[to_float(rational(x)) for x in row] for row in written])
    if not np.isfinite(values).all():
        field.fail("has an entry that is too large for a double")
    return Matrix(values.reshape(rows, columns), written)
