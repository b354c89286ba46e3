"""Storage functions in JSON.

An energy matrix is exact, and is written as a plant's matrices are. The others give their lower
triangles, in which each number stands for the nearest double.
"""

from __future__ import annotations

import numpy as np

from passivctl.certificate.cuts import read_cut, write_cuts
from passivctl.certificate.fields import Field, Json
from passivctl.certificate.state_space import read_square, write_matrix
from passivctl.model import limits
from passivctl.model.evidence import Argument
from passivctl.model.matrix import Matrix
from passivctl.model.problem import Problem
from passivctl.model.storage import Role, Storage, StorageMatrix
from passivctl.report.numbers import exact
from passivctl.symbolic.polynomials import rational, to_float


def write(evidence: Storage, problem: Problem) -> Json:
    return {
        "cuts": write_cuts(evidence.cuts),
        "level": None if evidence.level is None else exact(evidence.level),
        "matrices": [
            {"plant": each.plant + 1, "role": each.role.value, "matrix": _written(each)}
            for each in evidence.matrices
        ],
    }


def _written(each: StorageMatrix) -> object:
    if each.role is Role.ENERGY:
        return write_matrix(each.matrix, sparse=True)
    return [list(map(repr, row[:k])) for k, row in enumerate(each.matrix.values.tolist(), 1)]


def read(field: Field, problem: Problem) -> Storage:
    level, listed = field.only("argument", "cuts", "level", "matrices")["level"], field["matrices"]
    matrices = tuple(_storage_matrix(item, len(problem.plants)) for item in listed.items())
    if len({(each.plant, each.role) for each in matrices}) < len(matrices):
        listed.fail("has two matrices for one plant and role")
    cuts = tuple(map(read_cut, field["cuts"].items()))
    return Storage(Argument.STORAGE, cuts, matrices, None if level.absent else level.number())


def _storage_matrix(field: Field, plants: int) -> StorageMatrix:
    plant = field.only("plant", "role", "matrix")["plant"].whole_number(1, plants)
    role = Role(field["role"].text(*(each.value for each in Role)))
    read_matrix = read_square if role is Role.ENERGY else _symmetric
    return StorageMatrix(plant - 1, role, read_matrix(field["matrix"]))


def _symmetric(field: Field) -> Matrix:
    rows = [row.items(k) for k, row in enumerate(field.items(), 1)]
    lower = np.zeros((len(rows), len(rows)))
    for k, row in enumerate(rows):
        lower[k, : k + 1] = [to_float(rational(x.number(limits.WRITTEN_DIGITS))) for x in row]
    return Matrix(lower + np.tril(lower, -1).T)
