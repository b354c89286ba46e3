"""What differs from its expectation, and by how much."""

from __future__ import annotations

import math
from collections.abc import Sequence

from passivctl.model.checks import Check, Comparison, Outcome
from passivctl.model.expectations import Compared
from passivctl.report import summary
from passivctl.report.expressions import matrix_text
from passivctl.report.numbers import approximate
from passivctl.report.screen import Screen, TextLayout

HEADER = ("key", "expected", "got", "difference")

_REMARKS = {
    Outcome.NEW: "not in the baseline",
    Outcome.GONE: "in the baseline, but no longer there",
}


def _value_text(value: Compared) -> str:
    if isinstance(value, tuple):
        return matrix_text(map(_value_text, interval) for interval in value)
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return approximate(value, 10)


def _difference_text(comparison: Comparison) -> str:
    difference, expected = comparison.difference, comparison.expected.value
    if difference is None or not math.isfinite(difference):
        return ""
    share = (
        f" ({100 * difference / abs(expected):+.3g}%)"
        if isinstance(expected, float) and expected
        else ""
    )
    return f"{difference:+.3g}{share}"


def comparison_cells(comparison: Comparison) -> tuple[str, str, str, str]:
    """The cells under `HEADER`."""
    expected = comparison.expected
    relation = "" if expected.relation == "=" else f"{expected.relation} "
    undecided = comparison.outcome is Outcome.UNDECIDED
    return (
        expected.key,
        relation + _value_text(expected.value),
        "undecided" if undecided else _value_text(comparison.actual),
        _difference_text(comparison),
    )


def differences(check: Check) -> list[Comparison]:
    return [c for c in check.comparisons if c.outcome is not Outcome.PASSED]


def remark(check: Check) -> str:
    """Why a file did not pass, where no comparison says so."""
    if check.result and check.result.errors:
        return "; ".join(error.message for error in check.result.errors)
    if check.outcome is Outcome.UNDECIDED and not differences(check):
        return "a question is undecided"
    return _REMARKS.get(check.outcome, "")


def check_label(check: Check) -> str:
    return summary.label(check.file, check.result.name) if check.result else check.file


def checks_tally(checks: Sequence[Check]) -> str:
    return summary.tally(check.outcome.value for check in checks)


def checks_table(checks: Sequence[Check], screen: Screen) -> str:
    """A row a file, then the differences of each file that did not pass."""
    layout = TextLayout(screen)
    layout.table(("file", "outcome"), [(check_label(c), c.outcome.value) for c in checks])
    for check in checks:
        if check.outcome is Outcome.PASSED:
            continue
        layout.heading(f"{check.file}: {check.outcome.value}")
        layout.paragraph(remark(check), indent=2)
        if differing := differences(check):
            layout.table(HEADER, [comparison_cells(comparison) for comparison in differing])
    layout.blank()
    layout.paragraph(checks_tally(checks))
    return layout.text()
