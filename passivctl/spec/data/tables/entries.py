"""The entries of the response among a table's columns, or the `columns` line that is needed."""

from __future__ import annotations

import math
from itertools import product

from passivctl.model import limits
from passivctl.spec.data.tables import headers
from passivctl.spec.data.tables.headers import SCATTERING, UNSETTLED, Column, matrix_entry
from passivctl.spec.faults import Fault, over_limit, quoted

Places = tuple[int, ...]
"""The columns of one entry: a complex one, real and imaginary parts, or size and angle."""

_PAIRS = (("real", "imag"), ("magnitude", "angle"), ("dB", "angle"), ("gain", "angle"))


def _places(columns: list[Column], *quantities: str) -> list[int]:
    return [k for k, column in enumerate(columns) if column.quantity in quantities]


def listed_entries(columns: list[Column]) -> list[Places]:
    """The entries, row by row, where the problem has said what every column is."""
    if len(_places(columns, "frequency")) != 1:
        raise Fault("needs just one frequency in `columns`, such as Hz or rad/s")
    entries: list[Places] = [(k,) for k in _places(columns, "complex")]
    for firsts, second in ((("real",), "imag"), (("magnitude", "dB"), "angle")):
        parts = _places(columns, *firsts), _places(columns, second)
        if len(parts[0]) != len(parts[1]):
            rule = "`real` goes with `imag`, and `magnitude` or `dB` with `deg` or `rad`"
            raise Fault(f"has half of a response in `columns`: {rule}; `skip` any other")
        entries += zip(*parts, strict=True)
    if not _is_square(len(entries)):
        rule = "list one, or a square matrix row by row, and `skip` any other"
        raise Fault(f"has {len(entries)} responses in `columns`; {rule}")
    return sorted(entries, key=min)


def _is_square(count: int) -> bool:
    if count > limits.PORTS**2:
        raise over_limit("has a number of ports that", limits.PORTS)
    return count > 0 and math.isqrt(count) ** 2 == count


def detected_entries(columns: list[Column]) -> list[list[Places]]:
    """Each way in which the header gives the response, row by row; the first is the one to use."""
    ways: list[list[Places]] = [[(k,) for k in _by_entry(columns, "complex")]]
    for first, second in _PAIRS:
        parts = _by_entry(columns, first), _by_entry(columns, second)
        ways.append([*zip(*parts, strict=True)] if len(parts[0]) == len(parts[1]) else [])
    ways = [way for way in ways if way]
    frequency = _places(columns, "frequency")
    if not (frequency and ways):
        named = ", ".join(quoted(column.name) for column in columns[:8] if column.name)
        trouble = (
            f"has the columns {named}, which do not show" if named else "has no header to show"
        )
        what = "response" if frequency else "frequency and the response"
        raise Fault(f"{trouble} the {what}; say what each is, as in {_example(columns, ways)}")
    best = max(ways, key=len)
    if not _is_square(len(best)):
        line = columns_line(columns, best[:1])
        raise Fault(
            f"holds {len(best)} responses, which is no square matrix; for the first, add {line}"
        )
    used = frequency + [k for entry in best for k in entry]
    _require_plain(columns[frequency[0]], [[columns[k] for k in e] for e in best])
    if open_ := [columns[k] for k in used if columns[k].kind in UNSETTLED]:
        names = " and ".join(quoted(column.name) for column in open_[:2])
        raise Fault(f"gives no unit for {names}; add {columns_line(columns, best)}")
    if any(SCATTERING.search(columns[k].name) for k in used):
        raise Fault(
            "holds scattering parameters, with no reference impedance; save it as Touchstone, or "
            f"to judge its numbers as an impedance, add {columns_line(columns, best)}"
        )
    settled = [w for w in ways if all(columns[k].kind not in UNSETTLED for e in w for k in e)]
    return [best, *(way for way in settled if way is not best and len(way) == len(best))]


def _require_plain(frequency: Column, parts: list[list[Column]]) -> None:
    """Refuse columns whose names say that they are not a frequency and the parts of a response."""
    if headers.LOGARITHM.match(frequency.name):
        raise Fault(f"has {quoted(frequency.name)}, a logarithm; save the frequency itself")
    for names in ([column.name for column in entry] for entry in parts):
        mixed = {"impedance", "admittance"} <= set(map(headers.immittance, names))
        if mixed or any(map(headers.PARALLEL.search, names)):
            raise Fault(
                f"has {' and '.join(map(quoted, names))}, which are not the parts of one response; "
                "save the series resistance and reactance, or the magnitude and phase"
            )


def _by_entry(columns: list[Column], quantity: str) -> list[int]:
    """The places of a quantity, row by row if their names number a whole matrix."""
    places = _places(columns, quantity)
    if is_numbered([columns[k] for k in places]):
        return sorted(places, key=lambda k: matrix_entry(columns[k].name) or ())
    return places


def is_numbered(columns: list[Column]) -> bool:
    """Whether the names give each entry of a square matrix once."""
    labels = {label for column in columns if (label := matrix_entry(column.name))}
    ports = {port for label in labels for port in label}
    return len(labels) == len(columns) == len(ports) ** 2


def columns_line(columns: list[Column], entries: list[Places]) -> str:
    """The line that reads these entries, with the other choice for each unit that is not given."""
    used = {*_places(columns, "frequency"), *(k for entry in entries for k in entry)}
    kinds = [column.kind if k in used else "skip" for k, column in enumerate(columns)]
    line = ", ".join(UNSETTLED.get(kind, (kind,))[0] for kind in kinds[:600])
    others = [f"{b} for {a}" for kind, (a, b) in UNSETTLED.items() if kind in kinds]
    return f"`columns: [{line}]`" + (f" (or put {', or '.join(others)})" if others else "")


def _example(columns: list[Column], ways: list[list[Places]]) -> str:
    """A line of the right length, which keeps what is known of the columns."""
    columns = list(columns)
    if not _places(columns, "frequency"):
        taken = {k for way in ways[:1] for entry in way for k in entry}
        free = [k for k, c in enumerate(columns) if k not in taken and c.name.lower() != "index"]
        columns[(free or [0])[0]] = Column("frequency")
    start = _places(columns, "frequency")[0]
    if entries := [entry for way in ways[:1] for entry in way if start not in entry]:
        return columns_line(columns, entries if _is_square(len(entries)) else entries[:1])
    for first, second in _PAIRS:
        if pairs := list(product(_places(columns, first), _places(columns, second))):
            return columns_line(
                columns, [min(pairs, key=lambda pair: abs(pair[1] - pair[0] - 0.5))]
            )
    others = [*range(start + 1, len(columns)), *range(start)]
    if len(others) < 2:
        raise Fault(
            "has one column beside the frequency; a response needs its phase, or both parts"
        )
    count = len(others) // 2 if _is_square(len(others) // 2) else 1
    entries = list(zip(others[: 2 * count : 2], others[1::2], strict=False))
    for real, imaginary in entries:
        columns[real], columns[imaginary] = Column("real"), Column("imag")
    return columns_line(columns, entries) + ", with `magnitude, deg` or `dB, deg` for polar data"
