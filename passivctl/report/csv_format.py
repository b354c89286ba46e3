"""Results as CSV in which no text can become a spreadsheet formula."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable, Sequence

from passivctl.model.checks import Check
from passivctl.model.options import Question
from passivctl.model.result import Result
from passivctl.report.checks import remark
from passivctl.report.json_format import Record, comparison_record, result_record
from passivctl.report.numbers import assignments
from passivctl.report.text import printable


def _columns(section: str, fields: str) -> list[str]:
    return [f"{section}_{field}" for field in fields.split()]


# Outside programs may count columns, so a new one goes last.
_INDEX_FIELDS = "value upper parameters frequency stable proved decided reason"
_RESULT_COLUMNS = (
    "file", "name", "status",
    *_columns("stability", "verdict proved theta margin witness reason"),
    *_columns("passivity", "verdict proved epsilon reason"),
    *_columns("ifp", _INDEX_FIELDS),
    *_columns("ofp", _INDEX_FIELDS),
    "warnings", "errors",
    *_columns("violations", "bands worst complete proved decided reason worst_case"),
    *_columns("optimum", "verdict objective value bound parameters limited_by proved decided"),
    *_columns("optimum", "reason worst_case nominal"),
    *_columns("ranges", "parameter stable passive required proved decided reason"),
    "passivity_witness",
    *_columns("ifp", "worst_case nominal"),
    *_columns("ofp", "worst_case nominal"),
    "measured", "notes",
)  # fmt: skip
_CHECK_COLUMNS = (
    "file", "name", "outcome", "key", "relation", "expected", "actual", "difference", "remark",
)  # fmt: skip


def _cell(column: str, value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, list):
        return json.dumps(value)
    if not isinstance(value, str) or (value == "-inf" and column not in ("file", "name")):
        return str(value).lower()
    text = printable(value)
    # A leading apostrophe is the spreadsheets' own mark for text.
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _document(columns: Sequence[str], rows: Iterable[Record]) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(column, row.get(column)) for column in columns] for row in rows)
    return buffer.getvalue()


def _result_row(result: Result) -> Record:
    row = result_record(result)
    for name in (question.value for question in Question):
        row |= {f"{name}_{field}": value for field, value in (row[name] or {}).items()}
        for field in ("witness", "parameters", "worst_case"):
            values = getattr(getattr(result, name), f"exact_{field}", None)
            row[f"{name}_{field}"] = assignments(values or {}, ",")
    if result.violations and result.violations.decided:
        bands = row["violations_bands"]
        row["violations_bands"] = [[band["low"], band["high"]] for band in bands]
        row["violations_worst"] = min((b.worst for b in result.violations.bands), default=None)
    else:
        row["violations_bands"] = None
    if result.optimum:
        limits = result.optimum.limited_by
        row["optimum_limited_by"] = "; ".join(limit.requirement for limit in limits)
    row["warnings"] = "; ".join(warning.located(None) for warning in result.warnings)
    row["errors"] = "; ".join(error.located(None) for error in result.errors)
    row["notes"] = "; ".join(result.notes)
    return row


def _check_rows(check: Check) -> list[Record]:
    file = {
        "file": check.file,
        "name": check.result.name if check.result else None,
        "outcome": check.outcome.value,
        "remark": remark(check),
    }
    return [file | comparison_record(comparison) for comparison in check.comparisons] or [file]


def results_csv(results: Sequence[Result]) -> str:
    """A row a file."""
    return _document(_RESULT_COLUMNS, map(_result_row, results))


def checks_csv(checks: Sequence[Check]) -> str:
    """A row a comparison, and one for each file that has none."""
    return _document(_CHECK_COLUMNS, (row for check in checks for row in _check_rows(check)))
