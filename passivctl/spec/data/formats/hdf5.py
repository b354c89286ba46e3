"""MATLAB's version 7.3, which is HDF5 with each matrix transposed. No other file is opened."""

from __future__ import annotations

import math
from typing import IO, Any

import numpy as np

from passivctl.spec.data.formats.variables import (
    CELLS,
    DEEPEST,
    NUMBERS,
    OBJECT,
    STRUCT,
    TEXT,
    Contents,
    Variable,
    compressed_columns,
    require_data_size,
    require_few,
)

_ELSEWHERE = "a link to other data (never followed)"
_KINDS = {"char": TEXT, "cell": CELLS, "struct": STRUCT} | dict.fromkeys(
    ["double", "single", "logical", *(f"{u}int{n}" for u in ("", "u") for n in (8, 16, 32, 64))],
    NUMBERS,
)


def contents(stream: IO[bytes]) -> Contents:
    """The file's variables. Their declared sizes count toward the limit before any is read."""
    import h5py

    variables: Contents = {}
    groups, total = [("", h5py.File(stream, "r"))], 0
    for prefix, group in groups:
        for name in group:
            if name.startswith("#"):  # MATLAB's own stores of cells and objects
                continue
            item = _member(group, name)
            variable = variables[prefix + name] = _described(item)
            require_few(len(variables))
            require_data_size(total := total + _size(item))
            if variable.kind == STRUCT and prefix.count(".") < DEEPEST:
                groups.append((f"{prefix}{name}.", item))
    return variables


def _member(group: Any, name: str) -> Any:
    import h5py

    return group[name] if isinstance(group.get(name, getlink=True), h5py.HardLink) else None


def _size(item: Any) -> int:
    """The bytes that reading a dataset would unpack."""
    if not hasattr(item, "chunks"):
        return 0
    return int(max(math.prod(item.shape or ()), math.prod(item.chunks or ())) * item.dtype.itemsize)


def _is_elsewhere(item: Any) -> bool:
    return item is None or (hasattr(item, "chunks") and bool(item.external or item.is_virtual))


def _read(dataset: Any, most: int) -> Any:
    """A dataset's numbers, of which there may be `most`."""
    if _is_elsewhere(dataset) or dataset.size > most:
        raise ValueError("a part of a matrix is missing or too long")
    require_data_size(_size(dataset))
    is_complex = dataset.dtype.names == ("real", "imag")
    if not is_complex and dataset.dtype.kind not in "biufc":
        raise ValueError("a matrix holds something other than numbers")
    values = np.asarray(dataset[()])
    return values["real"] + 1j * values["imag"] if is_complex else values


def _described(item: Any) -> Variable:
    if _is_elsewhere(item):
        return Variable(_ELSEWHERE)
    is_dataset = hasattr(item, "chunks")
    if "MATLAB_class" not in item.attrs:
        # Nothing says whether such a matrix is stored by rows or by columns.
        return Variable("HDF5 data that is not marked as MATLAB's")
    category = np.asarray(item.attrs["MATLAB_class"]).astype(str).item()
    kind = _KINDS.get(category, OBJECT)
    if kind == OBJECT or (kind == STRUCT and not is_dataset):
        return Variable(kind, (1, 1))
    if "MATLAB_sparse" in item.attrs:
        size = np.asarray(item.attrs["MATLAB_sparse"]).item(), _member(item, "jc").size - 1
        return Variable(NUMBERS, size, lambda: _sparse(item, size))
    if item.attrs.get("MATLAB_empty", 0) or kind == STRUCT:
        return Variable(NUMBERS, (0, 0), lambda: np.zeros((0, 0)))
    shape = item.shape[::-1]

    def load() -> Any:
        if kind == CELLS:
            return [_described(item.file[reference]) for reference in item[()].ravel()]
        values = _read(item, math.prod(shape)).T
        if kind == TEXT:
            return "".join(map(chr, values.ravel()[:256]))
        return values != 0 if category == "logical" else values

    return Variable(kind, shape, load)


def _sparse(group: Any, shape: tuple[int, int]) -> Any:
    most = max(math.prod(shape), shape[1] + 1)
    values, rows, starts = (
        _read(_member(group, name), most).ravel() if name in group else np.zeros(0, int)
        for name in ("data", "ir", "jc")
    )
    return compressed_columns(shape, values, rows, starts)
