"""A table's samples. Rows are converted in batches, so time and memory follow their number."""

from __future__ import annotations

import math
from itertools import islice
from typing import Any

import numpy as np

from passivctl.spec.data.samples import Samples
from passivctl.spec.data.tables import cells, columns, entries, headers
from passivctl.spec.data.tables.entries import Places
from passivctl.spec.data.tables.headers import Column
from passivctl.spec.data.tables.layout import Layout, decoded
from passivctl.spec.faults import Fault, quoted

_BATCH_CELLS = 100_000
_AGREEMENT = 0.05

Rows = list[tuple[int, list[str]]]


def read_table(data: bytes, kinds: list[str] | None) -> Samples:
    """The samples, in the file's order. `kinds` is the problem's `columns`, if it has them."""
    layout = Layout.of(decoded(data))
    found = columns.detected(layout)
    if kinds is None:
        table = _Table(layout, found)
        chosen, *others = entries.detected_entries(found)
        table.require_agreement(chosen, others)
        table.require_one_sweep(chosen)
    else:
        table = _Table(layout, columns.with_kinds(found, kinds, layout))
        chosen = entries.listed_entries(table.columns)
    rows, batches = layout.rows(), []
    while batch := list(islice(rows, 1 + _BATCH_CELLS // len(layout.sample[0]))):
        lines = np.array([line for line, _ in batch])
        batches.append((lines, table.column(batch, table.frequency), table.response(batch, chosen)))
    lines, frequencies, values = map(np.concatenate, zip(*batches, strict=True))
    ports = math.isqrt(len(chosen))
    samples = Samples(frequencies, values.reshape(-1, ports, ports), table.account(chosen), lines)
    named = [table.columns[entry[0]] for entry in chosen]
    if kinds is None and ports > 1 and not entries.is_numbered(named):
        samples.doubts.append(f"its {len(chosen)} responses are taken for a matrix, row by row")
    for given, own in zip(table.columns, found, strict=True):
        if columns.contradicts(given.kind, own):
            samples.doubts.append(f"`columns` reads {quoted(own.name or own.kind)} as {given.kind}")
    if any(headers.SCATTERING.search(column.name) for column in named):
        samples.doubts.append("it seems to hold scattering parameters, which are not converted")
    return samples


class _Table:
    """Reads the cells of a table whose columns are known."""

    def __init__(self, layout: Layout, described: list[Column]) -> None:
        self.layout, self.columns = layout, described
        used = [k for k, column in enumerate(described) if column.kind != "skip"]
        self.pairs = {k for k in used if any(cells.is_pair(row[k]) for row in layout.sample)}
        single = (row[k] for row in layout.sample for k in used if k not in self.pairs)
        self.mark = cells.decimal_mark(single, layout.separator)

    @property
    def frequency(self) -> int:
        return [column.quantity for column in self.columns].index("frequency")

    def column(self, rows: Rows, k: int) -> Any:
        """A column's values, in rad/s, rad or plain units."""
        column = self.columns[k]
        values = self._quickly([row[k] for _, row in rows], k)
        if values is None:
            values = np.array([self._cell(line, row[k], k) for line, row in rows])
        with np.errstate(all="ignore"):
            if column.kind == "dB":
                values = 10 ** (values * np.sign(column.scale) / 20) * abs(column.scale)
            else:
                values = values * (column.scale * cells.UNITS.get(column.kind, ("", 1.0))[1])
        faults = {"is not a finite number": ~np.isfinite(values)}
        if column.quantity == "frequency":
            faults["is a negative frequency"] = values < 0
        if column.kind == "magnitude":
            faults["is a negative magnitude; if it is in decibels, say `dB` in `columns`"] = (
                values < 0
            )
        for complaint, is_bad in faults.items():
            if is_bad.any():
                line, row = rows[is_bad.argmax()]
                raise _bad_cell(line, k, row[k], complaint)
        return values

    def _quickly(self, texts: list[str], k: int) -> Any:
        """The values, if every cell is a number as Python writes it; else None."""
        joined = "\n".join(texts).replace('"', "")
        if k in self.pairs or "_" in joined or (self.mark == "," and "." in joined):
            return None
        convert = complex if self.columns[k].kind == "complex" else float
        try:
            return np.array([*map(convert, joined.replace(self.mark, ".").split("\n"))])
        except ValueError:
            return None

    def _cell(self, line: int, text: str, k: int) -> complex:
        try:
            if self.columns[k].kind == "complex":
                return cells.complex_value(text, self.mark, k in self.pairs)
            return cells.real(text, self.mark, self.columns[k].kind)
        except ValueError as error:
            raise _bad_cell(line, k, text, str(error)) from None

    def response(self, rows: Rows, chosen: list[Places]) -> Any:
        """The entries' values, indexed [row, entry]."""
        values = []
        for entry in chosen:
            first, *second = (self.column(rows, k) for k in entry)
            if self.columns[entry[0]].kind == "real":
                first = first + 1j * second[0]
            elif second:
                first = first * np.exp(1j * second[0])
            values.append(first)
        return np.array(values, complex).T

    def require_agreement(self, chosen: list[Places], others: list[list[Places]]) -> None:
        """Refuse columns that give the response twice, with different values."""
        rows = list(islice(self.layout.rows(), 100)) if others else []
        for other in others:
            first, second = self.response(rows, chosen), self.response(rows, other)
            if np.mean(abs(first - second) > _AGREEMENT * abs(first)) > 0.5:
                lines = " or ".join(entries.columns_line(self.columns, x) for x in (chosen, other))
                raise Fault(f"holds two responses that differ; to choose one, add {lines}")

    def require_one_sweep(self, chosen: list[Places]) -> None:
        """Refuse traces that stand side by side, each with frequencies of its own."""
        first, last = self.frequency, max(map(max, chosen))
        for k in range(first + 1, last):
            twin = self.columns[k].name == self.columns[first].name
            if twin and any(row[k].strip() != row[first].strip() for row in self.layout.sample):
                raise Fault(
                    f"has other frequencies in column {k + 1} than in column {first + 1}; "
                    "save all of the response from one sweep"
                )

    def account(self, chosen: list[Places]) -> str:
        """How the columns were read."""

        def told(k: int) -> str:
            kind, name, scale = self.columns[k]
            where = f"column {k + 1}" + (f" {quoted(name)}" if name else "")
            return f"{where} as {kind}" + (f" times {scale:g}" if scale != 1 else "")

        parts = [told(k) for k in (self.frequency, *chosen[0])]
        if (ports := math.isqrt(len(chosen))) > 1:
            places = ", ".join("/".join(str(k + 1) for k in entry) for entry in chosen[:16])
            more = ", ..." * (len(chosen) > 16)
            parts.append(f"and so on for a {ports} x {ports} matrix (by rows: {places}{more})")
        if skipped := self.layout.width - 1 - sum(map(len, chosen)):
            parts.append(f"{skipped} more skipped")
        if self.mark == ",":
            parts.append("with decimal commas")
        if self.layout.footer:
            parts.append(f"up to the text on line {self.layout.footer.number}")
        return ", ".join(parts)


def _bad_cell(line: int, k: int, text: str, complaint: str) -> Fault:
    cell = quoted(text) if cells.bare(text) else "it"
    return Fault(f"has a bad cell at line {line}, column {k + 1}: {cell} {complaint}")
