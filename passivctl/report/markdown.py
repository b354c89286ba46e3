"""Results as Markdown tables in which users' text stays text."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Sequence

from passivctl.model.checks import Check
from passivctl.model.result import Result
from passivctl.report import checks as comparisons
from passivctl.report import summary
from passivctl.report.text import printable
from passivctl.report.wording import headline

# Inline markup, table bars, and what starts an emoji, a mention, a formula or a bare link.
_MARKUP = re.compile(r"[\\`*_\[\]|~$@#]|:(?=\S)|(?<=www)\.", re.IGNORECASE)


def _escaped(text: str) -> str:
    return html.escape(_MARKUP.sub(r"\\\g<0>", printable(text)), quote=False)


def _document(header: Sequence[str], rows: Iterable[Sequence[str]], notes: Iterable[str]) -> str:
    def line(cells: Sequence[str]) -> str:
        padded = [*map(_escaped, cells), *[""] * (len(header) - len(cells))]
        return f"| {' | '.join(padded)} |\n"

    table = "".join(map(line, (header, ["---"] * len(header), *rows)))
    return table + "".join(f"\n{_escaped(note)}\n" for note in notes)


def results_markdown(results: Sequence[Result]) -> str:
    """A row a file; then the answer to each file's own question, its notes and its errors."""
    rows = [(summary.label(r.file, r.name), *summary.cells(r)) for r in results]
    errors = [f"Error in {e.located(r.file)}" for r in results for e in r.errors]
    notes = [f"{r.file}: {note}" for r in results for note in r.notes]
    leads = [f"{r.file}: {lead}" for r in results if (lead := headline(r))]
    return _document(
        summary.header(results), rows, [*leads, *notes, *errors, *summary.notes(results)]
    )


def checks_markdown(checks: Sequence[Check]) -> str:
    """A row a difference, and one for each file that has none."""
    rows: list[Sequence[str]] = []
    for check in checks:
        start = (comparisons.check_label(check), check.outcome.value)
        differing = map(comparisons.comparison_cells, comparisons.differences(check))
        blank = [""] * len(comparisons.HEADER)
        rows += [(*start, *cells) for cells in differing] or [
            (*start, *blank, comparisons.remark(check))
        ]
    header = ("file", "outcome", *comparisons.HEADER, "remark")
    return _document(header, rows, [comparisons.checks_tally(checks)])
