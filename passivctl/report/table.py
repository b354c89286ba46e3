"""Results for a terminal: one file in full, or a row a file."""

from __future__ import annotations

from collections.abc import Sequence

from passivctl.model.result import Result, Status
from passivctl.report import summary
from passivctl.report.screen import Screen, TextLayout
from passivctl.report.wording import headline, remarks, section_texts, subject_text

Row = tuple[str, ...]

# The columns of `summary.header` by their worth: without a question of the file's own, and with.
_NEEDED_FIRST = ((0, 1, 2, 3, 4, 7, 5, 6), (0, 1, 2, 7, 3, 4, 5, 6))
_ALWAYS = 4
_DOES_NOT_APPLY = (
    "what was asked does not apply. `violations` needs a fixed system, `optimum` needs `require`"
    " or an objective, and `ranges` needs exactly one free parameter"
)


def _one_file(layout: TextLayout, result: Result) -> None:
    texts = section_texts(result)
    layout.heading(summary.label(result.file, result.name))
    if not texts:
        solved = result.status is Status.SOLVED
        layout.paragraph(f"No answers: {_DOES_NOT_APPLY if solved else result.status.value}.")
        return
    layout.paragraph(subject_text(result))
    if lead := headline(result):
        layout.heading(lead)
    if caveats := " ".join(remarks(result)):
        layout.blank()
        layout.paragraph(caveats)
    layout.blank()
    figures = "numerical figure" if any(text.figure for text in texts) else ""
    layout.table(
        ("question", "answer", "evidence", figures),
        [(text.title, text.answer, text.evidence, text.figure) for text in texts],
    )
    for text in texts:
        layout.heading(f"{text.title}: {text.answer}")
        layout.paragraph(text.meaning, indent=2)
        if text.reason:
            layout.field("reason", text.reason)
        for label, value in text.fields:
            layout.field(label, value)


def _many_files(layout: TextLayout, results: Sequence[Result]) -> None:
    # The folder that all files share is said once, which leaves the width to the numbers.
    if folder := summary.shared_folder(results):
        layout.heading(folder)
    rows: list[Row] = [
        (summary.label(result.file, result.name).removeprefix(folder), *summary.cells(result))
        for result in results
    ]
    header = summary.header(results)
    # On a narrow terminal, a file keeps to one row, with the columns that say the most of it.
    groups: dict[tuple[int, ...], list[Row]] = {_NEEDED_FIRST[False]: rows}
    if not layout.fits([header, *rows]):
        groups = {}
        for result, row in zip(results, rows, strict=True):
            groups.setdefault(_NEEDED_FIRST[summary.asks_own_question(result)], []).append(row)
    dropped: set[int] = set()
    for order, group in groups.items():
        dropped |= _fitted_table(layout, header, group, order)
        layout.blank()
    if dropped:
        names = "; ".join(header[k] for k in sorted(dropped))
        layout.paragraph(f"A wider terminal, or a pipe, shows more: {names}.")
    for note in summary.notes(results, folder):
        layout.paragraph(note)


def _fitted_table(
    layout: TextLayout, header: Row, rows: Sequence[Row], order: Sequence[int]
) -> set[int]:
    """Drop columns until the table fits: empty ones, then the last in `order`.

    Returns those that held an answer.
    """
    columns = [k for k in order if k < len(header)]
    empty = [
        k for k in columns[_ALWAYS:] if all(row[k:][:1] in ((), (summary.ABSENT,)) for row in rows)
    ]

    def kept() -> list[list[str]]:
        return [[row[k] for k in sorted(columns) if k < len(row)] for row in (header, *rows)]

    spare = [k for k in columns[_ALWAYS:] if k not in empty] + empty
    while spare and not layout.fits(kept()):
        columns.remove(spare.pop())
    layout.table(kept()[0], kept()[1:])
    return set(range(len(header))) - {*columns, *empty}


def results_table(results: Sequence[Result], screen: Screen) -> str:
    layout = TextLayout(screen)
    if len(results) == 1:
        _one_file(layout, results[0])
    else:
        _many_files(layout, results)
    return layout.text()
