"""Checks as JUnit XML (the junit-10 schema of Jenkins' xUnit plugin), one test case a file."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from passivctl.model.checks import Check, Comparison, Outcome
from passivctl.report.checks import comparison_cells, differences, remark
from passivctl.report.diagnostics import diagnostics_text
from passivctl.report.screen import Screen
from passivctl.report.text import printable

_ELEMENTS = {
    Outcome.FAILED: "failure",
    Outcome.GONE: "failure",
    Outcome.ERROR: "error",
    Outcome.UNDECIDED: "error",
    Outcome.NEW: "skipped",
}


def _sentence(comparison: Comparison) -> str:
    key, expected, actual, difference = comparison_cells(comparison)
    return f"{key}: expected {expected}, got {actual}" + (difference and f", off by {difference}")


def _case(check: Check) -> Element:
    file = printable(check.file)
    name = printable(check.result.name) if check.result else file
    case = Element("testcase", classname=file, name=name)
    if check.outcome in _ELEMENTS:
        lines = [printable(line) for line in (remark(check), *map(_sentence, differences(check)))]
        lines = [line for line in lines if line]
        fault = SubElement(case, _ELEMENTS[check.outcome], message="; ".join(lines))
        fault.set("type", check.outcome.value)
        fault.text = "\n".join(lines)
    if check.result and (diagnostics := diagnostics_text(check.result, Screen())):
        SubElement(case, "system-err").text = diagnostics
    return case


def checks_junit(checks: Sequence[Check]) -> str:
    kinds = Counter(_ELEMENTS.get(check.outcome) for check in checks)
    totals = {
        "name": "passivctl",
        "tests": str(len(checks)),
        "failures": str(kinds["failure"]),
        "errors": str(kinds["error"]),
    }
    root = Element("testsuites", totals)
    suite = SubElement(root, "testsuite", totals, skipped=str(kinds["skipped"]))
    suite.extend([_case(check) for check in checks])
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'
