"""A measured response: from a table, a Touchstone file, or arrays."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from passivctl.model import limits
from passivctl.model.measured import MeasuredResponse
from passivctl.reasons.frequencies import hertz_text
from passivctl.spec.data.channels import chosen_channels
from passivctl.spec.data.paths import Source
from passivctl.spec.data.samples import Samples
from passivctl.spec.data.tables import cells
from passivctl.spec.data.tables.columns import listed_kinds
from passivctl.spec.data.tables.reading import read_table
from passivctl.spec.data.touchstone import read_touchstone
from passivctl.spec.faults import Fault
from passivctl.spec.scope import Scope
from passivctl.spec.tree.nodes import Array, Items, Node, Text, word
from passivctl.spec.tree.tables import Entry


def from_file(found: Mapping[str, Entry], scope: Scope) -> MeasuredResponse:
    """The response in `file`. How it was read is noted, and any doubt is a warning."""
    source = Source.named(found["file"].value, scope.folder)
    kinds = listed_kinds(found["columns"].value) if "columns" in found else None
    quantity = word(found["as"].value) if "as" in found else "impedance"
    if quantity not in ("impedance", "admittance"):
        raise Fault("`as` is `impedance` or `admittance`", found["as"].value)
    if source.is_touchstone and "columns" in found:
        raise Fault("a Touchstone file describes itself; remove `columns`", found["columns"].key)
    if not source.is_touchstone and "as" in found:
        raise Fault("`as` is for Touchstone files; a table is read as it stands", found["as"].key)
    key = source.path, quantity, str(kinds)
    if key not in scope.files:
        data = source.read(limits.DATA_BYTES)
        try:
            with np.errstate(all="ignore"):
                if source.is_touchstone:
                    samples = read_touchstone(data, source.suffix, quantity)
                else:
                    samples = read_table(data, kinds)
                scope.files[key] = samples.response(), samples.account, samples.doubts
        except Fault as fault:
            raise source.fault(fault.message) from None
    response, account, doubts = scope.files[key]
    span = hertz_text(*response.frequencies[[0, -1]])
    note = f"Read {len(response.frequencies)} samples from {source.name}, {span}: {account}."
    if note not in scope.notes:
        scope.notes.append(note)
        for doubt in doubts:
            scope.faults.warn(f"{source.name}: {doubt}", source.at)
    return _with_channels(response, found)


def from_arrays(found: Mapping[str, Entry], unit: str, scope: Scope) -> MeasuredResponse:
    """`response`, indexed [sample] or [sample, output, input], at the frequencies under `unit`."""
    frequencies, values = _array(found[unit].value), _array(found["response"].value)
    if frequencies.ndim != 1 or frequencies.imag.any():
        raise Fault(f"`{unit}` must be one list of real frequencies", found[unit].key)
    values = (
        values.reshape(-1, 1, 1)
        if values.shape in (frequencies.shape, (len(frequencies), 1))
        else values
    )
    if values.ndim != 3 or len(values) != len(frequencies) or not values.size:
        shapes = f"({len(frequencies)},) or ({len(frequencies)}, outputs, inputs)"
        raise Fault(f"`response` has the shape {values.shape}, not {shapes}", found["response"].key)
    try:
        with np.errstate(all="ignore"):
            scale = cells.UNITS.get(unit, cells.UNITS["rad/s"])[1]
            samples = Samples(frequencies.real * scale, values, "")
            response = samples.response()
    except Fault as fault:
        raise Fault(f"the measured response {fault.message}") from None
    for doubt in samples.doubts:
        scope.faults.warn(f"the measured response: {doubt}", found["response"].key)
    return _with_channels(response, found)


def _array(node: Node) -> Any:
    def numbers(node: Node) -> Any:
        if isinstance(node, Items):
            return [numbers(item) for item in node.items]
        if isinstance(node, Array):
            return node.values
        return cells.complex_value(node.text if isinstance(node, Text) else "", ".")

    try:
        return np.array(numbers(node), complex)
    except (ValueError, TypeError):
        raise Fault("expected an array of finite numbers", node) from None


def _with_channels(response: MeasuredResponse, found: Mapping[str, Entry]) -> MeasuredResponse:
    outputs, inputs = chosen_channels(found, response.shape)
    if [outputs, inputs] == [list(range(count)) for count in response.shape]:
        return response
    # A part of S does not describe the same part of Z or Y.
    values = response.values[:, outputs][:, :, inputs]
    if not np.isfinite(values).all():
        raise Fault("channels cannot be chosen, as this matrix does not exist; try the other `as`")
    return replace(response, values=values, scattering=None)
