"""NumPy's .npy files and .npz archives, without their pickles."""

from __future__ import annotations

import zipfile
from collections.abc import Callable
from functools import partial
from typing import IO, Any

from numpy.lib import format as npy

from passivctl.spec.data.formats.variables import (
    NUMBERS,
    Contents,
    Variable,
    compressed_columns,
    require_data_size,
    require_few,
)

WHAT_TO_SAVE = (
    "save dense arrays of numbers: numpy.savez('model.npz', A=A, B=B, C=C, D=D, dt=dt), "
    "with dt=0 in continuous time, and E=E if there is one"
)


def one_array(stream: IO[bytes]) -> Contents:
    def rewound() -> IO[bytes]:
        stream.seek(0)
        return stream

    return {"": _described(rewound)}


def archive(stream: IO[bytes]) -> Contents:
    """The arrays that `numpy.savez` wrote, or the one matrix of `scipy.sparse.save_npz`."""
    members = zipfile.ZipFile(stream)
    require_data_size(sum(member.file_size for member in members.infolist()))
    require_few(len(members.infolist()))
    names = [name for name in members.namelist() if name.endswith(".npy")]
    if len(set(names)) < len(names):
        raise ValueError("a variable is repeated")
    found = {name.removesuffix(".npy"): _described(partial(members.open, name)) for name in names}
    if found.keys() >= {"format", "shape", "data"} and found["shape"].shape == (2,):
        shape = tuple(map(int, found["shape"].load()))
        return {"": Variable(NUMBERS, shape, lambda: _sparse(found, shape))}
    return found


def _described(opened: Callable[[], IO[bytes]]) -> Variable:
    stream = opened()
    first_version = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (
        npy.read_array_header_1_0(stream) if first_version else npy.read_array_header_2_0(stream)
    )
    if dtype.hasobject:
        return Variable("a pickle (never loaded)")
    kind = NUMBERS if dtype.kind in "biufc" else "text or records"
    return Variable(kind, shape, lambda: npy.read_array(opened(), allow_pickle=False))


def _sparse(parts: Contents, shape: tuple[int, ...]) -> Any:
    from scipy.sparse import coo_matrix, dia_matrix

    layout, data = parts["format"].load().astype(str).item(), parts["data"].load()
    if layout == "coo":
        return coo_matrix((data, (parts["row"].load(), parts["col"].load())), shape)
    if layout == "dia":
        return dia_matrix((data, parts["offsets"].load()), shape)
    indices = parts["indices"].load(), parts["indptr"].load()
    if {"csc": False, "csr": True}[layout]:
        return compressed_columns(shape[::-1], data, *indices).T
    return compressed_columns(shape, data, *indices)
