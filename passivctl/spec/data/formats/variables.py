"""A data file's variables, as they are known before any is loaded."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from passivctl.model import limits
from passivctl.spec.faults import over_limit

NUMBERS, TEXT, CELLS, STRUCT = "numbers", "text", "a cell array", "a struct"
OBJECT = "a MATLAB object, such as ss or tf"
DEEPEST = 4
"""How far structs within structs are followed."""


class Variable(NamedTuple):
    """`kind` says in words what the variable holds.

    `load` gives an array or a sparse matrix for NUMBERS, a string for TEXT, and for CELLS a list of
    variables, column by column.
    """

    kind: str
    shape: tuple[int, ...] = ()
    load: Callable[[], Any] = list


Contents = dict[str, Variable]
"""A file's variables by name. A struct's field is named `struct.field`."""


def require_data_size(size: int) -> None:
    if size > limits.DATA_BYTES:
        raise over_limit("has an unpacked size that", limits.DATA_BYTES >> 20, "MB")


def require_few(count: int) -> None:
    if count > limits.DATA_ORDER * 10:
        raise over_limit("has a number of variables that", limits.DATA_ORDER * 10)


def compressed_columns(shape: tuple[int, ...], values: Any, rows: Any, starts: Any) -> Any:
    """A sparse matrix, from its entries, their rows and where each column starts."""
    from scipy.sparse import csc_matrix

    count = int(starts[-1])
    if rows.dtype.kind not in "iu" or starts.dtype.kind not in "iu":
        raise ValueError("an index is not an integer")
    rows, starts = rows[:count].astype("i8"), starts.astype("i8")
    # An index out of range would be written through when the matrix is made dense.
    if (starts[1:] < starts[:-1]).any() or ((rows < 0) | (rows >= shape[0])).any():
        raise ValueError("an index is out of range")
    return csc_matrix((values[:count] * 1.0, rows, starts), shape)
