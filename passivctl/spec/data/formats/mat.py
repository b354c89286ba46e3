"""MATLAB's .mat files, after MathWorks' "MAT-File Format".

Versions 5 to 7 are read here: SciPy's reader inflates without bound, cannot list a file that holds
an object, and crashes on an unknown element type.
"""

from __future__ import annotations

import math
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import IO, Any

import numpy as np

from passivctl.spec.data.formats import hdf5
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
from passivctl.spec.faults import Fault

WHAT_TO_SAVE = (
    "in MATLAB, run [A,B,C,D,E,Ts] = dssdata(sys); delay = hasdelay(sys); "
    "save('model.mat','A','B','C','D','E','Ts','delay')"
)
_HEADER_BYTES = 128
_CHUNK = 2**14
_BYTES, _COMPRESSED = 2, 15
_CELL, _STRUCT, _CHARACTERS, _SPARSE, _LAST_NUMERIC, _OPAQUE = 1, 2, 4, 5, 15, 17
_LOGICAL_FLAG, _COMPLEX_FLAG = 0x200, 0x800
_TYPES = dict(zip((1, 2, 3, 4, 5, 6, 7, 9, 12, 13), "bBhHiIfdqQ", strict=True))

Part = tuple[int, memoryview]
"""An element's type and its data."""


def contents(stream: IO[bytes]) -> Contents:
    """The file's variables. Raises ValueError or the like on a damaged file."""
    header = stream.read(_HEADER_BYTES)
    if header.startswith((b"MATLAB 7.3", b"\x89HDF")) or header[124:] == b"\x00\x02IM":
        return hdf5.contents(stream)
    if header.startswith(b"# Created by Octave"):
        raise Fault("is in Octave's text format; save it again with the option -v7")
    if 0 in header[:4]:
        return _version_4(stream)
    order = {b"IM": "<", b"MI": ">"}[header[126:]]
    variables: Contents = {}
    for count, element in enumerate(_elements(stream, order)):
        require_few(count)
        _add(variables, element, order)
    variables.pop("", None)  # MATLAB's own store of objects
    return variables


def _version_4(stream: IO[bytes]) -> Contents:
    from scipy.io import loadmat, whosmat

    def load(name: str) -> Any:
        return loadmat(stream, variable_names=[name])[name]

    listed = whosmat(stream)
    if len({name for name, _, _ in listed}) < len(listed):
        raise ValueError("a variable is repeated")
    return {
        name: Variable(
            TEXT if kind == "char" else NUMBERS, (*map(int, shape),), partial(load, name)
        )
        for name, shape, kind in listed
    }


def _elements(stream: IO[bytes], order: str) -> Iterator[memoryview]:
    """Each variable, unpacked a little at a time, so that the limit on the size stops it."""
    total = 0
    while tag := stream.read(8):
        kind, size = struct.unpack(f"{order}II", tag)
        inflater, element = zlib.decompressobj(), bytearray()
        for begin in range(0, size, _CHUNK):
            chunk = stream.read(wanted := min(_CHUNK, size - begin))
            if len(chunk) < wanted:
                raise ValueError("the file is cut short")
            chunk = inflater.decompress(chunk) if kind == _COMPRESSED else chunk
            require_data_size(total := total + len(chunk))
            element += chunk
        yield memoryview(element)[8 if kind == _COMPRESSED else 0 :]


def _parts(element: memoryview, order: str) -> Iterator[Part]:
    at = 0
    while at < len(element):
        kind, size = struct.unpack_from(f"{order}II", element, at)
        if kind >> 16:  # A small part is packed into its own tag.
            yield kind & 0xFFFF, element[at + 4 : at + 4 + (kind >> 16)]
            at += 8
        else:
            yield kind, element[at + 8 : at + 8 + size]
            at += 8 + size + -size % 8


def _text(data: memoryview) -> str:
    return bytes(data[:256]).decode("latin-1").replace("\0", "")


def _add(variables: Contents, element: memoryview, order: str, name: str | None = None) -> None:
    """Add a variable, and its fields if it is a struct. A field comes with its `name`."""
    own_name, variable, parts = _described(element, order)
    name = own_name if name is None else name
    if name in variables:
        variable = Variable("two variables of one name")
    variables[name] = variable
    require_few(len(variables))
    if variable.kind == STRUCT and name and name.count(".") < DEEPEST:
        (length,), names = struct.unpack(f"{order}I", next(parts)[1]), next(parts)[1]
        for at in range(0, len(names), length or 1):
            field = bytes(names[at : at + length]).partition(b"\0")[0].decode("latin-1")
            _add(variables, next(parts)[1], order, f"{name}.{field}")


def _described(element: memoryview, order: str) -> tuple[str, Variable, Iterator[Part]]:
    """A variable's name, what it is, and the parts that follow its header."""
    parts = _parts(element, order)
    if not element:
        return "", Variable(NUMBERS, (0, 0), lambda: np.zeros((0, 0))), parts
    flags, _ = struct.unpack(f"{order}II", next(parts)[1])
    category = flags & 0xFF
    if category == _OPAQUE:
        return _text(next(parts)[1]), Variable(OBJECT), parts
    sizes = next(parts)[1][:128]
    shape = struct.unpack(f"{order}{len(sizes) // 4}I", sizes)
    name = _text(next(parts)[1])

    def data() -> Iterator[Part]:
        return islice(_parts(element, order), 3, 3 + max(4, math.prod(shape)))

    if _SPARSE <= category <= _LAST_NUMERIC:
        variable = Variable(NUMBERS, shape, lambda: _numbers(data(), order, flags, shape))
    elif category == _CHARACTERS:
        variable = Variable(TEXT, shape, lambda: _text(next(data())[1]))
    elif category == _CELL:
        variable = Variable(CELLS, shape, lambda: [_described(x, order)[1] for _, x in data()])
    elif category == _STRUCT:
        variable = Variable(STRUCT if math.prod(shape) == 1 else "an array of structs", shape)
    else:
        variable = Variable(OBJECT)
    return name, variable, parts


def _numbers(parts: Iterator[Part], order: str, flags: int, shape: tuple[int, ...]) -> Any:
    listed = list(islice(parts, 4))
    if flags & _LOGICAL_FLAG and flags & 0xFF == _SPARSE:
        listed[2] = _BYTES, listed[2][1]  # MATLAB marks these bytes as doubles.
    *indices, values = (np.frombuffer(data, order + _TYPES[kind]) for kind, data in listed)
    if flags & _COMPLEX_FLAG:
        values = indices.pop() + 1j * values
    if flags & 0xFF == _SPARSE:
        return compressed_columns(shape, values, *indices)
    if indices:
        raise ValueError("a matrix has a part too many")
    return (values != 0 if flags & _LOGICAL_FLAG else values).reshape(shape, order="F")
