"""Results for a terminal: one file in full, or a row a file."""

from __future__ import annotations

import posixpath
from collections.abc import Sequence

from passivctl.model.result import Result
from passivctl.report import summary
from passivctl.report.screen import Screen, TextLayout
from passivctl.report.wording import findings, subject_text


def _one_file(layout: TextLayout, result: Result) -> None:
    found = findings(result)
    layout.heading(summary.label(result.file, result.name))
    if not found:
        layout.paragraph(f"No answers: {result.status.value}.")
        return
    layout.paragraph(subject_text(result))
    layout.blank()
    figures = "numerical figure" if any(finding.figure for finding in found) else ""
    layout.table(
        ("question", "answer", "evidence", figures),
        [(f.title, f.answer, f.evidence, f.figure) for f in found],
    )
    for finding in found:
        layout.heading(f"{finding.title}: {finding.answer}")
        layout.paragraph(finding.meaning, indent=2)
        if finding.reason:
            layout.field("reason", finding.reason)
        for label, text in finding.fields:
            layout.field(label, text)


def _many_files(layout: TextLayout, results: Sequence[Result]) -> None:
    # The folder that all files share is said once, which leaves the width to the numbers.
    shared = posixpath.commonprefix([result.file or "" for result in results])
    folder = shared[: shared.rfind("/") + 1]
    if folder:
        layout.heading(folder)
    rows = [
        (summary.label(result.file, result.name).removeprefix(folder), *summary.cells(result))
        for result in results
    ]
    layout.table(summary.HEADER, rows)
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
