"""Where a table's rows are: below any preamble and header, and above any footer."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import NamedTuple

from passivctl.model.diagnostics import InputError
from passivctl.spec.data.tables import cells
from passivctl.spec.data.tables.headers import names_frequency
from passivctl.spec.faults import Fault, over_limit, quoted
from passivctl.spec.tree import encoding

MOST_LINES = 4_000_000
LONGEST_LINE = 100_000
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 2000, 300_000
_ENOUGH = 100
_LINE = re.compile(r"([^\n]*)\n?")
_STARTS_AS_ROW = re.compile(r"""[\s"(+]*\d""")
_NO_VALUE = re.compile(r"[-+]?(?:nan|inf)|n/?a|#\S+[!?AV#]", re.IGNORECASE)
_BLANK = re.compile(r"""[\s,;|"]*|[-=_+|:\s]{4,}""")
# A spreadsheet's #N/A, #DIV/0! and ##### are bad cells, not comments.
_COMMENT = re.compile(r"""\s*"?(?:[%!*]|//|#(?![A-ZÜ/0]+[!?]|N/?[AV]\b|#+[,;\t]))""")


class Line(NamedTuple):
    number: int
    text: str


def decoded(data: bytes) -> str:
    """A table's text, within the limit on its lines."""
    if max(data.count(b"\n"), data.count(b"\r")) > MOST_LINES:
        raise over_limit("has a length that", MOST_LINES, "lines")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise Fault("is a workbook or an archive, not text; save the sheet as CSV")
    try:
        return encoding.tidy(encoding.decode(data))
    except InputError as error:
        raise Fault(f"cannot be read: {error}") from None


def lines_of(text: str) -> Iterator[Line]:
    """The lines that are not blank, or mere rules."""
    for number, found in enumerate(_LINE.finditer(text), 1):
        if found.end() - found.start() > LONGEST_LINE:
            raise over_limit(f"has a line, line {number}, that", LONGEST_LINE, "characters")
        if not _BLANK.fullmatch(found[1]):
            yield Line(number, found[1])


def is_comment(line: Line) -> bool:
    return bool(_COMMENT.match(line.text))


def _numeric(line: Line, separator: str) -> tuple[int, ...]:
    """The places of the line's cells that hold numbers."""
    row = [] if is_comment(line) else cells.split(line.text, separator)
    return tuple(k for k, cell in enumerate(row) if cells.is_number(cell))


def _sample(text: str) -> Iterator[Line]:
    size = 0
    for line in islice(lines_of(text), _SAMPLE_LINES):
        yield line
        if (size := size + len(line.text)) > _SAMPLE_CHARACTERS:
            return


@dataclass
class Layout:
    """`above` holds the lines before the first row, and `sample` the cells of some whole rows.

    `numeric` holds the places of a row's numbers, and `width` counts the columns up to the last
    with digits. Once `rows` has run, `footer` is the first line of any text that follows them.
    """

    text: str
    separator: str
    numeric: tuple[int, ...]
    width: int
    above: list[Line]
    sample: list[list[str]]
    footer: Line | None = None

    @staticmethod
    def of(text: str) -> Layout:
        """The layout that the first lines of the text show."""
        lines = list(_sample(text))
        separator, numeric = _separator(lines[:-_ENOUGH][:_ENOUGH] + lines[-_ENOUGH:])
        layout = Layout(text, separator, numeric, numeric[-1] + 1, [], [])
        start = layout._first_row(lines)
        layout.above = lines[:start]
        spread = lines[start:][:_ENOUGH] + lines[start + _ENOUGH :: 1 + len(lines) // _ENOUGH]
        whole = [*filter(layout._is_whole, spread)] or [next(filter(layout._is_whole, lines))]
        layout.sample = [cells.split(line.text, separator) for line in whole]
        # A last column of malformed numbers is still a column, whose cells are then reported.
        while all(re.search(r"\d", "".join(row[layout.width :][:1])) for row in layout.sample):
            layout.width += 1
        return layout

    def _first_row(self, lines: list[Line]) -> int:
        whole = list(islice((k for k, line in enumerate(lines) if self._is_whole(line)), _ENOUGH))
        # A preamble may hold a line of numbers too, but then a header follows it.
        body = next((k for k, after in pairwise(whole) if after == k + 1), whole[0])
        rows = [k for k in range(body + 1) if self._is_row(lines[k])]
        headers = {k for k in range(body) if names_frequency(lines[k].text)} - set(rows)
        start = next(k for k in rows if k >= max(headers, default=0))
        is_header = start < whole[-1] and _is_numbering(lines[start], self.separator)
        return start + is_header

    def _is_whole(self, line: Line) -> bool:
        return _numeric(line, self.separator) == self.numeric

    def _is_row(self, line: Line) -> bool:
        """Whether the line is meant as a row, though it may hold a bad cell."""
        row = [] if is_comment(line) else cells.split(line.text, self.separator)
        places = [k for k in self.numeric if k < len(row) and _stands_for_a_number(row[k])]
        if self.numeric[0] in places:
            is_prose = self.separator == cells.SPACES and len(row) > self.width and len(places) == 1
            return not is_prose
        return len(row) >= self.width and len(places) == len(self.numeric) - 1

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row's line number and cells. Text between two rows is refused."""
        seen = {line.text for line in self.above}  # A printout repeats its header on each page.
        for line in islice(lines_of(self.text), len(self.above), None):
            row = cells.split(line.text, self.separator)
            if len(row) < self.width or not _STARTS_AS_ROW.match(line.text):
                if is_comment(line) or line.text in seen:
                    continue
                if not self._is_row(line):
                    self.footer = self.footer or line
                    continue
            if self.footer:
                raise Fault(
                    f"has text among its rows, {quoted(self.footer.text)} on line "
                    f"{self.footer.number}; remove it, or give each sweep a file of its own"
                )
            if len(row) != self.width:
                self._require_aligned(row, line)
            yield line.number, row

    def _require_aligned(self, row: list[str], line: Line) -> None:
        """Refuse a row whose cells may have slipped out of their columns."""
        if len(row) < self.width:
            raise Fault(f"has no cell at line {line.number}, column {len(row) + 1}")
        if self.separator in (",", cells.SPACES) and cells.is_number(row[self.width]):
            raise Fault(
                f"has a cell too many at line {line.number}, column {self.width + 1}; "
                "look for a decimal comma or a space within a number"
            )


def _separator(lines: list[Line]) -> tuple[str, tuple[int, ...]]:
    """The first separator that parts most lines alike into numbers, and the numbers' places."""
    found = {}
    for separator in cells.SEPARATORS:
        parted = [line for line in lines if separator in line.text or separator == cells.SPACES]
        patterns = Counter(places for x in parted if len(places := _numeric(x, separator)) > 1)
        if patterns:
            found[separator] = max(patterns, key=lambda p: (patterns[p], len(p))), patterns.total()
    if not found:
        raise Fault("has no rows of numbers; each row needs a frequency and the response there")
    # Commas part `1,5 2,5` into numbers too, but leave some of its digits out of them.
    if {",", cells.SPACES} <= found.keys() and _digits(lines, ",") < _digits(lines, cells.SPACES):
        del found[","]
    most = max(count for _, count in found.values())
    return next((key, places) for key, (places, count) in found.items() if 2 * count > most)


def _digits(lines: list[Line], separator: str) -> int:
    """How many digits stand in the numbers of the lines that could be rows."""
    rows = (cells.split(line.text, separator) for line in lines if "," in line.text)
    numbers = (row for row in ([*filter(cells.is_number, row)] for row in rows) if len(row) > 1)
    return sum(map(str.isdigit, "".join(map("".join, numbers))))


def _stands_for_a_number(cell: str) -> bool:
    return cells.is_number(cell) or bool(_NO_VALUE.fullmatch(cells.bare(cell)))


def _is_numbering(line: Line, separator: str) -> bool:
    """Whether the row is 0, 1, 2 and so on, as pandas heads columns that have no names."""
    names = [cell for cell in map(cells.bare, cells.split(line.text, separator)) if cell]
    return len(names) > 2 and names == [str(k) for k in range(len(names))]
