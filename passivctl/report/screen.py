"""Lines and columns for a terminal or a pipe, laid out so that no number is ever cut."""

from __future__ import annotations

import io
import re
import sys
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from passivctl.report.text import encodable, printable

_GAP = 2
_UNBROKEN = re.compile(r" (?=[MG]?Hz\b|rad/s|[<≤] )|(?<= [<≤]) ")
_SHORTEST_NAME, _USUAL_NAME = 16, 28
_STYLES = {
    **dict.fromkeys(("yes", "passed"), "green"),
    **dict.fromkeys(("no", "failed", "invalid", "error", "gone", "infeasible"), "red"),
    **dict.fromkeys(("undecided", "numerical", "new"), "yellow"),
}


@dataclass(frozen=True)
class Screen:
    """What the destination of some text can show. A `terminal` folds lines that are too long."""

    width: int = 80
    encoding: str = "utf-8"
    color: bool = False
    terminal: bool = False

    def shown(self, text: str) -> str:
        return encodable(printable(text), self.encoding)


def _widths(rows: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(cell_len, column)) for column in zip_longest(*rows, fillvalue="")]


def _shortened(text: str, width: int) -> str:
    kept = (width - 3) // 2
    return text if len(text) <= width else f"{text[:kept]}...{text[-kept:]}"


class TextLayout:
    """Builds paragraphs and tables for one screen. Its input is plain text, never markup."""

    def __init__(self, screen: Screen) -> None:
        self._screen = screen
        self._lines: list[Text] = []

    def blank(self) -> None:
        self._lines.append(Text())

    def paragraph(self, text: str, *, indent: int = 0, hang: int = 0, style: str = "") -> None:
        """Wrap at spaces, but not at a unit or an inequality. Later lines `hang` further in."""
        lines = textwrap.wrap(
            _UNBROKEN.sub("\0", self._screen.shown(text)),
            min(self._screen.width, 100),
            initial_indent=" " * indent,
            subsequent_indent=" " * (indent + hang),
            break_long_words=False,
            break_on_hyphens=False,
        )
        self._lines.extend(Text(line.replace("\0", " "), style) for line in lines)

    def heading(self, text: str) -> None:
        if self._lines:
            self.blank()
        self.paragraph(text, style="bold")

    def field(self, label: str, text: str) -> None:
        """`label: text`, wrapped in a way that YAML reads back as one value."""
        self.paragraph(f"{label}: {text}", indent=2, hang=4)

    def fits(self, rows: Sequence[Sequence[str]]) -> bool:
        """Whether a table of these rows, with long first cells shortened, would not be folded."""
        first, *rest = _widths([[*map(self._screen.shown, row)] for row in rows])
        width = min(first, _USUAL_NAME) + sum(width + _GAP for width in rest)
        return not self._screen.terminal or width <= self._screen.width

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """Aligned columns, with each row on one line, however long that is.

        On a terminal that is too narrow, first cells lose their middle if they stay distinct.
        rich's own tables make room by cutting or folding any cell, which splits numbers.
        """
        cells = [[self._screen.shown(cell) for cell in row] for row in (header, *rows)]
        widths = _widths(cells)
        rest = sum(width + _GAP for width in widths[1:] if width)
        room = self._screen.width - rest
        if self._screen.terminal and _SHORTEST_NAME <= room < widths[0]:
            names = [_shortened(row[0], room) for row in cells]
            if len(set(names)) == len(names):
                cells = [[name, *row[1:]] for name, row in zip(names, cells, strict=True)]
                widths[0] = max(map(cell_len, names))
        self._row(cells[0], widths, "bold")
        rule = min(widths[0] + rest, self._screen.width if self._screen.terminal else sys.maxsize)
        self._lines.append(Text(self._screen.shown("─") * rule, "dim"))
        for row in cells[1:]:
            self._row(row, widths)

    def _row(self, cells: Sequence[str], widths: Sequence[int], style: str = "") -> None:
        line = Text(style=style)
        for column, (cell, width) in enumerate(zip(cells, widths, strict=False)):
            line.append(cell, _STYLES.get(cell.lstrip("~")) if column else None)
            line.append(" " * (width + _GAP - cell_len(cell)))
        line.rstrip()
        self._lines.append(line)

    def text(self) -> str:
        if not self._screen.color:
            return "".join(f"{line.plain}\n" for line in self._lines)
        buffer = io.StringIO()
        console = Console(file=buffer, force_terminal=True, color_system="standard", soft_wrap=True)
        console.print(*self._lines, sep="\n")
        return buffer.getvalue()
