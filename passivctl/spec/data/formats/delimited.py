"""One matrix as text: a line for each row, and no header."""

from __future__ import annotations

from itertools import islice
from typing import IO

import numpy as np

from passivctl.model import limits
from passivctl.spec.data.formats.variables import NUMBERS, Contents, Variable
from passivctl.spec.data.tables import cells
from passivctl.spec.data.tables.layout import Line, decoded, is_comment, lines_of
from passivctl.spec.faults import Fault, over_limit, quoted

WHAT_TO_SAVE = "write a line of numbers for each row, and no header"


def contents(stream: IO[bytes]) -> Contents:
    every = (line for line in lines_of(decoded(stream.read())) if not is_comment(line))
    lines = [x for x in islice(every, limits.DATA_ORDER + 2) if not x.text.startswith("sep=")]
    if not lines:
        raise Fault(f"is empty; {WHAT_TO_SAVE}")

    def parted(line: Line, separator: str) -> list[str]:
        return cells.split(line.text.rstrip().rstrip(separator), separator)

    usable = (
        s
        for s in cells.SEPARATORS
        if s in lines[0].text.strip() and all(map(cells.is_number, parted(lines[0], s)))
    )
    separator = next(usable, next((s for s in cells.SEPARATORS if s in lines[0].text.strip()), ";"))
    width = len(parted(lines[0], separator))
    if max(len(lines), width) > limits.DATA_ORDER:
        raise over_limit("has an order that", limits.DATA_ORDER)
    sample = (cell for line in lines[: 1 + 10_000 // width] for cell in parted(line, separator))
    mark = cells.decimal_mark(sample, separator)
    matrix = np.zeros((len(lines), width))
    for values, line in zip(matrix, lines, strict=True):
        row = parted(line, separator)
        if len(row) != width:
            raise Fault(f"has {len(row)} cells on line {line.number}, but {width} in its first row")
        values[:] = [_entry(cell, mark, line, k) for k, cell in enumerate(row)]
    return {"": Variable(NUMBERS, matrix.shape, lambda: matrix)}


def _entry(cell: str, mark: str, line: Line, k: int) -> float:
    try:
        return float(cell) if mark == "." and "_" not in cell else cells.real(cell, mark)
    except ValueError:
        pass
    try:
        return cells.real(cell, mark)
    except ValueError as error:
        place = f"line {line.number}, column {k + 1}"
        raise Fault(f"has a bad cell at {place}: {quoted(cell)} {error}; {WHAT_TO_SAVE}") from None
