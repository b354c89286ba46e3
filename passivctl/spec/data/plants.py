"""A plant that is given by matrices or by data: what a mapping's keys ask for, and who reads it.

NumPy takes longer to import than a small problem takes to read, so it is imported only when used.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from passivctl.spec.data.channels import CHANNEL_KEYS
from passivctl.spec.data.forms import FORMS_TEXT as FORMS_TEXT
from passivctl.spec.data.forms import MATRIX_KEYS
from passivctl.spec.data.paths import Source
from passivctl.spec.faults import Fault, Reported
from passivctl.spec.scope import Scope
from passivctl.spec.tree.nodes import Node, Table, is_null, word
from passivctl.spec.tree.tables import Entry, fields

if TYPE_CHECKING:
    from passivctl.model.measured import MeasuredResponse
    from passivctl.model.systems import RationalPlant
    from passivctl.spec.algebra.system import System

_TABLE_KEYS = ("columns", "as")
_FREQUENCY_KEYS = ("omega", "rad/s", "Hz", "kHz", "MHz", "GHz")
KEYS = (*MATRIX_KEYS, "file", "variable", *_TABLE_KEYS, *CHANNEL_KEYS)


def _keys(node: Node) -> set[str]:
    return {word(key) for key, _ in node.pairs} if isinstance(node, Table) else set()


def is_model(node: Node) -> bool:
    """Whether the node is a mapping that holds matrices or samples, or names a file."""
    return bool(
        _keys(node) & {key.lower() for key in (*KEYS, "response") if key not in CHANNEL_KEYS}
    )


def read_model(table: Table, scope: Scope) -> RationalPlant | MeasuredResponse | System | Node:
    """The plant; or, where a file holds num and den, a node to read as if it were written."""
    file = next((value for key, value in table.pairs if word(key) == "file"), None)
    if _keys(table) & {"response", "columns"} or (
        file and Source.named(file, scope.folder).is_measured
    ):
        return read_measured(table, scope)
    from passivctl.spec.data.models import read_matrices

    found = _fields(table, KEYS, scope)
    if "as" in found:
        raise Fault("`as` is for Touchstone files", found["as"].key)
    return read_matrices(found, table, scope)


def read_measured(table: Table, scope: Scope) -> MeasuredResponse:
    """The samples in a file, or in arrays."""
    from passivctl.spec.data import measured

    if "response" in _keys(table):
        if len(units := [key for key in _FREQUENCY_KEYS if key.lower() in _keys(table)]) != 1:
            raise Fault("beside `response`, give the frequencies under their unit: `Hz` or `rad/s`")
        found = _fields(table, ("response", *units, *CHANNEL_KEYS), scope)
        return measured.from_arrays(found, units[0], scope)
    found = _fields(table, ("file", *_TABLE_KEYS, *CHANNEL_KEYS), scope)
    if "file" not in found:
        raise Fault("missing `file`", table)
    if (source := Source.named(found["file"].value, scope.folder)).suffix in (
        ".mat",
        ".npz",
        ".npy",
    ):
        raise source.fault(
            "is no table of frequency and response; give a model as `plant` or `port` alone"
        )
    given = {key: entry for key, entry in found.items() if not is_null(entry.value)}
    return measured.from_file(given, scope)


def _fields(table: Table, known: Collection[str], scope: Scope) -> Mapping[str, Entry]:
    """The entries. After an unknown key, any other message would be a guess."""
    found = fields(table, known, scope.faults)
    if len(found) < len(table.pairs):
        raise Reported
    return found
