"""Opening a data file, and loading its variables within the limits. Nothing in one is ever run."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from passivctl.model import limits
from passivctl.spec.data.formats import delimited, mat, matrix_market, npy
from passivctl.spec.data.formats.variables import (
    CELLS,
    NUMBERS,
    STRUCT,
    Contents,
    Variable,
)
from passivctl.spec.data.paths import Source
from passivctl.spec.faults import Fault, clipped, over_limit, quoted

FORMATS: dict[str, tuple[Callable[[IO[bytes]], Contents], str]] = {
    ".mat": (mat.contents, mat.WHAT_TO_SAVE),
    ".npz": (npy.archive, npy.WHAT_TO_SAVE),
    ".npy": (npy.one_array, "save an array of numbers with numpy.save"),
    ".mtx": (matrix_market.contents, matrix_market.WHAT_TO_SAVE),
    **dict.fromkeys((".csv", ".tsv", ".txt", ".dat"), (delimited.contents, delimited.WHAT_TO_SAVE)),
}
"""For each suffix, what lists a file's variables, and how to write such a file."""

_LISTED = 12


@dataclass
class DataFile:
    """A file's variables. A file of one matrix has one, whose name is empty."""

    source: Source
    variables: Contents
    advice: str

    @staticmethod
    def open(source: Source) -> DataFile:
        data = source.read(limits.DATA_BYTES)
        # Collections name their Matrix Market files `model.A`, `model.B` and so on.
        suffix = ".mtx" if data.startswith(b"%%MatrixMarket") else source.suffix
        if suffix not in FORMATS:
            raise source.fault(
                "is of no known kind: a model is in a .mat or .npz file, one matrix also in .mtx, "
                ".npy or .csv, and a response in .csv, .tsv, .txt or Touchstone (.s2p)"
            )
        contents, advice = FORMATS[suffix]
        file = DataFile(source, {}, advice)
        with file._reading():
            file.variables = contents(io.BytesIO(data))
        return file

    @contextmanager
    def _reading(self, name: str = "") -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                yield
        except Fault as fault:
            raise self.source.fault(fault.message) from None
        except Exception:  # The libraries raise many kinds of error on a damaged file.
            how = f" at {quoted(name)}" if name else f", or is not a {self.source.suffix} file"
            raise self.source.fault(f"is damaged{how}; {self.advice}") from None

    def listing(self, names: Iterable[str] | None = None) -> str:
        """What the file holds, for a message."""

        def entry(name: str) -> str:
            kind, shape, _ = self.variables[name]
            size = " x ".join(map(str, shape)) or "one number"
            return f"{quoted(name) if name else 'one matrix'} ({size if kind == NUMBERS else kind})"

        shown = list(self.variables if names is None else names)
        more = f" and {len(shown) - _LISTED} more" if len(shown) > _LISTED else ""
        return (", ".join(map(entry, shown[:_LISTED])) or "nothing") + more

    def numbers(self, name: str) -> Any:
        """A variable as a dense array of finite real numbers, or of truth values."""
        with self._reading(name):
            return self._numbers(self.variables[name], clipped(name) or "its matrix")

    def coefficients(self, name: str) -> list[list[Any]]:
        """A polynomial for each entry of a matrix, from a vector, cells or a 3-D array."""
        with self._reading(name):
            variable, name = self.variables[name], clipped(name)
            if variable.kind != CELLS and len(variable.shape) != 3:
                return [[self._numbers(variable, name, limits.ORDER, 1)]]
            if max(variable.shape[:2]) > limits.PORTS:
                raise over_limit(f"has in {name} a number of ports that", limits.PORTS)
            if variable.kind != CELLS:
                return [list(row) for row in self._numbers(variable, name, limits.ORDER, 1, 3)]
            rows, columns = variable.shape
            cells = [self._numbers(cell, name, limits.ORDER, 1) for cell in variable.load()]
            return [[cells[j * rows + i] for j in range(columns)] for i in range(rows)]

    def text(self, name: str) -> str:
        with self._reading(name):
            return str(self.variables[name].load())

    def _numbers(
        self,
        variable: Variable,
        name: str,
        order: int = limits.DATA_ORDER,
        spare: int = 0,
        axes: int = 2,
    ) -> Any:
        kind, shape, load = variable
        if kind != NUMBERS:
            advice = "name one of its fields" if kind == STRUCT else self.advice
            raise Fault(f"holds {kind} as {name}, where numbers are needed; {advice}")
        if max(shape, default=0) > order + spare:
            raise over_limit(f"has {name} of size {max(shape)}, so its order", order)
        if math.prod(shape[axes:]) > 1:
            raise Fault(f"holds an array of models in {name}; save one model a file")
        values = load()
        values = np.asarray(values.toarray() if hasattr(values, "toarray") else values)
        if not np.isfinite(values).all():
            raise Fault(f"holds NaN or infinity in {name}; save finite numbers only")
        if np.iscomplexobj(values) and values.imag.any():
            raise Fault(f"holds complex numbers in {name}; save a model with real coefficients")
        return values.real.reshape(values.shape[:axes])
