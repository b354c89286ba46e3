"""What each column of a table is: from its header, its cells and the problem's `columns`."""

from __future__ import annotations

import re
from collections.abc import Iterator

from passivctl.spec.data.tables import cells, headers
from passivctl.spec.data.tables.headers import KINDS, Column
from passivctl.spec.data.tables.layout import Layout, Line
from passivctl.spec.faults import Fault, near_miss, quoted
from passivctl.spec.tree.nodes import Items, Node, Text

_SPELLINGS = {kind.lower(): kind for kind in KINDS}
_LEADER = re.compile(r"\s*(?:[#%!*]+|//)\s*")
_WORD_AND_UNIT = re.compile(r'"[^"]*"|\S+(?: (?:[(\[][^)\]]{0,40}[)\]]|(?:in|/) \S+))*')
_TRACE = re.compile(r"^Trace \d+:")
_SEARCHED = 12


def listed_kinds(node: Node) -> list[str]:
    """The words of `columns`."""
    kinds = []
    for item in node.items if isinstance(node, Items) else [node]:
        for written in (
            re.findall(r"[^\s,;]+", item.text) or [""] if isinstance(item, Text) else [""]
        ):
            if written.lower() not in _SPELLINGS or written == "mHz":
                miss = near_miss(written, KINDS) if written != "mHz" else None
                advice = f"did you mean `{miss}`?" if miss else f"each is one of {', '.join(KINDS)}"
                raise Fault(f"`columns` has the unknown word {quoted(written)}; {advice}", item)
            kinds.append(_SPELLINGS[written.lower()])
    return kinds


def _partings(line: Line, layout: Layout) -> Iterator[list[str]]:
    """The ways to part a line of the header into a name for each column."""
    leader = _LEADER.match(line.text)
    text = line.text[leader.end() if leader else 0 :]
    ways = [cells.split(text, layout.separator)] if layout.separator != cells.SPACES else []
    ways += [re.split(r"\s{2,}|\t", text.strip()), _WORD_AND_UNIT.findall(text)]
    ways += [cells.split(text, separator) for separator in "\t;,"]
    for k, way in enumerate(ways):
        is_own = k == 0 and layout.separator != cells.SPACES
        if len(way) in (layout.width, len(layout.sample[0])) or (
            is_own and len(way) > layout.width
        ):
            names = [name.strip() for name in way[: layout.width]]
            yield [re.sub(r'^"(.*)"$', r"\1", name).replace('""', '"').strip() for name in names]


def header(layout: Layout) -> list[str]:
    """Each column's name, with its unit if that has a line of its own. Empty without a header."""
    units = [""] * layout.width
    for line in reversed(layout.above[-_SEARCHED:]):
        for names in _partings(line, layout):
            if headers.are_units(names) and not any(units):
                units = names
                break
            if any(map(cells.is_number, names)):
                continue
            if any(units) or any(map(headers.names_frequency, names)):
                return [f"{a} ({b})" if b else a for a, b in zip(names, units, strict=True)]
    if layout.above and headers.names_frequency(last := layout.above[-1].text) and "," in last:
        _refuse_split_decimals(layout, len(cells.split(last, ",")), "its header names")
    return units


def _refuse_split_decimals(layout: Layout, expected: int, source: str) -> None:
    """Refuse more columns than expected, where commas may have parted 1,5 into 1 and 5."""
    has_points = any("." in cell for row in layout.sample for cell in row)
    if layout.separator == "," and expected < layout.width and not has_points:
        raise Fault(
            f"has {layout.width} columns, but {source} {expected}; if its commas are also decimal "
            "marks, save it with semicolons, and else name every column"
        )


def detected(layout: Layout) -> list[Column]:
    """The columns, as the file itself describes them."""
    columns = headers.described(header(layout))
    # A spreadsheet may head a column `Freq.` too, but does not write LTspice's cells.
    is_ltspice = any(column.name.lower() == "freq." for column in columns) and any(
        "," in cell and cells.is_complex(cell) for cell in layout.sample[0]
    )
    for k, (kind, name, scale) in enumerate(columns):
        values = [row[k] for row in layout.sample]
        # A column of real parts may hold a bad cell, such as (1,5), that looks complex.
        holds_complex = (any if kind == "skip" else all)(map(cells.is_complex, values))
        if not any(map(str.isdigit, values[0])):
            columns[k] = Column("skip", name)
        elif unit := cells.unit_of(values[0]):
            columns[k] = Column(unit, name)
        elif is_ltspice and (holds_complex or name.lower() == "freq."):
            columns[k] = Column("complex" if holds_complex else "Hz", name)
        elif holds_complex and columns[k].quantity != "frequency" and kind not in ("real", "imag"):
            columns[k] = Column("complex", name, scale)
    columns = _without_repeats(columns, layout)
    is_numbered = [row[0] for row in layout.sample[:2]] == ["0", "1"]
    if is_numbered and layout.width > 3 and not columns[0].name:
        columns[0] = Column("skip", "index")  # As ngspice and pandas number their rows
    return columns


def _without_repeats(columns: list[Column], layout: Layout) -> list[Column]:
    """Skip a column that an analyser wrote again, alike, for another of its traces."""
    seen: set[tuple[str, ...]] = set()
    kept = []
    for k, column in enumerate(columns):
        key = (_TRACE.sub("", column.name), *(row[k] for row in layout.sample))
        kept.append(
            Column("skip", column.name) if _TRACE.match(column.name) and key in seen else column
        )
        seen.add(key)
    return kept


def with_kinds(found: list[Column], kinds: list[str], layout: Layout) -> list[Column]:
    """The columns as `columns` gives them; any after those are skipped.

    A name's sign or prefix still counts, as in -Im(Z) or mΩ, unless `columns` contradicts the name.
    """
    if len(kinds) > layout.width:
        kinds = _joined(kinds, layout.sample[0])
    while len(kinds) > layout.width and kinds[-1] == "skip":
        kinds = kinds[:-1]
    if len(kinds) > layout.width:
        hint = "; a cell with two parts is one `complex`" * any(c.kind == "complex" for c in found)
        raise Fault(f"has {layout.width} columns, but `columns` lists {len(kinds)}{hint}")
    if not found[-1].name:
        _refuse_split_decimals(layout, len(kinds), "`columns` lists")
    kinds = kinds + ["skip"] * (layout.width - len(kinds))
    return [
        Column(kind, column.name, 1.0 if contradicts(kind, column) else column.scale)
        for kind, column in zip(kinds, found, strict=True)
    ]


def _joined(kinds: list[str], row: list[str]) -> list[str]:
    """The kinds, with `complex` for the two parts of a cell such as (3dB,45°) or 1.0,2.0."""
    kinds = list(kinds)
    for k, cell in enumerate(row):
        is_pair = cells.is_pair(cell) and kinds[k : k + 2] == ["real", "imag"]
        if is_pair or ("dB," in cell and kinds[k : k + 2] == ["dB", "deg"]):
            kinds[k : k + 2] = ["complex"]
    return kinds


def contradicts(kind: str, column: Column) -> bool:
    """Whether the file says that the column is something else."""
    meant = headers.UNSETTLED.get(column.kind, (column.kind,))
    is_open = "skip" in (kind, column.kind) or Column(kind).quantity == column.kind
    # NumPy writes a frequency among complex numbers as one of them.
    is_open |= (Column(kind).quantity, column.kind) == ("frequency", "complex")
    return not is_open and kind not in meant and (column.kind, kind) != ("magnitude", "dB")
