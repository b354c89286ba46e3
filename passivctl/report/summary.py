"""A batch at a glance: one row of short cells a file."""

from __future__ import annotations

import posixpath
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import PurePath

from passivctl.model.result import Index, Passivity, Result, Stability, Status
from passivctl.report.text import counted
from passivctl.report.wording import section_texts
from passivctl.report.wording.indices import index_answer
from passivctl.report.wording.optimum import optimum_cell
from passivctl.report.wording.ranges import asks_for_range, ranges_cell
from passivctl.report.wording.section import UNDECIDED, about_box, about_optimum
from passivctl.report.wording.verdicts import epsilon_text, theta_text
from passivctl.report.wording.violations import violations_cell

HEADER = ("file", "stable", "passive", "ν* (IFP)", "ξ* (OFP)", "θ*", "ε*")
_LAST_COLUMN = "optimum, range or violations"
ABSENT = "-"
_LEGEND = (
    "stable: every admissible loop is. passive: some admissible loop is {}passive. A"
    " fixed system answers for itself. ν*, ξ*: the best indices, rounded down; a negative one is"
    " a shortage."
)
_FIGURES = "θ*, ε*: the sign alone where units set the size; no verdict rests on them."


def label(file: str | None, name: str) -> str:
    """The file, and the problem's name where that says more."""
    if file is None:
        return name
    return file if PurePath(file).stem == name else f"{file} ({name})"


def shared_folder(results: Sequence[Result]) -> str:
    """The folder that holds every file, with its last slash; or nothing."""
    shared = posixpath.commonprefix([result.file or "" for result in results])
    return shared[: shared.rfind("/") + 1]


def _marked(text: str, proved: bool) -> str:
    return text if proved or not text or text.endswith("?") else f"~{text}"


def _cell(section: Stability | Passivity | Index | None) -> str:
    if section is None:
        return ABSENT
    answer = index_answer(section) if isinstance(section, Index) else section.verdict.value
    return _marked("?" if answer == UNDECIDED else answer, section.proved)


def _unstable_design(result: Result, index: Index | None) -> bool:
    return about_box(result) and index is not None and index.stable is False


def _last_cell(result: Result) -> str:
    if result.optimum and not asks_for_range(result):
        return _marked(optimum_cell(result.optimum, result), result.optimum.proved)
    if result.ranges:
        return _marked(ranges_cell(result.ranges), result.ranges.proved)
    violations = result.violations
    return _marked(violations_cell(violations), violations.proved) if violations else ""


def asks_own_question(result: Result) -> bool:
    """Whether the last cell says more of the file than its indices do."""
    indices = (index.value for index in (result.ifp, result.ofp) if index)
    return bool(_last_cell(result)) and (bool(result.optimum) or set(indices) <= {None})


def header(results: Sequence[Result]) -> tuple[str, ...]:
    """The last column is there only if some file has something for it."""
    return (*HEADER, _LAST_COLUMN) if any(map(_last_cell, results)) else HEADER


def cells(result: Result) -> list[str]:
    """The cells that follow the file's label. A file with no answers has its status alone."""
    if not section_texts(result):
        return [result.status.value]
    scope = " (data)" if result.measured else " (band)" if result.band else ""
    indices = (result.ifp, result.ofp)
    return [
        _cell(result.stability),
        _cell(result.passivity) + (scope if result.passivity else ""),
        *(_cell(index) + "!" * _unstable_design(result, index) for index in indices),
        theta_text(result, 4) or ABSENT,
        epsilon_text(result, 4) or ABSENT,
        *filter(None, [_last_cell(result)]),
    ]


def tally(words: Iterable[str]) -> str:
    """Such as `3 files: 2 solved, 1 invalid.`"""
    counts = Counter(words)
    parts = ", ".join(f"{count} {word}" for word, count in counts.most_common())
    return counted(counts.total(), "file") + (f": {parts}." if parts else ".")


def _legend(results: Sequence[Result]) -> list[str]:
    texts = [text for result in results for text in section_texts(result)]
    numerical = any(text.evidence == "numerical" for text in texts)
    proved = any(text.evidence == "proved" for text in texts)
    strictly = not all(result.port or result.measured for result in results)
    lines = {
        _LEGEND.format("stable and " * strictly): texts,
        _FIGURES: any(theta_text(result) or epsilon_text(result) for result in results),
        "Beside an optimum, the verdicts and indices are those of its design.": any(
            map(about_optimum, results)
        ),
        "(data): measured. The answers hold at the samples, which cannot show stability.": any(
            result.measured for result in results
        ),
        f"~ marks a numerical answer{'; the others are proved exactly' * proved}.": numerical,
        "Every verdict and index shown is proved exactly.": texts and not numerical,
        "! marks an index whose design is not stable.": any(
            _unstable_design(r, index) for r in results for index in (r.ifp, r.ofp)
        ),
    }
    return [line for line, applies in lines.items() if applies]


def notes(results: Sequence[Result], folder: str = "") -> list[str]:
    """The paragraphs below the rows: the legend, what is undecided and why, and the count."""
    undecided = [
        f"? {str(result.file).removeprefix(folder)}: {text.title}: {text.reason or 'not settled'}"
        for result in results
        if not (result.measured and result.status is Status.SOLVED)
        for text in section_texts(result)
        if text.answer == UNDECIDED
    ]
    return [*_legend(results), *undecided, tally(result.status.value for result in results)]
