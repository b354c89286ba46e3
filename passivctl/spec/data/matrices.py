"""One matrix: from an array, or written out, perhaps with parameters among its entries."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any

import numpy as np

from passivctl.model import limits
from passivctl.model.matrix import Matrix
from passivctl.spec.expressions.evaluator import Evaluator, Role
from passivctl.spec.expressions.numbers import to_double, to_fraction
from passivctl.spec.expressions.rational import require_order
from passivctl.spec.faults import Fault, Reported, over_limit
from passivctl.spec.scope import Scope
from passivctl.spec.tree import grids
from passivctl.spec.tree.nodes import Node, Text

_ALWAYS_EXACT = 2500
_DOUBLE = re.compile(r"[-+]?[0-9]{1,20}(\.[0-9]{0,25})?([eE][-+]?[0-9]{1,2})?")
_SAFE_DIGITS = 15


def from_array(array: Any) -> Matrix:
    if len(array.shape) > 2:
        raise Fault(f"it has {len(array.shape)} dimensions; give one model, as plain matrices")
    if max(array.shape, default=0) > limits.DATA_ORDER:
        raise over_limit("the order", limits.DATA_ORDER)
    values = np.atleast_2d(array.toarray() if hasattr(array, "toarray") else np.asarray(array))
    if values.dtype.kind == "c" and values.imag.any():
        raise Fault("it is complex; save a real realisation, such as the real modal form")
    with np.errstate(all="ignore"):
        values = np.array(values.real, dtype=np.float64, order="C")
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0] + 1
        raise Fault(f"row {row}, column {column} is NaN or infinite; save finite numbers only")
    return Matrix(values if values.size else np.zeros((0, 0)))


def written(node: Node, scope: Scope) -> Matrix:
    rows = grids.matrix(node, require_order)
    shape = len(rows), len(rows[0]) if rows else 0
    entries = [entry for row in rows for entry in row]
    if len(entries) > _ALWAYS_EXACT and (doubles := _doubles(entries)):
        return Matrix(np.array(doubles).reshape(shape))
    evaluator = Evaluator(scope, Role.NUMBER)
    read: dict[object, tuple[Fraction, float]] = {}
    values, errors_before = [], len(scope.faults.errors)
    for entry in entries:
        text = entry.text if isinstance(entry, Text) else entry
        if text not in read:
            read[text] = Fraction(0), 0.0
            with scope.faults.guard(entry):
                number = evaluator.number(entry)
                read[text] = to_fraction(number), to_double(number)
        values.append(read[text])
    if len(scope.faults.errors) > errors_before:
        raise Reported
    starts = range(0, len(values), shape[1] or 1)
    written = tuple(tuple(exact for exact, _ in values[k : k + shape[1]]) for k in starts)
    return Matrix(np.array([double for _, double in values]).reshape(shape), written)


def _doubles(entries: list[Node]) -> list[float] | None:
    """The entries as doubles, if each is the shortest decimal of its double."""
    doubles = []
    for entry in entries:
        if not isinstance(entry, Text) or not _DOUBLE.fullmatch(entry.text):
            return None
        doubles.append(float(entry.text))
        if len(entry.text) > _SAFE_DIGITS and repr(doubles[-1]) != entry.text:
            return None
    return doubles
