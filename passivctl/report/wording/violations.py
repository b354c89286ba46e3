"""The bands where the real part is negative, in words."""

from __future__ import annotations

from passivctl.model.result import Result, Verdict, Violation, Violations
from passivctl.reasons.frequencies import band_text, frequency_text, hertz_text
from passivctl.report.numbers import approximate
from passivctl.report.text import counted
from passivctl.report.wording.section import (
    UNDECIDED,
    SectionText,
    about_optimum,
    values_field,
    where,
)

# Those of an optimum's design are an aside to the file's question.
_BANDS_SHOWN, _BANDS_OF_A_DESIGN = 20, 3


def _count(violations: Violations, less: int = 0, noun: str = "band") -> str:
    return ("" if violations.complete else "at least ") + counted(
        len(violations.bands) - less, noun
    )


def _band(band: Violation) -> str:
    worst = f"worst {approximate(band.worst)} at {frequency_text(band.frequency)}"
    return f"{band_text(band.low, band.high)}; {worst}"


def violations_headline(violations: Violations, result: Result) -> str:
    if not (violations.decided and violations.bands):
        return ""
    first = violations.bands[0]
    others = f", and in {_count(violations, 1, 'more band')}" if violations.bands[1:] else ""
    subject = "In the worst case, passivity" if result.uncertain else "Passivity"
    preposition = "from" if first.low < first.high else "at"
    return f"{subject} fails {preposition} {band_text(first.low, first.high)}{others}."


def violations_cell(violations: Violations) -> str:
    """The first band, for a row of a table."""
    if not (violations.decided and violations.bands):
        return ""
    first, more = violations.bands[0], len(violations.bands) - 1
    others = f" and {more}{'' if violations.complete else '+'} more" if more else ""
    return f"fails {hertz_text(first.low, first.high)}{others}"


def _meaning(violations: Violations, result: Result) -> str:
    if not violations.decided:
        return "Where the real part is negative was not settled."
    subject = "In the worst case, the real part" if result.uncertain else "The real part"
    if violations.bands:
        meaning = f"{subject} is negative in {_count(violations)}."
        meaning += "" if violations.complete else " The list is cut short."
        return meaning + (" Edges are interpolated between samples." if result.measured else "")
    meaning = f"{subject} is nowhere negative{where(result)}."
    if result.passivity and result.passivity.verdict is Verdict.NO:
        meaning += " That alone does not make a system passive: see the reason above."
    return meaning


def violations_text(violations: Violations, result: Result) -> SectionText:
    bands, shown = violations.bands, _BANDS_OF_A_DESIGN if about_optimum(result) else _BANDS_SHOWN
    fields = [(f"band {k}", _band(band)) for k, band in enumerate(bands[:shown], 1)]
    if rest := bands[shown:]:
        fields.append(("and", f"{counted(len(rest), 'more band')}; --format json lists them all"))
    answer = _count(violations) if bands else "none"
    return SectionText(
        "Violations",
        answer if violations.decided else UNDECIDED,
        violations.proved,
        _meaning(violations, result),
        violations.reason,
        fields=(*fields, *values_field("worst case", violations.exact_worst_case)),
    )
