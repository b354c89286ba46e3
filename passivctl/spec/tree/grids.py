"""Vectors and matrices, as YAML's nested lists or in MATLAB's way: [1 -2; 3 4]."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from itertools import compress, islice, pairwise

from passivctl.model import limits
from passivctl.spec.expressions.tokens import plain
from passivctl.spec.faults import Fault, clipped, over_limit, quoted
from passivctl.spec.tree.nodes import Array, Items, Node, Text

Grid = list[list[Node]]

_LONGEST = 16 * limits.ORDER  # Coefficients may come padded with leading zeros.
_CONTINUATION = re.compile(r"\.\.\.[ \t]*\n?")
# As in MATLAB, a space parts entries unless it is beside an operator; `1 -2` is two of them.
_GAP = re.compile(r"(?<=[^-+*/^±\s])\s+(?=[^-+*/^±\s]|[-+]\S)")
_SIGNED_GAP = re.compile(r"(?<=[^-+*/^±\s])\s+(?=[-+]\S)")
_COMMA, _SEMICOLON, _LINE_END = re.compile(","), re.compile(";"), re.compile("\n")
_OPENING = "([{"
_BRACKET = re.compile(r"[][(){}]")
_GROUPED = re.compile(r"0[0-9]+(?![0-9A-Za-z])")
_WHOLE_THEN_DECIMALS = re.compile(r"[-+]?[0-9]+,[0-9]+([eE][-+]?[0-9]+)?")


def _too_long(at: Node) -> Fault:
    return over_limit("the order of this list", limits.ORDER, at=at)


def _split(node: Text, separator: re.Pattern[str]) -> Iterator[Text]:
    """The parts of the text, between the separators that are outside any bracket."""
    text = _CONTINUATION.sub(lambda dots: " " * len(dots[0]), plain(node.text))
    nested = _BRACKET.search(text)

    def part(begin: int, end: int) -> Text:
        piece = text[begin:end]
        return node.part(end - len(piece.lstrip()), begin + len(piece.rstrip()))

    begin = seen = depth = 0
    for found in separator.finditer(text):
        if nested:
            brackets = _BRACKET.findall(text, seen, found.end())
            depth += sum(1 if bracket in _OPENING else -1 for bracket in brackets)
            seen = found.end()
        if depth <= 0:
            yield part(begin, found.start())
            begin = found.end()
    yield part(begin, len(text))


def _at_most(parts: Iterator[Text], most: int) -> list[Node]:
    """The parts; a list too long for any use is refused before all of it is split."""
    listed: list[Node] = [*islice(parts, most + 1)]
    if len(listed) > most:
        raise _too_long(listed[0])
    return listed


def is_list(node: Node) -> bool:
    """Whether the node is a list, an array, or text that is all within one pair of [ ]."""
    if not isinstance(node, Text):
        return isinstance(node, Items | Array)
    if "[" not in node.text:
        return False
    text, depth = node.text.strip(), 0
    if not (text.startswith("[") and text.endswith("]")):
        return False
    for found in _BRACKET.finditer(text):
        depth += 1 if found[0] in _OPENING else -1
        if depth > limits.NESTING:
            raise over_limit("the nesting", limits.NESTING, "levels", node)
        if depth == 0:
            return found.end() == len(text)
    return False


def as_items(node: Node) -> Items:
    """The node as a list. A lone value is a list of one."""
    if isinstance(node, Items):
        return node
    if isinstance(node, Array):
        return _unpacked(node)
    if isinstance(node, Text) and is_list(node):
        inner = node.part(0).part(1, -1)
        inner.quoted = False
        items = _at_most(_split(inner, _COMMA), limits.ORDER**2) if inner.text else []
        return Items(items, node.start, bracketed=True)
    return Items([node], node.start)


def _unpacked(array: Array) -> Items:
    values = array.values
    if math.prod(max(size, 1) for size in values.shape) > _LONGEST:
        raise _too_long(array)

    def node(value: object) -> Node:
        if isinstance(value, list):
            return Items([node(each) for each in value], array.start)
        number = value.real if isinstance(value, complex) and not value.imag else value
        return Text(str(int(number) if isinstance(number, bool) else number), array.start, True)

    return as_items(node((values.toarray() if hasattr(values, "toarray") else values).tolist()))


def refuse_decimal_commas(entries: list[Node]) -> None:
    """Refuse [1,5, 2], [1,5 2,5] and [1,000], where a comma may be part of a number."""
    row = [entry for entry in entries if isinstance(entry, Text) and not entry.quoted]
    tight = [b.start + b.skip == a.start + a.skip + len(a.text) + 1 for a, b in pairwise(row)]
    if not any(tight):
        return
    loose = not all(tight) or any(_GAP.search(entry.text) for entry in row)
    pointless = not any("." in entry.text for entry in row)
    for before, after in compress(pairwise(row), tight):
        joined = plain(f"{before.text.rpartition(' ')[2]},{after.text.partition(' ')[0]}")
        grouped = _GROUPED.match(after.text)
        if grouped or (loose and pointless and _WHOLE_THEN_DECIMALS.fullmatch(joined)):
            message = (
                f"the comma in {quoted(joined)} is ambiguous: write a decimal with a point and "
                "no thousands separator, and put a space after each comma between entries"
            )
            raise Fault(message, before)


def _spaced(node: Text) -> list[Node]:
    entries = _at_most(_split(node, _GAP), _LONGEST)
    for entry in entries[1:]:
        if isinstance(entry, Text) and _GROUPED.match(entry.text):
            message = f"{quoted(entry.text)} is ambiguous: leave out spaces within a number"
            raise Fault(message, entry)
    return entries


def _unspaced(row: list[Node]) -> list[Node]:
    """Entries that commas or dashes set apart, so that MATLAB's rule for `a -b` may not apply."""
    for entry in row:
        if isinstance(entry, Text) and not entry.quoted and " " in entry.text:
            first, *others = islice(_split(entry, _SIGNED_GAP), 2)
            if others:
                left, sign, right = clipped(first.text), others[0].text[0], others[0].text[1:]
                readings = f"`{left} {sign} {clipped(right)}` for one entry, or a comma for two"
                raise Fault(f"{quoted(entry.text)} is ambiguous: write {readings}", others[0])
    return row


def _rows(items: Items) -> Iterator[list[Node]]:
    """The rows of a list that holds no lists: just one, unless MATLAB's separators are in it."""
    rows: Grid = [[]]
    for item in items.items:
        if items.bracketed and isinstance(item, Text) and not item.quoted and ";" in item.text:
            first, *others = _at_most(_split(item, _SEMICOLON), _LONGEST)
            rows[-1].append(first)
            rows += [[part] for part in others]
        else:
            rows[-1].append(item)
    for row in filter(None, rows):
        if len(row) > _LONGEST:
            raise _too_long(items)
        if not items.bracketed:
            yield _unspaced(row)
        elif len(row) == 1 and isinstance(row[0], Text) and not row[0].quoted:
            yield from (_spaced(line) for line in _split(row[0], _LINE_END) if line.text)
        else:
            refuse_decimal_commas(row)
            yield _unspaced(row)


def _grid(node: Node) -> Iterator[list[Node]]:
    items = as_items(node)
    if not any(map(is_list, items.items)):
        yield from _rows(items)
        return
    for item in items.items:
        inner = as_items(item)
        if any(map(is_list, inner.items)):
            raise Fault("these lists are nested too deeply for a matrix", inner)
        yield [entry for row in islice(_rows(inner), _LONGEST + 1) for entry in row]


def vector(node: Node) -> list[Node]:
    """The entries of a row or a column. A lone value is a vector of one."""
    rows = matrix(node)
    if len(rows) > 1 and len(rows[0]) > 1:
        message = "expected one list of values, not a matrix; for a decimal comma, write a point"
        raise Fault(message, node)
    return [entry for row in rows for entry in row]


def matrix(node: Node, require_size: Callable[[int], None] | None = None) -> Grid:
    """The rows, all of one length. A flat list is one row, and a lone value is 1 x 1.

    `require_size` may refuse the longer side, as soon as it is seen to be too long.
    """
    rows: Grid = []
    for row in _grid(node):
        rows.append(row)
        if require_size:
            require_size(max(len(rows), len(row)))
        if max(len(rows), len(row)) > _LONGEST:
            raise _too_long(node)
        if len(row) != len(rows[0]):
            message = f"row {len(rows)} has length {len(row)}, but row 1 has length {len(rows[0])}"
            raise Fault(message, row[0] if row else node)
    return rows if rows and rows[0] else []
