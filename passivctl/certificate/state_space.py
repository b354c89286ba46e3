"""A state-space model in JSON, and back within the limits on input.

From format 2, a square matrix may give its `size` and list its `nonzeros` as [row, column, entry].
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from passivctl.certificate.fields import Field, Json, numbers
from passivctl.model import limits
from passivctl.model.matrix import Matrix
from passivctl.model.systems import StateSpace
from passivctl.report.numbers import exact
from passivctl.symbolic.polynomials import rational, to_float
from passivctl.symbolic.state_space.descriptor import exact_descriptor

_LEAST_SPARSE = 20


def write_state_space(plant: StateSpace, version: int) -> Json:
    matrices = zip("ABCDE", (plant.a, plant.b, plant.c, plant.d, plant.e), strict=True)
    return {name: write_matrix(m, version > 1 and name in "AE") for name, m in matrices if m}


def write_matrix(matrix: Matrix, sparse: bool) -> object:
    """The rows; or if `sparse` allows it and it is shorter, the nonzeros."""
    size = len(matrix.values)
    if not sparse or size < _LEAST_SPARSE or 4 * len(matrix.nonzeros) > size**2:
        return [numbers(row) for row in matrix.exact()]
    listed = [[i + 1, j + 1, exact(x)] for (i, j), x in sorted(matrix.nonzeros.items())]
    return {"size": size, "nonzeros": listed}


def read_state_space(field: Field) -> StateSpace:
    outputs, inputs = field.only("A", "B", "C", "D", "E")["D"].shape()
    a, e = read_square(field["A"]), None if field["E"].absent else read_square(field["E"])
    if e and e.shape != a.shape:
        field["E"].fail("must have the size of A")
    order = len(a.values)
    b, c = _matrix(field["B"], order, inputs), _matrix(field["C"], outputs, order)
    plant = StateSpace(a, b, c, _matrix(field["D"], outputs, inputs), e)
    if e and not exact_descriptor(plant).is_regular:
        field.fail("has a singular pencil: det(sE - A) is 0 at every s")
    return plant


def read_square(field: Field) -> Matrix:
    if not isinstance(field.value, dict):
        field.limit(size := len(field.items()), limits.DATA_ORDER, "states")
        return _matrix(field, size, size)
    size = field.only("size", "nonzeros")["size"].whole_number(1, limits.DATA_ORDER)
    rows, values = [[Fraction(0)] * size for _ in range(size)], np.zeros((size, size))
    for item in field["nonzeros"].items():
        row, column, entry = item.items(3)
        i, j = row.whole_number(1, size) - 1, column.whole_number(1, size) - 1
        if rows[i][j]:
            item.fail("gives an entry again")
        rows[i][j] = entry.number()
        values[i, j] = _double(entry, rows[i][j])
    return Matrix(values, tuple(map(tuple, rows)))


def _matrix(field: Field, rows: int, columns: int) -> Matrix:
    written = tuple(row.numbers(columns) for row in field.items(rows))
    values = np.array([[_double(field, x) for x in row] for row in written])
    return Matrix(values.reshape(rows, columns), written)


def _double(field: Field, number: Fraction) -> float:
    if abs(double := to_float(rational(number))) == np.inf:
        field.fail("has an entry that is too large for a double")
    return double
