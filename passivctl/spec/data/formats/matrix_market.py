"""NIST's Matrix Market format. SciPy's reader is not used: it takes `1,5` and `1D3` for 1."""

from __future__ import annotations

import io
import re
from typing import IO, Any

import numpy as np

from passivctl.spec.data.formats.variables import NUMBERS, Contents, Variable
from passivctl.spec.faults import Fault
from passivctl.spec.tree import encoding

WHAT_TO_SAVE = "write it with scipy.io.mmwrite('A.mtx', A)"
_HEADER = re.compile(
    r"\s*%%MatrixMarket[ \t]+matrix[ \t]+(coordinate|array)[ \t]+(\w+)[ \t]+([-\w]+)[ \t]*\n"
    r"(?:[ \t]*(?:%.*)?\n)*[ \t]*(\d+)[ \t]+(\d+)[ \t]*(\d*)[ \t]*$",
    re.IGNORECASE | re.MULTILINE,
)
_MIRROR_SIGNS = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}


def contents(stream: IO[bytes]) -> Contents:
    text = encoding.tidy(encoding.decode(stream.read()))
    if not (header := _HEADER.match(text)):
        raise ValueError("there is no header")
    layout, field, symmetry = (header[k].lower() for k in (1, 2, 3))
    if field not in ("real", "double", "integer"):
        raise Fault(f"holds a {field[:20]} matrix; save one of real numbers")
    shape, sign = (int(header[4]), int(header[5])), _MIRROR_SIGNS[symmetry]

    def load() -> Any:
        body = io.StringIO(text[header.end() :].replace("D", "e").replace("d", "e"))
        numbers = np.loadtxt(body, comments="%", ndmin=2)
        if layout == "coordinate":
            matrix = _from_coordinates(numbers.reshape(int(header[6]), 3), shape)
        elif sign:
            matrix = np.zeros(shape)
            places = np.triu_indices(shape[0], int(sign < 0))
            matrix.T[places] = numbers.reshape(len(places[0]))
        else:
            matrix = numbers.reshape(shape[::-1]).T
        if not sign:
            return matrix
        mirrored = matrix.T - np.diag(matrix.diagonal())
        if np.logical_and(matrix, mirrored).any() or (sign < 0 and matrix.diagonal().any()):
            raise Fault(f"is marked {symmetry}, but gives more than one triangle; mark it general")
        return matrix + sign * mirrored

    return {"": Variable(NUMBERS, shape, load)}


def _from_coordinates(entries: Any, shape: tuple[int, int]) -> Any:
    places = entries[:, :2]
    if not ((places >= 1) & (places <= shape) & (places == places.round())).all():
        raise Fault("has an entry outside its {} x {} matrix; count from 1".format(*shape))
    matrix = np.zeros(shape)
    np.add.at(matrix, tuple(places.T.astype(int) - 1), entries[:, 2])
    return matrix
