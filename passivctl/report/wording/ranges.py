"""The ranges of the one free parameter in words, with what happens at each end."""

from __future__ import annotations

from passivctl.model.result import Intervals, RangeEnd, Ranges, Result
from passivctl.report.frequencies import frequency_text
from passivctl.report.numbers import DIGITS, approximate, interval
from passivctl.report.text import Field, counted, listed
from passivctl.report.wording.section import UNDECIDED, SectionText, where

_INTERVALS_IN_A_CELL = 2


def _sets(ranges: Ranges, result: Result) -> dict[str, str]:
    """Each set that is worth showing, and the word for its members."""
    words = {"stable": "stable", "passive": "passive" + where(result), "required": "feasible"}
    if result.measured and ranges.stable is None:
        del words["stable"]
    if result.optimum is None and ranges.required == ranges.passive:
        del words["required"]
    return words


def _intervals(intervals: Intervals) -> list[str]:
    return [interval(low, high, DIGITS) for low, high in intervals]


def _short(intervals: Intervals | None) -> str:
    if intervals is None:
        return UNDECIDED
    if len(intervals) > _INTERVALS_IN_A_CELL:
        return counted(len(intervals), "interval")
    return ", ".join(_intervals(intervals)) or "none"


def _clause(word: str, parameter: str, intervals: Intervals) -> str:
    if not intervals:
        return f"{word} for no {parameter} in its box"
    prepositions = ("from" if low < high else "at" for low, high in intervals)
    pieces = [f"{p} {text}" for p, text in zip(prepositions, _intervals(intervals), strict=True)]
    return f"{word} for {parameter} {listed(pieces)}"


def _robust(result: Result) -> str:
    return ", whatever the uncertain values" if result.uncertain else ""


def ranges_headline(ranges: Ranges, result: Result) -> str:
    clauses = [
        _clause(word, ranges.parameter, intervals)
        for name, word in _sets(ranges, result).items()
        if (intervals := getattr(ranges, name)) is not None
    ]
    text = "; ".join(clauses)
    return text and f"{text[0].upper()}{text[1:]}{_robust(result)}."


def ranges_cell(ranges: Ranges) -> str:
    """The range that meets the requirements, or else the stable one, for a row of a table."""
    word = "passive" if ranges.required == ranges.passive else "feasible"
    for name, intervals in ((word, ranges.required), ("stable", ranges.stable)):
        if intervals:
            return f"{name} for {ranges.parameter} = {_short(intervals)}"
    return ""


def _end(parameter: str, end: RangeEnd) -> Field:
    included = {True: " (included)", False: " (excluded)", None: ""}[end.included]
    at = "" if end.frequency is None else f", at {frequency_text(end.frequency)}"
    return f"at {parameter} = {approximate(end.value, DIGITS)}{included}", end.cause + at


def ranges_texts(ranges: Ranges, result: Result) -> list[SectionText]:
    """One for each set."""
    texts: list[SectionText] = []
    for name, word in _sets(ranges, result).items():
        intervals = getattr(ranges, name)
        meaning = "This range was not settled."
        if intervals is not None:
            subject = "The port is" if result.port else "The loop is"
            if name == "required":
                subject, word = "The requirements are", "met"
            meaning = f"{subject} {_clause(word, ranges.parameter, intervals)}{_robust(result)}."
        texts.append(
            SectionText(
                f"{name.capitalize()} range of {ranges.parameter}",
                _short(intervals),
                ranges.proved,
                meaning,
                ranges.reason if intervals is None or (ranges.decided and not texts) else None,
                fields=tuple(_end(ranges.parameter, e) for e in ranges.ends if e.range == name),
            )
        )
    return texts
