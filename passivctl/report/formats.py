"""The output formats. A new one is a module and a line in `FORMATS`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from passivctl.model.checks import Check
from passivctl.model.result import Result
from passivctl.report.checks import checks_table
from passivctl.report.csv_format import checks_csv, results_csv
from passivctl.report.json_format import checks_json, results_json
from passivctl.report.markdown import checks_markdown, results_markdown
from passivctl.report.screen import Screen
from passivctl.report.table import results_table

T = TypeVar("T")


@dataclass(frozen=True)
class Format:
    """How `solve` and `check` write one format, and the file suffix that asks for it.

    A `utf8` format is read by programs, and keeps that encoding on any console.
    """

    suffix: str
    results: Callable[[Sequence[Result], Screen], str]
    checks: Callable[[Sequence[Check], Screen], str]
    utf8: bool = True


def _anywhere(render: Callable[[T], str]) -> Callable[[T, Screen], str]:
    """A format that is the same on every screen."""
    return lambda items, _screen: render(items)


FORMATS = {
    "table": Format(".txt", results_table, checks_table, utf8=False),
    "json": Format(".json", _anywhere(results_json), _anywhere(checks_json)),
    "csv": Format(".csv", _anywhere(results_csv), _anywhere(checks_csv)),
    "markdown": Format(".md", _anywhere(results_markdown), _anywhere(checks_markdown)),
}
