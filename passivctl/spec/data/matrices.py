"""One matrix: from an array, or written out, perhaps with parameters among its entries."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from passivctl.model import limits
from passivctl.model.matrix import Matrix
from passivctl.spec.algebra.rational import Rational
from passivctl.spec.algebra.ring import require_order
from passivctl.spec.expressions.evaluator import Evaluator, Role
from passivctl.spec.expressions.numbers import to_double, to_fraction
from passivctl.spec.expressions.tokens import NUMERAL
from passivctl.spec.faults import Fault, Reported, over_limit
from passivctl.spec.scope import Scope
from passivctl.spec.tree import grids
from passivctl.spec.tree.nodes import Node, Text

_ALWAYS_EXACT = 2500
_DOUBLE = re.compile(r"[-+]?[0-9]{1,20}(\.[0-9]{0,25})?([eE][-+]?[0-9]{1,2})?")
_SAFE_DIGITS = 15


@dataclass(frozen=True, eq=False)
class SymbolicMatrix(Matrix):
    """A matrix that holds parameters. `values` is NaN where they stand among its `entries`."""

    entries: Any = None

    def transposed(self) -> Matrix:
        return SymbolicMatrix(self.values.T, entries=self.entries.T)


def symbolic_entries(matrix: Matrix) -> Any:
    """An array of the exact entries, of a matrix that may be made from symbolic ones."""
    if isinstance(matrix, SymbolicMatrix):
        return matrix.entries
    if not matrix.terms:
        return np.array(matrix.exact(), object)
    total = np.zeros(matrix.shape, object)
    for factors, row, column, sign in matrix.terms:
        block = reduce(np.matmul, map(symbolic_entries, factors))
        total[row : row + len(block), column : column + block.shape[1]] += block * sign
    return total


def from_array(array: Any) -> Matrix:
    """A copy of a NumPy array or a sparse matrix, which must be real and finite."""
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
    """A matrix of numbers and expressions. The faults of all its entries are recorded."""
    rows = grids.matrix(node, require_order)
    shape = len(rows), len(rows[0]) if rows else 0
    entries = [entry for row in rows for entry in row]
    if len(entries) > _ALWAYS_EXACT and (doubles := _doubles(entries)):
        return Matrix(np.array(doubles).reshape(shape))
    evaluator = Evaluator(scope, Role.ENTRY)
    read: dict[object, tuple[Any, float]] = {}
    values, errors_before = [], len(scope.faults.errors)
    for entry in entries:
        text = entry.text if isinstance(entry, Text) else entry
        if text not in read:
            read[text] = Fraction(0), 0.0
            with scope.faults.guard(entry):
                read[text] = _entry(entry, evaluator)
        values.append(read[text])
    if len(scope.faults.errors) > errors_before:
        raise Reported
    starts = range(0, len(values), shape[1] or 1)
    exact = tuple(tuple(value for value, _ in values[k : k + shape[1]]) for k in starts)
    rounded = np.array([double for _, double in values]).reshape(shape)
    if np.isnan(rounded).any():
        return SymbolicMatrix(rounded, entries=np.array(exact, object))
    return Matrix(rounded, exact)


def _entry(node: Node, evaluator: Evaluator) -> tuple[Fraction | Rational, float]:
    """An entry, exactly and as a double, which is NaN if it holds a parameter."""
    if isinstance(node, Text) and NUMERAL.fullmatch(node.text):
        number = evaluator.number(node)
    elif (known := (value := evaluator.evaluate(node)).number) is None:
        return value, math.nan
    else:
        number = known
    return to_fraction(number), to_double(number)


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
