"""Lines and columns for a terminal or a pipe, laid out so that no number is ever cut."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from passivctl.report.text import encodable, printable

_GAP = 2
_STYLES = {
    **dict.fromkeys(("yes", "passed"), "green"),
    **dict.fromkeys(("no", "failed", "invalid", "error", "gone"), "red"),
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


class TextLayout:
    """Text for one screen. Whatever is added to it is plain text, never markup."""

    def __init__(self, screen: Screen) -> None:
        self._screen = screen
        self._lines: list[Text] = []

    def blank(self) -> None:
        self._lines.append(Text())

    def paragraph(self, text: str, *, indent: int = 0, hang: int = 0, style: str = "") -> None:
        """Wrap at spaces alone. Lines after the first are indented by `hang` more."""
        lines = textwrap.wrap(
            self._screen.shown(text),
            min(self._screen.width, 100),
            initial_indent=" " * indent,
            subsequent_indent=" " * (indent + hang),
            break_long_words=False,
            break_on_hyphens=False,
        )
        self._lines.extend(Text(line, style) for line in lines)

    def heading(self, text: str) -> None:
        if self._lines:
            self.blank()
        self.paragraph(text, style="bold")

    def field(self, label: str, text: str) -> None:
        """`label: text`, wrapped in a way that YAML reads back as one value."""
        self.paragraph(f"{label}: {text}", indent=2, hang=4)

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """Aligned columns. A first cell that is too wide takes a line of its own.

        rich's own tables make room by cutting or folding cells, which splits names and numbers.
        """
        cells = [[self._screen.shown(cell) for cell in row] for row in (header, *rows)]
        widths = [
            max(cell_len(row[k]) for row in cells if k < len(row)) for k in range(len(header))
        ]
        rest = sum(widths[1:]) + _GAP * (len(header) - 1)
        widths[0] = min(widths[0], max(self._screen.width - rest, cell_len(cells[0][0])))
        self._row(cells[0], widths, "bold")
        self._lines.append(Text(self._screen.shown("─") * (widths[0] + rest), "dim"))
        for first, *others in cells[1:]:
            if cell_len(first) > widths[0]:
                self.paragraph(first, hang=2)
                first = ""
            self._row([first, *others], widths)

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
