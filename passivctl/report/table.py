"""Results for a terminal: one file in full, or a row a file."""

from __future__ import annotations

from collections.abc import Sequence

from passivctl.model.result import Result
from passivctl.report import summary
from passivctl.report.screen import Screen, TextLayout
from passivctl.report.wording import headline, remarks, section_texts, subject_text


def _one_file(layout: TextLayout, result: Result) -> None:
    texts = section_texts(result)
    layout.heading(summary.label(result.file, result.name))
    if not texts:
        layout.paragraph(f"No answers: {result.status.value}.")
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
    rows = [
        (summary.label(result.file, result.name).removeprefix(folder), *summary.cells(result))
        for result in results
    ]
    header, count = summary.header(results), len(summary.HEADER)
    if header[count:] and layout.would_fold([header, *rows]):
        layout.table(header[:count], [row[:count] for row in rows])
        layout.blank()
        layout.table((header[0], header[-1]), [(row[0], row[-1]) for row in rows if row[count:]])
    else:
        layout.table(header, rows)
    layout.blank()
    for note in summary.notes(results):
        layout.paragraph(note)


def results_table(results: Sequence[Result], screen: Screen) -> str:
    layout = TextLayout(screen)
    if len(results) == 1:
        _one_file(layout, results[0])
    else:
        _many_files(layout, results)
    return layout.text()
